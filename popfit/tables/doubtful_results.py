"""Names the formulas that popfit reads whose result is missing, or may be wrong."""

from collections.abc import Iterator

from popfit.basics.notices import Findings
from popfit.tables.parsing import cell_year
from popfit.tables.table import Table
from popfit.xlsx.book import Book
from popfit.xlsx.formulas.doubts import (
    DATA_CHANGED,
    NEVER_CALCULATED,
    OUT_OF_DATE,
    OVERWRITTEN,
    Doubt,
)
from popfit.xlsx.sheet import SAVE_IN_EXCEL, UNCALCULATED, Cell, cell_list

_REASONS = {
    OUT_OF_DATE: "was saved as {saved}, but popfit works out {worked_out}.",
    NEVER_CALCULATED: "was saved as {saved} and may never have been calculated.",
    OVERWRITTEN: "may have a wrong result, {saved}, which an earlier popfit wrote in.",
    DATA_CHANGED: "may be out of date at {saved}, as popfit has changed figures in the workbook.",
}


def refuse_missing_results(book: Book, findings: Findings) -> None:
    """Otherwise a row of such formulas would pass for an empty one."""
    named = {error.cell for error in findings.errors if SAVE_IN_EXCEL in error.message}
    for cell in _formulas_read(book, findings):
        if cell.value == UNCALCULATED and cell.address not in named:
            findings.error("no-result", f"Found {UNCALCULATED}. {SAVE_IN_EXCEL}", cell.address)


def warn_of_doubtful_results(book: Book, findings: Findings) -> None:
    """A column's cells share a warning, and so do all that depend on a formula named already."""
    doubts = book.doubts()
    groups: dict[tuple[str, str, int], list[tuple[Cell, Doubt]]] = {}
    found = [(c, doubt) for c in _formulas_read(book, findings) if (doubt := doubts.about(c))]
    named = {cell.place for cell, doubt in found if doubt.cell.place == cell.place}
    for cell, doubt in found:
        if cell.place in named or doubt.cell.place not in named:
            groups.setdefault((doubt.code, cell.sheet, cell.column), []).append((cell, doubt))
    for (cell, doubt), *others in groups.values():
        message = _message(cell, doubt, [other for other, _ in others])
        findings.warn(doubt.code, message, cell.address)


def _message(cell: Cell, doubt: Doubt, others: list[Cell]) -> str:
    subject = "This formula"
    if doubt.cell.place != cell.place:
        subject = f"This depends on {doubt.cell.address}, which"
    reason = _REASONS[doubt.code].format(
        saved=doubt.cell.text or "blank",
        worked_out=Cell(*cell.place, doubt.worked_out).text or "a blank",
    )
    likewise = f" The same doubt holds for {cell_list(others)}." if others else ""
    return f"{subject} {reason}{likewise} The saved result is used. {SAVE_IN_EXCEL}"


def _formulas_read(book: Book, findings: Findings) -> Iterator[Cell]:
    """Those that were used, and those in a table's columns, where 0 or a blank has a meaning too.

    The blanks that a table's own totals and ratios give are many, and lose nothing.
    """
    record = findings.cells
    for tab in book.sheets_read:
        table = record.tables.get(tab)
        for cell in book.sheet(tab):
            if cell.formula is None or (cell.value == "" and "!" not in cell.formula):
                continue
            is_in_table = table and table.field_at(cell.column) and table.is_in_body(cell.row)
            if table and is_in_table and _is_note(book, table, cell):
                continue
            if cell.place in record.used or (is_in_table and cell.place not in record.harmless):
                yield cell


def _is_note(book: Book, table: Table, cell: Cell) -> bool:
    """In a row without a year, a formula that quotes popfit's results is no input."""
    if table.spec.key != "year" or cell_year(table.cell_or_blank(cell.row, "year")):
        return False
    dependencies = book.dependencies

    def quotes_results(other: Cell) -> bool:
        return any(r.tab in book.result_tabs for r in dependencies.formula_of(other).references)

    return dependencies.search(quotes_results)(cell) is not None
