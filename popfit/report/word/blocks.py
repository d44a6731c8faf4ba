"""Turns each kind of block into Word's paragraphs and tables."""

from collections.abc import Callable, Sequence
from itertools import count, zip_longest
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from lxml import etree

from popfit.presentation.document import (
    Block,
    Bullets,
    Callout,
    Chart,
    Fact,
    Facts,
    Heading,
    Item,
    Listing,
    Table,
)
from popfit.report.charts import HEIGHT, WIDTH
from popfit.report.table_fit import fit_table
from popfit.report.word import markup
from popfit.report.word.markup import BOLD, ITALIC, KEEP_WITH_NEXT, border, cell, row, run, shading
from popfit.report.word.numbering import Numbering
from popfit.report.word.styles import MUTED, TABLE_POINTS, complete_styles

Pictures = Callable[[Sequence[Chart]], list[bytes]]
_VERDICT_COLOURS = {
    "sound": ("4D7C43", "E9F4E6"),
    "caution": ("B8860B", "FFF6DF"),
    "unreliable": ("B03A2E", "FCE9E7"),
}
_MOST_ROWS_UNSPLIT, _LONGEST_BOLD = 12, 45
# A chart and its title share a table row, so stay together. Word's "keep with next" would also
# tie each row to the one below.
_CHART_TITLE = '<w:keepNext w:val="0"/><w:spacing w:before="60" w:after="0"/>'


