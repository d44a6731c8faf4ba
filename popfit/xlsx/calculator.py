"""Works out formulas whose stored value is missing or can't be trusted."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, Literal

from popfit.basics.cell_record import Place
from popfit.xlsx.sheet import REMEMBERED, Cell, ErrorValue, Sheet, Value

# Which of the results stored with a workbook's formulas are taken as they are.
Trust = Literal["all", "all but zeros", "none"]

UNCALCULATED = ErrorValue("a formula with no stored value that popfit can't work out")
_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Value": "#VALUE!", "Num": "#NUM!"}
_UNKNOWN = "=#NAME?"
_SCRATCH = "popfit scratch"
_TEXT = re.compile(r'"(?:[^"]|"")*"')
_TOKEN = re.compile(
    r"""
    "(?:[^"]|"")*" | \#[A-Z/0]+[!?]?
    | (?: (?P<quoted>'(?:[^']|'')+') | (?P<bare>[\w.]+) ) !
    | (?<![\w.$:!]) (?! (?i:[A-Z]{1,3}\d+|TRUE|FALSE) (?![\w.]) )
      (?P<word>[^\W\d][\w.]*) (?![\w.(:$])
    """,
    re.VERBOSE,
)


class Calculator:
    """Loads only the tabs that a formula reaches, so a broken formula elsewhere can't spoil it."""

    def __init__(
        self,
        sheet_names: Sequence[str],
        stored: Callable[[str], Sheet],
        names: Mapping[tuple[str | None, str], str],
        trust: Trust,
    ) -> None:
        self.trust = trust
        self._sheet_names = {name.casefold(): name for name in sheet_names}
        self._stored, self._names = stored, names
        self._loaded: set[str] = set()
        self._beyond_reach: set[Place] = set()
        self._engine: Any = None

    def doubts(self, cell: Cell) -> bool:
        if not cell.formula or self.trust == "all":
            return cell.value is None
        return self.trust == "none" or not cell.value

    def cells(self, sheet: str, cells: Sequence[Cell]) -> list[Value]:
        """Together they take half the time, but one that fails mustn't spoil the rest."""
        if not cells:
            return []
        places = [cell.place for cell in cells]
        try:
            self._load(sheet)
            results = self._engine.evaluate_cells(places)
        except _engine_errors():
            if len(cells) == 1:
                return [UNCALCULATED]
            return [value for cell in cells for value in self.cells(sheet, [cell])]
        return [
            UNCALCULATED if place in self._beyond_reach else _plain(result)
            for place, result in zip(places, results, strict=True)
        ]

    def formula(self, sheet: str, text: str) -> Value:
        """The value of a formula that stands in no cell. References must name their tab."""
        try:
            self._load(sheet)
            self._engine.set_formula(_SCRATCH, 1, 1, self._self_contained(text, sheet))
            return _plain(self._engine.evaluate_cell(_SCRATCH, 1, 1))
        except _engine_errors():
            return UNCALCULATED

    def _load(self, name: str) -> None:
        if self._engine is None:
            import formualizer

            self._engine = formualizer.Workbook()
            self._engine.set_temporal_egress("serial")
            self._engine.add_sheet(_SCRATCH)
        if name in self._loaded:
            return
        self._loaded.add(name)
        if name not in self._engine.sheet_names:
            self._engine.add_sheet(name)
        for cell in self._stored(name):
            place = (name, cell.row, cell.column)
            if self.doubts(cell) and self._took_formula(cell):
                continue
            if cell.value is None:
                self._engine.set_formula(*place, _UNKNOWN)
            elif isinstance(cell.value, ErrorValue):
                known = cell.value.code in _ERRORS.values()
                self._engine.set_formula(*place, f"={cell.value}" if known else _UNKNOWN)
            else:
                self._engine.set_value(*place, cell.value)

    def _took_formula(self, cell: Cell) -> bool:
        """Where it can't, as with a link to another file, the stored value stands in."""
        with suppress(*_engine_errors()):
            formula = self._self_contained(cell.formula or "", cell.sheet)
            if formula != _UNKNOWN:
                self._engine.set_formula(*cell.place, formula)
                return True
        self._beyond_reach.add(cell.place)
        return False

    def _self_contained(self, formula: str, sheet: str, depth: int = 0) -> str:
        """Spell out defined names and load the tabs referred to; give up on anything outside."""

        def resolve(match: re.Match[str]) -> str:
            if tab := match["bare"] or (match["quoted"] or "")[1:-1].replace("''", "'"):
                self._load(self._sheet_names[tab.casefold()])
            elif word := match["word"]:
                meaning = self._names.get((sheet, word.lower())) or self._names[None, word.lower()]
                return f"({self._self_contained(meaning, sheet, depth + 1)[1:]})"
            return match[0]

        if _stands_alone(formula):
            return "=" + formula.removeprefix("=")
        if depth > 3 or not formula or "[" in _TEXT.sub("", formula):
            return _UNKNOWN
        try:
            return "=" + _TOKEN.sub(resolve, formula.removeprefix("="))
        except KeyError:
            return _UNKNOWN


@lru_cache(REMEMBERED)
def _stands_alone(formula: str) -> bool:
    """Whether it names no tab, file or defined name."""
    names_one = "[" in formula or any(match.lastgroup for match in _TOKEN.finditer(formula))
    return bool(formula) and not names_one


def _engine_errors() -> tuple[type[Exception], ...]:
    import formualizer

    return (
        formualizer.ExcelEvaluationError,
        formualizer.FormualizerHostError,
        formualizer.ParserError,
        formualizer.TokenizerError,
        RuntimeError,
    )


def _plain(result: object) -> Value:
    if isinstance(result, bool | str):
        return result
    if isinstance(result, int | float):
        return float(result)
    if isinstance(result, dict) and result.get("kind") in _ERRORS:
        return ErrorValue(_ERRORS[result["kind"]])
    return "" if result is None else UNCALCULATED
