"""The tabs of a herd workbook."""
