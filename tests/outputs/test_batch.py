import csv
import os
import signal
import subprocess
import sys
import time

import openpyxl
import pytest

from popfit.jobs.batch.pool import run_tasks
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
        "a.popfit.xlsx",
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


def misbehave(task):
    if task == "crash":
        os._exit(3)
    time.sleep(600 if task == "hang" else 0)
    return os.environ["OPENBLAS_NUM_THREADS"]


def test_a_crash_or_a_timeout_costs_only_its_task():
    answers = dict(run_tasks(misbehave, ["hang", "crash", "first", "second"], jobs=2, seconds=10))
    assert {task: getattr(answer, "code", answer) for task, answer in answers.items()} == {
        "hang": "timeout",
        "crash": "crashed",
        "first": "1",
        "second": "1",
    }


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
    assert not list(tmp_path.rglob("*.popfit-tmp"))
    assert cli("batch", tmp_path, *QUICK).status == 0
    assert (statuses(tmp_path)["0.xlsx"], statuses(tmp_path)["3.xlsx"]) == ("unchanged", "done")


def test_two_runs_at_once_take_turns(sample, tmp_path):
    sample("point-counts")
    with start(tmp_path) as first, start(tmp_path) as second:
        logs = first.stdout.read() + second.stdout.read()
    assert (
        first.returncode,
        second.returncode,
        logs.count("1 done"),
        logs.count("1 unchanged"),
    ) == (0, 0, 1, 1)
