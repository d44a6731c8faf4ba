"""Reads an export into each herd's figures, year by year."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from openpyxl.utils.cell import column_index_from_string

from popfit.basics.notices import Findings, Notice, refusal
from popfit.basics.wording import year_list
from popfit.herd.species import DEER
from popfit.importing.columns import EFFORT, KEYS, identified, missing_harvest
from popfit.importing.numbers import with_plain_numbers
from popfit.importing.rows import HerdRows, Years, data_rows, herds_in
from popfit.importing.source import FileHints, Source, open_source, place
from popfit.tables.entries import Entry, EntryReader
from popfit.tables.odd_figures import warn_of_looks
from popfit.tables.table import Table
from popfit.workbook.data_input.columns import read_columns
from popfit.workbook.data_input.derived import Figure
from popfit.workbook.data_input.heading_review import review_headings
from popfit.workbook.data_input.species_names import misspelt_species, species_named

# By year and field.
Figures = dict[int, dict[str, float]]
_Entries = dict[int, dict[str, Entry]]
_LONGEST_GAP = 10


@dataclass(frozen=True)
class ExportedHerd:
    """One that has `problems` has no figures to rely on."""

    name: str
    species: str
    figures: Figures
    problems: tuple[Notice, ...]


@dataclass(frozen=True)
class Export:
    """`problems` are of rows that belong to no herd; `missing` names columns it should have had."""

    herds: list[ExportedHerd]
    problems: list[Notice]
    missing: list[str]


def read_export(path: Path, species: str, hints: FileHints, notes: Findings) -> Export:
    source = open_source(path, hints, notes)
    table = identified(source.table, notes)
    if not species and "species" not in table.columns:
        raise refusal("no-species", "The table has no species column. Give --species.")
    years = data_rows(source, table, notes)
    found = Findings()
    _check_rows(source, table, years, found)
    file_name = os.fsencode(path.stem).decode(errors="replace")
    herds = herds_in(table, years, file_name, species, found)
    table = with_plain_numbers(table, list(years), hints.decimal_mark, found)
    together = Findings()
    entries = _entries(table, list(years), together)
    _note_marked_cells(table, entries, notes)
    # The new workbooks won't have these headings and formats, so this is the time to doubt them.
    warn_of_looks(table.sheet, table, together)
    for name in dict.fromkeys(herd.species for herd in herds):
        review_headings(table, species_named(name) or DEER, together)
    faulty = {_row_of(error) for error in together.errors}
    exported, warnings = [], [*found.warnings, *together.warnings]
    for herd in herds:
        own = Findings()
        if faulty & set(herd.rows):
            # A column's unit is judged from all of it, so one herd's slip can spoil another.
            entries |= _entries(table, herd.rows, own)
        _check_species(table, herd, own)
        figures = _figures(table, herd, years, entries, own)
        rows = {*herd.rows, *herd.strays}
        errors = [*(error for error in found.errors if _row_of(error) in rows), *own.errors]
        exported.append(ExportedHerd(herd.name, herd.species, figures, _placed(table, errors)))
        warnings += own.warnings
    for warning in _placed(table, warnings):
        notes.warn(warning.code, warning.message, warning.cell)
    claimed = {row for herd in herds for row in (*herd.rows, *herd.strays)}
    unclaimed = [error for error in found.errors if _row_of(error) not in claimed]
    return Export(exported, list(_placed(table, unclaimed)), missing_harvest(table))


def _row_of(notice: Notice) -> int:
    return notice.place()[1]


def _placed(table: Table, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """In the table's order, each naming its row, column and heading."""
    placed = []
    for notice in sorted(notices, key=Notice.place):
        _, row, _, letters = notice.place()
        where = place(table, row, column_index_from_string(letters)) if row else notice.cell
        placed.append(replace(notice, cell=where))
    return tuple(placed)


