"""Reads a result tab as a person would, without its hidden workings and chart data."""

from openpyxl.utils.cell import range_boundaries

BANNER = "A3"


def rows_of(sheet, first=1, last=None):
    width = range_boundaries(sheet.print_area.split("!")[1])[2] if sheet.print_area else None
    rows = sheet.iter_rows(first, last, max_col=width, values_only=True)
    return [[value for value in row if value not in (None, "")] for row in rows]


def texts(sheet, first=1, last=None):
    values = (value for row in rows_of(sheet, first, last) for value in row)
    return [f"{value:,.0f}" if isinstance(value, int | float) else value for value in values]


def row_named(sheet, label):
    """What follows the label in its row."""
    return next(row[1:] for row in rows_of(sheet) if row[:1] == [label])
