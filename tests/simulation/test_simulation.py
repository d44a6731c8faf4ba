import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from popfit.simulation import distributions
from popfit.simulation.analysis import SimulationInputs, run_simulation
from popfit.simulation.stages import Stages, project_stages
from popfit.simulation.three_classes import INPUT_NAMES, Scheme, simulate
from tests.benchmarks.calibration.simulation import KINDS
from tests.support.samples import FOLDER, scheme_book, stages_book
from tests.support.workbooks import problems, quick, saved

CHANCES = np.linspace(0.01, 0.99, 9)


@pytest.fixture
def model(tmp_path):
    return lambda book: next(iter(quick(saved(book, tmp_path / "a.xlsx"))["models"].values()))


def test_the_published_past_values():
    used = quick(FOLDER / "simulated-pop-iii.xlsx")["models"]["simulation"]["inputs"][
        "Young starting number"
    ]
    assert used["distribution"] == "cumulative"
    assert list(used["past_values"].values()) == pytest.approx(
        [18, 255.72, 243.85, 79.46, 0.54, 2.43], abs=0.005
    )


@pytest.mark.parametrize(
    ("values", "shape"), [(range(10), "uniform"), ((1, 4, 5, 5, 5, 6, 9), "normal")]
)
def test_the_choice_of_distribution(values, shape):
    assert distributions.from_past(list(values), 100).shape == shape


def test_small_past_values_have_a_geometric_mean_and_an_sd_of_zero_is_a_constant():
    assert distributions.PastValues.of([0.2, 0.8]).geometric_mean == pytest.approx(0.4)
    assert distributions.normal(0.9, 0, 0, 1).shape == "constant"


def test_a_normal_is_truncated_and_a_curve_interpolated():
    expected = stats.truncnorm.ppf(CHANCES, -9, 1, 0.9, 0.1)
    assert distributions.normal(0.9, 0.1, 0, 1).quantile(CHANCES) == pytest.approx(expected)
    assert distributions.exceedance_curve({1: 40, 0.2: 60, 0: 90}).quantile(
        np.array([0.4, 0.9])
    ) == pytest.approx([50, 75])


def test_one_year_by_hand(model):
    means = {
        "Young starting number": 100,
        "Males starting number": 50,
        "Females starting number": 200,
        "Young postharvest survival": 0.6,
        "Males harvest survival": 0.5,
        "Females preharvest survival": 0.9,
        "Young per 100 females": 70,
    }
    year = model(scheme_book({name: {"Mean": mean} for name, mean in means.items()}))["years"][0]
    assert (year["total"], year["harvest"]) == pytest.approx((126 + 55 + 210, 25))
    assert (year["male_ratio"], year["between_trials"]["sd"]) == pytest.approx((100 * 55 / 210, 0))


def test_bad_distributions_are_named(tmp_path):
    inputs = {
        "Young preharvest survival": {"Distribution": "uniform", "Low": 0.9, "High": 0.5},
        "Young harvest survival": {"Distribution": "normal", "Mean": 0.9},
        "Young postharvest survival": {"Mean": 85},
        "Young per 100 females": {"Distribution": "exceedance", "Values": "100%: 90; 0%: 40"},
    }
    assert list(problems(saved(scheme_book(inputs), tmp_path / "a.xlsx"))) == [
        f"Simulation!{c}" for c in ("B15", "B16", "C17", "G26")
    ]


def test_the_published_age_structure():
    stages = quick(FOLDER / "deer-stages.xlsx")["models"]["stages"]
    assert stages["growth_rate"] == pytest.approx(1.044492, abs=5e-7)
    assert stages["years"][3]["classes"] == pytest.approx([5.6746, 2.023, 1.904, 6.14125])
    last = stages["years"][-1]
    assert stages["stable_age_distribution"] == pytest.approx(
        np.array(last["classes"]) / last["total"], abs=1e-5
    )


def test_density_dependence_settles_where_a_female_just_replaces_herself(model):
    stages = model(stages_book({"Density slope:": "-0.03", "Years to run:": "100"}))
    needed = 1 / (0.8 * (0.4 + 0.85 * 0.8 / 0.15))
    expected = (np.log(0.35 / 0.65) - np.log(needed / (1 - needed))) / 0.03
    assert (stages["equilibrium"], stages["years"][-1]["total"]) == pytest.approx(
        (expected, expected), rel=0.01
    )


@pytest.mark.parametrize(("slope", "births"), [(0, 2), (-0.5, 0.1), (-0.5, 2)])
def test_two_classes_by_hand(slope, births):
    # Newborns can't give birth, whatever is typed for them.
    series = np.array([[0.5, 0.8], [3, births], [10, 10], [0, 0], [0, 0]])
    stages = Stages(("young", "old"), *series, density_slope=slope)
    result = run_simulation(SimulationInputs(None, stages))
    assert result.stages.growth_rate == pytest.approx(0.8 + 0.5 * births / 2)
    # The herd holds steady once a fifth of the young survive, if it can grow at all.
    settles_at = np.log(0.2 / 0.8) / slope if slope and births == 2 else np.nan
    assert result.stages.equilibrium == pytest.approx(settles_at, nan_ok=True)
    assert (result.selected, result.stages.future_range) == ("stages", None)


