"""Made-up documents, and the text of finished reports."""

import html
import re

import docx
from pypdf import PdfReader

from popfit.basics.verdict import Verdict
from popfit.presentation.document import (
    Bullets,
    Callout,
    Chart,
    Column,
    Document,
    Fact,
    Facts,
    Section,
    Series,
    Table,
    text_column,
)
from popfit.presentation.prose import prose_blocks
from popfit.report.publication import Publication

AWKWARD = '=<w:b/> & #x "q" *y* {PAGE} \\n ] Crête'
NARRATIVE = f"# Weather\nDry {AWKWARD}\n- roads\n  - gates\n3. Count\na) by air\n4. Fly\n9) Report"
# What has to be read in any report of `every_block`, in this order.
WORDS = (
    *("2025 - JCR Evaluation Form", "North", "Species", "Elk", "Posthunt", "1,234", "Few counts"),
    *("Narrative", "Weather", f"Dry {AWKWARD}", "roads", "gates", "3. Count", "a) by air"),
    *("4. Fly", "9) Report", "Herd size", "Appendix", "Record", "Years", "Row 0", "A note", "Late"),
)


def table(rows, title="Years"):
    names = text_column("Name", [f"Row {row}" for row in range(rows)])
    return Table("years", title, [names, Column("Total", range(rows), group="Herd")], "A note")


def chart(*series, **options):
    series = series or [Series("Model", [2020, 2021, 2022], [10, 30, 20])]
    return Chart("size", "Herd size", f"It peaks at 30 {AWKWARD}", "Animals", series, **options)


def every_block(name="North", rows=3):
    form = [
        Facts("", [Fact("Species", "Elk")]),
        Facts("", [Fact("Posthunt", 1234)], headline=True),
        Callout(Verdict("caution", "Take care.", ("Few counts",))),
    ]
    sections = [
        Section("form", "", form, own_page=True),
        Section("record", "Record", [table(rows), Bullets("Warnings", ["Late"])], is_appendix=True),
        Section("narrative", "Narrative", [*prose_blocks(NARRATIVE), chart()]),
    ]
    return Document("2025 - JCR Evaluation Form", name, sections)


def published(document, path, templates=None, brief=False):
    publication = Publication(document.title, [document.as_printed(brief)], None, templates)
    path.write_bytes(getattr(publication, path.suffix[1:])())
    return path


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def page_text(path):
    body = re.sub(r"<(style|svg).*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def text_of(path):
    if path.suffix == ".docx":
        return " ".join(docx.Document(path).element.xpath(".//w:t/text()"))
    return page_text(path) if path.suffix == ".html" else " ".join(pdf_pages(path))


def first_missing(words, text):
    """The first of the words that doesn't follow the one before it. Spaces don't count."""
    rest = text.replace(" ", "")
    for each in words:
        _, found, rest = rest.partition(each.replace(" ", ""))
        if not found:
            return each
    return None
