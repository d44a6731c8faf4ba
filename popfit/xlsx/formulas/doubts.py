"""Reasons to doubt a stored result. popfit still uses it, and says so."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from popfit.xlsx.formulas.calculator import Calculator
from popfit.xlsx.formulas.dependencies import Dependencies
from popfit.xlsx.formulas.provenance import Provenance
from popfit.xlsx.formulas.references import changes_by_itself
from popfit.xlsx.sheet import UNCALCULATED, Cell, ErrorValue, Value

OUT_OF_DATE, NEVER_CALCULATED = "out-of-date", "never-calculated"
OVERWRITTEN, DATA_CHANGED = "maybe-overwritten", "maybe-out-of-date"


@dataclass(frozen=True)
class Doubt:
    """`cell` is the doubted formula, and `worked_out` what popfit makes of it."""

    code: str
    cell: Cell
    worked_out: Value


class Doubts:
    """`input_tabs` are those that popfit reads, and so those that an earlier release wrote to."""

    def __init__(
        self,
        dependencies: Dependencies,
        calculator: Calculator,
        provenance: Provenance,
        input_tabs: Collection[str],
    ) -> None:
        self._dependencies, self._calculator = dependencies, calculator
        self._provenance, self._input_tabs = provenance, input_tabs
        self._first_doubted = dependencies.search(lambda cell: self._own(cell) is not None)

    def about(self, cell: Cell) -> Doubt | None:
        """The cell's own, or else the doubt about a formula that it depends on."""
        stored = self._dependencies.stored(cell.sheet).at(cell.row, cell.column)
        doubted = self._first_doubted(stored)
        return self._own(doubted) if doubted else None

    def _own(self, cell: Cell) -> Doubt | None:
        if self._calculator.value(cell) != cell.value:
            return None
        worked_out = self._calculator.worked_out(cell)
        code = self._unchecked(cell) if worked_out == UNCALCULATED else OUT_OF_DATE
        return Doubt(code, cell, worked_out) if code and not agree(worked_out, cell.value) else None

    def _unchecked(self, cell: Cell) -> str | None:
        """The doubt about a formula that popfit can't work out."""
        provenance, formula = self._provenance, self._dependencies.formula_of(cell)
        was_left_alone = formula.uses_other_file or changes_by_itself(cell.formula)
        if provenance.overwritten and cell.sheet in self._input_tabs and not was_left_alone:
            return OVERWRITTEN
        if provenance.edited and formula.roams:
            return DATA_CHANGED
        return NEVER_CALCULATED if provenance.source == "script" and not cell.value else None


def agree(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9)
    # Programs differ in which error they give.
    if isinstance(first, ErrorValue) and isinstance(second, ErrorValue):
        return UNCALCULATED not in (first, second)
    return first == second
