"""Works out the formulas that have no result of their own, where they are of a safe kind."""

import math
from collections.abc import Collection
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from typing import Any

from popfit.basics.cell_record import Place
from popfit.xlsx.formulas.dependencies import Dependencies
from popfit.xlsx.formulas.kinds import filled, is_sure, steps_if_allowed
from popfit.xlsx.formulas.provenance import Source
from popfit.xlsx.formulas.references import Formula, Reference
from popfit.xlsx.sheet import UNCALCULATED, Cell, ErrorValue, Value, quoted

_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Value": "#VALUE!", "Num": "#NUM!"}
# No tab of a workbook can have this name.
_SCRATCH = "a tab for the formula in hand, and nothing else"
# Most of a table's formulas stand in rows that have no data yet, and so give the same in every row
# and workbook.
_OF_EMPTY_CELLS: dict[object, Value] = {}


class Calculator:
    """`stale` are the formulas whose stored results popfit has outdated by changing a cell."""

    def __init__(
        self, dependencies: Dependencies, source: Source, stale: Collection[Place] = ()
    ) -> None:
        self._dependencies, self._source, self._stale = dependencies, source, stale
        self._results: dict[Place, Value] = {}
        self._worked_out: dict[Place, Value] = {}
        self._values: dict[Reference, list[Value]] = {}
        self._loaded: set[Reference] = set()
        self._tabs_with_results: dict[str, bool] = {}

    def value(self, cell: Cell) -> Value:
        """What Excel would show: the stored result wherever there is one."""
        if cell.formula is None:
            return cell.value
        if (known := self._results.get(cell.place)) is not None:
            return known
        if not self._lacks_result(cell):
            return cell.value
        if not self._still_needed(cell):
            return self._settle(cell, self.worked_out(cell))
        # A list in place of recursion, as a chain of formulas can be thousands long.
        waiting, begun = [cell], set()
        while cell.place not in self._results:
            last = waiting[-1]
            if last.place not in begun:
                begun.add(last.place)
                waiting += [other for other in self._still_needed(last) if other.place not in begun]
            elif waiting.pop().place not in self._results:
                is_circular = bool(self._still_needed(last))
                self._settle(last, UNCALCULATED if is_circular else self.worked_out(last))
        return self._results[cell.place]

    def _settle(self, cell: Cell, result: Value) -> Value:
        keeps_zero = result == UNCALCULATED and self._may_be_real_zero(cell)
        self._results[cell.place] = value = cell.value if keeps_zero else result
        return value

    def worked_out(self, cell: Cell) -> Value:
        """Its formula's result, from the values of the cells that it refers to."""
        if (cell.row, cell.column) in self._dependencies.stored(cell.sheet).arrays:
            return UNCALCULATED
        if (place := cell.place) not in self._worked_out:
            self._worked_out[place] = self._result(self._dependencies.formula_of(cell), cell.sheet)
        return self._worked_out[place]

    def formula(self, sheet: str, text: str) -> Value:
        """The value of a formula that stands in no cell."""
        return self._result(self._dependencies.resolved(text, sheet), sheet)

    def _lacks_result(self, cell: Cell) -> bool:
        if cell.value is None or self._is_missing(cell) or cell.place in self._stale:
            return True
        if cell.value or self._source == "excel":
            return False
        # Programs that can't calculate store 0, or else a blank for every formula.
        return cell.value != "" or not self._has_results(cell.sheet)

    def _is_missing(self, cell: Cell) -> bool:
        """Whatever the rest of an array holds, it has no result if its first cell has none."""
        first = self._dependencies.stored(cell.sheet).arrays.get((cell.row, cell.column), cell)
        return cell.value is None or first.value is None

    def _may_be_real_zero(self, cell: Cell) -> bool:
        """It isn't where a script stored nothing but zeros on the whole tab."""
        if self._is_missing(cell) or cell.place in self._stale:
            return False
        return self._source != "script" or self._has_results(cell.sheet)

    def _has_results(self, tab: str) -> bool:
        if tab not in self._tabs_with_results:
            cells = self._dependencies.stored(tab)
            self._tabs_with_results[tab] = any(cell.formula and cell.value for cell in cells)
        return self._tabs_with_results[tab]

    def _still_needed(self, cell: Cell) -> list[Cell]:
        dependencies = self._dependencies
        return [
            other
            for reference in dependencies.formula_of(cell).references
            if reference not in self._values and dependencies.can_follow(reference, cell.sheet)
            for other in dependencies.cells_in(reference)
            if other.formula is not None
            and other.place not in self._results
            and self._lacks_result(other)
        ]

    def _result(self, formula: Formula, tab: str) -> Value:
        references, sizes, dependencies = formula.references, formula.sizes, self._dependencies
        if formula.names or formula.roams or formula.uses_other_file:
            return UNCALCULATED
        steps = steps_if_allowed(formula.outline, sizes)
        if steps is None:
            return UNCALCULATED
        singles: list[Value] = []
        ranges: list[Value] = []
        for reference, size in zip(references, sizes, strict=True):
            if reference.tab != tab and not dependencies.can_follow(reference, tab):
                return UNCALCULATED
            values = self._values_in(reference)
            if size == (1, 1):
                singles.append(values[0] if values else None)
            else:
                ranges += values
        if ranges or not {*singles} <= {None, ""}:
            return self._checked(formula, steps, singles, ranges)
        key = formula.outline, sizes, tuple(singles)
        if key not in _OF_EMPTY_CELLS:
            _OF_EMPTY_CELLS[key] = self._checked(formula, steps, singles, ranges)
        return _OF_EMPTY_CELLS[key]

    def _values_in(self, reference: Reference) -> list[Value]:
        if (values := self._values.get(reference)) is None:
            cells = self._dependencies.cells_in(reference)
            values = self._values[reference] = list(map(self.value, cells))
        return values

    def _checked(
        self, formula: Formula, steps: frozenset[str], singles: list[Value], ranges: list[Value]
    ) -> Value:
        errors = (value.code for value in singles + ranges if isinstance(value, ErrorValue))
        if any(code not in _ERRORS.values() for code in errors):
            return UNCALCULATED
        result = self._evaluated(formula)
        return result if is_sure(steps, singles, ranges, result) else UNCALCULATED

    def _evaluated(self, formula: Formula) -> Value:
        """The engine is given only values, and one formula at a time."""
        import formualizer

        addresses = [f"{quoted(tab)}!{area.address}" for tab, area in formula.references]
        try:
            for reference in formula.references:
                if reference not in self._loaded:
                    self._load(reference)
            self._engine.set_formula(_SCRATCH, 1, 1, f"={filled(formula.outline, addresses)}")
            return _plain(self._engine.evaluate_cell(_SCRATCH, 1, 1))
        except (formualizer.ExcelEvaluationError, formualizer.FormualizerHostError, RuntimeError):
            return UNCALCULATED

    def _load(self, reference: Reference) -> None:
        engine = self._engine
        if reference.tab not in engine.sheet_names:
            engine.add_sheet(reference.tab)
        for cell in self._dependencies.cells_in(reference):
            if isinstance(value := self.value(cell), ErrorValue):
                engine.set_formula(*cell.place, f"={value}")
            else:
                engine.set_value(*cell.place, value)
        self._loaded.add(reference)

    @cached_property
    def _engine(self) -> Any:
        import formualizer

        # One formula at a time needs neither threads nor a record for undoing.
        evaluation = formualizer.EvaluationConfig()
        evaluation.enable_parallel = False
        mode = formualizer.WorkbookMode.Ephemeral
        config = formualizer.WorkbookConfig(mode=mode, eval_config=evaluation)
        engine = formualizer.Workbook(config=config)
        engine.set_temporal_egress("serial")
        engine.add_sheet(_SCRATCH)
        engine.register_function("ROUND", _round, allow_override_builtin=True)
        return engine


def _round(number: Any, digits: Any) -> Any:
    """Excel's ROUND. 0.35 × 90 is just under 31.5 in binary, and formualizer's own gives 31."""
    for argument in (number, digits):
        if isinstance(argument, dict):  # An error, which is passed on.
            return argument
    # Text raises an exception here, which the engine turns into #VALUE!.
    exact = Decimal(f"{0 if number is None else float(number):.15g}")
    return float(exact.scaleb(int(digits)).to_integral(ROUND_HALF_UP).scaleb(-int(digits)))


def _plain(result: object) -> Value:
    if isinstance(result, bool | str):
        return result
    if isinstance(result, int | float):
        return float(result) if math.isfinite(result) else UNCALCULATED
    if isinstance(result, dict) and result.get("kind") in _ERRORS:
        return ErrorValue(_ERRORS[result["kind"]])
    # A formula that ends at an empty cell shows 0.
    return 0.0 if result is None else UNCALCULATED