def _check_rows(source: Source, table: Table, years: Years, findings: Findings) -> None:
    widths = {row: source.widths[row] for row in years if row in source.widths}
    usual = max(source.widths.get(row, 0) for row in (table.top_row, table.header_row))
    if widths and all(table.sheet.rows[row][-1].column <= usual for row in years):
        # Some programs end each row of data with a separator, but not the headings.
        usual = max(usual, min(widths.values()))
    short = []
    for row, year in years.items():
        cell = table.cell_or_blank(row, "year")
        if widths.get(row, 0) > usual:
            message = (
                f"The row has {widths[row]} cells but the headings have {usual}, so its figures "
                "may be under the wrong ones. Look for a separator inside a number or name."
            )
            findings.error("long-row", message, table.sheet.at(row, widths[row]).address)
        elif year is None:
            found = f"'{cell.text}' is not a year" if cell.text else "The year is missing"
            findings.error("bad-year", f"{found}. Type four digits, such as 2019.", cell.address)
        elif row in widths and widths[row] < table.headings[-1].cell.column:
            short.append(table.sheet.at(row, widths[row] + 1).address)
    if short:
        others = f", and so do {len(short) - 1} more" * (len(short) > 1)
        message = f"The row ends before this column{others}. The missing cells are taken as blank."
        findings.warn("short-row", message, short[0])


def _entries(table: Table, rows: Sequence[int], findings: Findings) -> _Entries:
    reader = EntryReader(findings)
    columns = read_columns(table, rows, findings)
    for field in EFFORT:
        columns[field] = [
            reader.count(table.cell(r, field), f"The number of {field}") for r in rows
        ]
    taken = [field for field in table.columns if field not in KEYS]
    return {
        row: {field: columns[field][i] for field in taken if columns[field][i].present}
        for i, row in enumerate(rows)
    }


def _note_marked_cells(table: Table, entries: _Entries, notes: Findings) -> None:
    """On DataInput these mark a figure as averaged or projected, which a bare number can't."""
    for entry in (entry for row in entries.values() for entry in row.values()):
        if entry.cell and (entry.cell.look.colour or Figure.of(entry).is_average):
            message = (
                "Fills and AVERAGE formulas are not carried over. If this or another figure is "
                "averaged or projected, colour it yellow or blue in its workbook."
            )
            notes.warn("marks-lost", message, place(table, entry.cell.row, entry.cell.column))
            return


def _check_species(table: Table, herd: HerdRows, findings: Findings) -> None:
    cell = table.cell_or_blank(herd.rows[0], "species").address
    if not herd.species:
        findings.error("no-species", "The species is missing. Type it.", cell)
    elif not species_named(herd.species) and (meant := misspelt_species(herd.species)):
        message = f"The species '{herd.species}' is unknown. Did you mean '{meant}'?"
        findings.error("unknown-species", message, cell)


def _figures(
    table: Table, herd: HerdRows, years: Years, entries: _Entries, findings: Findings
) -> Figures:
    """Rows of one year are joined, as long as no two of their figures disagree."""
    figures: Figures = {}
    first_rows: dict[int, int] = {}
    for row in herd.rows:
        if (year := years[row]) is None:
            continue
        first, known = first_rows.setdefault(year, row), figures.setdefault(year, {})
        given = {field: float(f"{entry.value:.15g}") for field, entry in entries[row].items()}
        cell = table.cell_or_blank(row, "year").address
        if clash := [field for field in given if known.get(field, given[field]) != given[field]]:
            hint = " If a column names the herd, head it 'Herd'." * ("herd" not in table.columns)
            message = (
                f"{year} is also in row {first}, with another '{table.columns[clash[0]].label}'. "
                f"Give each herd one row a year.{hint}"
            )
            findings.error("repeated-year", message, cell)
            if hint:
                break  # Every row of every other herd would say the same.
        elif first != row:
            message = f"{year} is also in row {first}. They agree, and are taken as one row."
            findings.warn("repeated-year", message, cell)
        known |= given
    _check_gaps(table, herd.name, first_rows, findings)
    return figures


def _check_gaps(table: Table, name: str, rows: dict[int, int], findings: Findings) -> None:
    for before, (earlier, later) in enumerate(pairwise(sorted(rows)), 1):
        skipped = range(earlier + 1, later)
        if len(skipped) > _LONGEST_GAP and 1 in (before, len(rows) - before):
            odd = earlier if before < len(rows) - before else later
            message = f"{odd} is far from the herd's other years. Correct it, or remove the row."
            findings.error("bad-year", message, table.cell_or_blank(rows[odd], "year").address)
        elif skipped and not findings.errors:
            message = (
                f"{name} has no row for {year_list(skipped)}. Its workbook has a blank there, "
                "which means no harvest: type it in if there was one."
            )
            findings.warn("skipped-year", message, table.cell_or_blank(rows[later], "year").address)
