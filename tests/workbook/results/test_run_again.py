""" "Run popfit again" is off after a run, and on once the results are out of date."""

import re

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import popfit
from tests.support.simulator import simulate
from tests.support.summary import BANNER, row_named, texts
from tests.support.workbooks import fill_table, herd_book, parts_of, repacked, saved

VERDICT = "A10"
# The last survey is in row 22 of DataInput, and the proposal in row 23.
STALE = {
    "count": ("DataInput", {"B23": 100}),
    "swapped": ("DataInput", {"K20": "K19", "K19": "K20"}),
    "setting": ("Settings", {"B7": "1992"}),
    "proposal in words": ("DataInput", {"L23": "about 300"}),
}
NOTES = {
    "J1": f"=Summary!{VERDICT}",
    "AH15": f"=Summary!{BANNER}&Checks!{BANNER}",
    "A25": f"=Summary!{VERDICT}",
    "B75": f"=Summary!{VERDICT}",
}


def awkward_book():
    """Its tables hold what Excel and LibreOffice read differently from popfit, or each other."""
    book = herd_book(simulate(1, "deer", 12, rich=True))
    sheet = book["DataInput"]
    sheet["X12"], sheet["X13"], sheet["X14"], sheet["X15"] = "EMPTY", "#N/A", " n/a ", "no\nsurvey"
    sheet["A13"] = CellRichText("1992", TextBlock(InlineFont(vertAlign="superscript"), "a"))
    name = CellRichText(TextBlock(InlineFont(strike=True), "Old"), " plan")
    rows = [{"Scenario": "", "Class": "Does", "Harvest": 50, "Severe winter": True}]
    fill_table(book["Scenarios"], rows)
    book["Scenarios"]["A5"] = name
    return book


def replaced_in_sheets(path, pattern, new):
    sheets = [part for part in parts_of(path) if "worksheets/sheet" in part]
    return repacked(path, dict.fromkeys(sheets, lambda xml: re.sub(pattern, new, xml)))


@pytest.fixture(scope="module")
def tried(tmp_path_factory, libreoffice):
    """The first run's JSON and file, and for each edit what LibreOffice shows."""
    folder = tmp_path_factory.mktemp("again")
    first = saved(awkward_book(), folder / "first.xlsx")
    replaced_in_sheets(first, b">EMPTY<", b"><")
    result = popfit.run(first, report="none").to_dict()
    old = openpyxl.load_workbook(first)["DataInput"]

    def copy(name, tab, cells):
        book = openpyxl.load_workbook(first, rich_text=True)
        for address, value in cells.items():
            book[tab][address] = old[value].value if name == "swapped" else value
        return saved(book, folder / f"{name}.xlsx")

    paths = [copy(name, *edit) for name, edit in STALE.items()]
    paths += [copy("notes", "DataInput", NOTES), copy("new option", "Scenarios", {"A7": "More"})]
    shown = (openpyxl.load_workbook(path, data_only=True) for path in libreoffice(*paths))
    return result, first, {path.stem: book for path, book in zip(paths, shown, strict=True)}


@pytest.mark.parametrize("name", ["notes", *STALE])
def test_only_a_change_of_the_inputs_says_to_run_again_and_hides_the_verdict(tried, name):
    result, _, books = tried
    book, is_stale = books[name], name in STALE
    for tab in ("Summary", "Checks", "Forecast"):
        banner = book[tab][BANNER].value
        assert "run popfit again" in banner if is_stale else not banner
    assert (book["Summary"][VERDICT].value == result["verdict"]["message"]) != is_stale


def test_a_note_that_refers_to_summary_makes_no_circular_reference(tried):
    result, _, books = tried
    sheet, verdict = books["notes"]["DataInput"], result["verdict"]["message"]
    assert [sheet[cell].value or "" for cell in NOTES] == [verdict, "", verdict, verdict]


def test_a_figure_that_comes_from_a_result_tab_is_not_watched(tmp_path):
    book = herd_book(simulate(1, "deer", 12))
    book.create_sheet("Mine")["A1"] = '=IF(Checks!A3="","","?")'
    book["DataInput"]["X15"] = "=Mine!A1"
    path = saved(book, tmp_path / "a.xlsx")
    replaced_in_sheets(path, rb"><f>Mine!A1</f>.*?</c>", b' t="str"><f>Mine!A1</f><v>-</v></c>')
    popfit.run(path, report="none", quick=True)
    formulas = str(list(openpyxl.load_workbook(path)["Summary"].values))
    assert "DataInput!X11:X14" in formulas and "DataInput!X16:" in formulas


def test_a_new_option_hides_the_others_of_its_tab_but_not_the_verdict(tried):
    result, _, books = tried
    sheet = books["new option"]["Summary"]
    assert "Scenarios has changed" in sheet[BANNER].value
    assert result["verdict"]["message"] in texts(sheet)
    assert row_named(sheet, "O̶l̶d̶ plan")[:4] == ["–"] * 4
    assert row_named(sheet, "No antlerless harvest")[2] == 0


def test_no_formula_depends_on_the_program_or_its_language(tried):
    """Only Excel's COUNTA counts empty text. The rest read or write numbers by the locale."""
    book = openpyxl.load_workbook(tried[1])
    formulas = [c.value for row in book["Summary"] for c in row if c.data_type == "f"]
    assert not re.findall(r"\b(?:COUNTA|TEXT|FIXED|SUMIF|COUNTIF)\(", " ".join(formulas))
    assert max(map(len, formulas)) < 8192
