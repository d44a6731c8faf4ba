"""Writing back loses nothing, whatever the workbook holds and whatever goes wrong."""

import errno
import io
import os
import posixpath
import re
import shutil
import subprocess
import sys
import time

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from PIL import Image

from popfit.jobs import run as running
from tests.support.herds import DATA, guide_example
from tests.support.workbooks import edited, parts_of, repacked, saved

QUICK = ("--quick", "--report", "none")
REWRITTEN = {
    "[Content_Types].xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
}


def cherished(path):
    """A workbook with everything that a round trip through a library would lose."""
    macros = path.suffix == ".xlsm"
    with xlsxwriter.Workbook(path) as book:
        data, notes = book.add_worksheet("DataInput"), book.add_worksheet("Field notes")
        data.write_row(0, 0, ["Species:", "Elk"])
        data.write_row(2, 0, ["Year", "Calves", "Bulls", "Cows", "Bull harvest", "Cow harvest"])
        keys = ("year", "juveniles", "males", "females", "male_harvest", "female_harvest")
        for number, row in enumerate(guide_example()["rows"], 3):
            data.write_row(
                number, 0, [row.get(key) for key in keys], book.add_format({"num_format": "0.0"})
            )
        data.write_comment("B4", "Counted in fog")
        data.protect("secret")
        notes.write_formula("A1", "=SUM(DataInput!E4:E5)", None, 94)
        notes.write_rich_string("A2", "plain ", book.add_format({"bold": True}), "bold")
        Image.new("RGB", (4, 4)).save(picture := io.BytesIO(), "png")
        notes.insert_image("C3", "map.png", {"image_data": picture})
        notes.insert_textbox("C8", "A text box")
        notes.add_sparkline("A4", {"range": "DataInput!E4:E21"})
        notes.conditional_format("A1", {"type": "data_bar", "bar_solid": True})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=DataInput!$E$4:$E$21"})
        notes.insert_chart("H2", chart)
        book.define_name("Bulls", "=DataInput!$E$4:$E$21")
        if macros:
            book.add_vba_project(io.BytesIO(b"macro bytes"), is_stream=True)
            notes.insert_button("A9", {"macro": "go"})
    return path


def assert_well_formed(parts):
    """Every relation and content type names a part that is there."""
    for name, xml in parts.items():
        if name.endswith(".rels"):
            for target in re.findall(r'Target="([^"]+)"', xml.decode()):
                folder = posixpath.dirname(posixpath.dirname(name))
                assert posixpath.normpath(posixpath.join(folder, target)).lstrip("/") in parts
    typed = re.findall(r'PartName="/([^"]+)"', parts["[Content_Types].xml"].decode())
    assert len(typed) == len(set(typed)) and set(typed) <= set(parts)
    assert {name for name in parts if re.search(r"(sheet|chart|drawing)\d+\.xml$", name)} <= set(
        typed
    )
    assert sum(xml.count(b'tabSelected="1"') for xml in parts.values()) == 1


@pytest.mark.parametrize("name", ["herd.xlsx", "herd.xlsm"])
def test_everything_of_the_users_survives_byte_for_byte(tmp_path, cli, name):
    path = cherished(tmp_path / name)
    before = parts_of(path)
    assert cli("run", path, *QUICK).status == 0
    first = parts_of(path)
    assert cli("run", path, *QUICK).status == 0
    after = parts_of(path)
    # The workbook now opens on Summary, so the tab that it opened on is no longer selected.
    before["xl/worksheets/sheet1.xml"] = before["xl/worksheets/sheet1.xml"].replace(
        b' tabSelected="1"', b""
    )
    assert {part for part in before if after[part] != before[part]} == REWRITTEN
    assert (len(after), after["xl/styles.xml"]) == (len(first), first["xl/styles.xml"])
    assert_well_formed(after)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:3] == ["DataInput", "Field notes", "Summary"]
    assert (book["DataInput"]["E4"].number_format, "Bulls" in book.defined_names) == ("0.0", True)
    assert len(book["Summary"]._charts) == 4


