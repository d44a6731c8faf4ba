"""The office's name and logo, and the briefing that opens a bound report."""

import base64
import re
from dataclasses import replace
from pathlib import Path

import docx
import pytest
import typst
from pypdf import PdfReader

from popfit.basics.notices import PopfitError
from popfit.presentation.document import Bullets, Heading, Paragraph
from popfit.report import publication
from popfit.report.letterhead import read_logo
from tests.report.test_word import faults
from tests.support.documents import AWKWARD, WORDS, every_block, first_missing, table, text_of

DATA = Path(__file__).parents[1] / "data"
TEMPLATES = [None, DATA / "templates-0.1.0", DATA / "templates-0.2.0"]
AGENCY = f"Game & Fish {AWKWARD}"
BRIEFING = [Heading("Trouble"), Paragraph("Two fell."), Bullets("Falls", ["Elm"]), table(1, "Sums")]
# Each picture is twice as wide as it is tall.
SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><rect width="2" height="1"/></svg>'
)
PNG = typst.compile(b"#set page(width: 20pt, height: 10pt, fill: red)", format="png")
JPEG = base64.b64decode(
    "/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDACgcHiMeGSgjISMtKygwPGRBPDc3PHtYXUlkkYCZlo+AjIqgtObDoKrarYqM"
    "yP/L2u71////m8H////6/+b9//j/2wBDASstLTw1PHZBQXb4pYyl+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4"
    "+Pj4+Pj4+Pj4+Pj4+Pj4+Pj4+Pj/wAARCAAIABADASIAAhEBAxEB/8QAFQABAQAAAAAAAAAAAAAAAAAAAAT/xAAUEAEA"
    "AAAAAAAAAAAAAAAAAAAA/8QAFQEBAQAAAAAAAAAAAAAAAAAAAwX/xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oADAMBAAIR"
    "AxEAPwCEAKm//9k="
)


@pytest.fixture
def logo(tmp_path):
    (tmp_path / "logo.png").write_bytes(PNG)
    return tmp_path / "logo.png"


def saved(report, path):
    path.write_bytes(getattr(report, path.suffix[1:])())
    return path


def has_logo(path):
    if path.suffix == ".html":
        return bool(re.search('<img src="data:image/png;base64,', path.read_text(encoding="utf-8")))
    if path.suffix == ".pdf":
        return (
            b"/Image" in path.read_bytes() and "/XObject" in PdfReader(path).pages[0]["/Resources"]
        )
    return docx.Document(path).element.xpath(".//wp:docPr/@name")[0] == "Logo"


@pytest.mark.parametrize("is_bound", [False, True])
@pytest.mark.parametrize("templates", TEMPLATES)
def test_every_format_has_them_whatever_the_templates(templates, is_bound, logo, tmp_path):
    overview, briefing = (table(2, "Herds"), BRIEFING) if is_bound else (None, ())
    documents = [every_block().as_printed(False)]
    report = publication.Publication(
        "Region", documents, overview, templates, agency=AGENCY, logo=logo, briefing=briefing
    )
    opening = ["Region", "Trouble", "Two fell.", "Falls", "Elm", "Sums"] if is_bound else []
    if is_bound and not templates:
        opening += ["Herds", "Contents"]
    for ending in ("html", "pdf") if templates else ("html", "pdf", "docx"):
        path = saved(report, tmp_path / f"herd.{ending}")
        assert first_missing([AGENCY, *opening, *WORDS[:9]], text_of(path)) is None
        assert has_logo(path)
    assert report.notes == []
    assert templates or faults(path) == []


def test_a_pdf_set_in_parts_has_them_once(logo, monkeypatch, tmp_path):
    monkeypatch.setattr(publication, "MOST_TYPESET_AT_ONCE", 1)
    documents = [every_block(name).as_printed(True) for name in ("North", "South")]
    report = publication.Publication(
        "Region", documents, table(2), None, agency="Game", logo=logo, briefing=BRIEFING
    )
    text = text_of(path := saved(report, tmp_path / "region.pdf"))
    assert (text.count("Game"), text.count("Two fell."), has_logo(path)) == (1, 1, True)


def test_a_herds_own_agency_wins(tmp_path):
    documents = [replace(every_block(), agency="Tribal Wildlife")]
    report = publication.Publication("", documents, None, None, agency="Game")
    text = text_of(saved(report, tmp_path / "herd.html"))
    assert text.startswith("Tribal Wildlife") and "Game" not in text


def test_an_offices_masthead_stays_and_the_lack_of_one_is_named(tmp_path):
    masthead = '{% extends "popfit/report.typ.j2" %}{% block masthead %}*Region 4*{% endblock %}'
    (tmp_path / "report.typ.j2").write_text(masthead, encoding="utf-8")
    (tmp_path / "report.html.j2").write_text("<p>{{ title }}</p>", encoding="utf-8")
    report = publication.Publication("North", [every_block()], None, tmp_path, agency="Game")
    assert text_of(saved(report, tmp_path / "herd.pdf")).startswith("Game Region 4 2025")
    assert (report.html(), [n.code for n in report.notes]) == (b"<p>North</p>", ["no-masthead"])


def test_a_finished_report_as_template_doesnt_double_the_letterhead(logo, tmp_path):
    for name in ("report.docx", "herd.docx"):
        report = publication.Publication(
            "", [every_block()], None, tmp_path, agency="Game", logo=logo
        )
        path = saved(report, tmp_path / name)
    assert (text_of(path).count("Game"), len(docx.Document(path).inline_shapes)) == (1, 2)


@pytest.mark.parametrize("picture", [PNG, JPEG, SVG], ids=["png", "jpeg", "svg"])
def test_a_logo_keeps_its_shape_whatever_its_name(picture, logo):
    logo.write_bytes(picture)
    assert (read_logo(logo).width, read_logo(logo).height) == (1, 0.5)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (None, "can't be opened"),
        (b"BM a bitmap", "not a PNG, JPEG or SVG"),
        (PNG[:60], "damaged"),
        (JPEG[:60], "damaged"),
        (SVG[:60], "damaged"),
    ],
    ids=["missing", "bitmap", "png", "jpeg", "svg"],
)
def test_a_logo_that_cant_be_used_is_named(content, reason, tmp_path):
    if content:
        (tmp_path / "crest.png").write_bytes(content)
    with pytest.raises(PopfitError, match=rf"crest\.png can't be used: .*{reason}"):
        read_logo(tmp_path / "crest.png")
