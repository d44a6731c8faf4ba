"""Puts the titles, contents, sections and page numbers of a Word report together."""

import datetime
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from docx.oxml.ns import nsmap
from lxml import etree

from popfit.basics.version import __version__
from popfit.presentation.document import APPENDIX, Block, Document, Table, runs
from popfit.report.letterhead import Letterhead
from popfit.report.templating import printable
from popfit.report.word import markup
from popfit.report.word.blocks import BlockWriter, Pictures
from popfit.report.word.markup import KEEP_WITH_NEXT, NEW_PAGE, TAB, elements, field, run
from popfit.report.word.template import START, starting_document

_TWENTIETHS_AN_INCH = 1440
# The settings that have to come after updateFields.
_LATER_SETTINGS = (
    "hdrShapeDefaults footnotePr endnotePr compat docVars rsids mathPr attachedSchema "
    "themeFontLang clrSchemeMapping shapeDefaults decimalSymbol listSeparator"
)


class WordReport:
    """With an `overview`, several documents are bound together."""

    def __init__(self, templates: Path | None, overview: Table | None, pictures: Pictures) -> None:
        self._file, self._overview = starting_document(templates), overview
        self._blocks = BlockWriter(self._file, overview is not None, pictures)
        self._body: list[bytes] = []

    def add_letterhead(self, letterhead: Letterhead) -> None:
        content = run(letterhead.agency)
        if logo := letterhead.logo:
            size = (round(inches * _TWENTIETHS_AN_INCH) for inches in (logo.width, logo.height))
            content = (
                self._blocks.picture(logo.png, "Logo", letterhead.alt, *size) + run("  ") + content
            )
        self._add([self._blocks.paragraph("Letterhead", self._start(content))])

    def add_opening(
        self, title: str, briefing: Sequence[Block], documents: Sequence[Document]
    ) -> None:
        assert self._overview is not None
        blocks, lines = self._blocks, []
        for index, document in enumerate(documents):
            mark = _bookmark_name(index)
            link = run(document.subtitle) + TAB + field(rf"PAGEREF {mark} \h")
            lines.append(f'<w:hyperlink w:anchor="{mark}">{link}</w:hyperlink>')
        lines[0] = markup.field_start(r'TOC \o "1-1" \h \z') + lines[0]
        lines[-1] += markup.FIELD_END
        dotted = markup.right_tab(blocks.width, "dot")
        self._add(
            [
                blocks.paragraph("Title", self._start(run(title))),
                *(blocks.write(each, 2) for each in runs([*briefing, self._overview])),
                blocks.caption("Contents"),
                *(blocks.paragraph("toc 1", line, dotted) for line in lines),
            ]
        )
        # Only Word knows where its pages break.
        settings = self._file.settings.element
        if not settings.xpath("w:updateFields"):
            later = [s for s in settings if str(s.tag).split("}")[-1] in _LATER_SETTINGS.split()]
            place = settings.index(later[0]) if later else len(settings)
            settings[place:place] = elements('<w:updateFields w:val="true"/>')

    def add_document(self, index: int, document: Document) -> None:
        self._add(self._document(index, document))

    def finish(self, title: str, running_title: str, subject: str) -> bytes:
        self._number_pages(running_title)
        about = self._file.core_properties
        about.title, about.subject = printable(title)[:255], subject
        about.author = about.last_modified_by = "popfit"
        about.comments, about.revision = f"Made with popfit {__version__}", 1
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        return self._saved()

    def _saved(self) -> bytes:
        """python-docx saves the file with a comment for a body. The real body then replaces it."""
        root, place = self._file.element, etree.Comment(START)
        etree.cleanup_namespaces(root, {"w": nsmap["w"]}, [*filter(None, root.nsmap), "w"])
        root.body.sectPr.addprevious(place)
        self._file.save(shell := io.BytesIO())
        whole = io.BytesIO()
        with zipfile.ZipFile(shell) as old, zipfile.ZipFile(whole, "w") as new:
            for entry in old.infolist():
                before, found, after = old.read(entry).partition(f"<!--{START}-->".encode())
                with new.open(entry, "w") as part:
                    part.writelines([before, *(self._body if found else ()), after])
        return whole.getvalue()

    def _document(self, index: int, document: Document) -> Iterator[str]:
        paragraph, title, subtitle = self._blocks.paragraph, run(document.title), document.subtitle
        if self._overview is None:
            level = 1
            yield paragraph("Title", self._start(title))
            yield paragraph("Subtitle", run(subtitle)) if subtitle else ""
        else:
            level = 2
            yield paragraph("Title", title, KEEP_WITH_NEXT + NEW_PAGE)
            yield paragraph("heading 1", self._marked(_bookmark_name(index), run(subtitle)))
        page_is_full = False
        for section in document.sections:
            is_appendix = section is APPENDIX
            layout = KEEP_WITH_NEXT + (NEW_PAGE if page_is_full or is_appendix else "")
            if section.title:
                look = markup.size(15) if is_appendix else ""
                yield paragraph(f"heading {level}", run(section.title, look), layout)
            elif page_is_full:
                yield paragraph("Table Gap", "", layout)
            for blocks in runs(section.blocks):
                yield self._blocks.write(blocks, level + 1)
            page_is_full = section.own_page

    def _add(self, pieces: Iterable[str]) -> None:
        self._body.append("".join(pieces).encode("utf-8"))

    def _start(self, content: str) -> str:
        """Marks the content as the start of popfit's part, if nothing came before it."""
        return content if self._body else self._marked(START, content)

    def _marked(self, name: str, content: str) -> str:
        number = next(self._blocks.ids)
        start = f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{number}"/>'

    def _number_pages(self, running_title: str) -> None:
        """Adds page numbers, unless the office's own header or footer has them."""
        page = self._file.sections[-1]
        pairs = [(page.header, page.footer)]
        if page.different_first_page_header_footer:
            pairs.append((page.first_page_header, page.first_page_footer))
        if self._file.settings.odd_and_even_pages_header_footer:
            pairs.append((page.even_page_header, page.even_page_footer))
        name = running_title if len(running_title) <= 90 else f"{running_title[:89]}…"
        numbers = run("Page ") + field("PAGE") + run(" of ") + field("NUMPAGES")
        for header, footer in pairs:
            foot = footer.part.element
            # A finished report that serves as a template has another herd's name here.
            for old in foot.xpath(f"w:p[w:bookmarkStart[starts-with(@w:name, '{START}')]]"):
                foot.remove(old)
            margins = [foot] if header.is_linked_to_previous else [foot, header.part.element]
            if not any(map(_has_page_number, margins)):
                if not foot.xpath(".//w:r"):
                    foot.clear()
                line = self._marked(f"{START}{next(self._blocks.ids)}", run(name) + TAB + numbers)
                tabs = markup.right_tab(self._blocks.width, instead_of=self._footer_tabs())
                foot.extend(elements(self._blocks.paragraph("footer", line, tabs)))

    def _footer_tabs(self) -> list[str]:
        return self._file.styles.element.xpath("w:style[w:name/@w:val='footer']//w:tab/@w:pos")


def _has_page_number(margin: Any) -> bool:
    codes = margin.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr")
    return any("PAGE" in code.upper().split() for code in codes)


def _bookmark_name(index: int) -> str:
    return f"_Toc9{index:08}"
