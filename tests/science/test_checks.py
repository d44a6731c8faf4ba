"""Each check passes on a sound herd, and fires on a herd with that fault."""

from functools import cache

import pytest

from popfit.herd.analysis import analyse_herd
from popfit.herd.herd import prepare
from popfit.herd.rating import rate_quality
from popfit.herd.settings import Limits, RateLimits, Settings
from tests.support.herds import WIDE_BOUNDS, guide_example, herd_data, piceance
from tests.support.simulator import simulate


def analysed(source, settings=None):
    return analyse_herd(prepare(herd_data(source), settings or Settings()))


@cache
def sound():
    return analysed(simulate(3, "elk", rich=True, gaps=0))


@cache
def example():
    return analysed(guide_example())


@cache
def hard_winters():
    return analysed(piceance(), WIDE_BOUNDS)


def too_short():
    return analysed(simulate(1, years=5), Settings(reported_model="TSJ,CA,MSC"))


def biased_recent_surveys():
    source = simulate(3, "elk", rich=True, gaps=0)
    for row in source["rows"][:-1]:
        row |= {"male_ratio": 100 * row["males"] / row["females"], "male_ratio_se": 1}
    for row in source["rows"][-6:-1]:
        row |= {"male_ratio": 2 * row["male_ratio"], "male_ratio_se": 8}
    return analysed(source, Settings(reported_model="CJ,CA"))


@cache
def other_model_named():
    return analysed(guide_example(), Settings(reported_model="TSJ,CA,MSC"))


def known_start():
    """With the start and the rates given, every extra animal wounded is missing for good."""
    steady = {
        "juveniles": 50,
        "males": 50,
        "females": 100,
        "male_harvest": 136,
        "female_harvest": 91,
    }
    rows = [{"year": year, **steady} for year in range(2000, 2020)]
    limits = Limits(RateLimits((0.8, 0.8)), RateLimits((0.9, 0.9)), None, 500, 1000, 500, 1000)
    return analysed({"species": "deer", "factor": 1, "rows": rows}, Settings(limits=limits))


FAULTY = {
    "below-count": example,
    "rate-on-bound": example,
    "size-not-pinned": example,
    "ratios-only": example,
    "profile": example,
    "retrospective": example,
    "bull-adjustment": example,
    "concentrated-misfit": hard_winters,
    "data-conflict": hard_winters,
    "hindcast": hard_winters,
    "over-parameterised": too_short,
    "integrated-disagrees": other_model_named,
    "models-disagree": other_model_named,
    "harvest-multiple": other_model_named,
    "male-ratio-drift": biased_recent_surveys,
    "wounding-loss": known_start,
}


def outcomes(result):
    return {check.name: bool(check.passed) for check in result.checks}


def test_a_sound_herd_passes_every_check_and_gets_a_calm_verdict():
    assert outcomes(sound()) == dict.fromkeys(FAULTY, True)
    assert (sound().verdict.level, sound().verdict.reasons) == ("sound", ())
    assert rate_quality(sound()).rating == "Excellent"


@pytest.mark.parametrize("name", FAULTY)
def test_each_check_fires(name):
    assert outcomes(FAULTY[name]())[name] is False


def test_a_series_too_long_to_fit_well_is_not_trusted():
    result = analysed(simulate(3, years=110))
    assert (result.verdict.level, "110 years" in result.verdict.reasons[0]) == ("unreliable", True)


def test_the_guides_example_is_told_that_it_cannot_be_trusted_and_why():
    verdict = example().verdict
    assert (verdict.level, round(example().size)) == ("unreliable", 401)
    assert "627 were counted" in verdict.reasons[0]
    assert "lower bound" in verdict.reasons[1] and "upper bound" in verdict.reasons[1]
    assert "abundance estimate" in verdict.data_that_would_help
    assert rate_quality(example()).rating == "Poor"
