"""A person at the terminal is asked to close a file that is in the way."""

import errno
import os
import sys
import time

import openpyxl
import pytest

from popfit.cli import closing
from popfit.jobs import run
from tests.support.documents import page_text
from tests.support.faults import inject
from tests.support.workbooks import edited

HTML = ("--report", "html")


@pytest.fixture
def person(monkeypatch):
    """Takes what the person does at each request: a function, or a line that they type."""
    monkeypatch.setattr(closing, "is_at_terminal", lambda: True)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    steps = []

    def typed_line(_seconds):
        if isinstance(step := steps.pop(0), str):
            return step
        step()
        return "\n"

    monkeypatch.setattr(closing, "_typed_line", typed_line)
    yield lambda *more: steps.extend(more)
    assert not steps


@pytest.fixture
def fits(monkeypatch):
    real, calls = run.analyse_inputs, []
    monkeypatch.setattr(run, "analyse_inputs", lambda *given: calls.append(1) or real(*given))
    return calls


def open_in_excel(path):
    """Returns the function that closes it."""
    (lock := path.with_name(f"~${path.name}")).touch()
    return lock.unlink


def hold_until_closed(monkeypatch, operation, path):
    held = {(operation, str(path))}

    def fault(*what):
        if what in held:
            raise PermissionError(errno.EACCES, "Permission denied")

    inject(monkeypatch, fault)
    return held.clear


def has_results(path):
    return "Summary" in openpyxl.load_workbook(path).sheetnames


def test_the_finished_results_are_saved_once_it_is_closed(sample, cli, person, fits):
    herd = sample("point-counts")
    person("\n", open_in_excel(herd))
    ran = cli("run", herd, *HTML)
    assert "herd.xlsx is open in Excel. Close it" in ran.out and "still seems" in ran.out
    assert (ran.status, has_results(herd), len(fits)) == (0, True, 1)
    assert len(list((herd.parent / "popfit-backups").iterdir())) == 1


def test_changes_saved_on_closing_are_kept_and_used(sample, cli, person):
    herd, other = sample("point-counts"), sample("point-counts", "other.xlsx")
    close = open_in_excel(herd)
    person(lambda: (edited(herd, {"C11": 300}, "PointCounts"), close()))
    ran = cli("run", herd, *HTML)
    assert (ran.status, "You saved changes" in ran.out, has_results(herd)) == (0, True, True)
    assert openpyxl.load_workbook(herd)["PointCounts"]["C11"].value == 300
    cli("run", edited(other, {"C11": 300}, "PointCounts"), *HTML)
    assert page_text(herd.with_suffix(".html")) == page_text(other.with_suffix(".html"))


def test_a_skipped_workbook_is_left_alone_and_the_next_is_asked_about(sample, cli, person):
    first, second = sample("point-counts", "a.xlsx"), sample("point-counts", "b.xlsx")
    open_in_excel(first)
    person("S\n", open_in_excel(second))
    ran = cli("run", first, second, *HTML)
    assert (ran.status, has_results(first), has_results(second)) == (1, False, True)
    assert "delete the hidden file ~$a.xlsx" in ran.err


def test_with_nobody_there_it_asks_only_once(sample, cli, person):
    herds = [sample("point-counts", name) for name in ("a.xlsx", "b.xlsx")]
    for herd in herds:
        open_in_excel(herd)
    person("")
    assert cli("run", *herds, *HTML).err.count("is open in Excel, so it was left") == 2


def test_a_workbook_that_cannot_even_be_read_is_waited_for(sample, cli, person, monkeypatch):
    person(hold_until_closed(monkeypatch, "open", herd := sample("point-counts")))
    assert (cli("run", herd, *HTML).status, has_results(herd)) == (0, True)


@pytest.mark.parametrize("command", ["run", "report"])
def test_a_report_open_in_a_viewer_is_waited_for(sample, cli, person, monkeypatch, command):
    cli("report", herd := sample("point-counts"), *HTML)
    person(hold_until_closed(monkeypatch, "replace", herd.with_suffix(".html")))
    ran = cli(command, herd, *HTML)
    assert (ran.status, "herd.html is open in another program" in ran.out) == (0, True)


def test_a_script_is_never_asked(sample, cli, request):
    open_in_excel(herd := sample("point-counts"))
    piped = cli("run", herd, *HTML)
    request.getfixturevalue("person")
    for ran in (piped, cli("run", herd, *HTML, "--json")):
        assert (ran.status, "press Enter" in ran.out + ran.err) == (1, False)


def test_the_wait_for_a_line_has_an_end(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading) as keyboard, os.fdopen(writing, "w", buffering=1) as fingers:
        monkeypatch.setattr(sys, "stdin", keyboard)
        fingers.write("s\n")
        assert closing._typed_line(60).strip() == "s"
        assert closing._typed_line(0.01) == ""
