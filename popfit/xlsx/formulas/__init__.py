"""What formulas refer to, which ones popfit can work out, and whose results a workbook holds."""
