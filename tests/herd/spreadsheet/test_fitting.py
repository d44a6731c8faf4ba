import copy

import numpy as np
import pytest

import popfit
from popfit.herd.herd import prepare
from popfit.herd.projection import Rates
from popfit.herd.settings import Settings
from popfit.herd.spreadsheet.comparison import compare_models
from popfit.herd.spreadsheet.misfit import Misfit
from popfit.stats.ranking import aicc, rank
from tests.benchmarks.optimum import NESTED, study_herd
from tests.support.herds import WIDE_BOUNDS, guide_example, herd_data, piceance
from tests.support.reference import Reference
from tests.support.samples import FOLDER
from tests.support.simulator import simulate


def fitted(source, settings=None):
    return compare_models(prepare(herd_data(source), settings or Settings())).fits


@pytest.mark.parametrize(
    ("source", "settings", "n", "expected"),
    [
        (piceance, None, 65, (1004.136, 550.076, 611.707, 603.481)),
        (piceance, WIDE_BOUNDS, 65, (964.696, 200.878, 228.194, 228.194)),
        (guide_example, None, 30, (84.274, 84.274, 70.307, 41.860)),
    ],
)
def test_the_independent_fits(source, settings, n, expected):
    fits = fitted(source(), settings).values()
    assert [fit.n for fit in fits] == [n] * 4
    assert [fit.lack_of_fit for fit in fits] == pytest.approx(expected, abs=0.01)


def test_piceance_in_1995_from_its_workbook():
    models = popfit.analyse(popfit.read(FOLDER / "piceance-mule-deer.xlsx"), quick=True).to_dict()[
        "models"
    ]
    totals = [model["years"][14]["posthunt"]["total"] for model in models.values()]
    assert totals == pytest.approx([17_800, 16_239, 16_632, 16_632], abs=1)
    assert [model["k"] for model in models.values()] == [4, 34, 18, 19]


def test_the_guides_figure_1_counts():
    rows = [
        {
            "year": year,
            "juvenile_ratio": 41.67,
            "male_ratio": 33,
            "male_ratio_se": 1,
            "male_harvest": 2300,
            "female_harvest": 400,
        }
        for year in range(1980, 1991)
    ]
    for row in rows[1], rows[4], rows[7]:
        row |= {"juvenile_survival": 0.7, "juvenile_survival_se": 0.05}
    rows[4] |= {"adult_survival": 0.9, "adult_survival_se": 0.03}
    for row in rows[:3]:
        row |= {"abundance": 35_000, "abundance_se": 3000}
    fit = fitted({"species": "deer", "factor": 1, "rows": rows})["SCJ,SCA"]
    assert (fit.n, fit.k) == (29, 8)


def test_the_guides_figure_6_penalties():
    fits = fitted(simulate(1, "pronghorn", years=19))
    penalties = [aicc(0, 43, fits[name].k) for name in ("TSJ,CA", "TSJ,CA,MSC")]
    assert penalties == pytest.approx([95, 105], abs=1)


def test_the_guides_elk_deviance():
    rows = [
        {"year": year, "juvenile_ratio": 40, "male_ratio": 33.33, "male_ratio_se": 0.61}
        for year in (1990, 1991, 1992)
    ]
    misfit = Misfit(
        prepare(herd_data({"species": "elk", "factor": 0.8, "rows": rows}), Settings()), 3
    )
    rates = Rates(*np.full((3, 3, 1), 0.9))
    residuals = misfit.residuals(misfit.project(np.array([[434.0], [1000.0]]), rates), rates)
    assert residuals[0, 0] ** 2 == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize("seed", [0, 2, 7, 113])
def test_as_good_as_a_slow_search(seed):
    source = study_herd(seed)
    fits, reference = fitted(source), Reference(source)
    for name, fit in fits.items():
        assert fit.lack_of_fit <= reference.slow_search(name, starts=4) + 0.01
        assert fit.trajectory.posthunt.min() >= 0
    assert all(
        fits[larger].lack_of_fit <= fits[smaller].lack_of_fit + 1e-6 for larger, smaller in NESTED
    )


def test_an_unhunted_herd_takes_its_size_from_the_abundance_estimate():
    rows = [
        {"year": year, "juveniles": 50, "males": 100, "females": 100} for year in range(2000, 2010)
    ]
    rows[5] |= {"abundance": 2500, "abundance_se": 100}
    fit = fitted({"species": "deer", "factor": 1, "rows": rows})["CJ,CA"]
    assert fit.trajectory.total[5] == pytest.approx(2500, rel=1e-3)


def test_a_missing_juvenile_ratio_is_the_mean_of_five_earlier_years():
    earlier = [row["juvenile_ratio"] for row in piceance()["rows"][1:6]]
    assert prepare(herd_data(piceance()), Settings()).juvenile_ratio[6] == pytest.approx(
        np.mean(earlier)
    )


def test_years_ahead_use_the_typed_harvest_then_five_year_mean_rates():
    source = piceance()
    path = fitted(source, WIDE_BOUNDS)["TSJ,CA"].trajectory
    assert path.kill[1, 15] == pytest.approx(1.1 * source["rows"][15]["male_harvest"])
    kills = np.array([1.1 * row["male_harvest"] for row in source["rows"][10:15]])
    assert path.harvest_rate[1, 16] == pytest.approx((kills / path.prehunt[1, 10:15]).mean())


def test_an_untouched_yearly_rate_is_the_mean_of_the_others():
    rates = fitted(guide_example())["TSJ,CA"].survival("juvenile")
    assert rates[17:] == pytest.approx([rates[:17].mean()] * 3)


def test_equal_fits_do_not_depend_on_rounding():
    source = simulate(8, "deer", years=8)
    nudged = copy.deepcopy(source)
    nudged["rows"][3]["male_harvest"] += 1e-7
    first, second = (fitted(each)["TSJ,CA,MSC"] for each in (source, nudged))
    assert first.trajectory.total == pytest.approx(second.trajectory.total, rel=1e-3)


def test_ranking_passes_over_unranked_models_and_prefers_the_simpler_on_a_tie():
    ranking = rank(
        {"large": 10.0, "small": 10.0, "too large": aicc(0, 5, 4)},
        {"large": 6, "small": 4, "too large": 4},
    )
    assert (ranking.best, ranking.ranks["small"].weight) == ("small", 0.5)
    assert np.isnan(ranking.ranks["too large"].weight)