def test_a_second_run_gives_the_same_numbers_and_five_backups_are_kept(sample, cli):
    path, versions, results = sample(), [], []
    for _ in range(7):
        versions.append(path.read_bytes())
        results.append(cli("run", path, *QUICK, "--json").json)
    assert all(result == results[0] for result in results)
    assert [
        file.read_bytes() for file in sorted((path.parent / "popfit-backups").iterdir())
    ] == versions[2:]


def notes_cell(path):
    sheet = openpyxl.load_workbook(path)["Summary"]
    heading = next(cell for row in sheet.iter_rows() for cell in row if cell.value == "Notes")
    return sheet.cell(heading.row + 2, heading.column)


def test_notes_and_a_press_of_solve_do_not_stop_a_rerun_in_place(sample, cli):
    path = sample()
    cli("run", path, *QUICK)
    edited(path, {notes_cell(path).coordinate: "Too many parameters <b>"}, "Summary")
    edited(path, {"Q4": 0.9}, "CJ, CA")
    cli("run", path, "--report", "none")
    assert notes_cell(path).value == "Too many parameters <b>"
    assert not path.with_name("herd.popfit.xlsx").exists()


def test_notes_typed_in_an_output_copy_survive_too(sample, cli, tmp_path):
    command, copy = (
        ("run", sample(), *QUICK, "--output-dir", tmp_path / "out"),
        tmp_path / "out/herd.xlsx",
    )
    cli(*command)
    edited(copy, {notes_cell(copy).coordinate: "Kept"}, "Summary")
    for _ in range(2):
        cli(*command)
        assert notes_cell(copy).value == "Kept"


def add_comment(path):
    book = openpyxl.load_workbook(path)
    book["TSJ, CA"]["I12"].comment = Comment("Hard winter", "")
    saved(book, path)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda path: edited(path, {"AM3": "my own sum"}, "TSJ, CA"), "typed on the 'TSJ, CA' tab"),
        (lambda path: edited(path, {"M12": 0.7}, "CJ, CA"), "typed on the 'CJ, CA' tab"),
        (lambda path: edited(path, {"M12": "=Q4*0.8"}, "CJ, CA"), "typed on the 'CJ, CA' tab"),
        (add_comment, "comment, picture or chart"),
        (lambda path: repacked(path, {"_xmlsignatures/sig1.xml": b"<Signature/>"}), "signature"),
    ],
)
def test_work_that_would_be_lost_sends_the_results_to_a_copy(sample, cli, change, reason):
    path = sample()
    cli("run", path, *QUICK)
    change(path)
    before, ran = path.read_bytes(), cli("run", path, *QUICK)
    assert (ran.status, reason in ran.out, path.read_bytes() == before) == (0, True, True)
    assert_well_formed(parts_of(path.with_name("herd.popfit.xlsx")))


def test_a_first_generation_summary_is_kept_and_still_feeds_the_model_tabs(tmp_path, cli):
    book = openpyxl.load_workbook(cherished(tmp_path / "herd.xlsx"))
    book.create_sheet("Summary").append(["Total Bulls Adjustment Factor", 0.8])
    book["Field notes"]["A1"] = '=Summary!B1&"Summary!B1"'
    path, copy = saved(book, tmp_path / "herd.xlsx"), tmp_path / "herd.popfit.xlsx"
    first = cli("run", path, *QUICK, "--json").json
    result = openpyxl.load_workbook(copy)
    assert result["Field notes"]["A1"].value == "='Summary (original)'!B1&\"Summary!B1\""
    assert "'Summary (original)'!B1" in result["CJ, CA"]["AC7"].value
    cli("run", path, *QUICK)
    assert not (tmp_path / "popfit-backups").exists()
    assert cli("run", copy, *QUICK, "--json").json["models"] == first["models"]


