import numpy as np
import pytest
from scipy import stats

from popfit.simulation import distributions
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


def test_variation_spreads_the_futures_around_the_projection(model):
    small = model(
        stages_book({"Demographic variation:": "yes"}, **{"Starting number": (0, 0, 0, 2)})
    )
    assert 0.05 < small["with_variation"][-1]["chances"]["extinct"] < 0.7
    varied = model(stages_book(**{"Survival SD": (0.1, 0, 0, 0)}))
    last = varied["with_variation"][-1]
    assert last["lower"] < 0.85 * last["total"]
    assert last["total"] == pytest.approx(varied["years"][-1]["total"], rel=0.03)
