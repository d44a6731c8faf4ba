"""The filled cells of one sheet."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import NamedTuple

from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils.cell import (
    column_index_from_string,
    coordinate_to_tuple,
    get_column_letter,
    range_boundaries,
)

from popfit.basics.cell_record import Place
from popfit.basics.wording import listed
from popfit.xlsx.package import MAIN, Element, Package, oversized
from popfit.xlsx.rich_text import StoredText, as_it_looks, stored_text
from popfit.xlsx.styles import Look

MOST_CELLS = 300_000
# The same formulas and places recur from tab to tab and herd to herd.
REMEMBERED = 8192
_CELLS_NAMED = 4
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
# In points and in characters: a row or column dragged this thin shows nothing.
_LEAST_HEIGHT, _LEAST_WIDTH = 2, 0.5
_ROW, _COLUMNS, _CELL, _VALUE, _FORMULA, _INLINE = (
    f"{{{MAIN}}}{tag}" for tag in ("row", "col", "c", "v", "f", "is")
)


@dataclass(frozen=True)
class ErrorValue:
    """Such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


UNCALCULATED = ErrorValue("a formula with no saved result, which popfit can't work out")
SAVE_IN_EXCEL = "Open the workbook in Excel, enable editing, press F9 and save it."
Value = float | str | bool | ErrorValue | None


@lru_cache
def quoted(sheet: str) -> str:
    """A sheet's name as a formula spells it."""
    plain = re.fullmatch(r"[A-Za-z_]{4,}", sheet)
    return sheet if plain else "'" + sheet.replace("'", "''") + "'"


