"""An input tab as popfit understood it."""

from popfit.basics.cell_record import ColumnAsRead, Reading, TabAsRead
from popfit.basics.wording import listed
from popfit.presentation.document import Block, Column, Paragraph, Table, text_column
from popfit.presentation.formats import YEAR

# Beside the row and its year, this many fit an 80-column window.
_COLUMNS_AT_ONCE = 5


def blocks_as_read(tab: TabAsRead) -> list[Block]:
    blocks: list[Block] = []
    if tab.labelled:
        columns = [
            text_column("Cell", [item.cell for item in tab.labelled]),
            text_column("Read as", [item.meaning for item in tab.labelled]),
            text_column("Value", [_spelled(item.value) for item in tab.labelled]),
        ]
        blocks.append(Table("labelled", f"{tab.tab}: single values", columns))
    read = [column for column in tab.columns if column.meaning]
    for start in range(1, max(len(read), 2), _COLUMNS_AT_ONCE) if read else ():
        part = [read[0], *read[start : start + _COLUMNS_AT_ONCE]]
        kept = [
            index
            for index in range(len(tab.rows))
            if start == 1 or any(column.values[index] is not None for column in part[1:])
        ]
        numbers = Column("Row", [tab.rows[index] for index in kept], YEAR)
        title = f"{tab.tab}: the table, continued" if start > 1 else f"{tab.tab}: the table"
        blocks.append(Table("as-read", title, [numbers, *(_column(c, kept) for c in part)]))
    if unused := [f"{c.letter} ('{c.heading}')" for c in tab.columns if not c.meaning]:
        blocks.append(Paragraph(f"Columns of {tab.tab} that are not used: {listed(unused)}."))
    return blocks


def _column(column: ColumnAsRead, rows: list[int]) -> Column:
    meaning = (column.meaning or "").replace("_se", " SE").replace("_", " ")
    return Column(f"{column.letter}: {meaning}", [_spelled(column.values[row]) for row in rows])


def _spelled(value: Reading | None) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.5g}"
    return "" if value is None else str(value)
