"""The document that a Word report starts from: an office's report.docx, or an empty one."""

import io
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Inches

from popfit.basics.notices import refusal
from popfit.report.word.markup import elements
from popfit.report.word.styles import DEFAULTS

# Marks where popfit's part begins, so that a finished report can serve as a template.
START = "_popfit"
_PAGE = {"page_width": 8.5, "page_height": 11, "footer_distance": 0.42}
_MARGINS = {"left_margin": 0.625, "right_margin": 0.625, "top_margin": 0.6, "bottom_margin": 0.75}


def starting_document(templates: Path | None) -> Any:
    own = templates / "report.docx" if templates else None
    document = _offices(own) if own and own.is_file() else _empty()
    if document.element.body.sectPr is None:
        document.element.body.get_or_add_sectPr()
    page = document.sections[-1]
    for name, inches in (_PAGE | _MARGINS).items():
        if getattr(page, name) is None:
            setattr(page, name, Inches(inches))
    return document


def _empty() -> Any:
    """python-docx's own, without its look."""
    document: Any = docx.Document()
    styles = document.styles.element
    styles[:] = [*elements(DEFAULTS), *styles.xpath("w:style[@w:default and @w:type!='paragraph']")]
    document.part.numbering_part.element.clear()
    document.element.body.clear()
    # Without this mode, Word opens it as a document of 2010.
    document.settings.element[:] = elements(
        '<w:compat><w:compatSetting w:name="compatibilityMode" '
        'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    )
    for relations in (document.part.rels, document.part.package.rels):
        for key, relation in list(relations.items()):
            if relation.reltype.endswith(("thumbnail", "stylesWithEffects", "customXml")):
                del relations[key]
    page = document.element.body.get_or_add_sectPr()
    page.extend(elements('<w:pgSz/><w:pgMar w:header="648" w:gutter="0"/>'))
    return document


def _offices(path: Path) -> Any:
    """What it has on the page stays above the report, as a letterhead would."""
    try:
        document: Any = docx.Document(io.BytesIO(path.read_bytes()))
    except Exception as error:
        message = f"The template {path} can't be used. In Word, save it as a Word Document (.docx)."
        raise refusal("bad-template", message) from error
    body = document.element.body
    for old in body.xpath(f"*[.//w:bookmarkStart[@w:name='{START}']]")[:1]:
        for element in (old, *old.itersiblings()):
            if element.tag != qn("w:sectPr"):
                body.remove(element)
        used = set(body.xpath(".//@r:embed | .//@r:id"))
        for key, relation in list(document.part.rels.items()):
            if relation.reltype == RELATIONSHIP_TYPE.IMAGE and key not in used:
                del document.part.rels[key]
    content = body.xpath("*[not(self::w:sectPr)]")
    while content and content[-1].tag == qn("w:p") and not _holds_anything(content[-1]):
        body.remove(content.pop())
    return document


def _holds_anything(paragraph: Any) -> bool:
    return bool(paragraph.xpath(".//w:r/*[not(self::w:rPr)] | .//w:sectPr | .//w:pBdr"))
