"""In a side copy formulas keep their meaning, and the work people do there is never lost."""

import io
import os
import re

import click
import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from popfit.cli.wildcards import each_herd_once
from popfit.jobs.safekeeping.side_copies import Home, home_of
from popfit.xlsx.book import Book
from popfit.xlsx.package import Package
from popfit.xlsx.writing.references import may_find_by_text, renamed
from popfit.xlsx.writing.renaming import beyond_renaming, rename_tabs
from tests.support.workbooks import edited, parts_of, repacked, saved

QUICK = ("--quick", "--report", "none")
RENAMES = {"Summary": "Summary (original)", "CJ, CA": "CJ, CA (original)"}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("summary!A1+'CJ, CA'!L6", "'Summary (original)'!A1+'CJ, CA (original)'!L6"),
        ("SUM(Sheet1:Summary!A1)", "SUM('Sheet1:Summary (original)'!A1)"),
        ("SUM(Summary:Sheet3!A1:B2)", "SUM('Summary (original):Sheet3'!A1:B2)"),
        ("SUM('CJ, CA:Jo''s tab'!A1)", "SUM('CJ, CA (original):Jo''s tab'!A1)"),
        ("SUM(Summary:'CJ, CA'!A1)", "SUM('Summary (original):CJ, CA (original)'!A1)"),
        ("Summary!A1:Summary!B2", "'Summary (original)'!A1:'Summary (original)'!B2"),
        ("Summary!$A$1:Summary!$B$2", "'Summary (original)'!$A$1:'Summary (original)'!$B$2"),
        ("SUM(A1:Summary!B2)", "SUM(A1:'Summary (original)'!B2)"),
        ("Herds[Bulls]+Summary!Total", "Herds[Bulls]+'Summary (original)'!Total"),
        ("T[[#All],[Jo''s]]&Summary!A1", "T[[#All],[Jo''s]]&'Summary (original)'!A1"),
        ("""INDIRECT("'CJ, CA'!L6")""", """INDIRECT("'CJ, CA (original)'!L6")"""),
        ('INDIRECT("Summary!B"&A1)', """INDIRECT("'Summary (original)'!B"&A1)"""),
        ('HYPERLINK("#Summary!A1","Go")', """HYPERLINK("#'Summary (original)'!A1","Go")"""),
    ],
)
def test_references_follow_a_renamed_tab(before, after):
    assert renamed(before, RENAMES) == after


@pytest.mark.parametrize(
    "formula",
    [
        '"See Summary!A1"&"INDIRECT(""Summary!A1"")"',
        "[1]Summary!A1+[1]Sheet1:Summary!A1+'[1]CJ, CA'!A1+'[1]A b:Summary'!A1",
        "OldSummary!A1+'My Summary'!A1+Summary2!A1+#REF!+Summary",
        'INDIRECT("Notes!A1")+INDIRECT("A1",TRUE)',
        'HYPERLINK("notes.pdf")&HYPERLINK(A1)',
    ],
)
def test_what_only_looks_like_such_a_reference_is_left_alone(formula):
    assert (renamed(formula, RENAMES), may_find_by_text(formula, RENAMES)) == (formula, False)


