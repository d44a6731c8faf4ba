"""The .xlsx file: its parts, cells, styles and formulas. Knows nothing of herds or reports."""
