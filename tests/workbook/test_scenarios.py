"""The Scenarios tab."""

import pytest

import popfit
from popfit.herd.data import FEMALES
from tests.support.herds import piceance
from tests.support.workbooks import fill_table, herd_book, problems, saved


def with_rows(tmp_path, *rows):
    book = herd_book(piceance())
    fill_table(book["Scenarios"], [{"Scenario": "A", **row} for row in rows])
    return saved(book, tmp_path / "a.xlsx")


def test_license_types_of_one_class_and_year_add_up(tmp_path):
    rows = [
        {"Class": "Does", "Year": 1996, "Licenses": 400, "Success": 0.8},
        {"Class": "Does", "Year": 1996, "Licenses": 100, "Success": 0.5},
        {"Class": "Does", "Year": 1996, "Licenses": 100, "Success": 0.5},
    ]
    (take,) = popfit.read(with_rows(tmp_path, *rows)).data.scenarios[0].takes
    assert (take.animal_class, take.year, take.harvest) == (FEMALES, 1996, 420)
    assert take.licenses == ((400, 0.8), (100, 0.5), (100, 0.5))
    assert take.cells == ("Scenarios!C5", "Scenarios!C6", "Scenarios!C7")


def test_a_users_own_advised_harvest_is_kept_under_another_name(tmp_path):
    path = with_rows(tmp_path, {"Scenario": "Advised harvest", "Class": "Does", "Harvest": 5})
    (scenario,) = popfit.read(path).data.scenarios
    assert (scenario.name, scenario.takes[0].harvest) == ("Advised harvest (as typed)", 5)


def test_two_harvests_of_one_class_and_year_are_refused(tmp_path):
    path = with_rows(tmp_path, {"Class": "Does", "Harvest": 5}, {"Class": "Does", "Harvest": 9})
    assert list(problems(path)) == ["Scenarios!C6"]


@pytest.mark.parametrize(
    ("row", "first_year"),
    [
        ({"Severe winter": "yes"}, 1995),
        ({"Severe winter": "yes", "Year": 1997}, 1996),
        ({"Severe winter": "yes", "Year": "1995-96"}, 1995),
        ({"Severe winter": "1996-97"}, 1996),
        ({"Severe winter": "1996/1997", "Year": 1996}, 1996),
        ({"Severe winter": 1997}, 1996),
    ],
)
def test_a_bare_year_means_the_winter_before_it(tmp_path, row, first_year):
    assert popfit.read(with_rows(tmp_path, row)).data.scenarios[0].severe_winters == (first_year,)
