"""An office's templates and batch records from popfit 0.2.0 go on working.

Its workbook is tested beside 0.1.0's, in the tests of saving.
"""

import csv
import shutil

import pytest

from popfit.jobs.batch import runner
from popfit.jobs.batch.ledger import Ledger
from popfit.jobs.new import blank_workbook
from popfit.report.publication import Publication
from tests.support.documents import WORDS, every_block, first_missing, published, text_of
from tests.support.herds import DATA

TEMPLATES = DATA / "templates-0.2.0"
# An office can replace any template but the roll-up's.
REPLACEABLE = sorted(file.name for file in TEMPLATES.iterdir() if "roll-up" not in file.name)


@pytest.mark.parametrize("name", REPLACEABLE)
def test_one_copied_template_works_with_todays_others(name, tmp_path):
    shutil.copy(TEMPLATES / name, tmp_path)
    report = tmp_path / ("herd.pdf" if ".typ" in name else "herd.html")
    assert first_missing(WORDS, text_of(published(every_block(), report, tmp_path))) is None


def test_the_copied_templates_draw_a_chart():
    figures = dict(Publication("", [every_block()], None, TEMPLATES).figures())
    assert figures["size.png"].startswith(b"\x89PNG")


def test_the_copied_templates_report_a_herd(sample, cli):
    path = sample()
    assert cli("report", path, "--templates", TEMPLATES).status == 0
    words = ("1995 - JCR Evaluation Form", "Piceance Basin", "16,632", "CJ,CA", "Appendix")
    for ending in (".html", ".pdf"):
        assert first_missing(words, text_of(path.with_suffix(ending))) is None


@pytest.fixture
def ledger(tmp_path):
    ledger = Ledger(tmp_path / "popfit-results")
    shutil.unpack_archive(DATA / "batch-records-0.2.0.zip", ledger.folder)
    return ledger


def test_the_batch_records_open_whole(ledger):
    deer, birds = ledger.last("north/deer.xlsx"), ledger.last("birds.xlsx")
    assert (deer.overview.name, deer.overview.recommended) == ("Piceance Basin", "Integrated")
    assert "for 1995 went from 16,632 to 15,037" in str(deer.last_change)
    assert ledger.result("north/deer.xlsx")["selected"] == "TSJ,CA"
    assert birds.is_stale and birds.problems[0].cell == "PointCounts!C11"
    assert round(birds.reported.estimate) == 290


def test_the_next_batch_carries_on_from_the_records(ledger, sample, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(
        runner, "run_tasks", lambda work, tasks, *_: ((task, work(task)) for task in tasks)
    )
    results = ledger.folder.parent
    (stale := results / "birds.STALE.xlsx").write_bytes(blank_workbook("removal", ""))
    sample(to="north/deer.xlsx")
    sample("point-counts", "birds.xlsx")
    assert cli("batch", tmp_path, "--quick", "--report", "none").status == 0
    with (results / "popfit-roll-up.csv").open(encoding="utf-8-sig", newline="") as file:
        changes = {row["Workbook"]: row["Change since last run"] for row in csv.DictReader(file)}
    # From 15,037 back to 16,632.
    assert changes == {"north/deer.xlsx": "10.6%", "birds.xlsx": ""}
    assert not stale.exists()
