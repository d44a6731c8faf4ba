"""Warns of cells that popfit used, but that the biologist may not see or mean."""

from collections.abc import Iterator, Sequence

from openpyxl.utils.cell import get_column_letter

from popfit.basics.notices import Findings
from popfit.tables.table import Table
from popfit.xlsx.sheet import Cell, Sheet, cell_list

_SHOW_OR_CLEAR = "Show it, or clear it to leave it out."
_MESSAGES = {
    "struck-through": "{} is struck through, but it is used. Clear it to leave it out.",
    "hidden-cells": "{} is in a hidden row or column, but it is used. " + _SHOW_OR_CLEAR,
    "invisible-cells": "{} is formatted not to show, but it is used. " + _SHOW_OR_CLEAR,
    "shown-in-thousands": "{} is formatted to show thousands. The whole number is used.",
}
_MISSING_CODES = (999, 9999, 99999, 999999, 9999999, 888, 8888, 88888)
# A code is told from a real figure by lying this far beyond the rest of its column.
_APART = 1.2


def warn_of_looks(sheet: Sheet, table: Table | None, findings: Findings) -> None:
    used = findings.cells.used
    groups: dict[tuple[str, str | int], list[Cell]] = {}
    for _, cell in sorted(sheet.cells.items()):
        if used.get(cell.place):
            for code in _oddities(sheet, cell):
                is_column = code == "hidden-cells" and cell.column in sheet.hidden_columns
                # The rows of a run share a warning.
                run = [] if is_column else groups.pop((code, cell.row - 1), [])
                key = get_column_letter(cell.column) if is_column else cell.row
                groups.setdefault((code, key), run).append(cell)
    for heading in table.columns.values() if table else ():
        if table and any(used.get(cell.place) for cell in table.cells_under(heading)):
            for cell in heading.cells:
                if cell.look.font.is_struck:
                    groups["struck-through", cell.coordinate] = [cell]
    for (code, _), cells in groups.items():
        message = _MESSAGES[code].format(f"What is in {cell_list(cells)}")
        findings.warn(code, message, cells[0].address)


def _oddities(sheet: Sheet, cell: Cell) -> Iterator[str]:
    look = cell.look
    applies = {
        "struck-through": look.font.is_struck,
        "hidden-cells": cell.row in sheet.hidden_rows or cell.column in sheet.hidden_columns,
        "invisible-cells": look.is_invisible,
        "shown-in-thousands": look.is_in_thousands and isinstance(cell.value, float),
    }
    return (code for code, does in applies.items() if does)


def warn_of_merged_figures(table: Table, findings: Findings) -> None:
    """Warns of a figure merged over several rows or columns, as it can count for only one."""
    for area in table.sheet.merges:
        cell, field = table.sheet.at(area.top, area.left), table.field_at(area.left)
        if not field or field in table.spec.label_fields or not findings.cells.used.get(cell.place):
            continue
        columns = (heading.cell.column for heading in table.columns.values())
        is_wide = any(area.left < column <= area.right for column in columns)
        is_tall = area.bottom > area.top and field not in table.spec.standing
        if table.is_in_body(area.top) and (is_wide or is_tall):
            findings.warn(
                "merged-figure",
                f"{cell.text} is merged over several {'columns' if is_wide else 'rows'}, and is "
                f"read only as '{table.columns[field].label}' in row {area.top}. Unmerge it.",
                cell.address,
            )


def warn_of_codes(table: Table, findings: Findings) -> None:
    """999 and the like, typed to mean "not measured"."""
    used = findings.cells.used
    codes: dict[int, list[Cell]] = {}
    apart = set()
    for field, heading in table.columns.items():
        cells = [c for c in table.cells_under(heading) if c.place in used and c.value]
        figures = {c: v for c in cells if isinstance(v := used[c.place], float)}
        real = [value for value in figures.values() if value not in _MISSING_CODES]
        for cell, value in figures.items():
            if (
                value in _MISSING_CODES
                and field not in table.spec.label_fields
                and not cell.formula
            ):
                codes.setdefault(cell.row, []).append(cell)
                if _lies_apart(value, real):
                    apart.add(cell.row)
    for row, cells in sorted(codes.items()):
        if row in apart or len(cells) > 1:
            cells.sort(key=lambda cell: cell.column)
            findings.warn(
                "missing-value-code",
                f"{cells[0].text} in {cell_list(cells)} looks like a code for 'not measured', but "
                "is used as a real figure. If it is a code, clear it.",
                cells[0].address,
            )


def _lies_apart(code: float, real: Sequence[float]) -> bool:
    return not real or not min(real) / _APART <= code <= max(real) * _APART
