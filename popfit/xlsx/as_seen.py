"""Turns a sheet as it was saved into the sheet that Excel shows."""

import math
import re
from dataclasses import replace

from popfit.xlsx.calculator import UNCALCULATED, Calculator, Trust
from popfit.xlsx.sheet import Cell, ErrorValue, Sheet, Value

OUT_OF_DATE, NEVER_CALCULATED = "out-of-date", "never-calculated"
_CHANGES_BY_ITSELF = re.compile(r"\b(TODAY|NOW|RAND\w*)\(", re.IGNORECASE)


def as_seen(stored: Sheet, calculator: Calculator) -> Sheet:
    """Formulas have their results, and values that lie under a merged cell are gone."""
    covered = frozenset(
        place
        for place in (stored.cells if stored.merges else ())
        if (area := stored.merge_at(*place)) and place != (area.top, area.left)
    )
    cells = {place: cell for place, cell in stored.cells.items() if place not in covered}
    doubted = [
        cell
        for cell in cells.values()
        if calculator.doubts(cell)
        and not (cell.value and _CHANGES_BY_ITSELF.search(cell.formula or ""))
    ]
    for cell, value in zip(doubted, calculator.cells(stored.name, doubted), strict=True):
        cells[cell.row, cell.column] = _worked_out(cell, value, calculator.trust)
    return replace(stored, cells=cells, covered=covered)


def _worked_out(cell: Cell, value: Value, trust: Trust) -> Cell:
    stored = cell.value
    if stored is None:
        return Cell(*cell.place, value, cell.formula, cell.look)
    if not stored:
        # Programs that don't calculate store 0 or nothing.
        if value != UNCALCULATED:
            return replace(cell, value=value)
        return replace(cell, doubt=NEVER_CALCULATED) if trust == "none" else cell
    if isinstance(value, ErrorValue) or _agree(value, stored):
        return cell
    return replace(cell, value=value, doubt=OUT_OF_DATE)


def _agree(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9)
    return first == second
