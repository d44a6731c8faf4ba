import csv
import datetime
import math
import os
import shutil
import signal
import subprocess
import sys

import openpyxl
import pytest

from popfit.basics.options import Choices, Outputs
from popfit.jobs.batch import runner
from popfit.jobs.batch.ledger import Ledger
from popfit.jobs.batch.plan import Plan
from popfit.jobs.new import blank_workbook
from popfit.jobs.safekeeping.stale import remove_stale
from popfit.report.recognising import Seal
from tests.support.faults import hold
from tests.support.herds import DATA
from tests.support.workbooks import edited, plain_book, saved

QUICK = ("--quick", "--report", "html")


@pytest.fixture(autouse=True)
def own_signal_handler():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


def roll_up(folder):
    with (folder / "popfit-results/popfit-roll-up.csv").open(
        encoding="utf-8-sig", newline=""
    ) as file:
        return {row["Workbook"]: row for row in csv.DictReader(file)}


def statuses(folder):
    return {name: row["Status"] for name, row in roll_up(folder).items()}


def test_a_mixed_tree(sample, cli, tmp_path):
    herd = sample(to="north/a #1.xlsx")
    for name in (
        "south/copy.xlsx",
        "north/~$a.xlsx",
        "north/popfit-backups/old.xlsx",
        "south/copy.popfit.xlsx",
    ):
        sample(to=name)
    sample("point-counts", "birds.xlsx")
    (tmp_path / "broken.xlsx").write_bytes(b"PK")
    saved(plain_book([["Fuel", 20]], "Budget"), tmp_path / "budget.xlsx")
    before, ran = herd.read_bytes(), cli("batch", tmp_path, *QUICK)
    assert (ran.status, herd.read_bytes() == before, "\x1b" in ran.out) == (1, True, False)
    expected = {
        "broken.xlsx": "failed",
        "birds.xlsx": "done",
        "budget.xlsx": "no input tab",
        "north/a #1.xlsx": "done",
        "south/copy.xlsx": "done",
    }
    assert statuses(tmp_path) == expected
    rows, results = roll_up(tmp_path), tmp_path / "popfit-results"
    assert (rows["north/a #1.xlsx"]["Estimate"], rows["birds.xlsx"]["Estimate"]) == ("16632", "290")
    assert (
        "same herd as south/copy.xlsx" in rows["north/a #1.xlsx"]["Notes"]
        and "damaged" in rows["broken.xlsx"]["Notes"]
    )
    assert 'href="north/a%20%231.html"' in (results / "popfit-roll-up.html").read_text(
        encoding="utf-8"
    )
    assert (results / "north/a #1.html").exists() and (results / "north/a #1.xlsx").exists()
    assert openpyxl.load_workbook(results / "popfit-roll-up.xlsx").active.max_row == 6
    again = cli("batch", tmp_path, *QUICK, "--json").json
    assert [row["status"] for row in again] == [
        "unchanged",
        "failed",
        "no input tab",
        "unchanged",
        "unchanged",
    ]
    assert again[-1]["selected"] == "TSJ,CA"


def test_what_makes_a_workbook_run_again(sample, cli, tmp_path):
    path = sample("point-counts")

    def status(*options):
        assert cli("batch", tmp_path, *QUICK, *options).status == 0
        return statuses(tmp_path)["herd.xlsx"]

    assert status() == "done"
    os.utime(path, (0, 0))
    assert (status(), status("--force")) == ("unchanged", "done")
    (tmp_path / "popfit-results/herd.html").unlink()
    assert status() == "done"
    assert status("--model", "one group") == "done"
    assert roll_up(tmp_path)["herd.xlsx"]["Change since last run"] == "-15.0%"
    edited(path, {"C11": 150}, "PointCounts")
    assert status("--model", "one group") == "done"


def test_in_place_is_unchanged_the_next_night(sample, cli, tmp_path):
    path = sample()
    for expected in ("done", "unchanged"):
        cli("batch", tmp_path, *QUICK, "--in-place")
        assert statuses(tmp_path) == {"herd.xlsx": expected}
    assert "Summary" in openpyxl.load_workbook(path).sheetnames