def test_every_kind_of_part_follows_and_what_cannot_is_named():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as made:
        notes = made.add_worksheet("Notes")
        made.add_worksheet("Summary").write("A1", '=INDIRECT(B1&"!A1")')
        notes.write("A1", '=HYPERLINK("#"&B1&"!A1")')
        notes.write_array_formula("A2:A3", "{=Summary!A1:A2}")
        notes.write_url("A4", "internal:Summary!A1", string="Go")
        notes.data_validation("B1", {"validate": "list", "source": "=Summary!$A$1:$A$3"})
        notes.data_validation("B2", {"validate": "list", "source": "=INDIRECT(B1)"})
        notes.conditional_format("C1", {"type": "formula", "criteria": "=Summary!$A$1>0"})
        bar = {"type": "data_bar", "max_type": "formula", "max_value": "=Summary!$A$1"}
        notes.conditional_format("C2", bar | {"data_bar_2010": True})
        notes.add_sparkline("D1", {"range": "Summary!A1:A3"})
        notes.insert_textbox("E1", "", {"textlink": "=Summary!$A$1"})
        notes.insert_textbox("E9", "Go", {"url": "internal:Summary!A1"})
        notes.add_table("H1:I3", {"columns": [{"formula": "=Summary!$A$1"}]})
        (chart := made.add_chart({"type": "line"})).add_series({"values": "=Summary!$A$1:$A$3"})
        notes.insert_chart("K1", chart)
        made.define_name("Everywhere", "=SUM(Notes:Summary!$A$1)")
        made.define_name("Chosen", "=INDIRECT(Notes!$B$1)")
        made.add_vba_project(io.BytesIO(b"macro bytes"), is_stream=True)
    package = Package(buffer.getvalue())
    elsewhere = (
        b'<worksheetSource sheet="Summary" r:id="r1"/><hyperlink r:id="r2" location="Summary!A1"/>'
    )
    package.write("xl/other-file.xml", elsewhere)
    package.write("xl/pivot.xml", b'<worksheetSource ref="A1:B2" sheet="summary"/>')
    package.write("xl/pivot-chart.xml", b"<c:pivotSource><c:name>[a.xlsx]Summary!Pivot1</c:name>")
    package.write("xl/control.xml", b'<formControlPr fmlaLink="Summary!$A$1"/>')
    package.write("xl/control.vml", b"<x:FmlaRange>Summary!$A$1:$A$3</x:FmlaRange>")

    def mentions(pattern):
        parts = [p for p in package.parts if p.startswith("xl/") and p != "xl/other-file.xml"]
        return sum(len(re.findall(pattern, package.read(part), re.I)) for part in parts)

    before, book = mentions(b"Summary(?!(?:Below|Right))"), Book(package)
    assert set(beyond_renaming(book, RENAMES)) == {
        "the macros",
        "the name 'chosen'",
        "Notes!A1",
        "Summary (original)!A1",
        "a validation or format rule on 'Notes'",
    }
    rename_tabs(book, RENAMES)
    assert mentions(rb"Summary(?: |%20)\(original\)") == before > 15
    assert package.read("xl/other-file.xml") == elsewhere


