"""Held files, long paths and permissions, with Windows' errors injected."""

import datetime
import io
import math
import os
import stat
import sys
import time
import zipfile
from pathlib import Path
from types import SimpleNamespace

import docx
import pytest

from popfit import PopfitError
from popfit.basics.files import write_atomically
from popfit.basics.permissions import copy_access_list
from popfit.jobs.safekeeping.saving import save_in_place, save_report
from popfit.report.recognising import Seal
from tests.support.faults import hold, inject, limit_paths

QUICK = ("--quick", "--report", "html")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX files")


@pytest.fixture
def old_file(tmp_path):
    (path := tmp_path / "herd.xlsx").write_bytes(b"old")
    return path


def contents(folder):
    return sorted(file.read_bytes() for file in folder.rglob("*") if file.is_file())


@pytest.mark.parametrize("held", ["open", "replace"])
@pytest.mark.parametrize("ending", [".xlsx", ".tmp"])
def test_a_file_held_for_a_moment_is_saved_with_one_backup(old_file, monkeypatch, held, ending):
    with monkeypatch.context() as patch:
        refused = hold(patch, 1.9, lambda op, path: op == held and path.endswith(ending))
        save_in_place(old_file, b"new", b"old")
    assert refused[held] and contents(old_file.parent) == [b"new", b"old"]


def test_a_file_held_for_good_is_given_up_after_two_seconds(old_file, monkeypatch):
    hold(monkeypatch, math.inf, lambda op, path: (op, path) == ("replace", str(old_file)))
    monkeypatch.setattr(time, "sleep", (pauses := []).append)
    with pytest.raises(PopfitError, match="open in another program"):
        save_in_place(old_file, b"new", b"old")
    assert (sum(pauses), contents(old_file.parent)) == (pytest.approx(2), [b"old", b"old"])


def test_what_is_saved_during_the_wait_is_not_overwritten(old_file, monkeypatch):
    hold(monkeypatch, 1, lambda op, path: (op, path) == ("replace", str(old_file)))
    monkeypatch.setattr(time, "sleep", lambda _: old_file.write_bytes(b"theirs"))
    with pytest.raises(PopfitError, match="changed during the run"):
        save_in_place(old_file, b"new", b"old")
    assert old_file.read_bytes() == b"theirs"


def test_temporary_names_are_short_and_end_in_tmp(tmp_path, monkeypatch):
    (path := tmp_path / f"{'long name ' * 10}.xlsx").write_bytes(b"old")
    names = set()
    inject(monkeypatch, lambda op, file: op == "replace" and names.add(Path(file).name))
    save_in_place(path, b"new", b"old")
    temporary = {name for name in names if not name.endswith(".xlsx")}
    assert len(temporary) == 2 and all(len(n) <= 15 and n.endswith(".tmp") for n in temporary)


def path_of(tmp_path, length, name):
    folder = tmp_path / ("f" * (length - len(str(tmp_path / name)) - 1))
    folder.mkdir()
    assert len(str(folder / name)) == length
    return folder / name


@posix_only
@pytest.mark.parametrize("length", [204, 221, 222, 250])
@pytest.mark.parametrize("stem", ["a", "herd", "n" * 16, "n" * 17, "n" * 100])
def test_a_long_path_keeps_its_last_five_versions(tmp_path, monkeypatch, length, stem):
    (path := path_of(tmp_path, length, f"{stem}.xlsx")).write_bytes(b"0")
    limit_paths(monkeypatch)
    for version in range(7):
        save_in_place(path, b"%d" % (version + 1), b"%d" % version)
        for file in path.parent.rglob("*"):  # The file system's clock is too coarse for this loop.
            os.utime(file, (0, file.stat().st_mtime - 10))
    assert contents(path.parent) == [b"2", b"3", b"4", b"5", b"6", b"7"]
    assert list(path.parent.glob("*.xlsx")) == [path]


@posix_only
def test_a_run_at_250_characters_and_beyond(tmp_path, sample, cli, monkeypatch):
    path = sample("point-counts", path_of(tmp_path, 250, "herd.xlsx"))
    before = path.read_bytes()
    limit_paths(monkeypatch)
    assert cli("run", path, *QUICK).status == 0
    assert before in contents(path.parent) and path.read_bytes() != before
    for folder in ("x" * 6, "x" * 30):
        ran = cli("run", path, *QUICK, "--output-dir", path.parent / folder / "out")
        assert (ran.status, ran.err.count("its path is too long")) == (1, 2)


def test_a_name_that_no_system_takes_is_called_too_long(tmp_path):
    with pytest.raises(PopfitError, match="too long"):
        write_atomically(tmp_path / ("n" * 300), b"")


@posix_only
def test_the_file_and_its_backup_keep_mode_and_owner(old_file):
    old_file.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(old_file, 1234, 5678)
    before = old_file.stat()
    save_in_place(old_file, b"new", b"old")
    files = [file.stat() for file in old_file.parent.rglob("*.xlsx")]
    assert [(stat.S_IMODE(s.st_mode), s.st_uid, s.st_gid) for s in files] == [
        (0o640, before.st_uid, before.st_gid)
    ] * 2


def test_the_windows_access_list_is_carried_over():
    lists = {"old": b"only the biologist"}

    def get(name, _, buffer, room, size):
        size.contents.value = len(lists.get(name, b""))
        if fits := name in lists and room >= size.contents.value:
            buffer.raw = lists[name]
        return fits

    windows = SimpleNamespace(
        GetFileSecurityW=get, SetFileSecurityW=lambda name, _, acl: lists.update({name: acl.raw})
    )
    copy_access_list(windows, Path("old"), Path("new"))
    copy_access_list(windows, Path("missing"), Path("other"))
    assert lists == {"old": b"only the biologist", "new": b"only the biologist"}


def test_a_word_report_is_backed_up_only_once_somebody_has_saved_it(tmp_path):
    document, path = docx.Document(), tmp_path / "herd.docx"
    document.core_properties.author = "popfit"
    document.save(made := io.BytesIO())
    sealed = Seal(datetime.date.today(), "herd", "0", {}).put_on(made.getvalue(), "docx")
    for _ in range(2):
        save_report(path, sealed)
    assert len(contents(tmp_path)) == 1 and zipfile.is_zipfile(path)
    (document := docx.Document(str(path))).add_paragraph("The writer's words")
    document.save(str(path))
    theirs = path.read_bytes()
    save_report(path, sealed)
    assert contents(tmp_path / "popfit-backups") == [theirs]


def test_a_workbook_held_for_a_moment_is_read(sample, cli, monkeypatch):
    path = sample("point-counts")
    refused = hold(monkeypatch, 1.9, lambda _, file: file == str(path))
    assert cli("check", path).status == 0 and refused["open"]


@posix_only
def test_a_workbook_too_deep_to_open_is_called_that(tmp_path, sample, cli, monkeypatch):
    path = sample("point-counts", path_of(tmp_path, 260, "herd.xlsx"))
    limit_paths(monkeypatch)
    assert "its path is too long (260 characters" in cli("check", path).out
