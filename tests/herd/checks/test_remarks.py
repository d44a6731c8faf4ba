"""A warning means that there is something to do about this herd. The rest are remarks."""

from dataclasses import replace

import numpy as np
import pytest

from popfit.herd.checks import fit_warnings
from popfit.herd.checks.input_warnings import input_warnings
from popfit.herd.forecast.scenarios import ADVISED, PROPOSED
from tests.support.made_up import (
    AVERAGED,
    NO_HARVEST,
    NO_SURVEY,
    comparison_of,
    fit_of,
    forecast_of,
    herd_of,
    integrated_of,
    measured,
    option,
)

LOW_SURVIVAL = {2016: measured("juvenile_survival", 0.2, 0.1)}


def kinds(notices):
    return [(each.code, "remark" if each.is_remark else "warning") for each in notices]


@pytest.mark.parametrize(
    ("changes", "model", "expected"),
    [
        ({2015: NO_SURVEY}, None, ("no-classification", "remark")),
        ({2015: AVERAGED}, None, ("averaged-ratios", "remark")),
        ({2015: NO_HARVEST}, None, ("no-harvest", "warning")),
        ({2015: dict.fromkeys(NO_HARVEST, 0)}, None, ("no-harvest", "remark")),
        (LOW_SURVIVAL, None, ("outside-bounds", "warning")),
        (LOW_SURVIVAL, "Integrated", ("outside-bounds", "remark")),
    ],
)
def test_findings_about_the_inputs(changes, model, expected):
    found = kinds(input_warnings(herd_of(changes, reported_model=model)))
    assert [each for each in found if each[0] != "tenfold-jump"] == [expected]


@pytest.mark.parametrize(("reported", "kind"), [(0, "remark"), (1, "warning")])
def test_a_models_fault_is_a_warning_only_if_it_is_reported(reported, kind):
    herd = herd_of()
    fits = fit_of(herd), fit_of(herd, "TSJ,CA", size_is_tied=True, n=5)
    found = fit_warnings.about_analysis(
        comparison_of(*fits), fits[reported], integrated_of(herd), None
    )
    assert kinds(found) == [
        ("priors-set-size", "remark"),
        ("over-parameterised", kind),
        ("equal-fits", kind),
    ]


def test_of_the_harvests_beyond_the_herd_the_first_and_the_proposed_are_warnings():
    herd = herd_of({year: {"male_harvest": 5000} for year in (2016, 2017, 2020)})
    found = fit_warnings.about_reported(
        herd, replace(fit_of(herd), trajectory=fit_of(herd_of()).trajectory)
    )
    assert [(each.cell, each.is_remark) for each in found] == [
        ("males_harvest 2016", False),
        ("males_harvest 2017", True),
        ("males_harvest 2020", False),
    ]


@pytest.mark.parametrize(("name", "is_remark"), [(ADVISED, True), (PROPOSED, False), ("A", False)])
def test_a_risky_option_is_a_warning_only_if_the_user_can_change_it(name, is_remark):
    risky = replace(option(name, [1]), shortfall=np.ones((3, 1)), missing=np.ones((3, 1)))
    (notice,) = fit_warnings.about_forecast(forecast_of(risky))
    assert notice.is_remark == is_remark


def test_a_proposal_that_has_a_warning_at_its_cell_gets_no_second_one():
    risky = replace(option(PROPOSED, [1]), shortfall=np.ones((3, 1)), missing=np.ones((3, 1)))
    (notice,) = fit_warnings.about_forecast(forecast_of(replace(risky, asked=2 * risky.harvest)))
    assert notice.is_remark