def with_own_summary(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("Summary").append([5, 7])
    return saved(book, path)


def test_libreoffice_gets_the_same_values_from_the_copy(sample, cli, libreoffice):
    book = openpyxl.load_workbook(path := with_own_summary(sample("point-counts")))
    # No run of tabs here: LibreOffice 7.4 can't read one that needs quotes, as Excel writes it.
    book.create_sheet("Mine").append(
        ["=Summary!A1", '=INDIRECT("Summary!B1")', "=SUM(Summary!A1:B1)"]
    )
    ran = cli("run", saved(book, path), *QUICK)
    (copy,) = libreoffice(path.with_name("herd.popfit.xlsx"))
    assert next(openpyxl.load_workbook(copy, data_only=True)["Mine"].values) == (5, 7, 12)
    assert "check Mine!B1." in ran.out
    path.with_name(copy.name).write_bytes(copy.read_bytes())
    assert home_of(path) == Home(path), "saving alone is no work"


@pytest.fixture
def pair(sample, cli):
    cli("run", path := with_own_summary(sample("point-counts")), *QUICK)
    return path, path.with_name("herd.popfit.xlsx")


def recount(path, count=150):
    return edited(path, {"C11": count}, "PointCounts")


def restyled(attribute, value):
    def change(path):
        book = openpyxl.load_workbook(path)
        setattr(book["PointCounts"]["C11"], attribute, value)
        saved(book, path)

    return change


@pytest.mark.parametrize(
    "work",
    [
        recount,
        lambda copy: edited(copy, {"A9": "mine"}, "Summary (original)"),
        lambda copy: edited(copy, {"Z1": "mine"}, "Summary"),
        restyled("comment", Comment("In fog", "")),
        restyled("fill", PatternFill("solid", fgColor="99CCFF")),
        lambda copy: copy.write_bytes(b"\xd0\xcf\x11\xe0 given a password"),
    ],
)
def test_a_run_on_the_original_leaves_work_in_the_copy_alone(pair, cli, work):
    path, copy = pair
    work(copy)
    cli("run", copy, *QUICK)
    before, ran = copy.read_bytes(), cli("run", path, "--quick", "--report", "html")
    assert (ran.status, copy.read_bytes() == before) == (1, True)
    assert "herd.popfit.xlsx has work that herd.xlsx lacks" in ran.err
    assert not path.with_suffix(".html").exists()


def test_a_copy_that_was_only_looked_at_is_refreshed(pair, cli):
    path, copy = pair
    looked_at = repacked(copy, {}).read_bytes()
    assert cli("run", recount(path), *QUICK).status == 0
    assert openpyxl.load_workbook(copy)["PointCounts"]["C11"].value == 150
    assert [file.read_bytes() for file in path.parent.glob("popfit-backups/*")] == [looked_at]


def test_an_output_copy_that_was_worked_in_and_run_is_backed_up(sample, cli, tmp_path):
    command = ("run", sample("point-counts"), *QUICK, "--output-dir", tmp_path / "out")
    cli(*command)
    cli("run", copy := recount(tmp_path / "out/herd.xlsx"), *QUICK)
    theirs = copy.read_bytes()
    assert "Somebody had saved herd.xlsx" in cli(*command).out
    assert theirs in [file.read_bytes() for file in tmp_path.glob("out/popfit-backups/*")]


def test_the_home_is_the_last_copy_that_was_worked_in(pair, cli):
    path, copy = pair
    assert home_of(recount(path, 142)) == Home(path)
    cli("run", path, *QUICK)
    cli("run", edited(copy, {"Z1": "mine"}, "Summary"), *QUICK)
    assert home_of(repacked(path, {})) == Home(copy)
    second = recount(path.with_name("herd.popfit.popfit.xlsx"))
    assert home_of(path) == Home(second)
    assert home_of(recount(path, 143)) == Home(second, rival=path)


def test_a_copy_from_the_first_release_has_no_record_of_its_origin(pair):
    path, copy = pair
    package = Package(copy.read_bytes())
    name = rb'<definedName name="popfit_origin".*?</definedName>'
    package.write("xl/workbook.xml", re.sub(name, b"", parts_of(copy)["xl/workbook.xml"]))
    copy.write_bytes(package.to_bytes())
    assert home_of(path) == Home(path)
    # Run in place, that release left a copy looking untouched.
    copy.write_bytes(Package(recount(copy).read_bytes()).to_bytes())
    os.utime(path, (0, 0))
    assert home_of(path) == Home(copy)
    edited(path, {"K30": 3}, "PointCounts")
    recount(copy, 151)
    assert home_of(path) == Home(copy, rival=path)


def test_a_wildcard_takes_each_herd_once(pair, sample, capsys):
    path, copy = pair
    lock, orphan = sample(to="~$herd.xlsx"), sample(to="other.popfit.xlsx")

    def taken(*paths):
        return each_herd_once(click.Context(click.Command("report")), None, paths)

    assert taken(copy, path, orphan, lock) == (path, orphan)
    assert (taken(lock), taken(copy)) == ((lock,), (copy,))
    recount(copy)
    assert taken(copy, path, orphan, lock) == (copy, orphan)
    assert f"Skipped {path}, which is the same herd" in capsys.readouterr().err
    assert taken(path) == (path,) and "has work that" in capsys.readouterr().err


@pytest.mark.parametrize("command", [("check",), ("run", *QUICK), ("report", *QUICK)])
def test_every_command_takes_a_herd_once(pair, sample, cli, command):
    ran = cli(*command, *pair, sample(to="~$herd.xlsx"), "--json")
    assert (ran.status, ran.json["method"]) == (0, "removal")
