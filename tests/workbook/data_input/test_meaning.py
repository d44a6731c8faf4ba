"""Headings that change what a column means, and figures that can't be real."""

import pytest

from tests.support.control import control, down, notices, read

PRONGHORN = {
    "B3": "Pronghorn",
    "E7": "Over-summer adult survival",
    "H7": 0.98,
    "V9": "Line Transect",
}
RATIO = {"Y9": "Juv/Female", "Z9": "Juv/Fem SE", "Y12": 60.8, "Z12": 3}


@pytest.mark.parametrize(
    ("cells", "code", "cell"),
    [
        ({"V9": "Pre Hunt Pop"}, "heading-differs", "V9"),
        ({"V9": "Abundance", "V10": "Pre-season est."}, "heading-differs", "V10"),
        ({"V9": "Model Population"}, "heading-differs", "V9"),
        ({"B9": "Prehunt Classification"}, "heading-differs", "B9"),
        (PRONGHORN | {"B9": "Postseason Classification"}, "heading-differs", "B9"),
        (PRONGHORN | {"V9": "Post Hunt Pop"}, "heading-differs", "V9"),
        (RATIO | {"Y9": "Does per 100 fawns"}, "heading-differs", "Y9"),
        (RATIO | {"Z9": "Juv/Fem SE (%)"}, "heading-differs", "Z9"),
        ({"W10": "SE (%)"}, "missing-se", "W10"),
        ({"W10": "±"}, "heading-differs", "W10"),
        ({"Q10": "SE (%)", "Q13": 0.3}, "heading-differs", "Q10"),
        ({"W18": "600\n650"}, "unreadable", "W18"),
        ({"W10": "CV"}, "missing-se", "W10"),
        ({"W10": "± 95% CI"}, "missing-se", "W10"),
        ({"Q10": "SD"}, "missing-se", "Q10"),
        ({"L10": "Females (%)"}, "missing-column", "A9"),
        ({"L10": "Female rate"}, "missing-column", "A9"),
        ({"X9": "Trend (%)", "X12": 4}, "unread-column", "X9"),
        ({"B12": 999, "E12": 999, "F12": 999}, "missing-value-code", "B12"),
        ({"L12": 999}, "missing-value-code", "L12"),
        ({"X12": 9999}, "missing-value-code", "X12"),
        ({"B12": 1500}, "unlikely-figure", "B12"),
        ({"E12": 800}, "unlikely-figure", "E12"),
        ({"W18": 6}, "unlikely-figure", "W18"),
        ({"W18": 60000}, "unlikely-figure", "W18"),
        ({"Q13": 0.5}, "unlikely-figure", "Q13"),
        ({"Q13": 0.0005}, "unlikely-figure", "Q13"),
        (RATIO | {"Z12": 0.03}, "unlikely-figure", "Z12"),
        ({"V15": 8, "W15": 0.6, "V18": 7.5, "W18": 0.6}, "unlikely-figure", "V15"),
    ],
)
def test_it_is_named(tmp_path, cells, code, cell):
    assert (code, cell) in notices(control(cells), tmp_path)


@pytest.mark.parametrize(
    "cells",
    [
        {"F12": 999},
        RATIO,
        RATIO | {"Y9": "Fawns per 100 does"},
        PRONGHORN | {"B9": "Preseason Classification"},
        {"B9": "Postseason Classification"},
        {"X9": "Prehunt trend count"},
    ],
)
def test_its_ordinary_relatives_are_not(tmp_path, cells):
    assert notices(control(cells), tmp_path) == []


@pytest.mark.parametrize("is_merged", [True, False])
def test_antlerless_is_females_under_a_group_that_starts_over_an_empty_column(tmp_path, is_merged):
    book = control({"H10": None, **down("H", None), "K10": "Antlered", "L10": "Antlerless"})
    if is_merged:
        book["DataInput"].merge_cells("H9:M9")
    assert notices(book, tmp_path) == [("antlerless", "L10")]
    assert read(book, tmp_path).data.herd.data.harvest[1:, 0].tolist() == [651, 221]


def test_antlerless_yields_to_females(tmp_path):
    book = control({"I10": "Antlerless", **down("I", 300)})
    assert notices(book, tmp_path) == [("unread-column", "I10")]
    assert read(book, tmp_path).data.herd.data.harvest[2, 0] == 221


def test_a_scenarios_harvest_in_percent_is_no_count(tmp_path):
    rows = [["Scenario", "Class", "Harvest (%)"], ["A", "Does", 20]]
    assert notices(control(Scenarios=rows), tmp_path) == [("bad-scenario", "Scenarios!B2")]
