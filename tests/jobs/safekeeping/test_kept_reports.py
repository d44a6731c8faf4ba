import os
from dataclasses import replace

import docx
import pytest

from popfit.basics.options import Outputs
from popfit.jobs.report import publish
from popfit.jobs.written import Written
from popfit.report import publication
from tests.report.test_templates import RELEASED
from tests.support.documents import every_block, table, text_of

ENDINGS = ("html", "pdf", "docx")


def write(folder, year, ending, name="North", templates=None, bound=False):
    document = replace(every_block(name), title=f"{year} - JCR Evaluation Form")
    title, overview = ("Region", table(1)) if bound else (f"{document.title}: {name}", None)
    made = publication.Publication(title, [document], overview, templates)
    publish(made, folder, "herd", Outputs(report=(ending,)), written := Written())
    assert (written.problems, written.files) == ([], [folder / f"herd.{ending}"])
    return " ".join(note.message for note in written.notes)


def names(folder):
    return sorted(file.name for file in folder.iterdir())


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("bound", "templates"), [(True, None), (False, RELEASED[0].parent), (True, RELEASED[0].parent)]
)
def test_last_years_is_kept_and_this_years_replaced(ending, bound, templates, tmp_path):
    write(tmp_path, 2025, ending, templates=templates, bound=bound)
    old = (tmp_path / f"herd.{ending}").read_bytes()
    assert f"herd-2025.{ending}" in write(tmp_path, 2026, ending, bound=bound)
    assert write(tmp_path, 2026, ending, "South", bound=bound) == ""
    assert names(tmp_path) == [f"herd-2025.{ending}", f"herd.{ending}"]
    assert (tmp_path / f"herd-2025.{ending}").read_bytes() == old


def test_looking_back_does_not_displace_the_report_that_was_kept(tmp_path):
    for year, name in ((2025, "First"), (2026, "Next"), (2025, "Again"), (2026, "Next")):
        said = write(tmp_path, year, "html", name)
    assert "First" in text_of(tmp_path / "herd-2025.html")
    assert "Again" in text_of(tmp_path / "herd-2025-2.html") and "herd-2025-2.html" in said


@pytest.mark.parametrize("ending", ["html", "pdf"])
@pytest.mark.parametrize("cause", ["age", "release"])
def test_the_same_years_report_is_kept_once_it_may_have_been_signed(
    ending, cause, tmp_path, monkeypatch
):
    with monkeypatch.context() as patch:
        if cause == "release":
            patch.setattr(publication, "__version__", "0.0.9")
        write(tmp_path, 2025, ending)
    if cause == "age":
        os.utime(tmp_path / f"herd.{ending}", (1e9, 1e9))
    assert f"earlier report of 2025 is kept as herd-2025.{ending}" in write(tmp_path, 2025, ending)
    assert write(tmp_path, 2025, ending) == ""


def test_every_edit_in_word_is_kept(tmp_path):
    write(tmp_path, 2025, "docx")
    for year, kept in ((2025, "2025-edited"), (2025, "2025-edited-2"), (2026, "2025")):
        edited = docx.Document(tmp_path / "herd.docx")
        edited.add_paragraph(f"For {kept}.")
        edited.save(tmp_path / "herd.docx")
        assert f"herd-{kept}.docx" in write(tmp_path, year, "docx")
        assert f"For {kept}." in text_of(tmp_path / f"herd-{kept}.docx")
    assert len(names(tmp_path)) == 4


def test_a_report_that_a_batch_marked_stale_is_kept_too(tmp_path):
    write(tmp_path, 2025, "pdf")
    (tmp_path / "herd.pdf").rename(tmp_path / "herd.STALE.pdf")
    write(tmp_path, 2026, "pdf")
    assert names(tmp_path) == ["herd-2025.pdf", "herd.pdf"]


def test_a_real_herds_report_knows_its_year(sample, cli, tmp_path):
    write(tmp_path, 1994, "html")
    ran = cli("report", sample(), "--quick", "--report", "html")
    assert "The report of 1994 is kept as herd-1994.html." in ran.out
    assert "herd-1995.html" in write(tmp_path, 1996, "html")
