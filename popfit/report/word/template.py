"""The document that a Word report starts from: an office's own, or an empty one."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Inches
from lxml import etree

from popfit.basics.notices import refusal
from popfit.report.word.markup import elements
from popfit.report.word.styles import DEFAULTS

# Marks where popfit's part begins, so that a finished report can serve as a template.
START = "_popfit"
_PAGE = {"page_width": 8.5, "page_height": 11, "footer_distance": 0.42}
_MARGINS = {"left_margin": 0.625, "right_margin": 0.625, "top_margin": 0.6, "bottom_margin": 0.75}

_FRACTION = re.compile(r"-?\d*\.\d+([eE][-+]?\d+)?")
# The elements whose `val` is a measure. In others it may be text, as "1.1" is in a list's label.
_MEASURES = {"sz", "szCs", "spacing", "position", "kern", "w", "trHeight", "defaultTabStop"}
_WORDS = set(map(qn, ("w:name", "w:styleId", "w:displayText", "w:value", "w:tooltip")))


def starting_document(templates: Path | None) -> Any:
    files = [templates / name for name in ("report.docx", "report.dotx")] if templates else []
    own = next(filter(Path.is_file, files), None)
    document = _offices(own) if own else _empty()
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
        document: Any = docx.Document(_as_plain_document(path))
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


def _as_plain_document(path: Path) -> io.BytesIO:
    """python-docx opens no Word Template, and reads only whole numbers as measures."""
    plain = io.BytesIO()
    with zipfile.ZipFile(path) as given, zipfile.ZipFile(plain, "w") as archive:
        for name in given.namelist():
            content = given.read(name)
            if name == "[Content_Types].xml":
                content = content.replace(b".template.main+xml", b".document.main+xml")
            elif name.startswith("word/") and name.endswith(".xml"):
                content = _with_whole_measures(content)
            archive.writestr(name, content)
    return plain


def _with_whole_measures(part: bytes) -> bytes:
    """Google Docs saves a margin as 1133.8582677165355 twentieths of a point."""
    root: Any = parse_xml(part)
    for element in root.iter(qn("w:*")):
        for name, value in element.items():
            is_measure = name != qn("w:val") or etree.QName(element).localname in _MEASURES
            if is_measure and name not in _WORDS and _FRACTION.fullmatch(value):
                element.set(name, str(round(float(value))))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def _holds_anything(paragraph: Any) -> bool:
    return bool(paragraph.xpath(".//w:r/*[not(self::w:rPr)] | .//w:sectPr | .//w:pBdr"))
