"""Types figures and formulas into a tab of the user's, and changes nothing else on it."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter
from openpyxl.worksheet.cell_range import CellRange, MultiCellRange

from popfit.basics.notices import refusal
from popfit.xlsx.book import Book
from popfit.xlsx.package import MAIN, Element, serialise
from popfit.xlsx.sheet import Value
from popfit.xlsx.writing.cell_xml import set_cell
from popfit.xlsx.writing.parts import PartEditor
from popfit.xlsx.writing.stored_results import refresh_results

# Row and column.
Spot = tuple[int, int]


@dataclass
class Edits:
    """For one tab. A value replaces a formula, and None clears the cell.

    `like` gives each new row the row whose formats and checks it takes. `unmarked` cells lose a
    yellow or blue fill, and take that of the nearest cell above, up to `top_row`, that has neither.
    `fills` are colours such as '#D6E6F7'.
    """

    top_row: int = 1
    values: dict[Spot, Value] = field(default_factory=dict)
    formulas: dict[Spot, str] = field(default_factory=dict)
    like: dict[int, int] = field(default_factory=dict)
    unmarked: set[Spot] = field(default_factory=set)
    fills: dict[Spot, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.values or self.formulas or self.unmarked or self.fills)


def type_into(book: Book, edits: Mapping[str, Edits]) -> None:
    """Changes the book's package, and the stored results that depend on what was typed."""
    fills = _Fills(book)
    for tab, own in edits.items():
        _TabEditor(book, tab).apply(own, fills)
    fills.save()
    if book.package.related(book.part, "calcChain"):
        # Excel rebuilds its list of formula cells, and would call a stale one damage.
        parts = PartEditor(book.package, book.package)
        parts.unrelate(book.part, "calcChain")
        parts.finish()
    refresh_results(book, {tab: {*own.values, *own.formulas} for tab, own in edits.items()})


class _TabEditor:
    def __init__(self, book: Book, tab: str) -> None:
        entry = book.tab(tab)
        assert entry is not None
        self._book, self._tab, self._part = book, tab, entry.part
        self._root = book.package.tree(entry.part)
        self._data = self._root.find("{*}sheetData")
        self._rows: dict[int, Element] = {}
        self._cells: dict[int, dict[int, Element]] = {}
        number = 0
        for row in self._data.iterchildren("{*}row"):
            number = int(row.get("r") or number + 1)
            row.set("r", str(number))
            self._rows[number] = row

    def apply(self, edits: Edits, fills: "_Fills") -> None:
        for row, pattern in edits.like.items():
            self._format_like(row, pattern)
        for spot, value in edits.values.items():
            set_cell(self._emptied(spot), value)
        for spot, formula in edits.formulas.items():
            etree.SubElement(self._emptied(spot), f"{{{MAIN}}}f").text = formula
        for row, column in sorted(edits.unmarked):
            if (cell := self._cells_of(row).get(column)) is not None and fills.is_marked(cell):
                above = (self._cells_of(r).get(column) for r in range(row, edits.top_row - 1, -1))
                fills.unmark(cell, [other for other in above if not fills.is_marked(other)])
        for spot, colour in edits.fills.items():
            fills.paint(self._cell(spot), colour)
        self._book.package.write(self._part, serialise(self._root))

    def _cells_of(self, row: int) -> dict[int, Element]:
        """By column. A cell may leave its place unsaid, and then follows the one before."""
        if row not in self._cells:
            cells, column = self._cells.setdefault(row, {}), 0
            for cell in self._rows[row].iterchildren("{*}c") if row in self._rows else ():
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                cell.set("r", f"{get_column_letter(column)}{row}")
                cells[column] = cell
        return self._cells[row]

    def _cell(self, spot: Spot) -> Element:
        """A new one is formatted like the one above it."""
        row, column = spot
        if row not in self._rows:
            element = etree.Element(f"{{{MAIN}}}row", r=str(row))
            self._data.insert(sum(other < row for other in self._rows), element)
            self._rows[row] = element
        cells = self._cells_of(row)
        if column not in cells:
            cell = etree.Element(f"{{{MAIN}}}c", r=f"{get_column_letter(column)}{row}")
            if (above := self._cells_of(row - 1).get(column)) is not None and above.get("s"):
                cell.set("s", above.get("s"))
            self._rows[row].insert(sum(other < column for other in cells), cell)
            self._rows[row].attrib.pop("spans", None)
            cells[column] = cell
            # Readers that trust the stated extent would stop short of the new cell.
            for extent in self._root.findall("{*}dimension"):
                self._root.remove(extent)
        return cells[column]

    def _emptied(self, spot: Spot) -> Element:
        cell = self._cell(spot)
        formula = cell.find("{*}f")
        if formula is not None and formula.get("t") == "shared" and formula.text:
            self._unshare(formula.get("si"))
        elif formula is not None and ":" in formula.get("ref", ""):
            message = "This cell is part of an array formula, so popfit can't type in it."
            raise refusal("array-formula", message, f"{self._tab}!{cell.get('r')}")
        del cell[:]
        for attribute in ("t", "cm", "vm"):
            cell.attrib.pop(attribute, None)
        return cell

    def _unshare(self, group: str) -> None:
        """The first cell of a filled-down formula holds it for the rest, so each gets its own."""
        sheet = self._book.stored(self._tab)
        for formula in self._data.findall(f"*/*/{{*}}f[@si='{group}']"):
            self._cells_of(int(formula.getparent().getparent().get("r")))
            formula.text = sheet.named(formula.getparent().get("r")).formula
            formula.attrib.clear()

    def _format_like(self, row: int, pattern: int) -> None:
        for column, model in self._cells_of(pattern).items():
            if column not in self._cells_of(row) and model.get("s"):
                self._cell((row, column)).set("s", model.get("s"))
        for rule in self._root.iter("{*}dataValidation", "{*}conditionalFormatting"):
            if rule.get("sqref"):
                areas = MultiCellRange(rule.get("sqref")).sorted()
                rule.set("sqref", " ".join(_stretched(area, pattern, row) for area in areas))
        package = self._book.package
        for relation in package.relations(self._part):
            if relation.kind == "table":
                root = package.tree(relation.part)
                if root.get("totalsRowCount", "0") == "0":
                    for item in (root, *root.iterfind("{*}autoFilter")):
                        item.set("ref", _stretched(CellRange(item.get("ref")), pattern, row))
                    package.write(relation.part, serialise(root))


