"""Opens an export, CSV or xlsx, and finds its table."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from openpyxl.utils.cell import column_index_from_string, get_column_letter

from popfit.basics.notices import Findings, Notice, refusal
from popfit.basics.wording import listed
from popfit.importing.reading.locating import figure_headings, located, not_understood, recognised
from popfit.importing.reading.meanings import ExportWords, meaning_of
from popfit.importing.reading.text_file import SEPARATORS, decoded, split
from popfit.tables.table import Table
from popfit.xlsx.book import Book
from popfit.xlsx.package import MOST_CONTENT

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class FileHints:
    """What the user says of a file that can be read in more than one way."""

    encoding: str | None = None
    decimal_mark: str | None = None
    tab: str | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """`widths` counts the fields in each row of a text file.

    `name` tells the table from others in messages, and is empty if it is the only one.
    """

    path: Path
    table: Table
    counts_from_1904: bool = False
    widths: dict[int, int] = field(default_factory=dict)
    name: str = ""

    @property
    def file_stem(self) -> str:
        return os.fsencode(self.path.stem).decode(errors="replace")

    @property
    def titles(self) -> list[str]:
        """What may say what the table is about, the most telling first."""
        sheet = self.table.sheet
        above = (cell for row in sheet.rows if row < self.table.top_row for cell in sheet.rows[row])
        return [*(cell.text for cell in above), sheet.name, self.file_stem]

    def place(self, row: int, column: int | None = None) -> str:
        """Such as 'Row 12, column C (juv)'."""
        where = f"{self.name}, row {row}" if self.name else f"Row {row}"
        if column is None:
            return where
        label = next((h.label for h in self.table.headings if h.cell.column == column), "")
        where += f", column {get_column_letter(column)}"
        return f"{where} ({label})" if label else where

    def placed(self, notices: Iterable[Notice]) -> list[Notice]:
        """In the table's order, each naming its row, column and heading."""
        placed = []
        for notice in sorted(notices, key=Notice.place):
            _, row, _, letters = notice.place()
            where = self.place(row, column_index_from_string(letters)) if row else notice.cell
            placed.append(replace(notice, cell=where or self.name or None))
        return placed


def open_sources(
    path: Path, hints: FileHints, words: ExportWords, findings: Findings
) -> list[Source]:
    """One for each table in the file."""
    if not path.is_file():
        raise refusal("not-found", "There is no such file. Check the name and folder.")
    with path.open("rb") as file:
        content = file.read(MOST_CONTENT + 1)
    if content.startswith(_WORKBOOK_SIGNATURES):
        return _from_workbook(path, hints.tab, words)
    if len(content) > MOST_CONTENT:
        raise refusal("too-large", "The file is too large. Export it in parts.")
    if not content.strip():
        raise refusal("no-data", "The file is empty. Export the table again.")
    return [_from_text(path, decoded(content, hints.encoding, findings), words)]


def _from_workbook(path: Path, wanted: str | None, words: ExportWords) -> list[Source]:
    book = Book.open(path)
    names = [name for name in book.sheet_names if (wanted or name).casefold() == name.casefold()]
    if not names:
        tabs = listed(map(repr, book.sheet_names))
        raise refusal("no-tab", f"There is no tab '{wanted}'; the workbook has {tabs}.")
    found = [table for name in names if (table := located(book.sheet(name), words))]
    tables = [table for table in found if figure_headings(table) and table.body_rows]
    if not tables:
        raise not_understood(max(found, key=recognised, default=None))
    # Tabs of one kind may be versions of each other. Tabs of different kinds belong together.
    kinds = [frozenset(meaning_of(h.words) for h in figure_headings(table)) for table in tables]
    if len(set(kinds)) < len(kinds):
        tabs = listed(repr(table.sheet.name) for table in tables)
        raise refusal("many-tables", f"The tabs {tabs} each hold a table. Choose one with --tab.")
    return [
        Source(path, table, book.counts_from_1904, name=table.sheet.name if tables[1:] else "")
        for table in tables
    ]


def _from_text(path: Path, text: str, words: ExportWords) -> Source:
    """The separator is the one that gives the most headings that popfit knows."""
    readings = [split(text, separator, "table") for separator in SEPARATORS if separator in text]
    found = [(table, each) for each in readings if (table := located(each.sheet, words))]
    if not found:
        raise not_understood(None)
    table, reading = max(found, key=lambda pair: (recognised(pair[0]), len(pair[0].headings)))
    source = Source(path, table, widths=reading.widths)
    if reading.broken_row:
        message = 'A quotation mark (") is out of place, or is never closed. Correct it.'
        raise refusal("bad-quote", message, source.place(reading.broken_row))
    if not figure_headings(table):
        raise not_understood(table)
    return source
