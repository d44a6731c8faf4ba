"""Settles whether 1.204 and 1,204 are thousands or decimals, from the rest of the table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from popfit.basics.notices import Findings
from popfit.importing.columns import EFFORT, KEYS
from popfit.tables.table import Table
from popfit.workbook.data_input.columns import COUNTS
from popfit.xlsx.sheet import Cell

_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[\d\s.,']*([.,])\d+ ?%?")
_IN_ANIMALS = (*COUNTS, *EFFORT, "abundance_se")


def with_plain_numbers(
    table: Table, rows: Sequence[int], given_mark: str | None, findings: Findings
) -> Table:
    """A cell that could still be either is an error."""
    columns = {
        field: [table.cell_or_blank(row, field) for row in rows]
        for field in table.columns
        if field not in KEYS
    }
    mark = given_mark or _decimal_mark(cell for cells in columns.values() for cell in cells)
    settled = {}
    for field, cells in columns.items():
        # Animals are counted whole, so it takes more to believe in a fraction of one.
        own_mark = given_mark or (_decimal_mark(cells) if field != "abundance_se" else mark)
        for cell in cells:
            if not isinstance(cell.value, str) or not (either := _EITHER.fullmatch(cell.text)):
                continue
            thousands = float(cell.text.replace(either[1], ""))
            value: float | None = thousands / 1000
            if field in _IN_ANIMALS and either[1] != own_mark:
                value = thousands if either[1] != (mark or ".") else None
            if value is None:
                message = (
                    f"'{cell.text}' could mean {thousands:.0f} or about {thousands / 1000:.0f}. "
                    "Say which mark is the decimal one, with --decimal point or --decimal comma."
                )
                findings.error("unreadable", message, cell.address)
            settled[cell.row, cell.column] = replace(cell, value=value)
    return replace(table, sheet=replace(table.sheet, cells=table.sheet.cells | settled))


def _decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark in numbers such as 0,85, if they all agree."""
    texts = (cell.text for cell in cells if isinstance(cell.value, str))
    marks = {
        found[1]
        for text in texts
        if (found := _DECIMAL.fullmatch(text))
        and text.count(found[1]) == 1
        and not _EITHER.fullmatch(text)
    }
    return marks.pop() if len(marks) == 1 else None
