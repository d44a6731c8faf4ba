"""Finds where a table ends, so that a later one is never read under its headings."""

from collections.abc import Callable, Collection

from popfit.basics.wording import squeezed
from popfit.workbook.parsing import cell_year, holds_figure, is_blank
from popfit.workbook.sheet import Cell, Sheet

LONGEST_HEADING = 40


def next_table_row(
    sheet: Sheet,
    heading_rows: Collection[int],
    key_column: int,
    number_columns: Collection[int],
    is_key: Callable[[Cell], bool],
    is_familiar: Callable[[Cell], bool],
    may_repeat: bool,
) -> int | None:
    """The row of the next table's headings. With `may_repeat`, the same ones again don't count."""
    own = [_spelling(sheet, row) for row in heading_rows]
    rows = [row for row in sheet.rows if row > max(heading_rows)]
    for index, row in enumerate(rows[1:], 1):
        cells = sheet.rows[row]
        in_table = [c for c in cells if c.column in number_columns]
        if any(isinstance(c.value, float) for c in in_table) or cell_year(
            sheet.at(row, key_column)
        ):
            continue
        words = [cell for cell in cells if _could_be_heading(cell)]
        over_numbers = [cell for cell in words if cell.column in number_columns]
        follows_gap = row - rows[index - 1] > 1
        familiar = list(filter(is_familiar, words))
        if any(map(is_key, words)):
            is_heading = len(familiar) > 1 or (len(words) > 1 and (may_repeat or follows_gap))
        else:
            is_heading = len(over_numbers) > 1 and (
                follows_gap or len(set(familiar) & set(over_numbers)) > 1
            )
        if is_heading and not (may_repeat and _spelling(sheet, row) in own):
            return row
    return None


def _spelling(sheet: Sheet, row: int) -> dict[int, str]:
    return {cell.column: squeezed(cell.text) for cell in sheet.rows[row]}


def _could_be_heading(cell: Cell) -> bool:
    is_short_text = isinstance(cell.value, str) and len(cell.text) <= LONGEST_HEADING
    return is_short_text and not is_blank(cell.text) and not holds_figure(cell)
