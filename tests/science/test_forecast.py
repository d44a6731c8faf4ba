"""The integrated estimate, and the forecast drawn from it."""

from dataclasses import replace

import numpy as np
import pytest

from popfit.herd.data import FEMALES, MALES
from popfit.herd.forecast.options import forecast
from popfit.herd.forecast.scenarios import Scenario, Take
from popfit.herd.herd import prepare
from popfit.herd.integrated.fitting import fit_integrated
from popfit.herd.settings import ForecastSettings, Prior, Settings
from tests.benchmarks.accuracy import study_herd
from tests.support.herds import herd_data, piceance
from tests.support.samples import pronghorn_book
from tests.support.simulator import simulate
from tests.support.workbooks import fill_table, herd_book, problems, saved

SPECIES = ("deer", "elk", "pronghorn")


def integrated(source, **settings):
    return fit_integrated(prepare(herd_data(source), Settings(**settings)))


@pytest.mark.parametrize("species", SPECIES)
def test_intervals_hold_the_truth_in_most_years_despite_gaps(species):
    inside = []
    for seed in range(8):
        source = simulate(seed, species, rich=True, gaps=0.3)
        fit, truth = integrated(source), source["truth"][:-1]
        inside += list((fit.lower <= truth) & (truth <= fit.upper))
    assert 0.85 <= np.mean(inside) <= 1


def test_collars_and_abundance_take_over_from_the_priors():
    poor, rich = (integrated(simulate(1, rich=flag)) for flag in (False, True))
    assert (poor.priors_set_the_size, rich.priors_set_the_size) == (True, False)
    assert rich.log_sd[-1] < poor.log_sd[-1]


def test_the_herd_does_not_vanish_to_fit_an_odd_last_ratio():
    fit = fit_integrated(prepare(herd_data(study_herd(238, True, "immigration")), Settings()))
    assert fit.total[-1] > 20


def test_a_prior_reaches_the_fit():
    fit = integrated(simulate(1), priors={"adult": Prior(0.9, 0.001)})
    assert fit.mean_survival("adult") == pytest.approx(0.9, abs=0.002)


def test_piceance_fawn_survival_varies_as_published():
    assert integrated(piceance()).priors["juvenile"].yearly_sd == pytest.approx(0.23, abs=0.02)


@pytest.mark.parametrize("species", SPECIES)
def test_the_harvest_to_objective_reaches_it_when_typed_back(species):
    source = simulate(6, species, rich=True)
    source["rows"][-1]["objective"] = objective = round(0.8 * integrated(source).total[-1])
    settings = ForecastSettings(years=3, target_male_ratio=35)
    aim = forecast(integrated(source, forecast=settings)).to_objective
    harvest = dict(
        zip(("juvenile_harvest", "male_harvest", "female_harvest"), aim.harvest, strict=True)
    )
    source["rows"][-1:] = [
        {"year": year, "objective": objective, **harvest} for year in (2010, 2011, 2012)
    ]
    future_range = forecast(
        integrated(source, forecast=replace(settings, years=4))
    ).proposed.future_range
    assert future_range.total[2] == pytest.approx(objective, rel=0.01)
    assert future_range.male_ratio[3, 2 + (species == "pronghorn")] == pytest.approx(35, abs=1)


def test_an_objective_out_of_reach_is_said_to_be():
    source = simulate(6, rich=True)
    source["rows"][-1]["objective"] = 100_000
    aim = forecast(integrated(source)).to_objective
    assert (aim.harvest, "can't be reached" in aim.message) == (None, True)


@pytest.mark.parametrize(("species", "size"), [("deer", 8000), ("elk", 300), ("pronghorn", 300)])
@pytest.mark.parametrize("animal_class", range(3))
def test_more_harvest_never_raises_a_forecast(species, size, animal_class):
    fit = integrated(simulate(2, species, size=size), forecast=ForecastSettings(years=6, runs=1000))
    takes = (0, 1, 2, 5, 20, 100, 1000, 100_000)
    results = forecast(
        fit, [Scenario(str(n), (Take(animal_class, None, n),)) for n in takes]
    ).scenarios
    sizes = np.array([result.future_range.size for result in results[-len(takes) :]])
    assert (np.diff(sizes, axis=0) <= 1e-9).all()
    assert sizes.min() >= 0
    assert (
        results[-len(takes)].shortfall[animal_class, 0],
        results[-1].shortfall[animal_class, 0],
    ) == (0, 1)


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
        s.future_range for s in forecast(fit, options).scenarios
    )
    np.testing.assert_array_equal(same.size, proposed.size)
    assert winter.total[0] < 0.9 * proposed.total[0]
    assert (proposed.extinct[-1], everything.extinct[-1], proposed.under_threshold[0]) == (0, 1, 1)
    assert (
        proposed.within_objective + proposed.above_objective + proposed.below_objective
        == pytest.approx(1)
    )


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
