"""What a run does with Summary and its dropdown."""

import openpyxl
import pytest

import popfit
from tests.support.herds import DATA, piceance
from tests.support.simulator import simulate
from tests.support.summary import texts
from tests.support.workbooks import WIDE, edited, herd_book, saved, set_settings

DROPDOWN, PLAIN_TABS = "C4", ("Summary", "Checks", "Forecast")


def run(path, **choices):
    return popfit.run(path, report="none", quick=True, **choices).to_dict()


def test_the_first_run_opens_on_summary_and_later_ones_leave_the_view_alone(sample):
    run(path := sample())
    book = openpyxl.load_workbook(path)
    assert [s.title for s in book if s.sheet_view.tabSelected] == [book.active.title] == ["Summary"]
    book.active = 0
    run(saved(book, path))
    assert openpyxl.load_workbook(path).active.title == "DataInput"


def test_the_choice_is_kept_and_a_conflict_is_named(tmp_path):
    def outcome(**choices):
        result = run(path, **choices)
        conflicts = [w["cell"] for w in result["warnings"] if w["code"] == "model-conflict"]
        return result["selected"], conflicts

    def set_model(name):
        set_settings(book := openpyxl.load_workbook(path), {"Reported model": name})
        saved(book, path)

    path = saved(herd_book(piceance(), settings=WIDE), tmp_path / "a.xlsx")
    assert [outcome(model="SCJ,SCA"), outcome()] == [("SCJ,SCA", []), ("TSJ,CA", [])]
    edited(path, {DROPDOWN: "CJ,CA"}, "Summary")
    assert [outcome(), outcome()] == [("CJ,CA", [])] * 2
    assert [outcome(model="Integrated"), outcome()] == [
        ("Integrated", ["Summary!C4"]),
        ("CJ,CA", []),
    ]
    set_model("SCJ,SCA")
    assert [outcome(), outcome()] == [("SCJ,SCA", ["Settings!B6"]), ("SCJ,SCA", [])]
    edited(path, {DROPDOWN: "Lowest AICc"}, "Summary")
    assert [outcome(), outcome()] == [("TSJ,CA", ["Settings!B6"])] * 2
    set_model(None)
    assert outcome() == ("TSJ,CA", [])
    assert [file.name for file in tmp_path.glob("*.xlsx")] == ["a.xlsx"]


@pytest.mark.parametrize(
    ("tab", "cell", "entry"),
    [
        ("TSJ, CA", "I12", "type 1983-84: 0.35 beside 'TSJ,CA: Fixed juvenile survival'"),
        ("CJ, CA", "M21", "type 1992-93: 0.35 beside 'CJ,CA: Fixed adult survival'"),
        ("CJ, CA", "Q3", "type 0.35 to 0.35 beside 'CJ,CA: Juvenile survival bounds'"),
        ("Integrated", "I24", "type 1995-96: 0.35 beside 'Fixed juvenile survival'"),
    ],
)
def test_a_rate_typed_into_a_model_tab_gets_the_setting_that_does_the_same(
    sample, tab, cell, entry
):
    run(path := sample())
    edited(path, {cell: 0.35, "Q4": 0.871234567}, tab)
    (message,) = (w.message for w in popfit.read(path).warnings if w.code == "typed-rate")
    assert entry in message


@pytest.mark.parametrize("typed", ["1992-93: 0.35", "1992/93 = 35%", "1992: 0.35"])
def test_a_winter_on_settings_is_echoed(tmp_path, cli, typed):
    book = herd_book(
        piceance(), settings={"Fixed juvenile survival": typed, "Severe winters": "1983-1984"}
    )
    path = saved(book, tmp_path / "a.xlsx")
    said = cli("run", path, "--quick", "--report", "none").out
    assert "Winters used: 1992-93 (Fixed juvenile survival)." in said
    assert "1992: 0.35 (winter of 1992-93)" in texts(openpyxl.load_workbook(path)["Settings"])


def test_with_no_estimate_summary_shows_no_herd_size_but_the_four_fits(tmp_path):
    rows = [
        {key: row[key] for key in ("year", "juveniles", "males", "females")}
        for row in simulate(1, years=10, gaps=0)["rows"][:-1]
    ]
    path = saved(herd_book({"species": "deer", "rows": rows}), tmp_path / "a.xlsx")
    popfit.run(path, report="none")
    sheet = openpyxl.load_workbook(path, data_only=True)["Summary"]
    assert texts(sheet, 7, 7) == ["No estimate", "None set"]
    shown = texts(sheet)
    assert "Model comparison" in shown
    assert not [text for text in shown if text.startswith(("Options for", "Population estimates"))]


def test_remarks_are_on_checks_and_the_arithmetic_for_the_objective_on_forecast(sample):
    result = popfit.run(path := sample("simulated-pronghorn"), report="none").to_dict()
    book = openpyxl.load_workbook(path, data_only=True)
    summary, checks, forecast = (" ".join(texts(book[tab])) for tab in PLAIN_TABS)
    remarks = [each["message"] for each in result["warnings"] if each["is_remark"]]
    assert remarks and all(text in checks and text not in summary for text in remarks)
    assert "Harvest to reach objective" in forecast and "to reach objective" not in summary


@pytest.mark.parametrize("fixture", ["format-1.xlsx", "format-1-by-0.2.0.xlsx"])
def test_an_earlier_releases_note_is_kept(tmp_path, fixture):
    def note_cell(book):
        heading = next(c for row in book["Summary"] for c in row if c.value == "Notes")
        return book["Summary"].cell(heading.row + 1, heading.column)

    book = openpyxl.load_workbook(DATA / fixture)
    note_cell(book).value = "The simplest"
    if has_dropdown := "0.2.0" in fixture:
        book["Summary"][DROPDOWN] = "SCJ,SCA"
    run(path := saved(book, tmp_path / "a.xlsx"))
    assert (run(path)["selected"] == "SCJ,SCA") == has_dropdown
    assert note_cell(openpyxl.load_workbook(path)).value == "The simplest"
