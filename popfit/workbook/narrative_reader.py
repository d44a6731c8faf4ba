"""Turns the narrative's cells into text. A table's rows become lines such as | 7 | Oct 15 |."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from popfit.basics.notices import Findings
from popfit.presentation.formats import NO_VALUE
from popfit.presentation.herd.narrative import unknown_figures
from popfit.presentation.writers_tables import is_figure, is_sentence, table_line
from popfit.xlsx.number_formats import as_shown
from popfit.xlsx.sheet import SAVE_IN_EXCEL, UNCALCULATED, Cell, ErrorValue

Row = Sequence[Cell]
_LIST_MARKER = re.compile(r"[-*•◦▪]|\(?(\d{1,2}|[a-z])[.)]")
# A longer cell is a paragraph beside its heading. A table has one only below its first row.
_LONGEST_HEADING = 80
# A row with a longer cell might not fit on a page.
_LONGEST_IN_TABLE = 600


def narrative_text(cells: Iterable[Cell], counts_from_1904: bool, findings: Findings) -> str:
    """`cells` are in reading order."""
    shown = [replace(cell, value=_text(cell, counts_from_1904, findings)) for cell in cells]
    rows = [list(row) for _, row in groupby((c for c in shown if c.text), lambda cell: cell.row)]
    lines: list[str] = []
    while rows:
        length = _rows_in_table(rows)
        lines += _table_lines(rows[:length]) if length > 1 else _prose_lines(rows[0])
        del rows[: max(length, 1)]
    return "\n".join(lines)


def _text(cell: Cell, counts_from_1904: bool, findings: Findings) -> str:
    findings.cells.pass_over([cell])
    if isinstance(cell.value, ErrorValue) and (cell.formula or "").startswith(("-", "+")):
        # Excel takes a line that opens with a dash for a formula.
        return cell.formula or ""
    if cell.value == UNCALCULATED:
        message = f"Found {UNCALCULATED}, so the narrative has a dash for it. {SAVE_IN_EXCEL}"
        findings.warn("no-result", message, cell.address)
        return NO_VALUE
    text = as_shown(cell, counts_from_1904)
    if cell.formula:
        # So that its stored result is checked.
        findings.cells.use(cell, text)
    for message in unknown_figures(text):
        findings.warn("unknown-figure", message, cell.address)
    return text


def _rows_in_table(rows: Sequence[Row]) -> int:
    """How many of the first rows make up a table."""
    first = rows[0]
    if len(first) < 2 or _is_list_item(first) or _longest(first) > _LONGEST_HEADING:
        return 0
    columns = {cell.column for cell in first}
    for length, row in enumerate(rows[1:], 1):
        following = rows[length + 1] if length + 1 < len(rows) else ()
        if not _continues(columns, row[0].row - rows[length - 1][0].row - 1, row, following):
            return length
        columns |= {cell.column for cell in row}
    return len(rows)


def _continues(columns: set[int], gap: int, row: Row, following: Row) -> bool:
    """Whether the row belongs to the table that has these columns, `gap` empty rows above it."""
    fits = all(cell.column in columns for cell in row)
    if gap > 1 or _longest(row) > _LONGEST_IN_TABLE:
        return False
    if gap:
        # Without a figure, it is more likely the next table's headings.
        return fits and len(row) > 1 and any(is_figure(cell.text) for cell in row)
    if len(row) > 1:
        return not _is_list_item(row)
    if fits and (row[0].column > min(columns) or is_figure(row[0].text)):
        return True
    # A short line between two rows of figures is a subheading.
    goes_on = len(following) > 1 and following[0].row == row[0].row + 1
    is_short = _longest(row) <= _LONGEST_HEADING and not row[0].text.endswith((".", ":"))
    return fits and is_short and goes_on and any(is_figure(cell.text) for cell in following)


def _longest(row: Row) -> int:
    return max(len(cell.text) for cell in row)


def _is_list_item(row: Row) -> bool:
    return len(row) == 2 and bool(_LIST_MARKER.fullmatch(row[0].text))


def _table_lines(rows: Sequence[Row]) -> Iterator[str]:
    columns = sorted({cell.column for row in rows for cell in row})
    for row in rows:
        texts = {cell.column: cell.text for cell in row}
        yield table_line(texts.get(column, "") for column in columns)
    # The empty line parts it from a table that follows.
    yield ""


def _prose_lines(row: Row) -> list[str]:
    texts = [cell.text for cell in row]
    has_prose = _longest(row) > _LONGEST_HEADING or any(map(is_sentence, texts))
    return [" ".join(texts)] if _is_list_item(row) or not has_prose else texts
