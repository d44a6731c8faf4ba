"""Gives each row its biological year, from a year or from a survey's date."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress

from popfit.basics.notices import Findings
from popfit.tables.parsing import cell_date, cell_year, parse_date
from popfit.xlsx.sheet import Cell

# The biological year begins in June, when the young are born.
_FIRST_MONTH = 6
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)(?!\d)")
_MONTH_ONLY = ("%b %Y", "%B %Y", "%m %Y")

Dates = dict[int, datetime.date]


def _biological_year(date: datetime.date) -> int:
    return date.year if date.month >= _FIRST_MONTH else date.year - 1


def dates_in(cells: Mapping[int, Cell], counts_from_1904: bool, findings: Findings) -> Dates:
    """By row. Whether the day or the month comes first is judged from the whole column."""
    pairs = {row: m for row, cell in cells.items() if (m := _DAY_AND_MONTH.match(cell.text))}
    is_day_first = any(int(pair[1]) > 12 for pair in pairs.values())
    is_settled = is_day_first or any(int(pair[2]) > 12 for pair in pairs.values())
    dates = {}
    for row, cell in cells.items():
        date = _date(cell, counts_from_1904)
        if date and (pair := pairs.get(row)):
            swapped = parse_date(f"{pair[2]}/{pair[1]}/{pair[3]}") or date
            if is_day_first:
                date = swapped
            elif not is_settled and _biological_year(swapped) != _biological_year(date):
                message = (
                    f"'{cell.text}' could be in {date:%B} or {swapped:%B}, which are in different "
                    f"biological years. Write dates as {date.isoformat()}, or add a Year column."
                )
                findings.error("ambiguous-date", message, cell.address)
        if date:
            dates[row] = date
    return dates


def _date(cell: Cell, counts_from_1904: bool) -> datetime.date | None:
    if isinstance(cell.value, float) and cell.look.is_date:
        return cell_date(cell, counts_from_1904)
    if cell.text.isdecimal() and len(cell.text) < 8:
        return None
    for form in _MONTH_ONLY:
        with suppress(ValueError):
            return datetime.datetime.strptime(re.sub("[-/]", " ", cell.text), form).date()
    return parse_date(cell.text)


def years_in(
    cells: Mapping[int, Cell], counts_from_1904: bool, findings: Findings
) -> dict[int, int | None]:
    """By row. A date early in the year belongs to the hunt of the year before."""
    dates = dates_in(cells, counts_from_1904, findings)
    years = {row: cell_year(cell, counts_from_1904) for row, cell in cells.items()}
    early = [row for row, date in dates.items() if date.month < _FIRST_MONTH]
    if early and all((date.month, date.day) == (1, 1) for date in dates.values()):
        message = (
            "Every date is the first of January, so it is taken to stand for its own year. If "
            "these are January surveys, they belong to the year before: give a Year column."
        )
        findings.warn("early-date", message, cells[early[0]].address)
        return years | {row: date.year for row, date in dates.items()}
    if early:
        date = dates[early[0]]
        message = (
            f"A survey from January to May follows the hunt of the year before, so {date:%B %Y} is "
            f"taken as {date.year - 1}{_and_so_are(early)}. Is that right? If not, give a Year "
            "column."
        )
        findings.warn("early-date", message, cells[early[0]].address)
    return years | {row: _biological_year(date) for row, date in dates.items()}


def dates_of_months(cells: Mapping[int, Cell], years: Mapping[int, int | None]) -> Dates:
    """For a column of months, by name or number, beside the column of years."""
    dates = {row: parse_date(f"{cell.text} 15 {years[row]}") for row, cell in cells.items()}
    return {row: date for row, date in dates.items() if date}


def query_early_surveys(
    years: Mapping[int, int | None], dates: Dates, cells: Mapping[int, Cell], findings: Findings
) -> None:
    """Where the table gives both, a winter survey may be filed under its calendar year."""
    early = [
        row for row, date in dates.items() if date.month < _FIRST_MONTH and years[row] == date.year
    ]
    if early:
        date = dates[early[0]]
        message = (
            f"This survey of {date:%B %Y} is under {date.year}{_and_so_are(early)}. One from "
            f"January to May belongs to the year before, with the hunt of {date.year - 1}. popfit "
            "kept the table's year. Is that right? If not, correct it or remove that column."
        )
        findings.warn("early-date", message, cells[early[0]].address)


def _and_so_are(rows: list[int]) -> str:
    return f", and likewise {len(rows) - 1} more" if len(rows) > 1 else ""
