"""The filled cells of one sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter
from openpyxl.utils.escape import unescape

from popfit.workbook.package import MAIN, Element, Package, oversized
from popfit.workbook.styles import Look

MOST_CELLS = 300_000
_VALUE, _FORMULA, _INLINE, _TEXT, _RUN = (f"{{{MAIN}}}{tag}" for tag in ("v", "f", "is", "t", "r"))


@dataclass(frozen=True)
class ErrorValue:
    """Such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


Value = float | str | bool | ErrorValue | None


def quoted(sheet: str) -> str:
    """A sheet's name as a formula spells it."""
    plain = re.fullmatch(r"[A-Za-z_]{4,}", sheet)
    return sheet if plain else "'" + sheet.replace("'", "''") + "'"


@dataclass(frozen=True, slots=True)
class Cell:
    """Rows and columns count from 1. A formula that was saved without a value has value None."""

    sheet: str
    row: int
    column: int
    value: Value = None
    formula: str | None = None
    look: Look = Look()  # noqa: RUF009 - frozen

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


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: dict[tuple[int, int], Cell]

    def at(self, row: int, column: int) -> Cell:
        return self.cells.get((row, column)) or Cell(self.name, row, column)

    def named(self, coordinate: str) -> Cell:
        return self.at(*coordinate_to_tuple(coordinate))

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


def rich_text(element: Element) -> str:
    """The text of a string item, without any phonetic guide."""
    pieces = [element.findtext(_TEXT), *(run.findtext(_TEXT) for run in element.iterfind(_RUN))]
    text = unescape("".join(piece for piece in pieces if piece))
    # Escapes can spell an emoji as two surrogates, or leave half of one.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_sheet(
    package: Package, part: str, name: str, strings: Sequence[str], looks: Sequence[Look]
) -> Sheet:
    cells: dict[tuple[int, int], Cell] = {}
    shared: dict[str, tuple[str, str]] = {}
    row = 0
    for row_element in package.stream(part, "row"):
        row, column = int(row_element.get("r") or row + 1), 0
        for element in row_element:
            place = element.get("r")
            if place and not len(element):
                continue
            column = coordinate_to_tuple(place)[1] if place else column + 1
            value, formula = _value(element, strings), element.find(_FORMULA)
            if formula is not None:
                formula = _formula(formula, f"{get_column_letter(column)}{row}", shared)
            if value is not None or formula is not None:
                style = int(element.get("s", 0))
                look = looks[style] if style < len(looks) else Look()
                cells[row, column] = Cell(name, row, column, value, formula, look)
        if len(cells) > MOST_CELLS:
            raise oversized(f"the {name} tab has over {MOST_CELLS:,} filled cells")
    return Sheet(name, cells)


def _value(element: Element, strings: Sequence[str]) -> Value:
    kind, stored = element.get("t", "n"), element.findtext(_VALUE)
    if kind == "inlineStr" and (inline := element.find(_INLINE)) is not None:
        return rich_text(inline)
    if not stored:
        return stored if kind == "str" else None
    if kind == "s":
        return strings[int(stored)]
    if kind == "b":
        return stored in ("1", "true")
    if kind == "e":
        return ErrorValue(stored)
    return float(stored) if kind == "n" else stored


def _formula(element: Element, place: str, shared: dict[str, tuple[str, str]]) -> str:
    """A shared formula is stored once, in the first of its cells."""
    text, group = element.text or "", element.get("si")
    if group is None:
        return text
    if text:
        shared[group] = (text, place)
        return text
    first, origin = shared.get(group, ("", place))
    try:
        return Translator(f"={first}", origin).translate_formula(place)[1:]
    except TranslatorError:
        return first
