"""Opens an export, CSV or xlsx, and finds its table."""

from dataclasses import dataclass, field
from pathlib import Path

from openpyxl.utils.cell import get_column_letter

from popfit.basics.notices import Findings, PopfitError, refusal
from popfit.basics.wording import listed
from popfit.importing.text_file import SEPARATORS, decoded, split
from popfit.tables.table import Table, locate_table
from popfit.workbook.data_input.headings import DATA_TABLE
from popfit.xlsx.book import Book
from popfit.xlsx.package import MOST_CONTENT

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class FileHints:
    """What the user says of a file that can be read in more than one way."""

    encoding: str | None = None
    decimal_mark: str | None = None
    tab: str | None = None


@dataclass(frozen=True)
class Source:
    """`widths` counts the fields in each row of a text file."""

    table: Table
    counts_from_1904: bool = False
    widths: dict[int, int] = field(default_factory=dict)


def place(table: Table, row: int, column: int | None = None) -> str:
    """Such as 'Row 12, column C (juv)'."""
    if column is None:
        return f"Row {row}"
    label = next((h.label for h in table.headings if h.cell.column == column), "")
    return f"Row {row}, column {get_column_letter(column)}" + f" ({label})" * bool(label)


def open_source(path: Path, hints: FileHints, findings: Findings) -> Source:
    if not path.is_file():
        raise refusal("not-found", "There is no such file. Check the name and folder.")
    with path.open("rb") as file:
        content = file.read(MOST_CONTENT + 1)
    if content.startswith(_WORKBOOK_SIGNATURES):
        return _from_workbook(Book.open(path), hints.tab)
    if len(content) > MOST_CONTENT:
        raise refusal("too-large", "The file is too large. Export it in parts.")
    if not content.strip():
        raise refusal("no-data", "The file is empty. Export the table again.")
    return _from_text(decoded(content, hints.encoding, findings))


def _no_table() -> PopfitError:
    return refusal(
        "no-table",
        "No table was found. It needs a row for each herd and year, under headings such as Herd, "
        "Year, Juveniles, Males, Females, Male harvest and Female harvest.",
    )


def _from_workbook(book: Book, wanted: str | None) -> Source:
    names = [name for name in book.sheet_names if (wanted or name).casefold() == name.casefold()]
    if not names:
        tabs = listed(map(repr, book.sheet_names))
        raise refusal("no-tab", f"There is no tab '{wanted}'; the workbook has {tabs}.")
    found = (locate_table(book.sheet(name), DATA_TABLE) for name in names)
    tables = [table for table in found if table and table.body_rows]
    if not tables:
        raise _no_table()
    if len(tables) > 1:
        tabs = listed(repr(table.sheet.name) for table in tables)
        raise refusal("many-tables", f"The tabs {tabs} each hold a table. Choose one with --tab.")
    return Source(tables[0], book.counts_from_1904)


def _from_text(text: str) -> Source:
    """The separator is the one that gives the most headings that popfit knows."""
    readings = [split(text, separator, "table") for separator in SEPARATORS if separator in text]
    found = [(t, each) for each in readings if (t := locate_table(each.sheet, DATA_TABLE))]
    if not found:
        raise _no_table()
    table, reading = max(found, key=lambda pair: len(pair[0].columns))
    if reading.broken_row:
        message = 'A quotation mark (") is out of place, or is never closed. Correct it.'
        raise refusal("bad-quote", message, place(table, reading.broken_row))
    return Source(table, widths=reading.widths)
