"""Sorts a table's rows into years, passing over notes, summaries and unused rows."""

import re
from collections.abc import Collection
from itertools import pairwise

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import year_list
from popfit.workbook.parsing import Unreadable, cell_number, cell_year
from popfit.workbook.sheet import Cell
from popfit.workbook.table import Table

MOST_YEARS = 300
_SUMMARY = re.compile(
    r"\b(totals?|sum|av(era)?ge?s?|ave|means?|median|min(imum)?|max(imum)?|sd|st\.? ?dev|overall"
    r"|notes?|source|comments?)\b",
    re.IGNORECASE,
)
_AGGREGATE = re.compile(r"\b(SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|STDEV)\b", re.IGNORECASE)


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
        cell = table.sheet.at(row, column)
        year, figures = cell_year(cell, counts_from_1904), figures_in(table, row, fields)
        if year is None:
            if figures and not is_summary(table, row, figures):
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
    """A row of totals or averages, by its label or its formulas."""
    labels = [cell.text for cell in table.sheet.rows[row] if cell.column < figures[0].column]
    labelled = any(_SUMMARY.search(label) for label in labels)
    return labelled or all(_AGGREGATE.search(cell.formula or "") for cell in figures)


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
