"""Which years are used, what is filled in, and which inputs draw a warning."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from popfit.basics.notices import PopfitError
from popfit.herd.checks.input_warnings import input_warnings
from popfit.herd.checks.unlikely_figures import unlikely_figures
from popfit.herd.data import Assumptions, ratio_se
from popfit.herd.projection import Hunt, Rates, project
from popfit.herd.settings import ForecastSettings, Limits, RateLimits, Settings
from popfit.herd.species import other_species
from tests.support.made_up import (
    AVERAGED,
    NAN,
    NO_HARVEST,
    NO_SURVEY,
    data_of,
    fit_of,
    herd_of,
    measured,
)

COLLAR = measured("adult_survival", 0.8, 0.1)


def test_the_se_of_a_ratio_is_binomial():
    # 50 males beside 200 females are a share of 0.2, and the ratio is 100 p / (1 - p).
    assert ratio_se(25, 250) == approx(100 * (0.2 * 0.8 / 250) ** 0.5 / 0.8**2)
    assert np.isnan(ratio_se(25, 0))


@pytest.mark.parametrize(
    ("changes", "settings", "expected"),
    [
        ({}, {}, (2013, 2019, 2019, 2019, 2021)),
        (
            {2013: NO_SURVEY | NO_HARVEST, 2030: {"objective": 5}},
            {},
            (2014, 2019, 2019, 2019, 2021),
        ),
        ({2023: {"trend_count": 5}}, {}, (2013, 2019, 2019, 2019, 2023)),
        ({2020: AVERAGED}, {}, (2013, 2020, 2019, 2019, 2022)),
        ({2020: AVERAGED}, {"leave_out_averaged": True}, (2013, 2019, 2019, 2019, 2021)),
        ({2020: {"juvenile_ratio": 50}}, {}, (2013, 2019, 2020, 2020, 2022)),
        ({2020: COLLAR}, {}, (2013, 2020, 2020, 2020, 2022)),
        ({}, {"first_year": 2015, "last_year": 2017}, (2015, 2017, 2017, 2017, 2019)),
        ({}, {"jcr_year": 2016}, (2013, 2019, 2016, 2019, 2021)),
        (dict.fromkeys(range(2013, 2020), AVERAGED), {}, (2013, 2019, 2019, 2019, 2021)),
        (dict.fromkeys(range(2014, 2020), AVERAGED), {}, (2013, 2019, 2013, 2015, 2021)),
    ],
)
def test_the_first_fitted_reported_surveyed_and_last_years(changes, settings, expected):
    herd = herd_of(changes, **settings)
    middle = herd.last_fit_year, herd.jcr_year, herd.last_surveyed_year
    assert (herd.years[0], *middle, herd.years[-1]) == expected


@pytest.mark.parametrize(
    ("herd", "code", "cell"),
    [
        ({"first_year": 2018}, "too-few-years", "year 2018"),
        ({"every": NO_SURVEY | {"juvenile_ratio": 50}}, "too-few-years", "year 2013"),
        ({"every": NO_SURVEY | COLLAR}, "no-classification", "year 2013"),
        (
            {"changes": {2016: {"juveniles": 0, "juvenile_harvest": 0.5}}, "species": "pronghorn"},
            "harvest-of-no-juveniles",
            "juveniles_harvest 2016",
        ),
    ],
)
def test_herds_that_are_refused(herd, code, cell):
    with pytest.raises(PopfitError) as refused:
        herd_of(**herd)
    assert [(each.code, each.cell) for each in refused.value.problems] == [(code, cell)]


def test_no_juveniles_is_allowed_after_the_hunt_or_without_one():
    assert herd_of({2016: {"juveniles": 0}}).juvenile_ratio[3] == 0
    assert herd_of({2016: {"juveniles": 0, "juvenile_harvest": 0}}, "pronghorn").fit_years == 7


def test_a_first_year_without_a_ratio_borrows_from_the_next_five():
    assert herd_of({2013: NO_SURVEY}).juvenile_ratio[[0, 7]] == approx([57, 56])


def test_an_objective_stands_from_when_it_is_typed():
    changes = {2014: {"objective": 7}, 2017: {"objective": 9}}
    herd = herd_of(changes, every={"objective": NAN})
    assert herd.objective == approx([NAN, 7, 7, 7, 9, 9, 9, 9, 9], nan_ok=True)
    assert herd_of(changes, every={"objective": NAN}, first_year=2016).objective[0] == 7


def test_the_least_that_a_posthunt_herd_can_be():
    changes = {2014: {"trend_count": 900}, 2015: AVERAGED}
    assert herd_of(changes).least_posthunt[:3] == approx([380, 900, 0])
    assert herd_of(changes, "pronghorn").least_posthunt[:3] == approx([380 - 176, 900, 0])


def test_sizes_that_the_data_hint_at():
    herd, unhunted = herd_of(), herd_of(every=NO_HARVEST)
    assert (herd.generic_population, herd.rough_size) == approx((12 * 120, 12 * 176))
    assert (herd.has_scale, unhunted.has_scale, unhunted.rough_size) == (True, False, 380)
    assert herd_of({2015: measured("abundance", 9, 1)}, every=NO_HARVEST).has_scale
    assert not herd_of({2013: {"male_harvest": 5}}, every=NO_HARVEST).has_scale
    assert herd_of({2014: {"male_harvest": 5}}, every=NO_HARVEST).has_scale


def test_the_proposal_is_as_typed_and_then_at_the_rates_of_five_years():
    herd = herd_of({2021: {"male_harvest": 20}})
    hunt = herd.proposal(fit_of(herd).trajectory, np.arange(6, 10))
    assert hunt.kill == approx(1.1 * np.array([[10, 10, 0, 0], [160, 170, 20, 0], [50, 50, 0, 0]]))
    juveniles = np.mean([11 / (11 + left) for left in (360, 390, 420, 450, 480)])
    assert hunt.rate[0] == approx([0, 0, 0, juveniles])
    assert hunt.usual_juvenile_rate == approx([NAN, *[juveniles] * 3], nan_ok=True)
    short = herd_of(last_year=2015)
    assert short.years[short.recent_rows].tolist() == [2013, 2014, 2015]


def test_a_year_by_hand_with_uneven_sexes_movement_and_a_rate():
    rates = Rates(*np.array([[0.5] * 2, [0.8] * 2, [50] * 2])[..., None], 0.75, 1.1)
    hunt = Hunt(
        np.array([[20.0, 10], [0, 5], [0, 0]]), np.array([[0, 0.5], [0, 0.5], [0, 0.25]]), 1
    )
    herd = project(np.array([[100.0], [400]]), rates, hunt, Assumptions(0.4), False).only()
    # 1.1 x (60 + 40) males and 1.1 x (320 + 60) females come back.
    assert herd.posthunt == approx(np.array([[200, 156.75], [100, 50], [400, 313.5]]))
    assert herd.prehunt == approx(np.array([[220, 333.5], [100, 110], [400, 418]]))


def test_a_models_own_limits_go_over_the_general_ones():
    general = Limits(
        RateLimits((1, 2), {1: (3, 4)}, {2: 5, 3: 6}), RateLimits(), (7, 8), 1, 2, 3, 4
    )
    own = Limits(RateLimits(fixed={3: 9}), RateLimits((5, 6)), None, 0, None, 30)
    limits = Settings(limits=general, model_limits={"A": own}).limits_for("A")
    assert limits.juvenile.by_year == {1: (3, 4), 2: (5, 5), 3: (9, 9)}
    assert (limits.juvenile.bounds, limits.adult.bounds) == ((1, 2), (5, 6))
    assert astuple(limits)[2:] == ((7, 8), 0, 2, 30, 4)


def test_another_species_has_priors_that_span_its_bounds():
    survival = other_species("moose", {"juvenile": (0.2, 0.6), "adult": (0.9, 0.9)}).survival
    assert astuple(survival["juvenile"])[1:] == approx((0.4, 0.4, 0.1, 0.13))
    assert survival["adult"].prior_sd == 0.005


@pytest.mark.parametrize(
    ("changes", "settings", "cell", "words"),
    [
        ({2020: {"male_harvest": 150}}, {}, None, ""),
        ({2015: NO_SURVEY, 2019: NO_SURVEY | COLLAR}, {}, "juvenile_ratio 2015", "2015 and 2019."),
        ({2015: AVERAGED, 2017: AVERAGED}, {}, "male_ratio 2015", "2015 and 2017 are"),
        ({2015: AVERAGED}, {"leave_out_averaged": True}, None, ""),
        ({2014: NO_HARVEST, 2016: NO_HARVEST}, {}, "males_harvest 2014", "2014 and 2016, so none"),
        ({2019: NO_HARVEST}, {}, "males_harvest 2019", "assumes none"),
        ({2020: NO_HARVEST}, {"jcr_year": 2020}, "males_harvest 2020", "mean harvest rates"),
        (
            {2015: {"trend_count": 9000}, 2016: {"trend_count": 900}, 2017: {"trend_count": 950}},
            {},
            "trend_count 2015",
            "(9,000)",
        ),
        ({2016: {"male_harvest": 1300}}, {}, "males_harvest 2016", "harvest of males in 2016"),
        ({2016: measured("male_ratio", 330, 30)}, {}, "male_ratio 2016", "slipped digit"),
        ({2016: measured("adult_survival", 0.96, 0.1)}, {}, "adult_survival 2016", "0.70 to 0.95"),
        ({2016: measured("juvenile_survival", 0.39, 0.1)}, {}, "juvenile_survival 2016", "(0.39)"),
        (
            {2016: measured("adult_survival", 0.95, 0.1) | measured("juvenile_survival", 0.4, 0.1)},
            {},
            None,
            "",
        ),
        (
            {2016: measured("adult_survival", 0.5, 0.1)},
            {"model_limits": {"TSJ,CA": Limits(adult=RateLimits(year_bounds={2016: (0.4, 0.6)}))}},
            None,
            "",
        ),
    ],
)
def test_input_warnings(changes, settings, cell, words):
    warnings = input_warnings(herd_of(changes, **settings))
    assert [(w.cell, words in w.message) for w in warnings] == ([(cell, True)] if cell else [])


@pytest.mark.parametrize(("hunted", "warned"), [(0, True), (4, False), (5, True)])
def test_a_blank_harvest_is_queried_where_the_class_is_mostly_hunted_or_never_typed(hunted, warned):
    herd = herd_of()
    herd.data.harvest[2, : 8 - hunted] = NAN
    found = [(w.code, w.cell) for w in input_warnings(herd)]
    assert found == [("blank-harvest", "females_harvest 2013")] * warned


def others(name, value, se, years=3):
    return dict.fromkeys(range(2013, 2013 + years), measured(name, value, se))


@pytest.mark.parametrize(
    ("field", "fine", "odd", "words", "background"),
    [
        ("juvenile_ratio", (150, 30), (151, 30), "over 150", {}),
        ("juvenile_ratio", (3, 1), (2.9, 1), "under 3", {}),
        ("juvenile_ratio", (0, 0), (0.5, 0.5), "under 3", {}),
        ("male_ratio", (130, 30), (131, 5), "over 130", {}),
        ("male_ratio", (72, 5), (73, 5), "twice that", {}),
        ("male_ratio", (76, 10), (77, 10), "twice that", {}),
        ("male_ratio_se", (40, 0.2), (40, 0.19), "under 0.5%", {}),
        ("abundance_se", (1000, 1500), (1000, 1501), "well above", {}),
        ("adult_survival_se", (0.8, 0.002), (0.8, 0.0019), "thousands of collars", {}),
        ("juvenile_survival_se", (0.5, 0.36), (0.5, 0.37), "two collars", {}),
        ("abundance", (224, 10), (223, 10), "the number classified", {}),
        ("abundance", (2000, 50), (2001, 50), "over twice", others("abundance", 1000, 50)),
        ("abundance", (3e6, 1e5), (3.1e6, 1e5), "over 3,000,000", others("abundance", 900, 50, 2)),
    ],
)
def test_each_unlikely_figure_has_its_threshold(field, fine, odd, words, background):
    def found(figure):
        changes = background | {2016: measured(field.removesuffix("_se"), *figure)}
        return [(w.cell, words in w.message) for w in unlikely_figures(data_of(changes))]

    assert (found(fine), found(odd)) == ([], [(f"{field} 2016", True)])


def test_an_unlikely_ratio_from_counts_points_to_the_count():
    changes = {2016: {"juveniles": 182}}
    (warning,) = unlikely_figures(data_of(changes, "elk"))
    assert (warning.cell, "counts give" in warning.message) == ("juveniles 2016", True)
    assert list(unlikely_figures(data_of(changes))) == []


@pytest.mark.parametrize(("rate", "kill", "left"), [(0.2, 0, 200), (0.6, 10, 90), (0, 999, 0)])
def test_an_expected_ratio_already_allows_for_the_usual_juvenile_kill(rate, kill, left):
    # 400 females have 200 juveniles after the usual 20% kill, so 250 before it.
    rates = Rates(*np.array([[0.5], [0.8], [50]])[..., None])
    hunt = Hunt(np.array([[kill], [0.0], [0]]), np.array([[rate], [0], [0]]), 0, np.array([0.2]))
    herd = project(np.array([[100.0], [400]]), rates, hunt, Assumptions(), False).only()
    assert (herd.prehunt[0, 0], herd.posthunt[0, 0]) == approx((250, left))


def test_a_pronghorn_year_by_hand():
    rates = Rates(*np.array([[0.5] * 2, [0.8] * 2, [50] * 2])[..., None], net_gain=2)
    hunt, assumptions = (
        Hunt(np.array([[20.0, 0], [50, 0], [100, 0]])),
        Assumptions(over_summer_survival=0.9),
    )
    herd = project(np.array([[100.0], [400]]), rates, hunt, assumptions, True).only()
    assert herd.posthunt[:, 0] == approx([180, 50, 300])
    assert herd.start_adults[:, 1] == approx([2 * (40 + 45), 2 * (240 + 45)])


def test_years_past_the_data_are_blank_and_one_ratio_is_a_figure():
    data = data_of({2022: {"juvenile_ratio": 50}}).between(2021, 2023)
    assert (data.has_any_figure.tolist(), data.male_ratio_averaged.any()) == ([0, 1, 0], False)


def test_a_blank_among_zeros_is_not_queried():
    herd = herd_of(every={"female_harvest": 0})
    herd.data.harvest[2, 2] = NAN
    assert input_warnings(herd) == []


def test_a_proposed_harvest_stops_at_the_last_animal_and_the_past_is_as_it_was():
    herd = herd_of({2020: {"male_harvest": 1e6}})
    rates = Rates(*np.array([[0.8] * 9, [0.9] * 9, [50] * 9])[..., None])
    first = np.array([[5000.0], [10_000]])
    line = herd.project_ahead(first, rates)
    males = line.posthunt[1]
    assert (males[1], males[7]) == approx((4500 + 2000 - 121, 0))
    assert line.harvest_rate[1, 8] == approx(np.mean(11 * np.arange(12, 17) / line.prehunt[1, 2:7]))
    hunt = Hunt(np.full((3, 2), 1e6))
    later = herd.project_from(np.array([[5.0], [5], [10]]), rates.of_rows([0, 1]), hunt)
    assert later.posthunt[..., 0].T.tolist() == [[5, 5, 10], [0, 0, 0]]


def test_three_years_are_enough_and_the_refusal_says_which_is_needed():
    assert herd_of(first_year=2017).fit_years == 3
    with pytest.raises(PopfitError, match=r"of 2019, .* from 2020 or later"):
        herd_of({2018: NO_SURVEY}, first_year=2018)


@pytest.mark.parametrize(("harvest", "last"), [({}, 2020), (NO_HARVEST, 2019)])
def test_recent_years_end_with_the_last_survey_whose_harvest_is_known(harvest, last):
    herd = herd_of({2020: {"juvenile_ratio": 50, **harvest}})
    assert herd.years[herd.recent_rows].tolist() == list(range(last - 4, last + 1))


@pytest.mark.parametrize(
    ("year", "objective", "last"), [(2023, 1251, 2023), (2024, 9, 2021), (2023, 1250, 2021)]
)
def test_the_years_run_on_to_a_new_objective_that_the_forecast_reaches(year, objective, last):
    herd = herd_of({year: {"objective": objective}}, forecast=ForecastSettings(years=4))
    assert (herd.years[-1], herd.objective[-1]) == (last, objective if last == year else 1250)


def test_movement_by_year_and_sex():
    gain = np.array([[9, 9], [1.1, 0.5], [2, 1.2], [1, 1]])[..., None]
    rates = Rates(*np.array([[0.5] * 4, [0.8] * 4, [0] * 4])[..., None], 1.0, gain)
    hunt = Hunt(np.zeros((3, 3)), proposed_from=0)
    herd = project(np.full((2, 1), 100.0), rates.of_rows([1, 2, 3]), hunt, Assumptions(), False)
    assert herd.only().posthunt[1:] == approx(np.array([[100, 88, 140.8], [100, 40, 38.4]]))
