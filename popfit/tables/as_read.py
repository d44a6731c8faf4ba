"""Lays the record of used cells out as the tabs that they came from."""

from openpyxl.utils.cell import get_column_letter

from popfit.basics.cell_record import CellRecord, ColumnAsRead, TabAsRead, ValueAsRead
from popfit.tables.table import Table
from popfit.xlsx.sheet import Cell


def tabs_as_read(record: CellRecord) -> tuple[TabAsRead, ...]:
    tabs = dict.fromkeys([*record.tables, *(tab for tab, _, _ in record.meanings)])
    shown = (_tab_as_read(record, tab) for tab in tabs)
    return tuple(tab for tab in shown if tab.labelled or tab.rows)


def _tab_as_read(record: CellRecord, tab: str) -> TabAsRead:
    labelled = tuple(
        ValueAsRead(Cell(*place).coordinate, meaning, record.used[place])
        for place, meaning in sorted(record.meanings.items(), key=lambda item: item[0][::-1])
        if place[0] == tab and place in record.used
    )
    table: Table | None = record.tables.get(tab)
    if table is None:
        return TabAsRead(tab, labelled, (), ())
    in_table = record.used.keys() - record.meanings.keys()
    rows = sorted({row for name, row, _ in in_table if name == tab and table.is_in_body(row)})
    columns = []
    for heading in sorted(table.headings, key=lambda heading: heading.field != table.spec.key):
        field = heading.field
        if field and table.columns[field] is not heading:
            continue  # It only repeats another column.
        places = [table.cell_or_blank(row, field or "").place for row in rows]
        values = tuple(record.used[p] if field and p in in_table else None for p in places)
        if any(value is not None for value in values) if field else table.cells_under(heading):
            letter = get_column_letter(heading.cell.column)
            columns.append(ColumnAsRead(letter, heading.label, field, values))
    return TabAsRead(tab, labelled, tuple(rows), tuple(columns) if rows else ())
