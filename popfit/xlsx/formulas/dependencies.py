"""Which cells a formula depends on, across a workbook's tabs, names and tables."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache

from popfit.basics.cell_record import Place
from popfit.xlsx.formulas.references import Formula, Reference, taken_apart, with_names_replaced
from popfit.xlsx.sheet import REMEMBERED, Cell, Sheet

_DEEPEST_NAME = 4
# In a defined name, such a reference moves with the cell that uses the name.
_RELATIVE = re.compile(r"[!:](?:[A-Z]{1,3}\$?\d+|\$[A-Z]{1,3}\d+|[A-Z]{1,3}|\d+)\b(?![!(.'])")
# Gives the first cell that passes a test, among a cell and the formulas that it depends on.
Search = Callable[[Cell], Cell | None]


class Dependencies:
    """`tables` gives the range of each Excel table, by its lower-case name."""

    def __init__(
        self,
        sheet_names: Sequence[str],
        result_tabs: Collection[str],
        stored: Callable[[str], Sheet],
        names: Mapping[tuple[str | None, str], str],
        tables: Callable[[], Mapping[str, Reference]],
    ) -> None:
        self.stored = stored
        self._tabs = {name.casefold(): name for name in sheet_names}
        self._result_tabs, self._names, self._tables = result_tabs, names, cache(tables)
        self._formulas: dict[Place, Formula] = {}
        self._cells: dict[Reference, list[Cell]] = {}
        self._searches: dict[frozenset[str], Search] = {}

    def formula_of(self, cell: Cell) -> Formula:
        """Each cell that an array formula fills has that formula."""
        if (place := cell.place) not in self._formulas:
            first = self.stored(cell.sheet).arrays.get((cell.row, cell.column), cell)
            self._formulas[place] = self.resolved(first.formula or "", cell.sheet)
        return self._formulas[place]

    def resolved(self, text: str, tab: str) -> Formula:
        """With its defined names spelled out, and a tab for every reference."""
        if simple := _within_own_tab(text, tab):
            return simple
        formula, roams = taken_apart(text), False
        for _ in range(_DEEPEST_NAME if formula.names else 0):
            meanings = {name: self._meaning(*name, tab) for name in formula.names}
            roams = roams or any(map(_RELATIVE.search, meanings.values()))
            formula = taken_apart(text := with_names_replaced(text, meanings))
        references = [
            Reference(self._tabs.get(given.casefold(), given) or tab, area)
            for given, area in formula.references
        ]
        for _, name in formula.names:
            if name in self._tables():
                references.append(self._tables()[name])
            elif not name or self._meaning("", name, tab):
                roams = True
        return replace(formula, references=tuple(references), roams=roams or formula.roams)

    def can_follow(self, reference: Reference, from_tab: str) -> bool:
        """Not to a missing tab, nor to popfit's results, which the next run replaces."""
        is_result = reference.tab in self._result_tabs and reference.tab != from_tab
        return reference.tab.casefold() in self._tabs and not is_result

    def cells_in(self, reference: Reference) -> list[Cell]:
        """Those that are filled, as they were saved."""
        if (cells := self._cells.get(reference)) is None:
            cells = self._cells[reference] = self.stored(reference.tab).within(reference.area)
        return cells

    def search(self, test: Callable[[Cell], bool]) -> Search:
        """The search remembers what it has cleared, so use one for many cells."""
        cleared: set[Place | Reference] = set()

        def first(start: Cell) -> Cell | None:
            seen: set[Place | Reference] = set()
            waiting = [start]
            for cell in waiting:
                if cell.formula is None or cell.place in cleared or cell.place in seen:
                    continue
                if test(cell):
                    return cell
                seen.add(cell.place)
                for reference in self.formula_of(cell).references:
                    is_new = reference not in cleared and reference not in seen
                    if is_new and self.can_follow(reference, cell.sheet):
                        seen.add(reference)
                        waiting += self.cells_in(reference)
            cleared.update(seen)
            return None

        return first

    def leads_to(self, cell: Cell, tabs: Collection[str]) -> bool:
        """Whether it may depend on one of these tabs, which needn't exist yet."""
        wanted = frozenset(tab.casefold() for tab in tabs)

        def names_one(other: Cell) -> bool:
            formula = self.formula_of(other)
            return formula.roams or any(r.tab.casefold() in wanted for r in formula.references)

        if wanted not in self._searches:
            self._searches[wanted] = self.search(names_one)
        return self._searches[wanted](cell) is not None

    def _meaning(self, given_tab: str, name: str, own_tab: str) -> str:
        tab = self._tabs.get(given_tab.casefold(), own_tab)
        return self._names.get((tab, name)) or self._names.get((None, name), "")


@lru_cache(REMEMBERED)
def _within_own_tab(text: str, tab: str) -> Formula | None:
    """Most formulas use no name and no other tab, and so mean the same in every workbook."""
    formula = taken_apart(text)
    if formula.names or any(reference.tab for reference in formula.references):
        return None
    return replace(formula, references=tuple(Reference(tab, r.area) for r in formula.references))
