"""Finds an export's row of headings, and explains a table that can't be understood."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from popfit.basics.notices import Notice, PopfitError
from popfit.basics.office import OFFICE_FILE
from popfit.basics.wording import listed
from popfit.importing.reading.meanings import ExportWords, meaning_of, role_of
from popfit.tables.parsing import cell_year, holds_figure
from popfit.tables.table import ROWS_SEARCHED, Heading, Table, TableSpec, locate_table
from popfit.tables.vocabulary import Words
from popfit.workbook.data_input.headings import DATA_TABLE
from popfit.xlsx.sheet import Sheet

TEACHING = f"say what it means on the Headings tab of {OFFICE_FILE}"
# The first of these that a table has gives each row's year.
YEAR_ROLES = ("year", "season", "date")
_LABEL_ROLES = frozenset(
    {"herd", "unit", "area", "place", "hunt", "species", "season", "date", "measure", "ignore"}
)
_MOST_NAMED = 30


def _column_key(year_role: str, words: Words) -> str | None:
    """Headings that mean the same have the same key."""
    if role := role_of(words):
        return "year" if role == year_role else role
    meaning = meaning_of(words)
    return repr(meaning) if meaning else None


def located(sheet: Sheet, words: ExportWords) -> Table | None:
    """The table by year if there is one, and otherwise the likeliest row of headings."""
    topics = DATA_TABLE.topics | {f"role:{role}" for role in _LABEL_ROLES}
    topics |= {f"count:{name}" for name in ("hunters", "licenses", "days", "collared", "died")}
    for role in YEAR_ROLES:
        spec = TableSpec(words, partial(_column_key, role), "year", "", topics, labels=_LABEL_ROLES)
        if table := locate_table(sheet, spec):
            return table
    tables = [
        _with_one_heading_row(sheet, spec, row)
        for row in list(sheet.rows)[:ROWS_SEARCHED]
        if len(sheet.rows[row]) > 1
        and not any(holds_figure(cell) and not cell_year(cell) for cell in sheet.rows[row])
    ]
    return max(tables, key=recognised, default=None)


def _with_one_heading_row(sheet: Sheet, spec: TableSpec, row: int) -> Table:
    headings = [
        Heading(cell, cell.text, spec.vocabulary.words(cell.text), None) for cell in sheet.rows[row]
    ]
    keyed = tuple(replace(heading, field=spec.field_for(heading.words)) for heading in headings)
    return Table(sheet, spec, row, row, keyed, {})


def _is_recognised(heading: Heading) -> bool:
    return bool(heading.field or cell_year(heading.cell))


def recognised(table: Table) -> int:
    return sum(map(_is_recognised, table.headings))


def years_across(table: Table) -> list[Heading]:
    """The headings of a table that has a column for each year."""
    if any(role_of(heading.words) == "year" for heading in table.headings):
        return []
    return [heading for heading in table.headings if cell_year(heading.cell)]


def figure_headings(table: Table) -> list[Heading]:
    """Those that may head figures. There are none in a table that gives no years."""
    others = [heading for heading in table.headings if not role_of(heading.words)]
    if years_across(table) or any(role_of(h.words) in YEAR_ROLES for h in table.headings):
        return others
    # An objective needs no year.
    return [h for h in others if (meaning := meaning_of(h.words)) and meaning.field == "objective"]


def not_understood(
    table: Table | None, lacking: str = "a column headed Year", unknown: Sequence[str] = ()
) -> PopfitError:
    """`unknown` adds the labels of a long table that weren't recognised."""
    needs = (
        "A table has headings such as Herd, Year, Juveniles, Males, Females, Male harvest and "
        "Female harvest."
    )
    if table is None:
        message = f"No table was found: no row has two or more headings side by side. {needs}"
        return PopfitError([Notice("no-table", message)])
    known = [heading.label for heading in table.headings if _is_recognised(heading)]
    others = [heading.label for heading in table.headings if not _is_recognised(heading)]
    strange = [*others, *unknown]
    but_not = f", and did not recognise {_some(strange, 'or')}" if strange else ""
    message = (
        f"popfit doesn't understand this table, as it can't find {lacking}. Of the headings in row "
        f"{table.header_row}, it recognised {_some(known)}{but_not}. {needs} Rename a heading, or "
        f"{TEACHING}."
    )
    return PopfitError([Notice("no-table", message)])


def _some(labels: Sequence[str], last: str = "and") -> str:
    shown = [f"'{label[:60]}'" for label in list(dict.fromkeys(labels))]
    if len(shown) > _MOST_NAMED:
        shown[_MOST_NAMED:] = [f"{len(shown) - _MOST_NAMED} more"]
    return listed(shown, last) or "none"
