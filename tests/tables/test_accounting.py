"""Every filled cell in or next to a table is used, known to be harmless, or named."""

import datetime

import pytest

import popfit
from popfit.jobs.accounting import LATER_METHODS_TABS
from popfit.methods import METHOD_NAMES, method_named
from tests.support.control import across, control, down, notices, read
from tests.support.samples import SAMPLES
from tests.support.workbooks import plain_book

SCENARIOS = ["Scenario", "Year", "Class", "Harvest", "Licenses", "Success"]
SETTINGS = ["Setting", "Your value", "Value in use", "Help"]
COUNTS = [["Year", "Population"], [2001, 400], [2002, 450], [2003, 520]]
POINTS = [["Interval", "Minutes", "Count"], [1, 3, 40], [2, 2, 9], [3, 5, 7]]
STAGES = [
    ["Age class", "Survival", "Births", "Starting number"],
    ["Fawns", 0.4, 0, 5],
    ["Adults", 0.8, 1, 9],
]
WINGS = [
    ["Year", "Effort", "Harvest", "Juveniles", "Adults"],
    *([y, 50, 900, 40, 30] for y in (2001, 2002)),
]
NEXT_YEAR = {"K21": 700, "L21": 250}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return read(control(), tmp_path_factory.mktemp("clean")).digest


HARMLESS = {
    "titles and notes": {
        "A1": "Harvest, 2015-2024",
        "F1": 2024,
        "A23": "1 Flown late, in poor light",
    },
    "notes column": {"Y9": "Notes", **down("Y", 12)},
    "words column": {"Y9": "Observer", **down("Y", "J. S.")},
    "dates column": {"Y9": "Flown", **down("Y", datetime.date(2020, 1, 5))},
    "working column": {"Y9": "Kill share", **down("Y", lambda row: f"=K{row}/L{row}")},
    "colour key": {"J3": 123, "K3": "Raw field data"},
    "label repeated in agreement": {"E7": "Wounding Loss (females) =", "H7": 0.1},
    "total of the objective": {"A21": "Total", "N21": 90000},
    "zeros": {"Y9": "Other", **down("Y", 0)},
    "labelled summary": across(21, "A", "5-yr avg (2020-2024)", 510),
    "summary by formula": {"B22": "=AVERAGE(B11:B20)", "K22": "=SUM(K$11:K$20)"},
    "years and objective filled in ahead": {"A40": 2044, "N40": 9000, "O40": 2044},
    "second year as a winter": down("O", lambda row: f"{2004 + row}-{row + 5}"),
    "sightability of 100%": {"E7": "Sightability", "H7": 1},
    "note with a number": {"A7": "Version", "B7": 3},
}


@pytest.mark.parametrize("kind", HARMLESS)
def test_harmless_cells_change_nothing_and_get_no_warning(tmp_path, clean, kind):
    inputs = read(control(HARMLESS[kind]), tmp_path)
    assert (inputs.warnings, inputs.digest) == ((), clean)


