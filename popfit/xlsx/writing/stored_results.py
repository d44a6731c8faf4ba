"""Keeps the results that are stored with the user's formulas true, whenever popfit saves."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from lxml import etree

from popfit.xlsx.book import VERSION_NAME, Book
from popfit.xlsx.formulas.calculator import Calculator
from popfit.xlsx.formulas.provenance import NOTE_NAME, Provenance
from popfit.xlsx.package import MAIN, oversized, serialise
from popfit.xlsx.sheet import UNCALCULATED, Cell
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.draft import add_hidden_names, defined_names

_A_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def store_missing_results(book: Book) -> None:
    """Protected View, pandas and R show a formula without a stored result as a blank."""
    for name in book.sheets_read:
        _store(book, name, book.calculator, list(book.stored(name)))


def refresh_results(book: Book, changed: Mapping[str, Collection[tuple[int, int]]]) -> None:
    """Call this once the `changed` cells, given by tab, have been written to the book's package.

    A formula that depends on them is worked out again. Where popfit can't do that it removes the
    result, so that the next run names the cell.
    """
    book = book.reread(changed)
    dependencies = book.dependencies

    def is_touched(cell: Cell) -> bool:
        return (cell.row, cell.column) in changed.get(cell.sheet, ()) or any(
            any(area.among(changed[tab]))
            for tab, area in dependencies.formula_of(cell).references
            if tab in changed
        )

    first_touched, stale = dependencies.search(is_touched), {}
    for tab in book.tabs:
        is_users = tab.is_worksheet and tab.name not in book.result_tabs
        if is_users and _A_FORMULA.search(book.package.read_content(tab.part)):
            stale[tab.name] = list(filter(first_touched, book.stored(tab.name)))
    places = {cell.place for cells in stale.values() for cell in cells}
    calculator = Calculator(dependencies, book.provenance.source, places)
    for name, cells in stale.items():
        if not _store(book, name, calculator, cells):
            raise oversized(f"popfit can't update the formulas on the {name} tab")
    ask_for_recalculation(book, replace(book.provenance, edited=True))


def _store(book: Book, tab: str, calculator: Calculator, cells: Collection[Cell]) -> bool:
    results = {}
    for cell in cells:
        if cell.formula is not None:
            value = None if (result := calculator.value(cell)) == UNCALCULATED else result
            if value != cell.value:
                results[cell.row, cell.column] = Cell(*cell.place, value, cell.formula)
    entry = book.tab(tab)
    assert entry is not None
    return set_values(book.package, entry.part, results)


def ask_for_recalculation(book: Book, provenance: Provenance) -> None:
    """Excel is to work everything out on opening. Until it has, `provenance` holds."""
    root = book.package.tree(book.part)
    names = defined_names(root)
    for earlier in names.findall(f"*[@name='{NOTE_NAME}']"):
        names.remove(earlier)
    version = names.findtext(f"*[@name='{VERSION_NAME}']", "").strip('="')
    add_hidden_names(root, {NOTE_NAME: f'"{provenance.note(version)}"'})
    settings = root.find("{*}calcPr")
    if settings is None:
        names.addnext(settings := etree.Element(f"{{{MAIN}}}calcPr"))
    settings.set("fullCalcOnLoad", "1")
    book.package.write(book.part, serialise(root))
