import io

import pytest
from openpyxl import Workbook
from pypdf import PdfReader

from popfit.report import publication
from tests.report.test_templates import RELEASED
from tests.support.documents import every_block, first_missing, table, text_of


def test_workbooks_by_name_with_one_lost(sample, cli, tmp_path):
    paths = [sample(name, f"{name}.xlsx") for name in ("piceance-mule-deer", "mourning-dove")]
    options = ("--quick", "--combine", "Region 4", "--output-dir", tmp_path / "out")
    assert cli("report", *paths, tmp_path / "lost.xlsx", *options).status == 1
    files = sorted((tmp_path / "out").iterdir())
    assert [file.name for file in files] == ["Region 4.html", "Region 4.pdf"]
    for file in files:
        words = ("Piceance Basin", "16,632", "lost.xlsx", "Contents", "Piceance Basin")
        assert first_missing(words, text_of(file)) is None


def test_a_folder_gives_each_workbook_once(sample, cli, tmp_path):
    aside = ("~$herd", "popfit-backups/herd", "popfit-results/herd", "north/herd.popfit")
    for name in ("north/herd", "south/herd", *aside):
        sample("point-counts", f"region/{name}.xlsx")
    Workbook().save(tmp_path / "region/budget.xlsx")
    given = (tmp_path / "region", tmp_path / "region/south/herd.xlsx")
    options = ("--combine", "All", "--report", "html", "--output-dir", tmp_path)
    ran = cli("report", *given, *options, "--json")
    assert (ran.status, len(ran.json), "budget.xlsx: skipped" in ran.err) == (0, 2, True)
    assert (tmp_path / "All.html").read_text(encoding="utf-8").count('<article id="report') == 2


def test_a_folder_follows_the_copy_that_people_work_in(sample, cli, tmp_path):
    sample("point-counts", "region/herd.xlsx")
    sample("mourning-dove", "region/herd.popfit.xlsx")
    ran = cli("report", tmp_path / "region", "--combine", "All", "--report", "none", "--json")
    assert [result["method"] for result in ran.json] == ["reconstruction"]
    assert "Both herd.xlsx and its copy" in ran.err


def test_a_folder_with_no_workbook(cli, tmp_path):
    ran = cli("report", tmp_path, "--combine", tmp_path / "All")
    assert (ran.status, "no workbook" in ran.err, list(tmp_path.iterdir())) == (1, True, [])


@pytest.mark.parametrize("templates", [None, RELEASED[0].parent])
def test_a_pdf_set_in_parts_has_the_right_pages_contents_and_links(templates, monkeypatch):
    monkeypatch.setattr(publication, "MOST_TYPESET_AT_ONCE", 2)
    sizes = {"North": 3, "South": 70, "West": 3}
    documents = [every_block(name, rows).as_printed(False) for name, rows in sizes.items()]
    steps = []

    def track(items, step):
        steps.append((step, len(items)))
        return items

    content = publication.Publication("Region", documents, table(70), templates, track).pdf()
    reader = PdfReader(io.BytesIO(content))
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert all(page.endswith(f"Page {n + 1} of {len(pages)}") for n, page in enumerate(pages))
    starts = [n for n, page in enumerate(pages) if page.startswith("2025 - JCR")]
    contents = "".join(f"{name}{start + 1}" for name, start in zip(sizes, starts, strict=True))
    assert (starts[0], contents in pages[1].replace(".", "").replace(" ", "")) == (2, True)
    assert [reader.get_destination_page_number(mark) for mark in reader.outline] == starts
    targets = {link.get_object()["/Dest"][0] for link in reader.pages[1]["/Annots"]}
    assert targets == {reader.pages[start].indirect_reference for start in starts}
    assert ("Writing the PDF", 3) in steps
