"""Sorts a table's rows into years, passing over notes, summaries and unused rows."""

import math
import re
from collections.abc import Collection
from itertools import pairwise

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import year_list
from popfit.tables.parsing import Unreadable, cell_number, cell_year, holds_figure, parse_year
from popfit.tables.table import Heading, Table
from popfit.xlsx.sheet import Cell

MOST_YEARS = 300
_SUMMARY_WORDS = (
    r"(sub|grand )?totals?|sum|av(era)?ge?s?|ave|means?|median|(?<!\d)(?<!\d )min(imum)?"
    r"|max(imum)?|sd|st(d|andard)?\.? ?dev(iation)?|overall"
)
_MENTIONS_SUMMARY = re.compile(rf"\b({_SUMMARY_WORDS}|notes?|source|comments?)\b", re.IGNORECASE)
_SUMMARY = re.compile(rf"\b({_SUMMARY_WORDS})\b", re.IGNORECASE)
_PERIOD = re.compile(
    r"\d{4} ?(-|–|to) ?\d{2,4}|(since|from) \d{4}|(?<!\d)\d\d?(?!\d)|\b(years?|yrs?|last|past|all"
    r"|prev(ious)?|recent|three|five|ten|long|term|of|the|for|annual|count|birds|harvest)\b",
    re.IGNORECASE,
)
_LEADING_YEAR = re.compile(r"\W*\d{4}(?! ?(-|–|to) ?\d)")
_NAMES_YEARS = re.compile(r"\b(year|yr|winter|season)$", re.IGNORECASE)
_AGGREGATE = r"\b(SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|STDEV)[\w.]*\((\d+,)?\$?{0}\$?\d+:\$?{0}\$?\d"


def rows_by_year(
    table: Table,
    findings: Findings,
    counts_from_1904: bool,
    ignoring: Collection[str] = (),
    gaps_allowed: bool = False,
) -> dict[int, int]:
    """Each year's row, in order of year. The `ignoring` columns don't make a row used."""
    fields = [field for field in table.columns if field not in ("year", *ignoring)]
    column = table.columns["year"].cell.column
    used: dict[int, int] = {}
    unused: dict[int, int] = {}
    failed_rows = []
    for row in table.body_rows:
        cell = table.cell_or_blank(row, "year")
        year, figures = cell_year(cell, counts_from_1904), figures_in(table, row, fields)
        if year is None:
            every_figure = figures or figures_in(table, row, ignoring)
            if every_figure and is_summary(table, row, every_figure):
                findings.cells.pass_over(table.sheet.rows[row])
            elif figures and not _may_be_remark(table, row, figures):
                findings.error("bad-year", _not_a_year(cell), cell.address)
                failed_rows.append(row)
        elif not figures:
            unused.setdefault(year, row)
        elif year in used:
            message = f"{year} is also in row {used[year]}. Give each year one row."
            findings.error("repeated-year", message, cell.address)
            failed_rows.append(row)
        else:
            used[year] = row
            findings.cells.use(cell, year)
    _check_other_year_columns(table, findings, counts_from_1904)
    if not used:
        findings.stop_on_errors()
        first = table.sheet.at(table.header_row + 1, column).address
        raise refusal("no-data", "The table has no data yet. Enter one row a year.", first)
    rows = dict(sorted((unused | used).items()))
    first_year, last_year = min(used), max(used)
    if not gaps_allowed:
        _report_gaps(table, rows, first_year, last_year, failed_rows, findings)
    if last_year - first_year >= MOST_YEARS:
        findings.error(
            "too-many-years",
            f"The years run from {first_year} to {last_year}; popfit takes at most {MOST_YEARS}. "
            "Check for a mistyped year, or remove the oldest.",
            table.sheet.at(rows[last_year], column).address,
        )
        findings.stop_on_errors()
    return {year: row for year, row in rows.items() if first_year <= year <= last_year + 10}


