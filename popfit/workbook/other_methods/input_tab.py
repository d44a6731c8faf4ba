"""An input tab that is one table, under an INPUT box and a box of options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from popfit.basics.notices import Findings, refusal
from popfit.presentation.formats import COUNT
from popfit.stats import Floats
from popfit.tables.entries import Entry, EntryReader
from popfit.tables.labels import find_about, find_labelled, read_about
from popfit.tables.parsing import Unreadable, is_blank, tidy
from popfit.tables.tab_names import TabName
from popfit.tables.table import (
    TableSpec,
    field_finder,
    find_table,
    locate_table,
    require_columns,
    simple_spec,
)
from popfit.tables.vocabulary import Vocabulary
from popfit.tables.years import figures_in, is_summary
from popfit.workbook.layout import forms
from popfit.workbook.layout.forms import Blank
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell, Sheet
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import Draft, Tab


@dataclass(frozen=True)
class Option:
    label: str
    parse: Callable[[str], Any]
    help: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TabLayout:
    """Each column's label lists its spellings, separated by '|'. The `required` come first."""

    tab: TabName
    title: str
    instructions: str
    vocabulary: Vocabulary
    columns: Mapping[str, Blank]
    required: int
    options: Mapping[str, Option]
    standing: tuple[str, ...] = ()

    def heading(self, field: str) -> str:
        return self.columns[field].label.split("|")[0]

    @property
    def needed(self) -> dict[str, str]:
        return {field: self.heading(field) for field in list(self.columns)[: self.required]}

    @property
    def spec(self) -> TableSpec:
        spellings = {field: blank.label for field, blank in self.columns.items()}
        return simple_spec(
            self.vocabulary,
            spellings,
            next(iter(self.columns)),
            ", ".join(self.needed.values()),
            labels=frozenset(f for f, blank in self.columns.items() if blank.code == "@"),
            counts=frozenset(f for f, blank in self.columns.items() if blank.code == COUNT.excel),
            standing=frozenset(self.standing),
        )

    def recognises(self, sheet: Sheet) -> bool:
        table = locate_table(sheet, self.spec)
        return bool(table and self.needed.keys() <= table.columns.keys())

    @property
    def first_row(self) -> int:
        """The row in which a blank tab's table begins, under its heading."""
        return max(len(self.options), 4) + 7

    def draft_blank(self, draft: Draft, species: str, rows: int = 40) -> Tab:
        tab, top = draft.input_tab(self.tab.name), self.first_row - 1
        tab.set_widths([13] * 14)
        columns = [
            replace(b, label=self.heading(f), width=max(b.width, 13))
            for f, b in self.columns.items()
        ]
        forms.write_table(tab, top, columns, rows)
        tab.put(1, 1, self.title, palette.TITLE)
        forms.write_box(tab, 2, 1, "INPUT", forms.about_blanks("Study area", species), (1, 2))
        options = [
            forms.text_blank(
                f"{o.label}:", forms.one_of(*o.choices) if o.choices else None, help=o.help
            )
            for o in self.options.values()
        ]
        if options:
            forms.write_box(tab, 2, 5, "OPTIONS", options, (2, 1))
        tab.put(top - 2, 1, self.instructions, palette.NOTE, span=10)
        return tab


class InputTab:
    def __init__(self, book: Book, name: str, layout: TabLayout, findings: Findings) -> None:
        self.book, self.layout, self.findings = book, layout, findings
        self.sheet = book.sheet(name)
        self.table = find_table(self.sheet, layout.spec, findings)
        require_columns(self.table, layout.needed, findings)
        self.about = read_about(
            find_about([(self.sheet, self.table)]), book.counts_from_1904, findings
        )
        self.reader = EntryReader(findings)
        self.option_cells: dict[str, str] = {}

    def has(self, field: str) -> bool:
        """Whether the column is there with something in it."""
        return any(figures_in(self.table, row, [field]) for row in self.table.body_rows)

    def cell(self, row: int, field: str) -> Cell:
        return self.table.cell_or_blank(row, field)

    def filled_rows(self, *fields: str) -> list[int]:
        """Rows with anything in these columns, apart from totals."""
        rows = [
            row
            for row in self.table.body_rows
            if any(not is_blank(self.cell(row, f).text) for f in fields)
        ]
        kept = []
        for row in rows:
            figures = figures_in(self.table, row, fields)
            if figures and is_summary(self.table, row, figures):
                self.findings.cells.pass_over(self.sheet.rows[row])
            else:
                kept.append(row)
        return kept

    def text(self, row: int, field: str) -> str:
        """A cell that is taken as words, which goes on record as used."""
        cell = self.cell(row, field)
        if cell.text:
            self.findings.cells.use(cell, cell.text)
        return cell.text

    def series(self, field: str, rows: Sequence[int], kind: str = "count") -> list[Entry]:
        """Entries for one year after another, which shouldn't jump tenfold."""
        entries = self.entries(field, rows, kind)
        self.reader.warn_of_slips(entries, f"'{self.layout.heading(field)}'")
        return entries

    def no_data(self) -> Exception:
        first = self.sheet.at(self.table.header_row + 1, 1).address
        return refusal("no-data", "The table has no data yet. Fill in its rows.", first)

    def entries(self, field: str, rows: Sequence[int], kind: str = "count") -> list[Entry]:
        """`kind` is count, number or share."""
        what, entries = f"'{self.layout.heading(field)}'", []
        for row in rows:
            cell = self.table.cell(row, field)
            if kind == "share":
                entry = self.reader.share(cell, what, self.table.is_in_percent(field))
            else:
                entry = (
                    self.reader.count(cell, what)
                    if kind == "count"
                    else self.reader.number(cell, what)
                )
            entries.append(entry)
            if kind != "share" and entry.amount and self.table.is_in_percent(field):
                heading = self.table.columns[field]
                message = (
                    f"The heading says '{heading.label}', but {what} is read as a plain number."
                )
                self.findings.warn("heading-differs", message, heading.cell.address)
        return entries

    def require(self, field: str, entries: Sequence[Entry]) -> None:
        for entry in entries:
            if not entry.present:
                message = (
                    f"'{self.layout.heading(field)}' is blank. Type the number, or 0 for none."
                )
                self.reader.reject(entry, "missing-value", message)

    def options(self) -> dict[str, Any]:
        """The options that are filled in."""
        options, words = self.layout.options, self.layout.vocabulary
        field_for = field_finder(words, {key: o.label for key, o in options.items()})
        found = find_labelled(
            self.sheet,
            self.table,
            words,
            field_for,
            lambda c: tidy(c.text).startswith("(") or c.text.endswith((":", "：")),
        )
        values = {}
        for key, item in found.items():
            if item.label.row < self.table.top_row or not self.table.holds(item.label):
                try:
                    if not is_blank(item.value.text):
                        values[key] = options[key].parse(item.value.text)
                        self.option_cells[key] = item.value.address
                        self.findings.cells.use(item.value, item.value.text, options[key].label)
                except Unreadable as error:
                    self.findings.error(
                        "bad-setting", f"{options[key].label}: {error}", item.value.address
                    )
        return values


def amounts(entries: Sequence[Entry]) -> Floats:
    """The entries' values, with 0 for a blank."""
    return np.array([entry.amount for entry in entries])
