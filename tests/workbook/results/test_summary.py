"""Summary is where the season is set. LibreOffice recalculates each edit."""

import shutil

import openpyxl
import pytest

import popfit
from tests.support.herds import piceance
from tests.support.simulator import simulate
from tests.support.workbooks import WIDE, edited, herd_book, quick, saved, set_settings

DROPDOWN, BANNER = "C4", "A3"
EDITS = {
    "nothing": ("DataInput", {}),
    "harvest": ("DataInput", {"L25": 900, "H25": 200}),
    "swapped": ("DataInput", {"K20": "K19", "K19": "K20"}),
    "count": ("DataInput", {"B25": 100}),
    "setting": ("Settings", {"B7": "1992"}),
    "scenario": ("Scenarios", {"A5": "More"}),
    "model": ("Summary", {DROPDOWN: "SCJ,SCA"}),
    "integrated": ("Summary", {DROPDOWN: "Integrated"}),
}


def run(path, **choices):
    return popfit.run(path, report="none", quick=True, **choices).to_dict()


def texts(sheet, first=1, last=None):
    return [
        f"{v:,.0f}" if isinstance(v, int | float) else v
        for row in sheet.iter_rows(first, last, max_col=14, values_only=True)
        for v in row
        if v
    ]


@pytest.fixture(scope="module")
def tried(tmp_path_factory, libreoffice):
    """The result, and for each edit the file and what LibreOffice shows."""
    folder = tmp_path_factory.mktemp("summary")
    first = saved(herd_book(simulate(1, "deer", 14, rich=True)), folder / "first.xlsx")
    result, paths = popfit.run(first, report="none").to_dict(), []
    old = openpyxl.load_workbook(first)["DataInput"]
    for name, (tab, cells) in EDITS.items():
        cells = {a: old[v].value if name == "swapped" else v for a, v in cells.items()}
        paths.append(edited(shutil.copyfile(first, folder / f"{name}.xlsx"), cells, tab))
    both = edited(
        shutil.copyfile(paths[1], folder / "both.xlsx"), {DROPDOWN: "Integrated"}, "Summary"
    )
    shown = [openpyxl.load_workbook(path, data_only=True) for path in libreoffice(*paths, both)]
    return result, {
        path.stem: (path, book) for path, book in zip([*paths, both], shown, strict=True)
    }


@pytest.mark.parametrize("name", EDITS)
def test_any_change_says_to_run_again_and_hides_what_is_not_live(tried, name):
    result, books = tried
    book, is_stale = books[name][1], name != "nothing"
    for tab in ("Summary", "Checks", "Forecast"):
        assert ("run popfit again" in (book[tab][BANNER].value or "")) == is_stale
    assert (result["verdict"]["message"] in texts(book["Summary"])) != is_stale
    assert any("popfit recommends" in text for text in texts(book["Summary"])) != is_stale


@pytest.mark.parametrize(
    ("name", "model"),
    [("harvest", None), ("model", "SCJ,SCA"), ("integrated", "Integrated"), ("both", "Integrated")],
)
def test_the_headline_and_table_show_at_once_what_the_next_run_will(tried, name, model):
    first, books = tried
    path, book = books[name]
    result, sheet = quick(path), book["Summary"]
    assert result["selected"] == (model or first["selected"])
    form, shown = result["jcr"]["evaluation"], texts(sheet)
    now, later = form["population"]["jcr_year"], form["population"]["proposed"]
    side = f"{abs(now / 8000 - 1):.0%} {'above' if now > 8000 else 'below'}"
    headline = [
        f"{now:,.0f}",
        "8,000",
        "Run popfit again",
        f"{later:,.0f}",
        f"{result['selected']} model",
        f"The herd is {side} objective",
        f"{later / now - 1:+.0%} after a proposed harvest of {form['harvest']['proposed']:,.0f}",
    ]
    assert texts(sheet, 7, 8) == headline
    assert pytest.approx(later) in next(row for row in sheet.values if row[0] == 2004)
    assert f"{first['jcr']['evaluation']['population']['proposed']:,.0f}" not in shown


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
