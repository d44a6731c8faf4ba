"""A report that somebody changed is never lost, and two reports never disagree unmarked."""

import os
import re
import shutil

import pytest
from pypdf import PdfReader, PdfWriter

from popfit.jobs.safekeeping.stale import mark_stale
from tests.jobs.safekeeping.keeping import approve, small_herd, type_into
from tests.jobs.safekeeping.test_kept_reports import names, write
from tests.support.documents import text_of

pytestmark = pytest.mark.usefixtures("batches_in_this_process")


def resaved(report):
    """As by a program that keeps the pages and nothing else."""
    writer = PdfWriter()
    writer.append(report)
    writer.write(report)
    return report.read_bytes()


def as_by_an_earlier_release(report):
    """Those had no seal and no code."""
    content = re.sub(rb"%popfit seal.*\n|<!-- popfit seal.*\n", b"", report.read_bytes())
    report.write_bytes(content)
    return content


@pytest.mark.parametrize("has_failed", [False, True])
@pytest.mark.parametrize(
    ("ending", "change"),
    [
        ("html", approve),
        ("pdf", approve),
        ("pdf", resaved),
        ("html", as_by_an_earlier_release),
        ("pdf", as_by_an_earlier_release),
    ],
)
def test_a_report_that_may_have_been_changed_is_kept(tmp_path, ending, change, has_failed):
    write(tmp_path, 2025, ending)
    theirs = change(report := tmp_path / f"herd.{ending}")
    if has_failed:
        mark_stale([report])
    assert "is kept as herd-2025" in write(tmp_path, 2025, ending)
    assert write(tmp_path, 2025, ending) == ""
    assert [file.read_bytes() for file in tmp_path.iterdir() if file != report] == [theirs]


def test_the_banner_neither_resets_the_date_nor_stays_on_a_kept_page(tmp_path):
    write(tmp_path, 2025, "html")
    os.utime(page := tmp_path / "herd.html", (1e9, 1e9))
    signed = page.read_bytes()
    mark_stale([page])
    assert (b"STALE" in page.read_bytes(), page.stat().st_mtime) == (True, 1e9)
    write(tmp_path, 2025, "html")
    kept = tmp_path / "herd-2025.html"
    assert (kept.read_bytes(), kept.stat().st_mtime) == (signed, 1e9)


def test_a_sealed_pdf_is_still_a_strictly_valid_one(tmp_path):
    write(tmp_path, 2025, "pdf")
    assert "2025 - JCR" in PdfReader(tmp_path / "herd.pdf", strict=True).pages[0].extract_text()


@pytest.fixture
def herd(tmp_path):
    return small_herd(tmp_path / "elm.xlsx")


def reports(folder):
    return [name for name in names(folder) if name.endswith((".html", ".pdf", ".docx"))]


def test_a_report_in_another_format_is_marked_only_if_it_disagrees(herd, cli, tmp_path):
    def report(*options):
        return cli("report", herd, "--quick", "--report", *options).out

    report("html,pdf,docx", "--model", "CJ,CA")
    theirs = approve(tmp_path / "elm.docx")
    report("html", "--model", "CJ,CA", "--brief")
    assert reports(tmp_path) == ["elm.docx", "elm.html", "elm.pdf"]
    assert "elm.pdf is from an earlier run" in report("html", "--model", "Integrated")
    assert reports(tmp_path) == ["elm-1997-edited.docx", "elm.STALE.pdf", "elm.html"]
    assert (tmp_path / "elm-1997-edited.docx").read_bytes() == theirs
    report("pdf", "--model", "CJ,CA")
    assert reports(tmp_path) == ["elm-1997-edited.docx", "elm.html", "elm.pdf"]
    assert "STALE" in text_of(tmp_path / "elm.html")


def test_reports_of_the_herd_under_other_names_are_marked_too(tmp_path, cli):
    options = ("--quick", "--report", "html")
    path = small_herd(tmp_path / "old.xlsx", own_summary=True)
    other = small_herd(tmp_path / "oak.xlsx", "Oak", seed=2)
    cli("report", path, other, *options, "--combine", tmp_path / "Region")
    cli("report", path, other, *options)
    shutil.copyfile(tmp_path / "old.html", tmp_path / "signed.html")
    cli("run", path := path.rename(tmp_path / "elm.xlsx"), *options)
    assert not [page for page in tmp_path.glob("*.html") if b"STALE" in page.read_bytes()]
    cli("run", type_into(tmp_path / "elm.popfit.xlsx", "DataInput", {"F12": 1}), *options)
    stale = {page.stem for page in tmp_path.glob("*.html") if b"STALE" in page.read_bytes()}
    assert stale == {"Region", "old", "elm"}


def test_a_batch_marks_the_reports_that_a_moved_workbook_left(herd, cli, tmp_path):
    def is_stale():
        assert cli("batch", tmp_path, "--quick", "--report", "html").status == 0
        return b"STALE" in (tmp_path / "popfit-results/elm.html").read_bytes()

    assert not is_stale()
    (tmp_path / "north").mkdir()
    moved = type_into(herd.rename(tmp_path / "north/elm.xlsx"), "DataInput", {"B2": "MD101"})
    assert is_stale()
    type_into(moved.rename(herd), "DataInput", {"B2": "Elm Creek"})
    assert not is_stale()


def test_a_bound_report_notices_a_herd_that_is_there_twice(herd, cli, tmp_path):
    small_herd(tmp_path / "old/elm.xlsx", "ELM CREEK")
    ran = cli("report", tmp_path, "--quick", "--report", "html", "--combine", tmp_path / "Region")
    for text in (" ".join(ran.out.split()), text_of(tmp_path / "Region.html")):
        assert "Duplicate: elm.xlsx names the same herd as old/elm.xlsx" in text
