"""Lays tables, text and charts out down a result tab."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from openpyxl.utils.cell import absolute_coordinate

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
from popfit.presentation.formats import Value, is_missing
from popfit.workbook.layout import native_charts
from popfit.workbook.layout.native_charts import ChartDrawer, Live
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import STAMP, Tab

SUMMARY, NOTES = "Summary", "notes"
_COLUMN_WIDTH, _LEAST_COLUMNS, _ROW_PIXELS = 12, 14, 20
_GAP_HEIGHT, _LONGEST_LITERAL = 8, 3600
_RUN_AGAIN = "Run popfit again"


def write_blocks(tab: Tab, title: str, blocks: Sequence[Block | None]) -> None:
    page = Page(tab, page_width(blocks))
    page.title(title)
    page.blocks(blocks)
    page.finish()


def page_width(blocks: Sequence[Block | None]) -> int:
    tables = [block for block in shown(blocks) if isinstance(block, Table)]
    return max([_LEAST_COLUMNS, *(sum(c.width for c in table.columns) for table in tables)])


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


def _literal(value: Value) -> str:
    """For a formula, in which one piece of text can't pass 255 characters."""
    if not isinstance(value, str):
        return f"{value:.15g}"
    text = "".join(c if c.isprintable() else " " for c in value[:_LONGEST_LITERAL])
    pieces = (text[i : i + 120].replace('"', '""') for i in range(0, len(text), 120))
    return "&".join(f'"{piece}"' for piece in pieces)


def _cell_style(column: Column, row: int) -> palette.Style:
    return (
        palette.BOX | palette.WRAPPED | {"indent": 1}
        if column.is_text
        else palette.number(column.form_at(row).excel)
    )


class Page:
    """`live` gives the formulas of keyed figures, and `is_stale` names a cell that turns 1.

    `notes` fill the column whose key is NOTES, by the label that begins each row.
    """

    def __init__(self, tab: Tab, width: int) -> None:
        self.tab, self.width = tab, width
        self.live: Live = lambda key, label: None
        self.notes: Mapping[str, Cell] = {}
        self.is_stale = ""
        self.row = 4
        self._breaks: list[int] = []
        self._asides = 0
        self._until_changed = False
        self._drawer = ChartDrawer(tab, width + 3)
        tab.set_widths([_COLUMN_WIDTH] * width)

    def title(self, text: str, *details: str) -> None:
        self.tab.put(1, 1, text, palette.TITLE)
        stamp = f"Written by {STAMP}. Each run replaces this tab."
        self.tab.put(2, 1, " · ".join([*details, stamp]), palette.NOTE, span=self.width)

    def banner(self, is_stale: str, text: str) -> None:
        self.tab.put(3, 1, "", palette.ALERT, f'IF({is_stale}=1,"{text}","")', self.width)

    def aside(self, value: Value, formula: str | None = None) -> str:
        """Puts a working figure in a hidden column, and returns its cell."""
        self._asides += 1
        self.tab.sheet.set_column(self.width + 1, self.width + 1, 12, None, {"hidden": True})
        return absolute_coordinate(
            self.tab.put(self._asides, self.width + 2, value, None, formula).coordinate
        )

    def blocks(self, blocks: Sequence[Block | None], until_changed: bool = False) -> None:
        """With `until_changed`, whatever isn't live gives way once the results are stale."""
        self._until_changed = until_changed
        for run in runs(shown(blocks)):
            if charts := [block for block in run if isinstance(block, Chart)]:
                self._charts(charts)
            else:
                self._block(run[0])

    def finish(self) -> None:
        self.tab.sheet.print_area(0, 0, self.row - 2, self.width - 1)
        self.tab.sheet.set_h_pagebreaks(self._breaks)
        self.tab.sheet.freeze_panes(3, 0)

    def _unless_stale(self, value: Value, instead: str) -> str | None:
        if not self._until_changed or is_missing(value) or value == "":
            return None
        return f'IF({self.is_stale}=1,"{instead}",{_literal(value)})'

    def _line(self, text: str, style: palette.Style, instead: str | None = "") -> None:
        if text:
            formula = None if instead is None else self._unless_stale(text, instead)
            self.tab.put(self.row, 1, text, style, formula, self.width)
            self.row += 1

    def _block(self, block: Block) -> None:
        self._line(getattr(block, "title", ""), palette.SUBTITLE, None)
        match block:
            case Paragraph():
                self._line(block.text, palette.WRAPPED)
            case Bullets():
                for item in block.items:
                    self._line(item, palette.WRAPPED)
            case Callout():
                style = palette.WRAPPED | palette.VERDICTS[block.verdict.level]
                self._line(
                    block.verdict.message, style | palette.BOLD, f"{_RUN_AGAIN} for a verdict."
                )
                for point in block.points:
                    self._line(f"• {point}", style)
            case Facts() if block.headline:
                self._headline(block)
            case Facts():
                self._facts(block)
            case Table():
                self._table(block)
        self.tab.sheet.set_row(self.row - 1, _GAP_HEIGHT)
        self.row += 1

    def _charts(self, charts: list[Chart]) -> None:
        """Two abreast, and on a new page so that none is cut in print."""
        for first in range(0, len(charts), 2):
            if first % 4 == 0:
                self._breaks.append(self.row - 1)
            for place, chart in enumerate(charts[first : first + 2]):
                self._drawer.draw(chart, self.row, place * (native_charts.WIDTH + 12), self.live)
            self.row += native_charts.HEIGHT // _ROW_PIXELS + 2

    def _headline(self, block: Facts) -> None:
        edges = [1 + round(i * self.width / len(block.facts)) for i in range(len(block.facts) + 1)]
        for fact, (left, right) in zip(block.facts, pairwise(edges), strict=True):
            large = palette.TITLE | {"font_size": 20, "num_format": fact.form.excel}
            value = self.live(fact.key, "value") or self._unless_stale(fact.value, _RUN_AGAIN)
            detail = self.live(fact.key, "detail") or self._unless_stale(fact.detail, "")
            lines = (
                (fact.label, palette.BOLD, None),
                (fact.value, large, value),
                (fact.detail, palette.WRAPPED, detail),
            )
            for row, (content, style, formula) in enumerate(lines, self.row):
                self.tab.put(row, left, content, style | palette.TILE, formula, right - left)
        self.tab.sheet.set_row(self.row, 30)
        self.row += 3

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
                if start > 1 and not formula:
                    formula = self._unless_stale(value, "–")
                if column.key == NOTES and (note := self.notes.get(label)):
                    value = note.value if isinstance(note.value, float | str) else note.text
                    formula = note.formula
                cell = tab.put(
                    self.row, start, value, style | emphasis, formula or None, column.width
                )
                if column.key == NOTES:
                    tab.free_cells.append(cell.coordinate)
        self.row += 1
        self._line(table.note, palette.NOTE, _RUN_AGAIN + ".")