class BlockWriter:
    def __init__(self, document: Any, is_bound: bool, pictures: Pictures) -> None:
        page = document.sections[-1]
        self.width: int = (page.page_width - page.left_margin - page.right_margin) // 635
        self._part, self._pictures, self._numbering = document.part, pictures, Numbering(document)
        self._styles = complete_styles(document.styles.element, is_bound)
        # Far above the ids of the pictures and bookmarks in a letterhead.
        self.ids = count(100_000)
        # Some programs style only a table's first row as headings, so each heading cell gets the
        # style's look itself.
        style = document.styles.element.get_by_id(self._styles["Report Table"])
        self._header_fill, self._header_look = (
            "".join(
                _as_text(found) for found in style.xpath(f"w:tblStylePr[@w:type='firstRow']/{path}")
            )
            for path in ("w:tcPr/w:shd", "w:rPr/*[self::w:b or self::w:color]")
        )

    def paragraph(self, style: str, content: str, layout: str = "") -> str:
        return markup.paragraph(self._styles[style], content, layout)

    def write(self, blocks: Sequence[Block], heading_level: int) -> str:
        """`blocks` is one of `runs`. A writer's own heading takes `heading_level`."""
        match block := blocks[0]:
            case Chart():
                return self._charts([chart for chart in blocks if isinstance(chart, Chart)])
            case Table():
                return self.caption(block.title) + self._data_table(block)
            case Facts():
                layout = self._headline if block.headline else self._facts
                return self.caption(block.title) + layout(block.facts)
            case Callout():
                return self._verdict(block)
            case Heading():
                return self.paragraph(f"heading {heading_level + block.is_minor}", run(block.text))
            case Listing():
                return self._list(block.items)
            case Bullets():
                return self.caption(block.title) + self._list(list(map(Item, block.items)))
            case _:
                return self.paragraph("Body Text", run(block.text))

    def caption(self, title: str) -> str:
        return self.paragraph("caption", run(title), KEEP_WITH_NEXT) if title else ""

    def picture(self, png: bytes, name: str, alt: str, width: int, height: int) -> str:
        """The sizes are in twentieths of a point."""
        number = next(self.ids)
        # python-docx's add_picture compares each picture with every earlier one, which is slow.
        address = PackURI(f"/word/media/picture{number}.png")
        part = Part(address, CONTENT_TYPE.PNG, png, self._part.package)
        relation = self._part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
        return markup.picture(relation, number, name, alt, width, height)

    def _list(self, items: Sequence[Item]) -> str:
        return "".join(
            self.paragraph(
                f"List {'Number' if item.number else 'Bullet'}{' 2' if item.is_nested else ''}",
                run(item.text),
                layout,
            )
            for item, layout in zip(items, self._numbering.layouts(items), strict=True)
        )

    def _table(
        self,
        style: str,
        shares: Sequence[float],
        rows: list[str],
        note: str = "",
        has_header: bool = False,
    ) -> str:
        """Word joins two tables that have no paragraph between them."""
        drawn = markup.table(self._styles[style], self.width, shares, rows, has_header)
        return drawn + self.paragraph("Table Note" if note else "Table Gap", run(note))

    def _data_table(self, table: Table) -> str:
        fit = fit_table(table, self.width / 20)
        smaller = markup.size(fit.points) if fit.points < TABLE_POINTS else ""
        styles = ["Table Text" if column.is_text else "Table Number" for column in table.columns]
        # Words need room from the number on their left.
        indents = [
            '<w:ind w:left="100"/>' if (left, right) == ("Table Number", "Table Text") else ""
            for left, right in zip(["", *styles], styles, strict=False)
        ]
        header_look = self._header_look + markup.size(min(fit.points * 0.95, TABLE_POINTS))
        header_cell = f'{self._header_fill}<w:vAlign w:val="bottom"/>'

        def line(texts: Sequence[str], keep: str, look: Callable[[str], str], fill: str) -> Any:
            for style, indent, text in zip(styles, indents, texts, strict=True):
                yield cell(self.paragraph(style, run(text, look(text)), keep + indent), fill)

        rows = []
        if table.groups:
            centred = f'{KEEP_WITH_NEXT}<w:jc w:val="center"/>'
            box = "".join(border(side, "8FA0B5") for side in ("left", "bottom", "right"))
            groups = (
                cell(
                    self.paragraph("Table Text", run(name, header_look), centred),
                    f'<w:gridSpan w:val="{span}"/>'
                    + (f"<w:tcBorders>{box}</w:tcBorders>" if name else "")
                    + header_cell,
                )
                for name, span in table.groups
            )
            rows.append(row(groups, is_header=True))
        headings = [column.heading for column in table.columns]
        if table.has_headings:
            header = line(headings, KEEP_WITH_NEXT, lambda _: header_look, header_cell)
            rows.append(row(header, is_header=True))
        for index, texts in enumerate(table.rows):
            is_marked, is_projected = index in table.marked, index in table.projected
            fill = shading("FFF6DF") if is_marked else shading("EEF4FB") if is_projected else ""

            def look(text: str, bold: bool = is_marked, italic: bool = is_projected) -> str:
                weight = BOLD if bold and len(text) < _LONGEST_BOLD else ""
                return weight + (ITALIC if italic else "") + smaller

            rows.append(row(line(texts, _keeping(index, len(table), bool(table.note)), look, fill)))
        return self._table("Report Table", fit.shares, rows, table.note, table.has_headings)

    def _facts(self, facts: Sequence[Fact]) -> str:
        def words(fact: Fact | None) -> str:
            if fact is None:
                return ""
            detail = f" {fact.detail}" if fact.detail else ""
            return run(f"{fact.label}: ", MUTED) + run(fact.text, BOLD) + run(detail)

        pairs = list(zip_longest(facts[::2], facts[1::2]))
        rows = [
            row(cell(self.paragraph("Form Text", words(f), _keeping(i, len(pairs)))) for f in pair)
            for i, pair in enumerate(pairs)
        ]
        return self._table("Report Form", (1, 1), rows)

    def _headline(self, facts: Sequence[Fact]) -> str:
        gaps = "".join(border(side, "FFFFFF", 24) for side in ("left", "right"))
        cells = (
            cell(
                self.paragraph("Form Text", run(fact.label))
                + self.paragraph("Form Figure", run(fact.text))
                + self.paragraph("Form Text", run(fact.detail, MUTED + markup.size(7.5))),
                f"<w:tcBorders>{gaps}</w:tcBorders>{shading('F2F5F8')}",
            )
            for fact in facts
        )
        return self._table("Report Box", [max(len(f.text), 12) for f in facts], [row(cells)])

    def _verdict(self, callout: Callout) -> str:
        edge, fill = _VERDICT_COLOURS[callout.verdict.level]
        points = list(map(Item, callout.points))
        content = self.paragraph("Form Text", run(callout.verdict.message, BOLD)) + "".join(
            self.paragraph(
                "Form Text", run(point.text), f'{layout}<w:ind w:left="300" w:hanging="110"/>'
            )
            for point, layout in zip(points, self._numbering.layouts(points), strict=True)
        )
        look = f"<w:tcBorders>{border('left', edge, 24)}</w:tcBorders>{shading(fill)}"
        return self._table("Report Box", (1,), [row([cell(content, look)])])

    def _charts(self, charts: Sequence[Chart]) -> str:
        width = self.width // 2 - 140
        cells = []
        for chart, png in zip(charts, self._pictures(charts), strict=True):
            drawing = self.picture(png, chart.title, chart.alt, width, width * HEIGHT // WIDTH)
            title = self.paragraph("caption", run(chart.title), _CHART_TITLE)
            cells.append(
                cell(title + self.paragraph("Chart", drawing), '<w:vAlign w:val="bottom"/>')
            )
        pairs = zip_longest(cells[::2], cells[1::2], fillvalue=cell(self.paragraph("Chart", "")))
        return self._table("Report Charts", (1, 1), list(map(row, pairs)))


def _as_text(setting: Any) -> str:
    values = "".join(
        f" w:{etree.QName(k).localname}={markup.quoted(v)}" for k, v in setting.items()
    )
    return f"<w:{etree.QName(setting).localname}{values}/>"


def _keeping(index: int, rows: int, has_note: bool = False) -> str:
    """A short table stays whole, and a long one leaves no single row alone on a page."""
    if index == rows - 1:
        return KEEP_WITH_NEXT if has_note else ""
    return KEEP_WITH_NEXT if rows <= _MOST_ROWS_UNSPLIT or index in (0, rows - 2) else ""
