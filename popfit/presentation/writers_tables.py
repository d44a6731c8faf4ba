"""The tables in a writer's plain text: lines whose cells are parted by bars or by tabs."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest

from popfit.presentation.document import Column, Table, text_column

_BAR = re.compile(r"(?<!\\)\|")
# The line under the headings, for those who know Markdown.
_RULE = re.compile(r"(\| ?:?-{2,}:? ?)+\|")
_NUMBER = re.compile(r"[-+−(±~<>$€£ ]*\d[\d,. ]*[%)€ ]*")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(rf"\d+([-/:]\d+)+( [ap]m)?|{_MONTH}[- ]\d\d?\b.*|\d\d?[- ]{_MONTH}[-\d ]*", re.I)
_YEARS = re.compile(r"(19|20)\d\d([-–/]\d\d(\d\d)?)?")
_MOST_ROWS_KEPT_TOGETHER, _LETTERS_ON_A_PAGE = 12, 3000


def table_line(texts: Iterable[str]) -> str:
    cells = (" ".join(text.split()).replace("|", r"\|") for text in texts)
    return f"| {' | '.join(cells)} |"


def cells_of(line: str) -> list[str]:
    """One cell, unless the line is a row of a table."""
    words = line.strip()
    if words.startswith("|") and words.endswith("|") and not words.endswith(r"\|"):
        return [cell.strip().replace(r"\|", "|") for cell in _BAR.split(words)[1:-1]]
    return [cell.strip() for cell in line.split("\t")] if "\t" in line.lstrip() else [words]


def is_figure(text: str) -> bool:
    """A number, date or time. A year isn't, as it may well head a column."""
    return bool(_NUMBER.fullmatch(text) or _DATE.fullmatch(text)) and not _YEARS.fullmatch(text)


def is_sentence(text: str) -> bool:
    return text.endswith(".") and len(text.split()) > 2


def writers_table(key: str, lines: Sequence[str]) -> Table:
    """Its first row holds the headings, unless that row has a figure or a sentence in it."""
    rows = [cells_of(line) for line in lines if not _RULE.fullmatch(line.strip())]
    columns = list(map(list, zip_longest(*rows, fillvalue="")))
    depth = _rows_of_headings(columns)
    made: list[Column] = []
    group = ""
    for cells in columns:
        heading = cells[0] if depth else ""
        if depth == 2:
            # A heading over several columns is typed above the first of them.
            heading, group = (cells[1], cells[0] or group) if cells[1] else (cells[0], "")
        body = cells[depth:]
        is_numbers = all(_NUMBER.fullmatch(cell) or len(cell) < 2 for cell in body)
        column = Column(heading, body) if is_numbers and made else text_column(heading, body)
        made.append(replace(column, group=group))
    return Table(key, "", made)


def in_parts(table: Table) -> list[Table]:
    """The PDF keeps a table of few rows on one page, so one that may overflow it is split."""
    lengths = [sum(map(len, row)) for row in table.rows]
    if len(lengths) > _MOST_ROWS_KEPT_TOGETHER or sum(lengths) <= _LETTERS_ON_A_PAGE:
        return [table]
    step = max(_LETTERS_ON_A_PAGE // max(lengths), 1)
    return [
        replace(
            table,
            key=f"{table.key}-{number}",
            columns=[replace(c, values=c.values[top : top + step]) for c in table.columns],
        )
        for number, top in enumerate(range(0, len(table), step), 1)
    ]


def _rows_of_headings(columns: Sequence[Sequence[str]]) -> int:
    def is_headings(row: int) -> bool:
        return row + 1 < len(columns[0]) and not any(
            is_figure(cells[row]) or is_sentence(cells[row]) for cells in columns
        )

    if not columns or not is_headings(0):
        return 0
    shares_a_heading = is_headings(1) and any(
        not cells[0] and cells[1] and any(map(is_figure, cells[2:])) for cells in columns[1:]
    )
    return 2 if shares_a_heading else 1