NAMED = {
    "unknown class": ({"M10": "Unknown sex", **down("M", 80)}, "unread-column", "M10"),
    "unknown heading": ({"Z9": "Roadkill", **down("Z", "about 30")}, "unread-column", "Z9"),
    "column of answers": ({"Z9": "Use?", "Z12": "no"}, "unread-column", "Z9"),
    "from another tab": ({"Z9": "Tribal", "Z12": "=DataInput!H3*80"}, "unread-column", "Z9"),
    "no heading": ({"M12": 80, "M17": 60}, "unused-cells", "M12"),
    "unknown assumption": ({"E7": "Poaching =", "H7": 0.05}, "unused-cells", "H7"),
    "in one cell": ({"E7": "Poaching = 5%"}, "unused-cells", "E7"),
    "repeated assumption": ({"E7": "Wounding loss (females)", "H7": 0.2}, "unused-cells", "H7"),
    "second species": ({"A23": "Species:", "B23": "Elk"}, "unused-cells", "B23"),
    "number among the headings": ({"Z10": "Poaching", "AA10": 0.1}, "unused-cells", "AA10"),
    "sample size": ({"R10": "n", "R13": 40}, "unread-column", "R10"),
    "one winter's total": ({"A21": "Total 2025-26", **NEXT_YEAR}, "unused-cells", "K21"),
    "table below, years across": (
        across(23, "A", "Year", 2015, 2016) | across(24, "A", "Adult survival", 0.8, 0.9),
        "second-table",
        "A23",
    ),
    "second value": ({"I5": 0.2}, "unused-cells", "I5"),
    "row above the headings": (across(8, "J", 2014, 600, 200), "unused-cells", "K8"),
    "row labelled as a note": ({"A21": "Note: proposed", **NEXT_YEAR}, "unused-cells", "K21"),
    "one year's total": ({"A21": "Total 2025", **NEXT_YEAR}, "unused-cells", "K21"),
    "words for figures": ({"K22": "about 700"}, "unused-cells", "K22"),
    "objective without a year": ({"N22": 12000}, "unused-cells", "N22"),
    "row typed in one cell": ({"A21": "2025, 700, 250"}, "unused-cells", "A21"),
    "SE without its ratio": ({"Z9": "Juv/Fem SE", "Z12": 3}, "unused-cells", "Z12"),
    "units above a heading": ({"V8": "(thousands)"}, "unread-units", "V8"),
    "sightability": ({"E7": "Sightability", "H7": 0.8}, "unused-sightability", "H7"),
    "sightability adjustment": (
        {"E7": "Sightability adjustment", "H7": 80},
        "unused-sightability",
        "H7",
    ),
    "table below, aside": (
        across(24, "O", "Year", "Juv survival", "SE") | across(25, "O", 2020, 0.5, 0.1),
        "second-table",
        "O24",
    ),
    "table below, other years": (
        across(22, "A", "Year", "Hunters") | across(23, "A", 2014, 900),
        "second-table",
        "A22",
    ),
    "table below, no year heading": (
        {"K23": "Licenses", "L23": "Days", "A24": 2025, "K24": 900, "L24": 3000},
        "second-table",
        "K23",
    ),
}


@pytest.mark.parametrize("kind", NAMED)
def test_unused_cells_are_named_and_change_nothing(tmp_path, clean, kind):
    cells, code, cell = NAMED[kind]
    inputs = read(control(cells), tmp_path)
    assert [(w.code, w.cell) for w in inputs.warnings] == [(code, f"DataInput!{cell}")]
    assert inputs.digest == clean


@pytest.mark.parametrize("year", ["2025 (see note 1)", "2025 [2]", "2025†", "2025 (mean of 3)"])
def test_a_year_with_a_note_is_read(tmp_path, year):
    herd = read(control({"A21": year, **NEXT_YEAR}), tmp_path).data.herd
    assert herd.data.harvest[1, 10] == 700


@pytest.mark.parametrize("year", ["2025 - see note", "2025 total", "2025 (or 2026)", "2O25", None])
def test_a_row_is_never_dropped_for_its_wording(tmp_path, year):
    cells = {"A21": year, "K21": "=SUM(V15:W15)/10"}
    assert notices(control(cells), tmp_path) == [("bad-year", "A21")]


@pytest.mark.parametrize("heading", ["Year", "Collar year", "Winter"])
def test_a_block_with_years_of_its_own_must_line_up(tmp_path, heading):
    shifted = {"O9": heading, **down("O", lambda row: 2005 + row)}
    assert notices(control(shifted), tmp_path) == [("years-differ", "O11")]


def test_headings_repeated_for_a_new_page_continue_the_table(tmp_path):
    inputs = read(plain_book([*COUNTS, [], COUNTS[0], [2004, 600]], "Counts"), tmp_path)
    assert (inputs.data.counts.tolist(), inputs.warnings) == ([400, 450, 520, 600], ())


def test_an_interval_in_minutes_is_no_minimum(tmp_path):
    rows = [POINTS[0], ["0-3 min", 3, 40], ["3-5 min", 2, 9], ["5-10min", 5, 7], ["Total", 10, 56]]
    inputs = read(plain_book(rows, "PointCounts"), tmp_path)
    assert (inputs.data.counts.tolist(), inputs.warnings) == ([40, 9, 7], ())


def beside(rows, heading, value):
    return [[*rows[0], heading], *([*row, value] for row in rows[1:])]


