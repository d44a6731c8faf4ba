"""Writes a table as CSV that Excel and Word open correctly."""

import csv
import io

from popfit.presentation.document import Table
from popfit.presentation.formats import Form, Value, is_missing


def table_csv(table: Table) -> bytes:
    buffer = io.StringIO(newline="")
    writer = csv.writer(buffer)
    writer.writerow(_field(column.full_heading, Form()) for column in table.columns)
    for row in range(len(table)):
        writer.writerow(_field(column.values[row], column.form_at(row)) for column in table.columns)
    # Without the byte order mark, Excel reads accents as Windows-1252.
    return buffer.getvalue().encode("utf-8-sig", "replace")


def _field(value: Value, form: Form) -> str:
    if isinstance(value, str):
        # The apostrophe stops a spreadsheet from taking text for a formula.
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if is_missing(value) else form(value).replace(",", "").removeprefix("+")