def test_variation_spreads_the_futures_around_the_projection(model):
    small = model(
        stages_book({"Demographic variation:": "yes"}, **{"Starting number": (0, 0, 0, 2)})
    )
    assert 0.05 < small["with_variation"][-1]["chances"]["extinct"] < 0.7
    varied = model(stages_book(**{"Survival SD": (0.1, 0, 0, 0)}))
    last = varied["with_variation"][-1]
    assert last["lower"] < 0.85 * last["total"]
    assert last["total"] == pytest.approx(varied["years"][-1]["total"], rel=0.03)


@pytest.mark.parametrize(("place", "count"), [(0, 3000), (-1, 600)])
def test_the_range_matches_futures_simulated_apart(place, count):
    kind, rng = list(KINDS.values())[place], random.Random(1)
    result = run_simulation(kind.inputs(rng))
    futures = (result.three_classes or result.stages).future_range
    truths = np.array([kind.future(rng) for _ in range(count)])
    assert 0.92 < np.mean((futures.lower[-1] <= truths) & (truths <= futures.upper[-1])) < 0.98
    assert futures.total[-1] == pytest.approx(np.median(truths), rel=0.03)
    assert futures.under_threshold[-1] == pytest.approx(np.mean(truths < kind.start), abs=0.04)
    assert (result.warnings, list(futures.years)) == ((), list(range(1, 11)))


def scheme(inputs, **options):
    return Scheme(dict.fromkeys(INPUT_NAMES, distributions.constant(1)) | inputs, **options)


def test_an_uncertain_start_by_hand():
    inputs = {
        "Males starting number": distributions.uniform(0, 1000),
        "Males preharvest survival": distributions.constant(0.8),
        "Males harvest survival": distributions.constant(0.75),
    }
    settings = scheme(inputs, first_year=2000, years=1, trials=4, runs=20_000, objective=300)
    result = simulate(settings)
    assert result.start == pytest.approx((502, 27, 977), abs=4)
    assert result.harvest == pytest.approx([100], rel=0.02)
    assert result.trial_medians == pytest.approx(np.full((4, 1), 302), rel=0.03)
    assert result.future_range.within_objective == pytest.approx([0.2], abs=0.01)
    assert (list(result.future_range.years), simulate(settings).start) == ([2001], result.start)


def test_each_distribution_of_past_values():
    def quartiles(values):
        return distributions.from_past(values, 7).quantile(np.array([0.25, 0.75]))

    assert quartiles([6, 1, 1.5, 2, 2.5]) == pytest.approx([1.5, 2.5])
    assert quartiles([2, 3, 4, 5, 6]) == pytest.approx([3, 5])
    sd = (34 / 7) ** 0.5
    assert quartiles([1, 4, 5, 5, 5, 6, 9]) == pytest.approx(
        stats.truncnorm.ppf([0.25, 0.75], -5 / sd, 2 / sd, 5, sd)
    )


@pytest.mark.parametrize(
    ("births", "code"),
    [
        (distributions.from_past([60, 70, 80], 300), "past-values"),
        (distributions.constant(1e6), "runaway-growth"),
    ],
)
def test_warnings(births, code):
    result = run_simulation(
        SimulationInputs(scheme({"Young per 100 females": births}, runs=2), None)
    )
    assert [warning.code for warning in result.warnings] == [code]
    assert (result.selected, result.verdict.level) == ("simulation", "caution")


@pytest.mark.parametrize(
    ("changes", "females"),
    [
        ({"survival_sd": np.array([0, 0.2])}, stats.beta(3, 2, scale=1000 * 1.8)),
        ({"births_sd": np.array([0, 0.5])}, stats.gamma(16, 600, 600 * 0.4 / 8)),
        ({"demographic": True, "births": np.zeros(2)}, stats.binom(1000, 0.6)),
        ({"demographic": True, "survival": np.ones(2)}, stats.poisson(800, 1000)),
    ],
)
def test_each_kind_of_variation_has_its_distribution(changes, females):
    series = np.array([[0.5, 0.6], [0, 2], [0, 1000], [0, 0], [0, 0]])
    stages = replace(Stages(("young", "old"), *series, 0.4, 1, runs=40_000), **changes)
    futures = project_stages(stages).future_range
    assert [futures.lower[0], futures.total[0], futures.upper[0]] == pytest.approx(
        females.ppf([0.025, 0.5, 0.975]), abs=0.06 * females.std() + 1
    )
    assert project_stages(stages).future_range.total == futures.total
