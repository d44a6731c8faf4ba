import shutil
from pathlib import Path

import pytest

from popfit.presentation.document import Document, Heading, Paragraph, Section
from popfit.report.publication import Publication
from tests.support.documents import (
    WORDS,
    chart,
    every_block,
    first_missing,
    page_text,
    pdf_pages,
    published,
    table,
    text_of,
)

RELEASED = sorted((Path(__file__).parents[1] / "data" / "templates-0.1.0").iterdir())
COPIES = {"none": [], "all": RELEASED} | {file.name: [file] for file in RELEASED}


@pytest.mark.parametrize("copied", COPIES)
def test_templates_copied_from_the_first_release_lose_no_text(copied, tmp_path):
    for file in COPIES[copied]:
        shutil.copy(file, tmp_path)
    for name in ("herd.html", "herd.pdf"):
        path = published(every_block(), tmp_path / name, tmp_path)
        assert first_missing(WORDS, text_of(path)) is None
    figures = dict(Publication("", [every_block()], None, tmp_path).figures())
    assert figures["size.png"].startswith(b"\x89PNG")


def test_an_offices_masthead_and_a_broken_template(sample, cli, tmp_path):
    (own := tmp_path / "own").mkdir()
    for kind in ("html", "typ"):
        template = f'{{% extends "popfit/report.{kind}.j2" %}}{{% block masthead %}}Région 4'
        (own / f"report.{kind}.j2").write_text(template + "{% endblock %}", encoding="utf-8")
    path = sample("point-counts")
    assert cli("report", path, "--templates", own).status == 0
    assert "Région 4" in page_text(path.with_suffix(".html"))
    assert "Région 4" in pdf_pages(path.with_suffix(".pdf"))[0]
    (own / "report.typ.j2").write_text("\n{% if %}", encoding="utf-8")
    ran = cli("report", path, "--templates", own)
    assert (ran.status, "report.typ.j2, line 2" in ran.err) == (1, True)


def test_the_appendix_opens_a_page(tmp_path):
    pages = pdf_pages(published(every_block(), tmp_path / "herd.pdf"))
    assert [page.split()[0] for page in pages] == ["2025", "Narrative", "Appendix"]


@pytest.mark.parametrize("ending", ["html", "pdf", "docx"])
def test_brief_leaves_out_the_appendix_alone(ending, tmp_path):
    text = text_of(published(every_block(), tmp_path / f"herd.{ending}", brief=True))
    assert [word in text for word in ("Herd size", "Appendix", "Row 0")] == [True, False, False]


def test_a_character_that_no_font_has_gets_a_notice():
    publication = Publication("North", [every_block("North \U00013000\U0001d800")], None, None)
    assert publication.pdf().startswith(b"%PDF")
    assert [note.code for note in publication.notes] == ["missing-font"]


@pytest.mark.parametrize("ending", ["pdf", "docx"])
def test_no_heading_is_left_at_the_foot_of_a_page(ending, tmp_path, request):
    """Each kind of heading is pushed down its page, a line at a time, and over the foot."""
    kinds = [[Heading("TITLE"), Paragraph("Text")], [table(3, "TITLE")], [table(14, "TITLE")]]
    sections = []
    for lines in range(38, 44):
        for blocks in [*kinds, [chart()]]:
            sections += [
                Section("filler", "", [Paragraph("Filler")] * lines),
                Section("part", "TITLE", blocks),
                Section("end", "", [Paragraph("End")], own_page=True),
            ]
    path = published(Document("Pages", "", sections), tmp_path / f"pages.{ending}")
    if ending == "docx":
        [path] = request.getfixturevalue("libreoffice")(path, to="pdf")
    pages = [page.rpartition("Page ")[0].strip() for page in pdf_pages(path)]
    assert not [page for page in pages if page.endswith(("TITLE", "Total", "Herd size"))]
    assert sum(page.startswith("TITLE") for page in pages) >= 4
    assert sum("Filler TITLE" in page for page in pages) >= 4