# Not changed once read. Freezing it would make each of a run's 20,000 several times slower.
@dataclass(slots=True, unsafe_hash=True)
class Cell:
    """Rows and columns count from 1. A formula that was saved without a value has value None.

    `formula` is empty in a cell that another's array formula fills.
    """

    sheet: str
    row: int
    column: int
    value: Value = None
    formula: str | None = None
    look: Look = Look()  # noqa: RUF009 - frozen

    @property
    def place(self) -> Place:
        return self.sheet, self.row, self.column

    @property
    def coordinate(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    @property
    def address(self) -> str:
        """For messages."""
        return f"{self.sheet}!{self.coordinate}"

    @property
    def reference(self) -> str:
        """For formulas."""
        return f"{quoted(self.sheet)}!{self.coordinate}"

    @property
    def text(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value:.12g}"
        return "" if self.value is None else str(self.value).strip()


def cell_list(cells: Sequence[Cell]) -> str:
    """For messages: a few cells by name, or the range that holds many."""
    if len(cells) <= _CELLS_NAMED:
        return listed(cell.coordinate for cell in cells)
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    left, right = get_column_letter(min(columns)), get_column_letter(max(columns))
    return f"{len(cells)} cells of {left}{min(rows)}:{right}{max(rows)}"


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def address(self) -> str:
        first = f"{get_column_letter(self.left)}{self.top}"
        last = f"{get_column_letter(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"

    @property
    def places(self) -> Iterator[tuple[int, int]]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def among(self, places: Collection[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        """Those that lie inside. It goes through the area or the places, whichever is smaller."""
        if math.prod(self.size) < len(places):
            return (place for place in self.places if place in places)
        top, left, bottom, right = self
        return ((r, c) for r, c in places if top <= r <= bottom and left <= c <= right)


@dataclass(frozen=True)
class Sheet:
    """`covered` is where a value lies unseen under a merged cell, and so is left out.

    `arrays` gives the first cell of an array formula, for each of the several cells that it fills.
    """

    name: str
    cells: dict[tuple[int, int], Cell]
    merges: tuple[Area, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    covered: frozenset[tuple[int, int]] = frozenset()
    arrays: Mapping[tuple[int, int], Cell] = field(default_factory=dict)

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get((row, column)) or Cell(self.name, row, column)

    def named(self, coordinate: str) -> Cell:
        return self.at(*coordinate_to_tuple(coordinate))

    def within(self, area: Area) -> list[Cell]:
        if (corner := area[:2]) == area[2:]:
            return [self.cells[corner]] if corner in self.cells else []
        return [self.cells[place] for place in area.among(self.cells)]

    def as_seen(self, result_of: Callable[[Cell], Value]) -> "Sheet":
        """Formulas have their results, and values that lie under a merged cell are gone."""
        covered = frozenset(
            place
            for place in (self.cells if self.merges else ())
            if (area := self.merge_at(*place)) and place != (area.top, area.left)
        )
        cells = {place: cell for place, cell in self.cells.items() if place not in covered}
        for place, cell in cells.items():
            if cell.formula is not None and (result := result_of(cell)) != cell.value:
                cells[place] = Cell(*cell.place, result, cell.formula, cell.look)
        return replace(self, cells=cells, covered=covered)

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.cells.values())

    @cached_property
    def rows(self) -> dict[int, list[Cell]]:
        """The cells that show something, by row, in reading order."""
        rows: dict[int, list[Cell]] = {}
        for place in sorted(self.cells):
            if self.cells[place].text:
                rows.setdefault(place[0], []).append(self.cells[place])
        return rows

    def merge_at(self, row: int, column: int) -> Area | None:
        """Only rows with something in them are looked at."""
        for area in self._merges_by_row.get(row, ()):
            if area.left <= column <= area.right:
                return area
        return None

    @cached_property
    def _merges_by_row(self) -> dict[int, list[Area]]:
        filled = sorted({row for row, _ in self.cells})
        by_row: dict[int, list[Area]] = {}
        for area in self.merges:
            for row in filled[bisect_left(filled, area.top) : bisect_right(filled, area.bottom)]:
                by_row.setdefault(row, []).append(area)
        return by_row


def read_sheet(
    package: Package, part: str, name: str, strings: Sequence[StoredText], looks: Sequence[Look]
) -> Sheet:
    cells: dict[tuple[int, int], Cell] = {}
    shared: dict[str, tuple[str, str]] = {}
    merges, hidden_rows, hidden_columns = [], set(), set[int]()
    array_areas: list[Area] = []
    row = 0
    for element in package.stream(part, "row", "col", "mergeCell"):
        if element.tag == _ROW:
            row = int(element.get("r") or row + 1)
            for cell in _row_cells(
                element, Cell(name, row, 0), strings, looks, shared, array_areas
            ):
                cells[row, cell.column] = cell
            if _is_hidden(element, "ht", _LEAST_HEIGHT):
                hidden_rows.add(row)
            if len(cells) > MOST_CELLS:
                raise oversized(f"the {name} tab has over {MOST_CELLS:,} filled cells")
        elif element.tag != _COLUMNS:
            merges.append(_area(element))
        elif _is_hidden(element, "width", _LEAST_WIDTH):
            last = min(int(element.get("max")), LAST_COLUMN)
            hidden_columns.update(range(max(int(element.get("min")), 1), last + 1))
    arrays = _spread_arrays(cells, array_areas)
    hidden = frozenset(hidden_rows), frozenset(hidden_columns)
    return Sheet(name, cells, tuple(merges), *hidden, arrays=arrays)


def _area(element: Element) -> Area:
    left, top, right, bottom = range_boundaries(element.get("ref"))
    return Area(top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN)


def _spread_arrays(
    cells: dict[tuple[int, int], Cell], areas: Sequence[Area]
) -> dict[tuple[int, int], Cell]:
    """Only an array's first cell holds its formula, and the others may not be in the file."""
    arrays: dict[tuple[int, int], Cell] = {}
    for area in areas:
        first = cells.get((area.top, area.left))
        if first is None or area.size == (1, 1):
            continue
        for place in islice(area.places, MOST_CELLS - len(arrays)):
            arrays[place] = first
            cell = cells.setdefault(place, Cell(first.sheet, *place))
            cell.formula = cell.formula or ""
    return arrays


def _is_hidden(element: Element, size: str, least: float) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size) or least) < least


@lru_cache(REMEMBERED)
def _column_of(place: str) -> int:
    return column_index_from_string(place.rstrip("$0123456789").lstrip("$"))


def _row_cells(
    row: Element,
    start: Cell,
    strings: Sequence[StoredText],
    looks: Sequence[Look],
    shared: dict[str, tuple[str, str]],
    array_areas: list[Area],
) -> Iterator[Cell]:
    """A cell that doesn't give its place follows the one before, even an empty one."""
    last_place, since = None, 0
    for element in row.iterchildren(_CELL):
        place = element.get("r")
        last_place, since = (place, 0) if place else (last_place, since + 1)
        if not len(element):
            continue
        column = since + (_column_of(last_place) if last_place else 0)
        parts = {child.tag: child for child in element}
        value, formula = _value(element.get("t", "n"), parts, strings), parts.get(_FORMULA)
        if formula is not None:
            if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
                array_areas.append(_area(formula))
            formula = _formula(formula, start.row, column, shared)
        if value is not None or formula is not None:
            style = int(element.get("s") or 0)
            look = looks[style] if style < len(looks) else Look()
            if isinstance(value, tuple):
                value, look = as_it_looks(value, look)
            yield Cell(start.sheet, start.row, column, value, formula, look)


def _value(
    kind: str, parts: dict[str, Element], strings: Sequence[StoredText]
) -> Value | StoredText:
    if kind == "inlineStr" and _INLINE in parts:
        return stored_text(parts[_INLINE])
    stored = (parts[_VALUE].text or "") if _VALUE in parts else None
    if not stored:
        return stored if kind == "str" else None
    if kind == "s":
        return strings[int(stored)]
    if kind == "b":
        return stored in ("1", "true")
    if kind == "e":
        return ErrorValue(stored)
    return float(stored) if kind == "n" else stored


def _formula(element: Element, row: int, column: int, shared: dict[str, tuple[str, str]]) -> str:
    """A shared formula is stored once, in the first of its cells."""
    text, group = element.text or "", element.get("si")
    if group is None:
        return text
    place = f"{get_column_letter(column)}{row}"
    if text:
        shared[group] = (text, place)
        return text
    first, origin = shared.get(group, ("", place))
    try:
        return Translator(f"={first}", origin).translate_formula(place)[1:]
    except TranslatorError:
        return first
