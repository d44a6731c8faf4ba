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
from popfit.workbook.layout.terms import Term, if_, term
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import STAMP, Tab

SUMMARY, BANNER_ROW = "Summary", 3
# The keys of a column for the user's own words, and of one that is empty unless something is wrong.
NOTES, ALERTS = "notes", "alerts"
_COLUMN_WIDTH, _LEAST_COLUMNS, _ROW_PIXELS = 12, 14, 20
_GAP_HEIGHT, _NARROWEST_COLUMN = 8, 10
RUN_AGAIN = "Run popfit again"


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
    tab.set_widths([_COLUMN_WIDTH * c.width + (2 if c.is_text else 0) for c in table.columns])
    for index, column in enumerate(table.columns, 1):
        tab.put(1, index, column.heading, palette.HEADING)
        for row, value in enumerate(column.values):
            flagged = palette.VERDICTS["unreliable"] if row in table.marked else {}
            tab.put(row + 2, index, value, _cell_style(column, row) | flagged)
    tab.sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    tab.sheet.freeze_panes(1, 1)
    tab.sheet.repeat_rows(0)


def _cell_style(column: Column, row: int) -> palette.Style:
    if column.key == ALERTS:
        return palette.BOX | palette.ALERT | {"font_size": 11, "shrink": True}
    if column.is_text:
        return palette.BOX | palette.WRAPPED | {"indent": 1, "valign": "vcenter"}
    return palette.number(column.form_at(row).excel)


class Page:
    """`live` gives the formulas of keyed figures, and of a table's title.

    `notes` fill the column whose key is NOTES, by the label that begins each row.
    """

    def __init__(self, tab: Tab, width: int) -> None:
        self.tab, self.width = tab, width
        self.live: Live = lambda key, label: None
        self.notes: Mapping[str, Cell] = {}
        self.row = BANNER_ROW + 1
        self._breaks: list[int] = []
        self._asides = 0
        self._hidden_when: Term | None = None
        self._drawer = ChartDrawer(tab, width + 3)
        # More columns share the same width, so that the page still fits a laptop's screen.
        tab.set_widths([max(_COLUMN_WIDTH * _LEAST_COLUMNS / width, _NARROWEST_COLUMN)] * width)

    def title(self, text: str, *details: str) -> None:
        self.tab.put(1, 1, text, palette.TITLE)
        stamp = f"Written by {STAMP}. Each run replaces this tab."
        self.tab.put(2, 1, " · ".join([*details, stamp]), palette.NOTE, span=self.width)

    def alert(self, row: int, text: Term) -> None:
        self.tab.put(row, 1, text.value, palette.ALERT, text.formula, self.width)

    def aside(self, figure: Term | float | str) -> Term:
        """Puts a working figure in a hidden column, and returns a reference to it."""
        if not self._asides:
            self.tab.sheet.set_column(self.width + 1, self.width + 1, 12, None, {"hidden": True})
        self._asides += 1
        value = term(figure).value
        formula = figure.formula if isinstance(figure, Term) else None
        cell = self.tab.put(self._asides, self.width + 2, value, None, formula)
        return Term(value, absolute_coordinate(cell.coordinate))

    def blocks(self, blocks: Sequence[Block | None], hidden_when: Term | None = None) -> None:
        """Whatever isn't live gives way while `hidden_when` holds."""
        self._hidden_when = hidden_when
        for run in runs(shown(blocks)):
            if charts := [block for block in run if isinstance(block, Chart)]:
                self._charts(charts)
            else:
                self._block(run[0])

    def finish(self) -> None:
        self.tab.sheet.print_area(0, 0, self.row - 2, self.width - 1)
        self.tab.sheet.set_h_pagebreaks(self._breaks)
        self.tab.sheet.freeze_panes(BANNER_ROW, 0)

    def _unless_stale(self, value: Value, instead: str) -> str | None:
        if self._hidden_when is None or is_missing(value) or value == "":
            return None
        kept = value if isinstance(value, float | int) else str(value)
        return if_(self._hidden_when, instead, kept).formula

    def _line(self, text: str, style: palette.Style, instead: str = "") -> None:
        if text:
            self.tab.put(self.row, 1, text, style, self._unless_stale(text, instead), self.width)
            self.row += 1

    def _block(self, block: Block) -> None:
        if title := getattr(block, "title", ""):
            formula = self.live(block.key, "title") if isinstance(block, Table) else None
            self.tab.put(self.row, 1, title, palette.SUBTITLE, formula, self.width)
            self.row += 1
        match block:
            case Paragraph():
                self._line(block.text, palette.WRAPPED)
            case Bullets():
                for item in block.items:
                    self._line(item, palette.WRAPPED)
            case Callout():
                style = palette.WRAPPED | palette.VERDICTS[block.verdict.level]
                self._line(
                    block.verdict.message, style | palette.BOLD, f"{RUN_AGAIN} for a verdict."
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
            value = self.live(fact.key, "value") or self._unless_stale(fact.value, RUN_AGAIN)
            detail = self.live(fact.key, "detail") or self._unless_stale(fact.detail, "")
            lines = (
                (fact.label, palette.BOLD, None),
                (fact.value, large, value),
                (fact.detail, palette.WRAPPED, detail),
            )
            for row, (content, style, formula) in enumerate(lines, self.row):
                self.tab.put(row, left, content, style | palette.TILE, formula, right - left)
        # The figure is large, and a live detail may grow to a second line.
        for offset in (0, 1):
            self.tab.sheet.set_row(self.row + offset, 32)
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
            if index in table.marked:
                emphasis = emphasis | palette.BOLD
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
        self._line(table.note, palette.NOTE, f"{RUN_AGAIN} for the figures shown as –.")