def test_a_failed_herds_older_report_is_marked_stale_until_it_runs_again(sample, cli, tmp_path):
    path, results = sample("point-counts"), tmp_path / "popfit-results"
    cli("batch", tmp_path)
    edited(path, {"C11": -1}, "PointCounts")
    for _ in range(2):
        assert cli("batch", tmp_path).status == 1
        assert (results / "herd.html").read_text(encoding="utf-8").count("STALE") == 1
        assert sorted(file.name for file in results.glob("herd.*")) == [
            "herd.STALE.pdf",
            "herd.STALE.xlsx",
            "herd.html",
        ]
        assert "stale" in roll_up(tmp_path)["herd.xlsx"]["Notes"]
    edited(path, {"C11": 141}, "PointCounts")
    assert cli("batch", tmp_path).status == 0
    assert sorted(file.name for file in results.glob("herd.*")) == [
        "herd.html",
        "herd.pdf",
        "herd.xlsx",
    ]


def start(folder):
    command = [sys.executable, "-m", "popfit", "batch", folder, *QUICK, "--jobs", "1"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_after_a_kill_the_next_run_carries_on(sample, cli, tmp_path, name):
    for number in range(4):
        sample(to=f"{number}.xlsx")
    with start(tmp_path) as process:
        assert "0.xlsx" in process.stdout.readline()
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.stdout.read()
    assert not list(tmp_path.rglob("*.tmp"))
    assert cli("batch", tmp_path, *QUICK).status == 0
    assert (statuses(tmp_path)["0.xlsx"], statuses(tmp_path)["3.xlsx"]) == ("unchanged", "done")


def test_two_runs_at_once_take_turns(sample, tmp_path):
    sample("point-counts")
    with start(tmp_path) as first, start(tmp_path) as second:
        logs = first.stdout.read() + second.stdout.read()
    assert (
        first.returncode,
        second.returncode,
        logs.count(" 1 done"),
        logs.count(" 1 unchanged"),
    ) == (0, 0, 1, 1)


@pytest.fixture
def batch(cli, tmp_path, monkeypatch):
    """Runs the batch without worker processes, which is quicker and lets faults be injected."""
    monkeypatch.setattr(
        runner, "run_tasks", lambda work, tasks, *_: ((task, work(task)) for task in tasks)
    )

    def run(*options, status=0):
        ran = cli("batch", tmp_path, "--quick", "--report", "none", *options)
        assert ran.status == status
        return ran

    return run


def test_every_output_option_makes_a_workbook_run_again(tmp_path):
    asked = [{}, {"brief": True}, {"report": ("docx",)}, {"charts": tmp_path}]
    assert len({Plan.of(tmp_path, Choices(), Outputs(**o), False).recipe for o in asked}) == 4


def test_a_change_compares_one_year_and_stays_until_the_next(sample, batch, tmp_path):
    def row():
        result = batch("--json").json[0]
        totals = {y["year"]: y["posthunt"]["total"] for y in result["models"]["TSJ,CA"]["years"]}
        return roll_up(tmp_path)["herd.xlsx"], totals

    book = openpyxl.load_workbook(path := sample())
    for cell in (cell for line in book["DataInput"]["25:26"] for cell in line):
        cell.value = None
    saved(book, path)
    first, before = row()
    assert (first["Year"], first["Change since last run"]) == ("1994", "")
    sample()
    second, after = row()
    change = [f"{after[1994] / before[1994] - 1:.1%}", "1994", str(datetime.date.today())]
    keys = ("Change since last run", "Year compared", "Changed on")
    assert (second["Year"], [second[key] for key in keys]) == ("1995", change)
    assert list(map(row()[0].get, keys)) == change
    path.write_bytes(b"PK")
    batch(status=1)
    sample()
    assert list(map(row()[0].get, keys)) == change


@pytest.mark.parametrize("options", [(), ("--in-place",)])
def test_the_batch_follows_the_copy_that_people_work_in(sample, cli, batch, tmp_path, options):
    def row():
        read_from = batch(*options, "--json").json[0]["read_from"]
        (only,) = roll_up(tmp_path).values()
        return read_from, only["Status"], "both changed" in only["Needs attention"]

    book = openpyxl.load_workbook(path := sample("point-counts"))
    book.create_sheet("Summary")
    cli("run", saved(book, path), "--report", "none")
    assert [row(), row()] == [("herd.xlsx", status, False) for status in ("done", "unchanged")]
    copy = edited(tmp_path / "herd.popfit.xlsx", {"C11": 300}, "PointCounts")
    assert [row(), row()] == [(copy.name, status, False) for status in ("done", "unchanged")]
    assert float(roll_up(tmp_path)["herd.xlsx"]["Estimate"]) > 400
    edited(path, {"C11": 100}, "PointCounts")
    assert [row(), row()] == [(copy.name, status, True) for status in ("done", "unchanged")]
    path.unlink()
    assert row() == (copy.name, "done", False)
    assert openpyxl.load_workbook(copy)["PointCounts"]["C11"].value == 300


def test_held_records_are_waited_for(sample, batch, tmp_path, monkeypatch):
    sample("point-counts")
    for status in ("done", "unchanged"):
        with monkeypatch.context() as patch:
            refused = hold(patch, 1, lambda _, path: path.endswith(".json"))
            batch()
        assert refused and statuses(tmp_path) == {"herd.xlsx": status}


def test_a_record_that_cannot_be_saved_costs_only_a_rerun(sample, batch, tmp_path, monkeypatch):
    sample("point-counts")
    hold(monkeypatch, math.inf, lambda _, path: path.endswith(".json"))
    assert batch("--json").json[0]["selected"] == "two groups"
    assert "record was not saved" in roll_up(tmp_path)["herd.xlsx"]["Notes"]


def test_only_stale_files_that_were_replaced_and_are_untouched_are_deleted(tmp_path):
    page = Seal(datetime.date.today(), "a", "0", {}).put_on(b"<html>popfit</html>", "html")
    deleted = {"a.STALE.html": page, "a.STALE.STALE.html": page, "a.STALE.csv": b"1,2"}
    kept = {
        "a-2025.html": page,
        "b.STALE.html": page.replace(b"<html>", b"<html>Approved"),
        "c.STALE.html": page,
        "a.STALE.pdf": b"popfit 0.2.0",
        "a.STALE.docx": b"popfit",
    }
    for name, content in (deleted | kept).items():
        (tmp_path / name).write_bytes(content)
    fresh = [tmp_path / name for name in ("a.html", "a.csv", "b.html", "a.pdf", "a.docx")]
    remove_stale(list(tmp_path.glob("*.*")), fresh)
    assert {file.name for file in tmp_path.glob("*.*")} == set(kept)


def test_the_first_releases_records_open_whole(sample, batch, tmp_path):
    ledger = Ledger(results := tmp_path / "popfit-results")
    shutil.unpack_archive(DATA / "batch-records-0.1.0.zip", ledger.folder)
    deer, birds = ledger.last("deer.xlsx"), ledger.last("birds.xlsx")
    assert (deer.overview.name, deer.reported.year, round(deer.reported.estimate)) == (
        "Piceance Basin",
        1995,
        16632,
    )
    assert (birds.status, birds.is_stale, birds.problems[0].cell) == (
        "failed",
        True,
        "PointCounts!C11",
    )
    (results / "birds.STALE.xlsx").write_bytes(blank_workbook("removal", ""))
    sample(to="deer.xlsx")
    sample("point-counts", "birds.xlsx")
    batch("--model", "one group")
    # The same change as in test_what_makes_a_workbook_run_again, from before the failure.
    assert roll_up(tmp_path)["birds.xlsx"]["Change since last run"] == "-15.0%"
    assert not (results / "birds.STALE.xlsx").exists()
    batch("--model", "CJ,CA")
    # From 16,632 to 17,800.
    assert roll_up(tmp_path)["deer.xlsx"]["Change since last run"] == "7.0%"
