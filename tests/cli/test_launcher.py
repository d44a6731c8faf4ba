"""Drag and drop, the double-click and --open."""

import io
import sys
from pathlib import Path

import pytest

from popfit.cli import expanded, launcher, opening
from popfit.cli.file_dialog import chosen_paths
from popfit.jobs.batch import runner
from tests.support.workbooks import edited

STAYS_OPEN = "Press Enter to close this window."


@pytest.fixture
def opened(monkeypatch):
    monkeypatch.setattr(opening, "_start", (paths := []).append)
    return paths


@pytest.fixture
def launch(monkeypatch, capsys, opened):
    monkeypatch.setattr(
        runner, "run_tasks", lambda work, tasks, *_: ((task, work(task)) for task in tasks)
    )
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*paths, typed="\n"):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        status, shown = launcher.launch(paths), capsys.readouterr()
        assert shown.out.endswith(STAYS_OPEN) and sys.stdin.read() == ""
        return status, shown.out + shown.err

    return run


def test_dropped_workbooks_and_folders_are_run_and_opened(sample, launch, opened, tmp_path):
    names = ("Elk&Deer.xlsx", "100%PATH% ^ [1].xlsx", "-Crête ő.xlsx")
    herds = [sample("point-counts", name) for name in names]
    folder = sample("point-counts", "R&D 5%/birds.xlsx").parent
    assert launch(folder, *herds)[0] == 0
    roll_up = folder / "popfit-results" / "popfit-roll-up.html"
    assert opened == [*(herd.with_suffix(".html") for herd in herds), roll_up]
    assert all(path.is_file() for path in opened)


def test_a_failure_stays_on_show_and_costs_only_itself(sample, launch, opened):
    bad = edited(sample("point-counts", "bad.xlsx"), {"C11": "many"}, "PointCounts")
    bad.with_suffix(".html").write_text("an older report")
    status, shown = launch(bad, good := sample("point-counts", "good.xlsx"))
    assert (status, "PointCounts!C11" in shown, opened) == (1, True, [good.with_suffix(".html")])


def test_a_crash_stays_on_show(launch, monkeypatch):
    monkeypatch.setitem(sys.modules, "popfit.jobs.run", None)
    status, shown = launch(Path("herd.xlsx"))
    assert (status, "ModuleNotFoundError" in shown) == (1, True)


def test_a_double_click_asks_for_a_workbook(sample, launch, opened):
    herd = sample("point-counts", "a & b.xlsx")
    assert launch(typed=f'"{herd}" \n\n')[0] == 0
    assert opened == [herd.with_suffix(".html")]
    assert "No workbook was chosen" in launch(typed="\n\n")[1]


def test_the_open_dialog_gives_one_workbook_or_several():
    assert chosen_paths("herds/a b.xlsx\0\0old\0") == [Path("herds/a b.xlsx")]
    assert chosen_paths("herds\0a.xlsx\0b.xlsx\0\0") == [Path("herds/a.xlsx"), Path("herds/b.xlsx")]


def test_a_command_is_never_taken_for_a_dropped_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("run", "herds"):
        (tmp_path / name).mkdir()
    firsts = ("run", "--help", "rnu", "herds", str(tmp_path / "gone.xlsx"))
    assert [launcher.is_dropped([first]) for first in firsts] == [False, False, False, True, True]


def test_only_a_name_that_is_no_file_is_expanded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("UNIT", "7")
    for name in (names := ["Unit [7].xlsx", "Unit 7.xlsx", "Unit $UNIT.xlsx", "5%%.xlsx"]):
        (tmp_path / name).touch()
    assert expanded(["run", *names]) == ["run", *names]
    assert expanded(["5*.xlsx", "Unit ${UNIT}.xlsx", "*.xls"]) == [
        "5%%.xlsx",
        "Unit 7.xlsx",
        "*.xls",
    ]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (("run", "--report", "none"), "herd.xlsx"),
        (("report", "--report", "docx"), "herd.docx"),
        (("report", "--report", "html", "--combine", "all"), "all.html"),
    ],
)
def test_open_shows_one_file_that_was_written(sample, cli, opened, monkeypatch, command, name):
    monkeypatch.chdir((herd := sample("point-counts")).parent)
    assert (cli(*command, herd).status, opened) == (0, [])
    assert (cli(*command, herd, "--open").status, opened) == (0, [herd.with_name(name)])


def test_a_report_that_nothing_can_open_is_still_a_success(sample, cli, monkeypatch):
    def refuse(_path):
        raise OSError(2, "No program is set for it")

    monkeypatch.setattr(opening, "_start", refuse)
    ran = cli("report", sample("point-counts"), "--report", "html", "--open")
    assert (ran.status, "could not be opened (No program is set for it)" in ran.err) == (0, True)