def figures_in(table: Table, row: int, fields: Collection[str]) -> list[Cell]:
    """The row's cells that hold a number other than zero."""
    figures = []
    for cell in filter(None, (table.cell(row, field) for field in fields)):
        try:
            if (number := cell_number(cell)) and number.value:
                figures.append(cell)
        except Unreadable:
            continue
    return figures


def is_summary(table: Table, row: int, figures: list[Cell]) -> bool:
    """A row of totals or averages: its label says nothing else, or it adds up its own columns."""
    for label in _labels(table, row, figures):
        # A period such as 2019-2023 may be part of a summary's label, but 2025-26 is one year.
        rest = _PERIOD.sub(lambda m: m[0] if parse_year(m[0]) else "", _SUMMARY.sub("", label))
        if _SUMMARY.search(label) and not any(map(str.isalnum, rest)):
            return True
    return all(
        re.search(_AGGREGATE.format(cell.coordinate.rstrip("0123456789")), cell.formula or "", re.I)
        for cell in figures
    )


def _labels(table: Table, row: int, figures: list[Cell]) -> list[str]:
    if key := table.cell_or_blank(row, table.spec.key).text:
        return [key]
    return [cell.text for cell in table.sheet.rows[row] if cell.column < figures[0].column]


def _may_be_remark(table: Table, row: int, figures: list[Cell]) -> bool:
    """Whether a row with no year could be a note. It then gets a warning, not an error."""
    labels = _labels(table, row, figures)
    return any(_MENTIONS_SUMMARY.search(text) and not _LEADING_YEAR.match(text) for text in labels)


def _check_other_year_columns(table: Table, findings: Findings, counts_from_1904: bool) -> None:
    """Checks that any second Year column agrees with the first, which is the one that is used."""
    first = table.columns["year"]
    years = [first, *(h for h in table.headings if h is not first and _holds_years(table, h))]
    for heading, following in zip(years[1:], [*years[2:], None], strict=False):
        start, stop = heading.cell.column, following.cell.column if following else math.inf
        block = [field for field, h in table.columns.items() if start < h.cell.column < stop]
        findings.cells.pass_over(table.cells_under(heading) if block else ())
        differing = []
        for cell in table.cells_under(heading):
            year = cell_year(table.cell_or_blank(cell.row, "year"), counts_from_1904)
            if cell_year(cell, counts_from_1904) == year:
                findings.cells.pass_over([cell])
            elif year and holds_figure(cell):
                differing.append((cell, year))
        if any(figures_in(table, cell.row, block) for cell, _ in differing):
            cell, year = differing[0]
            findings.error(
                "years-differ",
                f"This year is {cell.text}, but its row is for {year}. Line the blocks up, so that "
                "each row holds one year.",
                cell.address,
            )


def _holds_years(table: Table, heading: Heading) -> bool:
    if heading.field or not _NAMES_YEARS.search(heading.cell.text):
        return heading.field == "year"
    figures = list(filter(holds_figure, table.cells_under(heading)))
    return bool(figures) and all(map(cell_year, figures))


def _not_a_year(cell: Cell) -> str:
    found = f"'{cell.text}' is not a year" if cell.text else "This row has figures but no year"
    return f"{found}. Type the year with four digits, such as 2019, or clear the row."


def _report_gaps(
    table: Table, rows: dict[int, int], first: int, last: int, failed: list[int], findings: Findings
) -> None:
    years = [year for year in rows if first <= year <= last]
    for earlier, later in pairwise(years):
        low, high = sorted((rows[earlier], rows[later]))
        explained = sum(low < row < high for row in failed) >= later - earlier - 1
        if not explained:
            findings.error(
                "skipped-year",
                f"{later} follows {earlier}, so {year_list(range(earlier + 1, later))} is missing. "
                "Correct the year, or add a row for each missing year.",
                table.sheet.at(rows[later], table.columns["year"].cell.column).address,
            )
