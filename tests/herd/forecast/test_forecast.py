"""The forecast of the reported model, and the harvest that meets the objective."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from popfit.herd.analysis import analyse_herd
from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.forecast.scenarios import Scenario, Take
from popfit.herd.herd import prepare
from popfit.herd.integrated.fitting import fit_integrated
from popfit.herd.settings import ForecastSettings, Prior, Settings
from popfit.herd.spreadsheet.comparison import compare_models
from tests.support.field_herds import field_herd
from tests.support.herds import KNOWN, forecast, herd_data, piceance, steady_herd
from tests.support.samples import pronghorn_book
from tests.support.simulator import simulate
from tests.support.workbooks import fill_table, herd_book, problems, saved

SPECIES = ("deer", "elk", "pronghorn")
HARVESTS = ("juvenile_harvest", "male_harvest", "female_harvest")


def integrated(source, **settings):
    return fit_integrated(prepare(herd_data(source), Settings(**settings)))


def estimates(source, settings):
    herd = prepare(herd_data(source), settings)
    return {**compare_models(herd).fits, "Integrated": fit_integrated(herd)}


def steady_forecast(*scenarios, source=None, **choices):
    found = estimates(source or steady_herd(), replace(KNOWN, forecast=ForecastSettings(**choices)))
    return forecast(found["CJ,CA"], found["Integrated"], scenarios)


@pytest.mark.parametrize("species", SPECIES)
@pytest.mark.parametrize("proposal", ["typed", "none", "averaged"])
def test_the_proposal_is_each_models_own_projection(species, proposal):
    source = simulate(4, species, 12, rich=True)
    if proposal == "none":
        del source["rows"][-1]
    if proposal == "averaged":
        source["rows"][-1] |= {"juveniles": 60, "males": 30, "females": 100, "averaged": 1}
    found = estimates(source, Settings(forecast=ForecastSettings(runs=500)))
    for estimate in found.values():
        ahead = forecast(estimate, found["Integrated"]).proposed.future_range
        assert ahead.years.tolist() == [2002, 2003]
        assert ahead.total == pytest.approx(estimate.trajectory.total[12:14], rel=1e-9)
        assert (ahead.lower < ahead.total).all() and (ahead.total < ahead.upper).all()


@pytest.mark.parametrize("species", SPECIES)
def test_the_arithmetic_brings_each_model_to_objective_when_typed_in(species):
    source = simulate(6, species, 12, rich=True)
    settings = Settings(forecast=ForecastSettings(years=3, runs=100, target_male_ratio=35))
    objective = round(0.7 * source["truth"][-2])
    source["rows"][-1]["objective"] = objective
    found = estimates(source, settings)
    for name in ("CJ,CA", "TSJ,CA,MSC", "Integrated"):
        aim = forecast(found[name], found["Integrated"]).to_objective
        typed = [
            {"year": 2002 + t, **dict(zip(HARVESTS, aim.harvest, strict=True))} for t in range(3)
        ]
        again = estimates(
            source | {"rows": [*source["rows"][:-1], *typed, {"year": 2005, "male_harvest": 0}]},
            settings,
        )[name]
        assert again.trajectory.total[14] == pytest.approx(objective, rel=0.002)
        seen = again.trajectory.male_ratio[14 + (species == "pronghorn")] * again.males_seen
        assert seen == pytest.approx(26.25 if species == "elk" else 35, abs=0.3)
        assert ("26.2 males per 100 females as classified" in aim.message) == (species == "elk")


def test_untyped_years_are_hunted_at_recent_rates():
    proposed, no_antlerless, *_ = steady_forecast().scenarios
    assert proposed.harvest[:, 0] == pytest.approx([0, 150 / 1.1, 100 / 1.1])
    assert proposed.future_range.total == pytest.approx([2000, 2000])
    # 500 males, 1,100 females and half as many juveniles.
    assert no_antlerless.future_range.total[0] == pytest.approx(2150)


@pytest.mark.parametrize(
    ("take", "left", "taken"),
    [
        (Take(JUVENILES, 2020, 0), 2000, 0),
        (Take(JUVENILES, 2020, 200), 1780, 200),
        (Take(JUVENILES, 2020, rate=0.9), 1550, 450 / 1.1),
        (Take(JUVENILES, 2020, 9999), 1500, 500 / 1.1),
    ],
)
def test_a_juvenile_harvest_comes_off_the_500_that_are_expected(take, left, taken):
    result = steady_forecast(Scenario("Fawns", (take,))).scenarios[-1]
    assert (result.future_range.total[0], result.harvest[JUVENILES, 0]) == pytest.approx(
        (left, taken)
    )


def test_the_usual_juvenile_harvest_is_already_in_the_ratio():
    source = steady_herd(
        {"juvenile_harvest": 0, "male_harvest": 150 / 1.1, "female_harvest": 100 / 1.1}
    )
    for row in source["rows"][:-1]:
        row["juvenile_harvest"] = 100
    fit = estimates(source, KNOWN)["CJ,CA"]
    assert fit.trajectory.total[19:22] == pytest.approx(
        [2000, 2110, 500 * 694 / 650 + 1.5 * 1144 / 1.1]
    )


def test_the_arithmetic_for_a_known_herd():
    # One year, at 40:100: 1,900 is 1,000 females, 500 juveniles and 400 males.
    aim = steady_forecast(
        source=steady_herd(objective=1900), years=1, target_male_ratio=40
    ).to_objective
    assert aim.harvest == (0, round(250 / 1.1), round(100 / 1.1))


@pytest.mark.parametrize(
    ("objective", "ratio", "obstacle", "words"),
    [
        # Unhunted, the herd is 650 + 1,100 + 550.
        (
            2400,
            50,
            "herd size",
            "can't be reached: even with no harvest at all, the herd would be 2,300.",
        ),
        # 2,200 needs 550 males beside all 1,100 females.
        (
            2200,
            30,
            "male ratio",
            "no antlerless harvest the male ratio stays higher. On paper, 91 males, 0 females and "
            "0 juveniles a year would meet the objective at 50 ",
        ),
        # 2,000 with all 650 males leaves 900 females.
        (
            2000,
            90,
            "male ratio",
            "no male harvest the male ratio stays lower. On paper, 0 males, 182 females and 0 "
            "juveniles a year would meet the objective at 72 ",
        ),
    ],
)
def test_the_real_obstacle_is_named(objective, ratio, obstacle, words):
    source = steady_herd(objective=objective)
    aim = steady_forecast(source=source, years=1, target_male_ratio=ratio).to_objective
    assert (aim.harvest, aim.obstacle, words in aim.message) == (None, obstacle, True)
    assert ("can't be reached" in aim.message) == (obstacle == "herd size")


@pytest.mark.parametrize(
    ("objective", "side"), [(500, "above_objective"), (9000, "below_objective")]
)
def test_the_chances_are_on_the_right_side_of_the_objective(objective, side):
    ahead = steady_forecast(source=steady_herd(objective=objective)).proposed.future_range
    assert getattr(ahead, side)[0] > 0.95


@cache
def well_counted(cv, yearly_sd):
    """The log half-width of the first forecast year, for a herd counted with this error."""
    source = steady_herd()
    for row in source["rows"]:
        row |= {
            "male_harvest": 10,
            "female_harvest": 10,
            "juveniles": 500,
            "males": 500,
            "females": 1000,
        }
    source["rows"][-1] |= {"abundance": 20_000, "abundance_se": 20_000 * cv}
    priors = {
        age: Prior(mean, 0.001, yearly_sd) for age, mean in (("juvenile", 0.5), ("adult", 0.85))
    }
    fit = integrated(source, priors=priors, forecast=ForecastSettings(survival_correlation=0))
    ahead = forecast(fit, fit).proposed.future_range
    return np.log(ahead.upper[0] / ahead.lower[0]) / 2 / 1.96


def test_the_range_carries_the_error_of_the_estimate():
    extra = well_counted(0.3, 0.001) ** 2 - well_counted(0.01, 0.001) ** 2
    assert np.sqrt(extra) == pytest.approx(0.3, abs=0.03)


def test_the_range_carries_yearly_variation():
    # An SD of 0.08 on 1,500 adults and on 500 juveniles, of whom 1,525 survive.
    extra = well_counted(0.01, 0.08) ** 2 - well_counted(0.01, 0.001) ** 2
    assert np.sqrt(extra) == pytest.approx(0.08 * np.hypot(1500, 500) / 1525, abs=0.015)


def test_a_model_far_from_the_integrated_one_gets_a_range_that_reaches_it():
    result = analyse_herd(prepare(herd_data(field_herd(3)), Settings(reported_model="TSJ,CA,MSC")))
    own, other = (f.proposed.future_range for f in (result.forecast, result.integrated_forecast))
    assert abs(np.log(own.total[0] / other.total[0])) > 0.3
    assert own.lower[0] < other.exceeded(90)[0] and own.upper[0] > other.exceeded(10)[0]


@pytest.mark.parametrize(("species", "size"), [("deer", 8000), ("elk", 300), ("pronghorn", 300)])
@pytest.mark.parametrize("animal_class", range(3))
def test_more_harvest_never_raises_a_forecast(species, size, animal_class):
    fit = integrated(simulate(2, species, size=size), forecast=ForecastSettings(years=6, runs=1000))
    takes = (0, 1, 2, 5, 20, 100, 1000, 100_000)
    options = [Scenario(str(n), (Take(animal_class, None, n),)) for n in takes]
    results = forecast(fit, fit, options).scenarios[-len(takes) :]
    sizes = np.array([result.future_range.size for result in results])
    assert (np.diff(sizes, axis=0) <= 1e-9).all()
    assert sizes.min() >= 0
    assert (results[0].shortfall[animal_class, 0], results[-1].shortfall[animal_class, 0]) == (0, 1)


@pytest.mark.parametrize("resample", [False, True])
def test_scenarios_share_their_draws_and_a_severe_winter_costs_animals(resample):
    fit = integrated(
        simulate(3, rich=True), forecast=ForecastSettings(resample_years=resample, threshold=1e6)
    )
    options = [
        Scenario("Same"),
        Scenario("Winter", severe_winters=(2009,)),
        Scenario("All", (Take(FEMALES, rate=1), Take(MALES, rate=1))),
    ]
    proposed, *_, same, winter, everything = (
        s.future_range for s in forecast(fit, fit, options).scenarios
    )
    np.testing.assert_array_equal(same.size, proposed.size)
    assert winter.total[0] < 0.9 * proposed.total[0]
    assert (proposed.extinct[-1], everything.extinct[-1], proposed.under_threshold[0]) == (0, 1, 1)
    chances = proposed.within_objective + proposed.above_objective + proposed.below_objective
    assert chances == pytest.approx(1)


def test_the_worst_shortfall_is_the_one_named():
    scenario = Scenario("Huge", (Take(FEMALES, None, 50_000), Take(MALES, None, 700)))
    result = analyse_herd(prepare(herd_data(steady_herd()), KNOWN), (scenario,))
    (message,) = (w.message for w in result.warnings if w.message.startswith("Huge"))
    assert "2020 harvest of females" in message


def test_licenses_times_success_is_the_harvest(tmp_path, cli):
    result = cli(
        "report", saved(pronghorn_book(), tmp_path / "a.xlsx"), "--report", "none", "--json"
    ).json
    scenarios = {
        scenario["name"]: scenario["years"] for scenario in result["forecast"]["scenarios"]
    }
    assert [year["harvest"]["females"] for year in scenarios["400 doe licenses"]] == pytest.approx(
        [340, 340]
    )
    assert scenarios["No antlerless harvest"][0]["harvest"]["females"] == 0


def test_a_harvest_larger_than_the_herd_is_reported(tmp_path, cli):
    source = piceance()
    source["rows"][-1]["female_harvest"] = 50_000
    result = cli(
        "report", saved(herd_book(source), tmp_path / "a.xlsx"), "--report", "none", "--json"
    ).json
    assert ("harvest-exceeds-herd", "DataInput!L26") in [
        (w["code"], w["cell"]) for w in result["warnings"]
    ]
    assert result["models"]["CJ,CA"]["years"][-2]["posthunt"]["females"] == 0


def test_bad_scenario_rows_are_named(tmp_path):
    book = herd_book(piceance())
    rows = [
        {"Scenario": "A", "Class": "Moose", "Harvest": 5},
        {"Scenario": "A", "Class": "Does", "Licenses": 5},
        {"Scenario": "A", "Class": "Bucks", "Harvest rate": 40},
    ]
    fill_table(book["Scenarios"], rows)
    assert list(problems(saved(book, tmp_path / "a.xlsx"))) == [
        "Scenarios!C5",
        "Scenarios!C6",
        "Scenarios!E7",
    ]


def test_pronghorn_fawns_can_keep_a_herd_above_its_objective():
    # The 1,000 × 1.1³ prehunt females have 665.5 fawns, however many adults are then shot.
    source = steady_herd(objective=300) | {"species": "pronghorn"}
    for row in source["rows"]:
        row |= {"male_harvest": 0, "female_harvest": 0, "abundance": 1700, "abundance_se": 500}
    source["rows"] = [row | {"year": 2000 + t} for t, row in enumerate(source["rows"][:3])]
    aim = steady_forecast(source=source, years=1).to_objective
    assert (aim.harvest, aim.obstacle) == (None, "juveniles")
    assert re.search("66[56] juveniles would be left", aim.message)


def test_recent_rates_are_of_the_latest_years_when_the_male_ratios_stop_early():
    later = [{"juvenile_ratio": 50, "male_harvest": 100, "female_harvest": 0}] * 5
    for estimate in estimates(steady_herd(*later), KNOWN).values():
        assert estimate.trajectory.kill[FEMALES, 25] == 0 < estimate.trajectory.kill[MALES, 25]


def test_an_objective_typed_years_ahead_is_the_one_aimed_at():
    aim = steady_forecast(
        source=steady_herd({}, {}, {}, {}, {"objective": 1000}), years=5
    ).to_objective
    assert (aim.year, aim.objective) == (2024, 1000)
