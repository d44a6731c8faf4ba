"""Warns of tabs that may not be the ones the biologist thinks popfit reads."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from popfit.basics.notices import Findings, PopfitError
from popfit.basics.wording import squeezed
from popfit.tables.parsing import holds_figure
from popfit.tables.table import ROWS_SEARCHED, Table
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import is_marked
from popfit.xlsx.package import MEGABYTE
from popfit.xlsx.sheet import Sheet, quoted

# The share of a table's headings that a copy of it still has.
_ALIKE = 0.75
_LARGEST_COPY = 2 * MEGABYTE


def warn_of_other_tabs(book: Book, tabs_never_run: Collection[str], findings: Findings) -> None:
    tables: Sequence[Table] = list(findings.cells.tables.values())
    in_use = {tab for tab, _, _ in findings.cells.used}
    formulas = " ".join(cell.formula or "" for table in tables for cell in table.sheet)
    for tab in book.tabs:
        corner = f"{tab.name}!A1"
        if tab.name in in_use or tab.name in findings.cells.tables:
            if tab.is_hidden and tab.name in in_use:
                message = f"The '{tab.name}' tab is hidden, but it is used. Unhide it to check it."
                findings.warn("hidden-tab", message, corner)
            continue
        feeds_input = f"{tab.name}!" in formulas or f"{quoted(tab.name)}!" in formulas
        if not tab.is_worksheet or feeds_input or is_marked(book, tab.name):
            continue
        if tab.part not in book.package or book.package.size(tab.part) > _LARGEST_COPY:
            continue
        # Damage on a tab that isn't read stops nothing.
        with suppress(PopfitError):
            why = _why_unread(book, book.stored(tab.name), tables, tabs_never_run)
            if why and not any(warning.cell == corner for warning in findings.warnings):
                findings.warn("unread-tab", why, corner)


def _why_unread(
    book: Book, sheet: Sheet, tables: Sequence[Table], tabs_never_run: Collection[str]
) -> str | None:
    if not any(map(holds_figure, sheet)):
        return None
    for table in tables:
        used = table.sheet.name
        if _is_named_after(sheet.name, used) or _has_headings_of(sheet, table):
            return (
                f"popfit reads the '{used}' tab and not '{sheet.name}', which looks like another "
                "version of it. Check that it reads the right one, and move the other to a "
                "workbook of its own."
            )
    if squeezed(sheet.name) in map(squeezed, tabs_never_run):
        return (
            f"popfit runs one method for a workbook, so it reads '{tables[0].sheet.name}' and not "
            f"'{sheet.name}'. To run that tab, move it to a workbook of its own."
        )
    for name in book.tabs_sought:
        if _is_named_after(sheet.name, name):
            return f"The '{sheet.name}' tab is not read. If it should be, name it '{name}'."
    return None


def _is_named_after(tab: str, name: str) -> bool:
    """As 'DataInput 2025', 'Settings (2)' or 'Copy of Counts' is, and 'Raw counts' isn't."""
    extra = r"(\d|copy|of|new|old|rev|revised|updated?|final|draft|backup|original|v|[a-z]$)*"
    return bool(re.fullmatch(f"{extra}{squeezed(name).removesuffix('s')}s?{extra}", squeezed(tab)))


def _has_headings_of(sheet: Sheet, table: Table) -> bool:
    headings = {squeezed(cell.text) for h in table.columns.values() for cell in h.cells}
    rows = [{squeezed(c.text) for c in row} for row in list(sheet.rows.values())[:ROWS_SEARCHED]]
    pairs = (upper | lower for upper, lower in zip(rows, [*rows[1:], set()], strict=True))
    return any(len(headings & texts) >= max(_ALIKE * len(headings), 2) for texts in pairs)