def _stretched(area: CellRange, pattern: int, row: int) -> str:
    """Down over the new row, if it holds the pattern and ends just above."""
    if area.min_row <= pattern <= area.max_row == row - 1:
        area.expand(down=1)
    return str(area.coord)


class _Fills:
    """Changes a cell's fill alone, by giving it a style that differs in nothing else."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._part = book.package.related(book.part, "styles")
        self._root: Element = None

    def is_marked(self, cell: Element | None) -> bool:
        style, looks = int(cell.get("s", 0)) if cell is not None else 0, self._book.looks
        return style < len(looks) and looks[style].colour is not None

    def unmark(self, cell: Element, plain: list[Element | None]) -> None:
        """Where the whole column is coloured, that is decoration and stays."""
        if plain:
            style = int(plain[0].get("s", 0)) if plain[0] is not None else 0
            self._set(cell, self._group("cellXfs")[style].get("fillId", "0"))

    def paint(self, cell: Element, colour: str) -> None:
        if self._part:
            fill = etree.Element(f"{{{MAIN}}}fill")
            pattern = etree.SubElement(fill, f"{{{MAIN}}}patternFill", patternType="solid")
            etree.SubElement(pattern, f"{{{MAIN}}}fgColor", rgb=f"FF{colour.lstrip('#')}")
            self._set(cell, self._number_in("fills", fill))

    def save(self) -> None:
        if self._part and self._root is not None:
            self._book.package.write(self._part, serialise(self._root))

    def _set(self, cell: Element, fill: str) -> None:
        style = copy.deepcopy(self._group("cellXfs")[int(cell.get("s", 0))])
        style.set("fillId", fill)
        style.set("applyFill", "1")
        cell.set("s", self._number_in("cellXfs", style))

    def _group(self, tag: str) -> Element:
        if self._root is None:
            assert self._part is not None
            self._root = self._book.package.tree(self._part)
        return self._root.find(f"{{*}}{tag}")

    def _number_in(self, tag: str, item: Element) -> str:
        def parts(element: Element) -> list[object]:
            return [(part.tag, dict(part.attrib)) for part in element.iter()]

        group, wanted = self._group(tag), parts(item)
        number = next((n for n, other in enumerate(group) if parts(other) == wanted), len(group))
        if number == len(group):
            group.append(item)
            group.set("count", str(len(group)))
        return str(number)
