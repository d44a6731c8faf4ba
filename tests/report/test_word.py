import re

import docx
import pytest
from docx.shared import Inches, Pt
from openxml_audit import OpenXmlValidator

from popfit.basics.notices import PopfitError
from tests.support.documents import (
    AWKWARD,
    WORDS,
    every_block,
    first_missing,
    pdf_pages,
    published,
    text_of,
)
from tests.support.workbooks import parts_of, repacked


def faults(path):
    return [error.description for error in OpenXmlValidator().validate(path).errors]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return published(every_block("North\x07", rows=70), tmp_path_factory.mktemp("word") / "a.docx")


def test_it_is_valid_and_made_of_real_styles(report):
    assert faults(report) == []
    document = docx.Document(report)
    styles = {paragraph.text: paragraph.style.name for paragraph in document.paragraphs}
    assert [
        styles[text] for text in ("North", "Narrative", "Weather", "Years", "roads", "Fly")
    ] == [*("Subtitle", "Heading 1", "Heading 2", "Caption", "List Bullet", "List Number")]
    assert document.tables[-1].style.name == "Report Table"
    assert document.core_properties.author == "popfit"


def test_charts_are_sharp_and_have_alt_text(report):
    document = docx.Document(report)
    [shape], [picture] = document.inline_shapes, document.part.package.image_parts
    assert picture.image.px_width / shape.width.inches >= 300
    assert document.element.xpath(".//wp:docPr/@descr") == [f"It peaks at 30 {AWKWARD}"]


def test_libreoffice_reads_it_back(report, libreoffice):
    pages = pdf_pages(*libreoffice(report, to="pdf"))
    assert first_missing(WORDS, " ".join(pages)) is None
    assert [page.split()[0] for page in pages] == ["2025", "Narrative", "Appendix", "Herd"]
    assert pages[3].startswith("Herd Name Total Row") and pages[3].endswith("North Page 4 of 4")


def test_an_offices_document_with_few_styles_and_no_lists(tmp_path):
    own = docx.Document()
    for style in list(own.styles):
        if style.name not in ("Normal", "Heading 1", "Header"):
            style.delete()
    for key, relation in list(own.part.rels.items()):
        if relation.reltype.endswith(("numbering", "stylesWithEffects")):
            del own.part.rels[key]
    heading = own.styles["Heading 1"]
    heading.style_id, heading.font.size = "berschrift1", Pt(21)
    own.sections[0].header.paragraphs[0].text = "Game and Fish"
    own.sections[0].left_margin = own.sections[0].right_margin = Inches(1.5)
    own.add_paragraph("Region 4")
    own.save(tmp_path / "report.docx")
    path = published(every_block(), tmp_path / "herd.docx", tmp_path)
    assert set(faults(path)) <= set(faults(tmp_path / "report.docx"))
    made = docx.Document(path)
    [narrative] = (paragraph for paragraph in made.paragraphs if paragraph.text == "Narrative")
    assert (narrative.style.name, narrative.style.font.size.pt) == ("Heading 1", 21)
    assert made.sections[0].header.paragraphs[0].text == "Game and Fish"
    assert made.paragraphs[0].text == "Region 4"
    assert sum(c.width for c in made.tables[-1].columns) == pytest.approx(Inches(5.5), rel=0.001)


def test_a_finished_report_serves_as_a_template(report, tmp_path):
    own = docx.Document(report)
    own.paragraphs[0].insert_paragraph_before("Region 4")
    own.save(tmp_path / "report.docx")
    path = published(every_block("South"), tmp_path / "herd.docx", tmp_path)
    made, text = docx.Document(path), text_of(path)
    assert (text.startswith("Region 4"), "North" in text, faults(path)) == (True, False, [])
    assert [p.text.split()[0] for p in made.sections[0].footer.paragraphs] == ["South"]
    assert len(made.part.package.image_parts) == 1


def test_a_template_that_is_no_word_document(tmp_path):
    (tmp_path / "report.docx").write_bytes(b"{\\rtf1}")
    with pytest.raises(PopfitError, match=r"report\.docx can't be used"):
        published(every_block(), tmp_path / "herd.docx", tmp_path)


def test_every_method_bound_together(sample, cli, tmp_path):
    names = ("piceance-mule-deer", "mourning-dove", "point-counts", "arid-lands-elk", "deer-stages")
    paths = [sample(name, f"{name}.xlsx") for name in names]
    options = ("--quick", "--report", "docx", "--output-dir", tmp_path)
    assert cli("report", *paths, *options, "--combine", "All.docx").status == 0
    assert faults(tmp_path / "All.docx") == []
    made = docx.Document(tmp_path / "All.docx")
    headings = [p.text for p in made.paragraphs if p.style.name == "Heading 1"]
    assert [p.text.strip() for p in made.paragraphs if p.style.name == "toc 1"] == headings
    assert len(headings) == 5 and "16,632" in text_of(tmp_path / "All.docx")
    links = made.element.xpath(".//w:hyperlink/@w:anchor")
    assert links == made.element.xpath(".//w:bookmarkStart/@w:name")[1:]


@pytest.mark.parametrize("name", ["report.docx", "report.dotx"])
def test_fractional_measures_and_a_word_template(name, tmp_path):
    own = docx.Document()
    own.add_paragraph("1.5", style="List Number")
    own.save(tmp_path / name)
    margins = b'<w:pgMar w:top="566.9291338582677" w:right="1133.8582677165355" w:bottom="1440.0"'
    margins += b' w:left="1.1338E3" w:header="720" w:footer="720.5" w:gutter="0"/>'
    changes = {
        "word/document.xml": lambda xml: re.sub(rb"<w:pgMar[^>]*>", margins, xml).replace(
            b'w:w="12240"', b'w:w="11905.511811023624"'
        ),
        "word/styles.xml": lambda xml: xml.replace(b'w:pos="4680"', b'w:pos="4680.25"'),
        "word/numbering.xml": lambda xml: xml.replace(b'w:val="%1."', b'w:val="1.5"'),
    }
    if name.endswith(".dotx"):
        changes["[Content_Types].xml"] = lambda xml: xml.replace(b"document.main", b"template.main")
    repacked(tmp_path / name, changes)
    path = published(every_block(), tmp_path / "herd.docx", tmp_path)
    made = docx.Document(path)
    assert sum(column.width.twips for column in made.tables[-1].columns) == pytest.approx(
        11906 - 2 * 1134, abs=2
    )
    assert (made.paragraphs[0].text, b'w:val="1.5"' in parts_of(path)["word/numbering.xml"]) == (
        "1.5",
        True,
    )
    assert not [fault for fault in faults(path) if re.search(r"\d\.\d", fault)]
