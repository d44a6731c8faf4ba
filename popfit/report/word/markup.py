"""The small pieces of Word's XML.

python-docx takes seconds to fill a long table cell by cell, and holds 6 MB a herd, so the body
is written as text.
"""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from popfit.report.templating import printable

KEEP_WITH_NEXT, NEW_PAGE, TAB = "<w:keepNext/>", "<w:pageBreakBefore/>", "<w:r><w:tab/></w:r>"
BOLD, ITALIC = "<w:b/>", "<w:i/>"
_BREAKS = {"\n": "<w:br/>", "\t": "<w:tab/>"}


def elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def quoted(text: str) -> str:
    return f'"{escape(printable(text))}"'


def run(text: str, look: str = "") -> str:
    """Every word of a report passes through here, so that none is read as markup."""
    pieces = "".join(
        _BREAKS.get(piece) or f"<w:t{_keep_spaces(piece)}>{escape(piece, quote=False)}</w:t>"
        for piece in re.split(r"([\n\t])", printable(text))
        if piece
    )
    return f"<w:r>{_wrapped('rPr', look)}{pieces}</w:r>" if pieces else ""


def paragraph(style: str, content: str, layout: str = "") -> str:
    return f"<w:p><w:pPr><w:pStyle w:val={quoted(style)}/>{layout}</w:pPr>{content}</w:p>"


def field_start(code: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field(code: str) -> str:
    """Left empty, for Word to work out."""
    return field_start(code) + FIELD_END


def right_tab(position: int, leader: str = "none", instead_of: Sequence[str] = ()) -> str:
    cleared = "".join(
        f'<w:tab w:val="clear" w:pos="{at}"/>' for at in instead_of if at != str(position)
    )
    return (
        f'<w:tabs>{cleared}<w:tab w:val="right" w:leader="{leader}" w:pos="{position}"/></w:tabs>'
    )


def shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour}"/>'


def border(side: str, colour: str, eighths: int = 4, space: int = 0) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="{space}" w:color="{colour}"/>'


def size(points: float) -> str:
    return f'<w:sz w:val="{int(2 * points)}"/>'


def cell(content: str, look: str = "") -> str:
    return f"<w:tc>{_wrapped('tcPr', look)}{content}</w:tc>"


def row(cells: Iterable[str], is_header: bool = False) -> str:
    repeats = "<w:tblHeader/>" if is_header else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{repeats}</w:trPr>{''.join(cells)}</w:tr>"


def table(
    style: str, width: int, shares: Sequence[float], rows: Iterable[str], has_header: bool = False
) -> str:
    """`width` is in twentieths of a point."""
    grid = "".join(f'<w:gridCol w:w="{int(width * share / sum(shares))}"/>' for share in shares)
    return (
        f"<w:tbl><w:tblPr><w:tblStyle w:val={quoted(style)}/>"
        f'<w:tblW w:w="{width}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        f'<w:tblLook w:val="{"0620" if has_header else "0600"}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def picture(relation: str, number: int, name: str, alt: str, width: int, height: int) -> str:
    """The sizes are in twentieths of a point."""
    extent = f'cx="{width * 635}" cy="{height * 635}"'
    names = f'id="{number}" name={quoted(name)} descr={quoted(alt)}'
    return (
        f"<w:r><w:drawing {nsdecls('wp', 'a', 'pic', 'r')}>"
        '<wp:inline distT="0" distB="0" distL="0" distR="0">'
        f"<wp:extent {extent}/><wp:docPr {names}/><a:graphic>"
        '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
        f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
        f'<pic:blipFill><a:blip r:embed="{relation}"/><a:stretch><a:fillRect/></a:stretch>'
        f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {extent}/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
        "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )


def _keep_spaces(text: str) -> str:
    return ' xml:space="preserve"' if text != " ".join(text.split()) else ""


def _wrapped(tag: str, content: str) -> str:
    return f"<w:{tag}>{content}</w:{tag}>" if content else ""