def test_a_quick_run_leaves_no_old_forecast_standing(sample, cli):
    path = sample()
    cli("run", path, "--report", "none")
    cli("run", path, *QUICK)
    assert openpyxl.load_workbook(path)["Forecast"].max_row < 6


def test_output_dir_leaves_the_input_alone_even_when_it_is_the_inputs_folder(sample, cli):
    path = sample()
    before = path.read_bytes()
    assert cli("run", path, *QUICK, "--output-dir", path.parent).status == 0
    assert (path.read_bytes() == before, path.with_name("herd.popfit.xlsx").exists()) == (
        True,
        True,
    )


def assert_left_alone(cli, path, words):
    before, ran = path.read_bytes(), cli("run", path, *QUICK)
    assert (ran.status, words in ran.err, path.read_bytes() == before) == (1, True, True)
    assert "16,632" in ran.out
    assert not list(path.parent.rglob("*.tmp"))


def test_excels_lock(sample, cli):
    sample(to="~$herd.xlsx")
    assert_left_alone(cli, sample(), "open in Excel")


def test_a_read_only_file(sample, cli):
    (path := sample()).chmod(0o444)
    assert_left_alone(cli, path, "read-only")


@pytest.mark.parametrize("writes_that_fit", [0, 1])
def test_a_full_disk(sample, cli, monkeypatch, writes_that_fit):
    room = iter(range(writes_that_fit))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    assert_left_alone(cli, sample(), "disk is full")


def test_a_windows_sharing_violation(sample, cli, monkeypatch):
    def replace(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(time, "sleep", lambda _: None)
    monkeypatch.setattr(os, "replace", replace)
    assert_left_alone(cli, sample(), "open in another program")


def test_a_file_changed_during_the_run(sample, cli, monkeypatch):
    path, analyse, theirs = sample(), running.analyse_inputs, []

    def analyse_while_somebody_saves(*arguments):
        theirs.append(edited(path, {"K26": 1}).read_bytes())
        return analyse(*arguments)

    monkeypatch.setattr(running, "analyse_inputs", analyse_while_somebody_saves)
    ran = cli("run", path, *QUICK)
    assert (ran.status, "changed during the run" in ran.err, [path.read_bytes()]) == (
        1,
        True,
        theirs,
    )


def test_a_process_killed_mid_save(sample, cli):
    path = sample()
    before = path.read_bytes()
    script = (
        "import os, sys, popfit; os.fsync = lambda _: os._exit(9); popfit.run(sys.argv[1], "
        "quick=True)"
    )
    assert subprocess.run([sys.executable, "-c", script, path], timeout=120).returncode == 9
    assert (path.read_bytes() == before, len(list(path.parent.iterdir()))) == (True, 2)
    assert cli("run", path, *QUICK).status == 0
    assert sorted(file.name for file in path.parent.iterdir()) == ["herd.xlsx", "popfit-backups"]


@pytest.mark.parametrize(
    ("name", "added"),
    [("format-1.xlsx", ["Integrated", "Past JCRs"]), ("format-1-by-0.2.0.xlsx", [])],
)
def test_a_format_1_workbook_opens_whole(tmp_path, cli, name, added):
    """The files are as earlier releases saved them. Never rebuild them."""
    path = shutil.copyfile(DATA / name, tmp_path / "herd.xlsx")
    tabs = openpyxl.load_workbook(path).sheetnames
    result = cli("run", path, "--report", "none", "--json").json
    assert result["models"]["TSJ,CA"]["fit"] == pytest.approx(228.194, abs=0.01)
    assert result["forecast"]["scenarios"][-1]["name"] == "More does"
    assert result["jcr"]["evaluation"]["hunters"]["jcr_year"] == 5000
    assert (openpyxl.load_workbook(path).sheetnames, notes_cell(path).value) == (
        [*tabs, *added],
        "A note to keep",
    )
    assert result["selected"] == "TSJ,CA"
    assert not path.with_name("herd.popfit.xlsx").exists()