@pytest.mark.parametrize(
    ("tab", "rows", "code", "cell"),
    [
        ("Counts", beside(COUNTS, "Removed", 20), "unread-column", "C1"),
        ("Counts", [*COUNTS, [], ["Year", "Harvest"], [2004, 30]], "second-table", "A6"),
        ("Counts", [*COUNTS, [2004, 9999], [2005, 600]], "missing-value-code", "B5"),
        ("Counts", [*COUNTS, [2004, 5600], [2005, 600]], "tenfold-jump", "B5"),
        ("Counts", [*COUNTS, [], [None, "Shot"], [2004, 30]], "second-table", "B6"),
        ("Counts", [*COUNTS, [], ["South"], COUNTS[0], [2004, 300]], "second-table", "A7"),
        ("Stages", [*STAGES[:2], ["Yearlings"], STAGES[2]], "empty-class", "A3"),
        ("PointCounts", beside(POINTS, "Flyovers", 2), "unread-column", "D1"),
        ("PointCounts", [[None, None, "Cumulative"], *POINTS], "unread-units", "C1"),
        ("Stages", [*STAGES, [], STAGES[0], ["Bucks", 0.5, 0, 4]], "second-table", "A5"),
        ("Stages", [["Chance:", "yes"], [], *STAGES], "unused-cells", "B1"),
        ("AgeAtHarvest", beside(WINGS, "Unknown age", 5), "unread-column", "F1"),
        ("Scenarios", [SCENARIOS, ["Open", 2025]], "empty-scenario", "A2"),
        ("Scenarios", [SCENARIOS, ["Open"]], "empty-scenario", "A2"),
        ("Scenarios", [SCENARIOS, ["A", 2025, "Does", 5], ["A", 2026]], "unused-cells", "B3"),
        (
            "Scenarios",
            beside([SCENARIOS[:4], ["A", 2025, "Does", 5]], "Bad winter", "severe"),
            "unread-column",
            "E1",
        ),
        ("Settings", [SETTINGS, ["Adult survival bounds", None, 0.8]], "unused-setting", "C2"),
        ("Settings", [SETTINGS[:2], ["First year used", None, 2016]], "unused-cells", "C2"),
        ("Settings", [["Adult survival bounds", "0.7 to 0.9", 0.95]], "unused-cells", "C1"),
        ("JCR", [["Hunt areas", 1, 2]], "unused-cells", "C1"),
        ("JCR", [["Hunt areas", "1"], ["Herd manager", "Staff"]], "unused-cells", "B2"),
        ("JCR", [["Year", "Hunters", "Tags sold"], [2024, 900, 1000]], "unread-column", "C1"),
    ],
)
def test_every_tab_is_accounted_for(tmp_path, tab, rows, code, cell):
    book = (
        control(**{tab: rows}) if tab in ("Scenarios", "Settings", "JCR") else plain_book(rows, tab)
    )
    found = notices(book, tmp_path)
    assert (code, f"{tab}!{cell}") in found
    assert {place for _, place in found} == {f"{tab}!{cell}"}


def test_license_types_are_labels(tmp_path):
    rows = [
        [*SCENARIOS, "License type"],
        *(["A", 2025, "Does", None, 100, 0.5, t] for t in (6, "Late")),
    ]
    inputs = read(control(Scenarios=rows), tmp_path)
    assert (inputs.data.scenarios[0].takes[0].harvest, inputs.warnings) == (100, ())


@pytest.mark.parametrize("name", ["DataInput 2025", "DataInput (2)", "Sheet2", "Input data"])
def test_another_version_of_the_input_tab_is_named_with_it(tmp_path, name):
    book = control()
    book.copy_worksheet(book["DataInput"]).title = name
    (warning,) = read(book, tmp_path).warnings
    assert "'DataInput'" in warning.message and f"'{name}'" in warning.message


@pytest.mark.parametrize(
    ("name", "is_named"),
    [("Scenarios 2025", True), ("Counts", True), ("Old JCR", True), ("Raw counts", False)],
)
def test_a_tab_that_looks_meant_for_popfit_is_named(tmp_path, name, is_named):
    found = notices(control(**{name: COUNTS}), tmp_path)
    assert found == [("unread-tab", f"{name}!A1")] * is_named


def test_a_hidden_tab_that_is_used_is_named(tmp_path):
    book = control(Settings=[SETTINGS, ["Adult survival bounds", "0.7 to 0.9"]])
    book["Settings"].sheet_state = "hidden"
    assert notices(book, tmp_path) == [("hidden-tab", "Settings!A1")]


def test_every_later_methods_tab_is_listed():
    tabs = [tab.name for name in METHOD_NAMES[1:] for tab in method_named(name).input_tabs]
    assert tabs == list(LATER_METHODS_TABS)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_have_only_warnings_about_their_data(sample, name):
    codes = {warning.code for warning in popfit.read(sample(name)).warnings}
    assert codes <= {"no-classification", "outside-bounds"}


def test_writing_results_adds_no_warning(tmp_path):
    read(control(), tmp_path)
    popfit.run(tmp_path / "book.xlsx", quick=True, report="none")
    assert popfit.read(tmp_path / "book.xlsx").warnings == ()
