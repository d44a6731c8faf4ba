"""Finds where a table ends, so that a later one is never read under its headings."""

from collections.abc import Callable, Collection
from itertools import pairwise

from popfit.basics.wording import squeezed
from popfit.tables.parsing import cell_year, holds_figure, is_blank
from popfit.xlsx.sheet import Cell, Sheet

LONGEST_HEADING = 40


def next_table_row(
    sheet: Sheet,
    heading_rows: Collection[int],
    key_column: int,
    number_columns: Collection[int],
    is_key: Callable[[Cell], bool],
    is_familiar: Callable[[Cell], bool],
    is_by_year: bool,
) -> int | None:
    """The row of the next table's headings.

    A table by year goes on after its own headings are repeated, unless they have a new title.
    """
    above = [_spelling(sheet, row) for row in sheet.rows if row <= max(heading_rows)]
    rows = [row for row in sheet.rows if row > max(heading_rows)]
    has_new_title = False
    for previous, row in pairwise(rows):
        cells, key = sheet.rows[row], sheet.at(row, key_column)
        has_numbers = any(isinstance(c.value, float) and c.column in number_columns for c in cells)
        if is_by_year and has_numbers and is_key(key):
            return row  # Another table, with its years across the top.
        if has_numbers or isinstance(key.value, float) or (is_by_year and cell_year(key)):
            has_new_title = False
            continue
        words = [cell for cell in cells if _could_be_heading(cell)]
        over_numbers = [cell for cell in words if cell.column in number_columns]
        follows_gap = row - previous > 1
        if any(map(is_key, words)):
            is_heading = len(words) > 1 and (is_by_year or sum(map(is_familiar, words)) > 1)
        elif follows_gap and is_by_year:
            # One cell of words is more likely a note, unless the table has only that column.
            could_stand_alone = len(number_columns) == 1 or any(map(is_familiar, over_numbers))
            is_heading = len(over_numbers) > (0 if could_stand_alone and not key.text else 1)
        else:
            is_heading = sum(map(is_familiar, over_numbers)) > 1
        is_repeat = is_by_year and _spelling(sheet, row) in above
        if is_heading and (has_new_title or not is_repeat):
            return row
        has_new_title = follows_gap and not is_repeat
    return None


def _spelling(sheet: Sheet, row: int) -> dict[int, str]:
    return {cell.column: squeezed(cell.text) for cell in sheet.rows[row]}


def _could_be_heading(cell: Cell) -> bool:
    is_short_text = isinstance(cell.value, str) and len(cell.text) <= LONGEST_HEADING
    return is_short_text and not is_blank(cell.text) and not holds_figure(cell)
