"""Lays tables, text and charts out down a result tab."""

from collections.abc import Sequence
from itertools import accumulate

from popfit.presentation.document import (
    Block,
    Bullets,
    Callout,
    Chart,
    Column,
    Facts,
    Paragraph,
    Table,
    runs,
    shown,
)
from popfit.workbook.writing import native_charts, palette
from popfit.workbook.writing.draft import STAMP, Tab
from popfit.workbook.writing.native_charts import ChartDrawer, Live

SUMMARY, NOTES = "Summary", "notes"
_COLUMN_WIDTH, _LEAST_COLUMNS, _ROW_PIXELS = 12, 14, 20


def write_blocks(
    tab: Tab,
    title: str,
    blocks: Sequence[Block | None],
    live: Live = lambda key, label: None,
) -> None:
    """The draft's notes fill the column whose key is NOTES, by the label that begins each row."""
    present = shown(blocks)
    tables = [block for block in present if isinstance(block, Table)]
    width = max([_LEAST_COLUMNS, *(sum(c.width for c in table.columns) for table in tables)])
    page = _Page(tab, width, live)
    tab.put(1, 1, title, palette.TITLE)
    tab.put(2, 1, f"Written by {STAMP}. Each run replaces this tab.", palette.NOTE, span=width)
    for run in runs(present):
        if charts := [block for block in run if isinstance(block, Chart)]:
            page.charts(charts)
        else:
            page.block(run[0])
    tab.sheet.print_area(0, 0, page.row - 2, width - 1)
    tab.sheet.set_h_pagebreaks(page.breaks)
    tab.sheet.freeze_panes(2, 0)


def write_list(tab: Tab, table: Table) -> None:
    """A table alone on its tab, without merged cells, so that it can be sorted and filtered."""
    tab.set_widths([_COLUMN_WIDTH * column.width + 2 * column.is_text for column in table.columns])
    for index, column in enumerate(table.columns, 1):
        tab.put(1, index, column.heading, palette.HEADING)
        for row, value in enumerate(column.values):
            flagged = palette.VERDICTS["unreliable"] if row in table.marked else {}
            tab.put(row + 2, index, value, _cell_style(column, row) | flagged)
    tab.sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    tab.sheet.freeze_panes(1, 1)
    tab.sheet.repeat_rows(0)


def _cell_style(column: Column, row: int) -> palette.Style:
    return (
        palette.BOX | palette.WRAPPED
        if column.is_text
        else palette.number(column.form_at(row).excel)
    )


class _Page:
    def __init__(self, tab: Tab, width: int, live: Live) -> None:
        self.tab, self.width, self.live = tab, width, live
        self.row = 4
        self.breaks: list[int] = []
        self._drawer = ChartDrawer(tab, width + 3, live)
        tab.set_widths([_COLUMN_WIDTH] * width)

    def line(self, text: str, style: palette.Style) -> None:
        if text:
            self.tab.put(self.row, 1, text, style, span=self.width)
            self.row += 1

    def block(self, block: Block) -> None:
        self.line(getattr(block, "title", ""), palette.SUBTITLE)
        match block:
            case Paragraph():
                self.line(block.text, palette.WRAPPED)
            case Bullets():
                for item in block.items:
                    self.line(item, palette.WRAPPED)
            case Callout():
                style = palette.WRAPPED | palette.VERDICTS[block.verdict.level]
                self.line(block.verdict.message, style | palette.BOLD)
                for point in block.points:
                    self.line(f"• {point}", style)
            case Facts():
                self._facts(block)
            case Table():
                self._table(block)
        self.row += 1

    def charts(self, charts: list[Chart]) -> None:
        """Two abreast, and on a new page so that none is cut in print."""
        for first in range(0, len(charts), 2):
            if first % 4 == 0:
                self.breaks.append(self.row - 1)
            for place, chart in enumerate(charts[first : first + 2]):
                self._drawer.draw(chart, self.row, place * (native_charts.WIDTH + 12))
            self.row += native_charts.HEIGHT // _ROW_PIXELS + 2

    def _facts(self, block: Facts) -> None:
        for fact in block.facts:
            box = palette.BOX | palette.WRAPPED
            self.tab.put(self.row, 1, fact.label, box | palette.DERIVED | palette.BOLD, span=3)
            code = {} if isinstance(fact.value, str) else {"num_format": fact.form.excel}
            span = 2 if fact.detail else self.width - 3
            self.tab.put(self.row, 4, fact.value, box | code, span=span)
            if fact.detail:
                self.tab.put(self.row, 6, fact.detail, box, span=self.width - 5)
            self.row += 1

    def _table(self, table: Table) -> None:
        tab = self.tab
        starts = list(accumulate((column.width for column in table.columns), initial=1))
        if table.groups:
            first = 0
            for name, count in table.groups:
                span = starts[first + count] - starts[first]
                tab.put(self.row, starts[first], name, palette.HEADING, span=span)
                first += count
            self.row += 1
        for column, start in zip(table.columns, starts, strict=False):
            tab.put(self.row, start, column.heading, palette.HEADING, span=column.width)
        for index, label in enumerate(table.columns[0].values):
            self.row += 1
            emphasis = palette.PROJECTED if index in table.projected else {}
            emphasis = emphasis | (palette.BOLD if index in table.marked else {})
            for column, start in zip(table.columns, starts, strict=False):
                style = _cell_style(column, index)
                value, formula = column.values[index], column.key and self.live(column.key, label)
                if column.key == NOTES and (note := tab.draft.notes.get(label)):
                    value = note.value if isinstance(note.value, float | str) else note.text
                    formula = note.formula
                cell = tab.put(
                    self.row, start, value, style | emphasis, formula or None, column.width
                )
                if column.key == NOTES:
                    tab.free_cells.append(cell.coordinate)
        self.row += 1
        self.line(table.note, palette.NOTE)
