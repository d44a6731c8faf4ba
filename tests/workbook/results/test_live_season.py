"""The season is set in the spreadsheet. What LibreOffice shows must be what a rerun gives."""

import openpyxl
import pytest

import popfit
from popfit.presentation.herd.evaluation_form import headline
from tests.support.simulator import simulate
from tests.support.summary import BANNER, row_named, texts
from tests.support.workbooks import edited, fill_table, herd_book, saved

# They fill rows 5 to 10 of Scenarios. The season being set is 2002, in row 23 of DataInput.
SCENARIOS = [
    {"Scenario": "Licenses", "Class": "Females", "Licenses": 400, "Success": 0.8},
    {"Class": "Females", "Licenses": 100, "Success": 0.5},
    {"Class": "Males", "Harvest": 100},
    {"Class": "Males", "Year": 2002, "Harvest": 300},
    {"Scenario": "Hard winter", "Class": "Males", "Harvest rate": 0.3, "Severe winter": "2001-02"},
    {"Class": "Juveniles", "Harvest": 50},
]
NEW_FIGURES = {"F5": 900, "G6": 0.65, "D8": None, "F8": 700, "G8": 0.6, "E9": 0.45, "D10": 120}
PROPOSAL = {"A23": 2002, "H23": 80, "K23": 350, "L23": 600, "N23": 8000}
# The species, whether it has a proposal already, the reported model, and the one then chosen.
CASES = {
    "deer": ("deer", False, "Integrated", "TSJ,CA,MSC"),
    "elk": ("elk", True, "CJ,CA", "Recommended"),
    "pronghorn": ("pronghorn", False, "TSJ,CA", "Integrated"),
    "too many": ("deer", True, "CJ,CA", None),
}


def edited_after_a_run(path, species, has_proposal, reported, chosen):
    herd = simulate(2, species, 12, rich=species != "elk")
    rows = herd["rows"] if has_proposal else herd["rows"][:-1]
    book = herd_book(herd | {"rows": rows})
    if species == "elk":
        # Its proposal has a row of averages, which is fitted as data.
        for column in "BEF":
            book["DataInput"][f"{column}23"] = f"=AVERAGE({column}18:{column}22)"
    fill_table(book["Scenarios"], SCENARIOS)
    first = popfit.run(saved(book, path), report="none", model=reported).to_dict()
    book = openpyxl.load_workbook(path)
    edits = {"DataInput": PROPOSAL, "Scenarios": NEW_FIGURES, "Summary": {"C4": chosen}}
    if not chosen:
        edits = {"DataInput": {"K23": 12_345}, "Scenarios": {"F5": 50_000, "E9": 45}}
    for tab, cells in edits.items():
        for address, value in cells.items():
            book[tab][address] = value
    return first, saved(book, path)


@pytest.fixture(scope="module")
def tried(tmp_path_factory, libreoffice):
    """For each case: the first run's JSON, the edited file, and what LibreOffice shows."""
    folder = tmp_path_factory.mktemp("season")
    runs = [edited_after_a_run(folder / f"{name}.xlsx", *case) for name, case in CASES.items()]
    shown = libreoffice(*(path for _, path in runs))
    return {
        name: (*run, openpyxl.load_workbook(path, data_only=True))
        for name, run, path in zip(CASES, runs, shown, strict=True)
    }


def assert_follows(sheet, rerun, options):
    result, facts = rerun.result, headline(rerun.view).facts
    live = [fact for fact in facts if fact.key]
    assert {fact.text for fact in live} <= set(texts(sheet, 7, 7))
    assert {fact.detail for fact in live} <= set(texts(sheet, 8, 8))
    assert f"Options for the 2002 season, from {result.selected}" in texts(sheet)
    assert pytest.approx(facts[-1].value) in row_named(sheet, 2002)
    by_name = {option.name: option for option in result.forecast.scenarios}
    for name in options:
        option = by_name[name]
        herd, ratio = option.future_range.total[0], option.posthunt_male_ratio[0]
        shown = row_named(sheet, name)
        assert shown[:4] + shown[5:6] == pytest.approx([*option.harvest[:, 0], herd, ratio]), name
        assert shown[4] == "–", "the range needs a run"


@pytest.mark.parametrize("name", ["deer", "elk", "pronghorn"])
def test_every_option_shows_at_once_what_the_next_run_will(tried, name):
    first, path, book = tried[name]
    rerun = popfit.analyse(popfit.read(path))
    assert rerun.result.selected != first["selected"]
    built_in = ["Proposed harvest", "No antlerless harvest", "Advised harvest"]
    assert_follows(book["Summary"], rerun, [*built_in, "Licenses", "Hard winter"])
    # 900 licenses at 80%, 100 at 65%, and 700 at 60%.
    assert row_named(book["Summary"], "Licenses")[1:3] == pytest.approx([420, 785])
    assert first["verdict"]["message"] not in texts(book["Summary"]), "it was another model's"


def test_a_new_season_leaves_the_verdict_the_interval_and_the_advice(tried):
    first, _, book = tried["too many"]
    shown = " ".join(texts(book["Summary"]))
    assert first["verdict"]["message"] in shown
    interval = first["integrated"]["years"][11]
    assert f"{interval['lower']:,.0f} to {interval['upper']:,.0f}" in shown
    assert first["advice"]["message"][:80] in shown
    assert "run popfit again" not in book["Summary"][BANNER].value
    assert not book["Checks"][BANNER].value
    assert "out of date" in book["Forecast"][BANNER].value


def test_a_harvest_that_the_herd_cannot_supply_is_flagged_wherever_it_is_shown(tried):
    _, path, book = tried["too many"]
    sheet, alert = book["Summary"], "The herd can't supply the harvest proposed for 2002."
    assert [sheet["A5"].value, book["CJ, CA"]["A7"].value] == [alert, alert]
    assert "the herd can't supply" in texts(sheet, 8, 8)[-1]
    assert "Can't supply 12,345 males" in row_named(sheet, "Proposed harvest")
    assert " juveniles, 40,050 females" in str(row_named(sheet, "Licenses"))
    assert "Can't" not in str(row_named(sheet, "Advised harvest"))
    rerun = popfit.analyse(popfit.read(edited(path, {"E9": 0.3}, "Scenarios"), model="CJ,CA"))
    assert_follows(sheet, rerun, ["Proposed harvest", "No antlerless harvest"])


def test_an_option_that_a_run_would_refuse_shows_no_figures(tried):
    """Its harvest rate is 4,500%."""
    assert set(row_named(tried["too many"][2]["Summary"], "Hard winter")) == {
        "–",
        "Run popfit again",
    }
