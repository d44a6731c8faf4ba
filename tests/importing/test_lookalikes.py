"""Tables whose headings or rows look like something else. The herds here are made up."""

import pytest

from tests.importing.tables import ELM, OAK, PLAIN, figures_of, plain, read, written

HARVEST = {"males_harvest": 276, "females_harvest": 54}
YEAR = figures_of(ELM)[2021]
BY_HUNT = "Herd,Year,Hunt type,Buck harvest,Doe harvest\n"


def with_columns(headings, values):
    return f"{PLAIN},{headings}\nElm,2021,414,191,655,276,54,{values}"


CASES = {
    "classes that add up to the harvest": (
        "Herd,Year,Bucks,Does,Total harvest\nElm,2021,276,54,330",
        HARVEST | {"total_harvest": 330},
    ),
    "a total that includes the young": (
        "Herd,Year,Adult male harvest,Male fawn harvest,Total male harvest,Doe harvest\n"
        "Elm,2021,276,6,282,54",
        HARVEST | {"juveniles_harvest": 6, "adult_males_harvest": 276},
    ),
    "by weapon and again by residency": (
        "Herd,Year,Archery buck harvest,Rifle buck harvest,Resident buck harvest,"
        "Nonresident buck harvest,Doe harvest\nElm,2021,76,200,250,26,54",
        HARVEST,
    ),
    "subtotals and a grand total": (
        f"{BY_HUNT}Elm,2021,Early rifle,100,10\nElm,2021,Late rifle,100,40\n"
        "Elm,2021,Rifle total,200,50\nElm,2021,Archery total,76,4\nElm,2021,Grand total,276,54",
        HARVEST,
    ),
    "a subtotal alone": (
        f"{BY_HUNT}Elm,2021,Archery,76,4\nElm,2021,2nd rifle,80,10\n"
        "Elm,2021,3rd rifle,120,40\nElm,2021,All rifle,200,50",
        HARVEST,
    ),
    "not an objective, harvest or effort": (
        with_columns("Sample objective,Winter kill,Season days", "1200,12,14"),
        YEAR,
    ),
    "not a long table": (
        with_columns("Objective type", "Population\nElm,2022,474,205,660,304,59,Trend"),
        YEAR,
    ),
    "an estimate between its limits": (
        with_columns("Lower 90%,Population estimate,Upper 90%", "7500,9000,10500"),
        YEAR | {"abundance": 9000, "abundance_se": 1500 / 1.6449},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_years_figures(case, tmp_path):
    text, expected = CASES[case]
    herds, _ = read(*written(tmp_path, text))
    assert herds["Elm"].figures[2021] == pytest.approx(expected, rel=1e-3)


def test_hunt_area_01_is_hunt_area_1(tmp_path):
    table = "Herd,Hunt area,Year,Buck harvest,Doe harvest\nElm,{}1,2021,76,4\nElm,{}2,2021,200,50"
    herds, _ = read(*written(tmp_path, table.format("", ""), table.format(0, 0)))
    assert herds["Elm"].figures[2021] == HARVEST


@pytest.mark.parametrize(("name", "is_herd"), [("Northern Region", False), ("Ash", True)])
def test_a_rough_sum_is_a_total_only_under_a_regions_name(name, is_herd, tmp_path):
    pairs = zip(ELM, OAK, strict=True)
    rough = [(e[0], *(a + b + 1 for a, b in zip(e[1:], o[1:], strict=True))) for e, o in pairs]
    herds, _ = read(*written(tmp_path, plain(Oak=OAK, **{name: rough})))
    assert (name in herds) == is_herd


def test_statewide_alone_is_a_herd_and_unassigned_is_none(tmp_path):
    assert list(read(*written(tmp_path, plain(herd="Statewide")))[0]) == ["Statewide"]
    assert list(read(*written(tmp_path, plain(Unassigned=OAK[:1])))[0]) == ["Elm"]


def test_a_trend_count_that_misses_a_place_is_left_out(tmp_path):
    table = (
        "Herd,Hunt area,Year,Buck harvest,Doe harvest,Trend count\nElm,1,2021,100,20,500\n"
        "Elm,2,2021,50,5,700\nElm,1,2022,110,21,520\nElm,2,2022,55,6,"
    )
    figures = read(*written(tmp_path, table))[0]["Elm"].figures
    assert [figures[year].get("trend_count") for year in (2021, 2022)] == [1200, None]
