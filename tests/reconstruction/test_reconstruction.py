from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

import popfit
from popfit.reconstruction import analysis, fitting
from popfit.reconstruction.analysis import reconstruct
from popfit.reconstruction.data import MODELS, Model
from popfit.reconstruction.fitting import fit_model, moment_estimates
from popfit.reconstruction.likelihood import Likelihood
from popfit.stats.minimum import Minimum
from tests.benchmarks.calibration.reconstruction import Kind, simulate
from tests.support.herds import published
from tests.support.samples import FOLDER, grouse_book, headed, table_book
from tests.support.workbooks import problems, quick, saved


def column(model, key):
    return [year[key] for year in model["years"]]


@pytest.fixture
def dove(tmp_path):
    def build(change=lambda row: row, labels=None):
        rows = [change(row) for row in headed("mourning-dove")]
        return saved(table_book("reconstruction", rows, labels=labels), tmp_path / "dove.xlsx")

    return build


def test_the_published_dove_estimates():
    result = quick(FOLDER / "mourning-dove.xlsx")
    best, simplest = result["models"]["2c2S"], result["models"]["1c1S"]
    assert result["selected"] == "2c2S"
    assert column(best, "total") == pytest.approx([10_189, 18_621, 13_433, 21_476, 17_204], abs=1)
    assert column(best, "total_se") == pytest.approx([1242, 1663, 1257, 1934, 1366], rel=0.002)
    assert [1e4 * c for c in best["vulnerability"].values()] == pytest.approx(
        [2.20, 0.51], abs=0.005
    )
    assert list(best["survival"].values()) == pytest.approx([0.23, 1.0], abs=0.005)
    assert column(simplest, "total") == pytest.approx([3840, 10_614, 6829, 12_967, 10_187], abs=1)
    assert simplest["survival"]["adults"] == pytest.approx(0.48, abs=0.005)
    assert [warning["code"] for warning in result["warnings"]] == ["on-bound", "poor-fit"]
    assert "adults is on its upper bound (1.000)" in result["verdict"]["reasons"][0]
    assert result["verdict"]["level"] == "caution"


def test_the_published_grouse_estimates():
    result = quick(FOLDER / "sage-grouse.xlsx")
    best = result["models"]["1c4S"]
    assert result["selected"] == "1c4S"
    assert column(best, "total")[::13] == pytest.approx([30_043, 36_908], rel=1e-3)
    assert best["years"][0]["total_se"] == pytest.approx(14_896, rel=0.02)
    assert list(best["survival"].values()) == pytest.approx([0.373, 0.252, 0.609, 0.818], abs=0.001)


def test_the_log_likelihood_is_the_sum_of_its_distributions():
    model, expected = quick(FOLDER / "mourning-dove.xlsx")["models"]["2c1S"], 0
    for row, year in zip(published("mourning-dove"), model["years"], strict=True):
        birds = np.array(list(year["classes"].values()))
        taken = 1 - np.exp(-np.array(list(model["vulnerability"].values())) * row["effort"])
        total, shot, rate = birds.sum(), row["harvest"], birds @ taken / birds.sum()
        expected += gammaln(total + 1) - gammaln(shot + 1) - gammaln(total - shot + 1)
        expected += shot * np.log(rate) + (total - shot) * np.log(1 - rate)
        aged, shares = (
            np.array([row["juveniles_aged"], row["adults_aged"]]),
            birds * taken / (birds @ taken),
        )
        expected += gammaln(aged.sum() + 1) - gammaln(aged + 1).sum() + aged @ np.log(shares)
        for age, chance in zip(("juveniles", "adults"), taken, strict=True):
            expected += stats.binom.logpmf(
                row.get(f"{age}_recovered", 0), row.get(f"{age}_tagged", 0), chance
            )
    assert model["log_likelihood"] == pytest.approx(expected, abs=1e-6)
    assert model["aic"] == pytest.approx(2 * 9 - 2 * expected)


def two_years(**changes):
    data = simulate(1, Kind(years=2))[0]
    return replace(data, **{name: np.array(value, float) for name, value in changes.items()})


@pytest.mark.parametrize("scatter", [0, 0.2])
def test_the_interval_is_log_normal_and_widened_by_pearsons_chi_square(scatter):
    data = simulate(2, Kind(years=6, vulnerability_cv=scatter, without_wings=(3,)))[0]
    fit = fit_model(data, MODELS[data.classes][-1])
    taken = 1 - np.exp(-np.outer(fit.vulnerability, data.effort))
    bag, aged = fit.birds * taken, 0
    for year in (0, 1, 2, 4, 5):
        wings = data.aged[:, year]
        aged += stats.chisquare(wings, wings.sum() * bag[:, year] / bag[:, year].sum()).statistic
    binomials = [
        (data.harvest, fit.total, bag.sum(axis=0) / fit.total),
        (data.recovered[:2], 50, taken),
    ]
    chi_square = aged + sum(((x - n * p) ** 2 / (n * p * (1 - p))).sum() for x, n, p in binomials)
    freedom = 5 + 6 + 12 - (6 + 1 + 2 + 2)
    assert (fit.aged_chi_square, fit.chi_square, fit.degrees_of_freedom) == pytest.approx(
        (aged, chi_square, freedom)
    )
    assert (chi_square > 2 * freedom) == bool(scatter)
    sd = fit.total_se / fit.total * max(chi_square / freedom, 1) ** 0.5
    assert fit.limits == pytest.approx(np.array(stats.lognorm.interval(0.95, sd, scale=fit.total)))
    assert fit.harvest_rate == pytest.approx(bag.sum(axis=0) / fit.total)


def test_no_lower_limit_is_under_the_harvest():
    best = quick(FOLDER / "mourning-dove.xlsx")["models"]["2c2S"]
    assert column(best, "lower")[-1] == 7875


def test_standard_errors_match_the_scatter_of_the_estimates():
    samples = [simulate(seed, Kind(years=5, tags=100)) for seed in range(60)]
    fits = [fit_model(data, MODELS[data.classes][1]) for data, _ in samples]
    scores = [
        (
            (fit.total[-1] - truth[-1]) / fit.total_se[-1],
            (fit.survival[0] - 0.45) / fit.survival_se[0],
            (fit.vulnerability[0] + np.log(0.7)) / fit.vulnerability_se[0],
        )
        for fit, (_, truth) in zip(fits, samples, strict=True)
        if not fit.rates_on_bounds
    ]
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([1, 1, 1], abs=0.25)


@pytest.mark.parametrize(
    ("tagged", "recovered", "rates"),
    [
        ([[50, 0], [40, 0], [0, 0]], [[25, 0], [8, 0], [0, 0]], (0.5, 0.2)),
        ([[0, 0], [0, 0], [50, 0]], [[0, 0], [0, 0], [10, 0]], (0.2, 0.2)),
        ([[50, 0], [50, 0], [0, 0]], [[20, 0], [0, 0], [0, 0]], (0.4, 0.2)),
        # An age with every tag back takes the pooled rate; one tag back is enough.
        ([[5, 0], [10, 0], [0, 0]], [[5, 0], [1, 0], [0, 0]], (0.4, 0.1)),
    ],
)
def test_the_method_of_moments_by_hand(tagged, recovered, rates):
    data = two_years(
        effort=[3, 6],
        harvest=[100, 200],
        aged=[[30, 0], [10, 0]],
        tagged=tagged,
        recovered=recovered,
    )
    shares, spared = np.array([0.75, 0.25]), 1 - np.array(rates)
    assert moment_estimates(data) == pytest.approx(
        [100 * (shares / rates).sum(), 200 * (shares / (1 - spared**2)).sum()]
    )


def test_the_method_of_moments_passes_over_a_closed_season():
    # Tags of the closed season could not come back, so the juveniles take the pooled rate.
    data = two_years(
        effort=[3, 0],
        harvest=[100, 0],
        aged=[[30, 0], [10, 0]],
        tagged=[[5, 9], [20, 0], [0, 0]],
        recovered=[[5, 0], [5, 0], [0, 0]],
    )
    assert moment_estimates(data) == pytest.approx([75 / 0.4 + 25 / 0.25, np.nan], nan_ok=True)


def test_the_test_of_fit_with_four_classes_a_closed_season_and_single_birds():
    data = simulate(2, Kind(years=6, sexes=2, juvenile_vulnerability=1.5))[0]
    for series in (data.effort, data.harvest, data.aged, data.tagged, data.recovered):
        series[..., 2] = 0
    data.aged[:, 3], data.tagged[:, 4], data.recovered[:, 4] = (1, 0, 0, 0), (1, 1, 0), 0
    fit = fit_model(data, Model("by age", (0, 0, 1, 1), (0, 0, 0, 0)))
    hunted = data.effort > 0
    rates = 1 - np.exp(-np.outer(fit.vulnerability[::2], data.effort))
    binomials = [
        (data.harvest, fit.total, fit.harvest_rate),
        *zip(data.recovered, data.tagged, rates, strict=False),
    ]
    others = sum(
        ((x - n * p)[hunted] ** 2 / (n * p * (1 - p))[hunted]).sum() for x, n, p in binomials
    )
    assert fit.chi_square - fit.aged_chi_square == pytest.approx(others, abs=1e-3)
    assert fit.degrees_of_freedom == 5 * 3 + 5 + 5 * 2 - (12 + 2 + 2 + 1)


@pytest.fixture
def made_up(monkeypatch):
    """Judges sound data as if the fit of 1c1S had come out differently."""
    data = replace(simulate(1, Kind(years=5))[0], reported_model="1c1S")
    fit = fit_model(data, MODELS[data.classes][0])

    def judge(cv=0.1, data_changes=None, **changes):
        odd = replace(fit, **changes)
        odd = replace(odd, total_se=cv * odd.total)
        monkeypatch.setattr(
            analysis, "fit_model", lambda _, m: odd if m.name == "1c1S" else replace(fit, k=0)
        )
        return reconstruct(replace(data, **data_changes or {}))

    judge.data, judge.fit = data, fit
    return judge


@pytest.mark.parametrize("changes", [{"cv": 1.1}, {"is_unbounded": True}])
def test_a_fit_that_the_data_do_not_pin_down_gives_no_number(made_up, changes):
    result = made_up(**changes)
    assert (result.reported, result.obstacle.code) == (None, "not-estimable")
    assert "More tagged birds" in result.obstacle.message
    untagged = made_up(data_changes={"tagged": 0 * made_up.data.tagged}, **changes)
    assert "Add telemetry" in untagged.obstacle.message
    other = made_up(data_changes={"reported_model": "2c2S"}, **changes)
    assert np.isnan(other.fits["1c1S"].total).all() and other.reported.total.all()


@pytest.mark.parametrize(("freedom", "widening", "codes"), [(0, 1, []), (1, 3, ["poor-fit"])])
def test_scatter_counts_from_one_degree_of_freedom(made_up, freedom, widening, codes):
    result = made_up(chi_square=9.0, degrees_of_freedom=freedom)
    assert (result.reported.widening, [each.code for each in result.warnings]) == (widening, codes)


@pytest.mark.parametrize(
    ("times", "warned"), [(0.4, True), (0.6, False), (1.8, False), (2.4, True)]
)
def test_the_cross_check_warns_beyond_a_factor_of_two(made_up, times, warned):
    birds = made_up.fit.birds * moment_estimates(made_up.data) / made_up.fit.total / times
    assert [each.code for each in made_up(birds=birds).warnings] == ["moments-disagree"] * warned


def test_a_closed_season_is_no_part_of_the_harvest_rate(made_up):
    effort = np.array([0, 1, 2, 1, 2.0])
    changes = {"effort": effort, "tagged": 0 * made_up.data.tagged}
    result = made_up(data_changes=changes, taken=np.tile(0.22 * (effort > 0), (2, 1)))
    assert "The harvest rate (22%)" in result.warnings[0].message


@pytest.mark.parametrize(("effort", "is_constant"), [(1030, True), (1050, False)])
def test_effort_is_constant_when_its_sd_is_under_2_percent(effort, is_constant):
    none = np.zeros((3, 2))
    data = two_years(effort=[1000, effort], harvest=[1, 9], tagged=none, recovered=none)
    obstacle = reconstruct(data).obstacle
    assert (obstacle is not None and obstacle.code == "constant-effort") == is_constant


@pytest.mark.parametrize(("place", "side"), [(0, 1), (6, 0), (6, 1), (7, 0)])
def test_each_kind_of_bound_is_noticed(monkeypatch, place, side):
    """The places are of the first juveniles, the vulnerability and the survival."""

    def on_a_bound(_, x, *bounds):
        x[place] = bounds[side][place]
        return Minimum(x, 0.0, np.arange(len(x)) == place, np.eye(len(x)))

    monkeypatch.setattr(fitting, "minimise", on_a_bound)
    data = simulate(1, Kind(years=5))[0]
    fit = fit_model(data, MODELS[data.classes][0])
    assert fit.is_unbounded == (place < 7)
    assert ["lower bound (0.001)" in text for text in fit.rates_on_bounds] == [True] * (place == 7)


def test_fewer_birds_than_were_shot_is_impossible():
    data = two_years()
    likelihood = Likelihood(data, MODELS[data.classes][0])
    assert likelihood(np.log([[5], [5], [5], [0.3], [1.5]]))[0] == np.inf


def test_two_rates_on_bounds_cannot_be_trusted_and_a_shared_rate_counts_once():
    data = simulate(1, Kind(years=6))[0]
    # Adults that double each year, with few young, would need a survival over 1.
    birds = np.array([np.full(6, 1000), 1500 * 2.2 ** np.arange(6)])
    shot = (birds * (1 - 0.7**data.effort)).round()
    data = replace(data, harvest=shot.sum(axis=0), aged=(shot / 4).round())
    apart, shared = (reconstruct(replace(data, reported_model=name)) for name in ("1c2S", "1c1S"))
    assert (apart.verdict.level, shared.verdict.level) == ("unreliable", "caution")
    assert "survival of juveniles and adults is on its upper bound" in shared.verdict.reasons[0]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (Kind(years=5), []),
        (Kind(years=4), ["few-years"]),
        (Kind(0.35, 0, 8, 80_000), ["rate-from-effort"]),
        (Kind(0.6, 0, 8, 80_000), ["no-telemetry"]),
        (Kind(0.05, 15, 5), ["imprecise"]),
    ],
)
def test_cautions(kind, expected):
    result = reconstruct(replace(simulate(1, kind)[0], reported_model="1c2S"))
    assert [warning.code for warning in result.warnings] == expected


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"harvest": [0, 100]}, "too-few-years"),
        ({"aged": [[5, 5], [0, 0]]}, "class-not-aged"),
        ({"recovered": np.zeros((3, 2))}, "no-recoveries"),
    ],
)
def test_data_that_support_no_estimate(changes, code):
    result = reconstruct(two_years(**changes))
    assert (result.reported, result.verdict.level, result.obstacle.code) == (
        None,
        "unreliable",
        code,
    )


def test_the_gradient_matches_differences_with_an_index(tmp_path):
    data = popfit.read(saved(grouse_book("yes"), tmp_path / "a.xlsx")).data
    likelihood = Likelihood(data, MODELS[data.classes][-1])
    x = likelihood.start(0.05)[:, None]
    up, down = (likelihood(x + step * np.eye(len(x)))[0] for step in (1e-5, -1e-5))
    assert likelihood(x)[1][:, 0] == pytest.approx((up - down) / 2e-5, rel=1e-3, abs=1e-3)


def test_the_index_adds_a_normal_log_likelihood():
    data = simulate(1, Kind(years=5, index_cv=0.2))[0]
    model = MODELS[data.classes][0]
    fit = fit_model(data, model)
    alpha = fit.total @ data.index / (fit.total @ fit.total)
    errors = data.index - alpha * fit.total
    (others,), _ = Likelihood(replace(data, index=data.index * np.nan), model)(fit.x[:-2, None])
    assert fit.log_likelihood + others == pytest.approx(
        stats.norm.logpdf(errors, 0, (errors**2).mean() ** 0.5).sum()
    )


def test_the_index_adds_two_parameters_and_a_cross_check(tmp_path):
    result = quick(saved(grouse_book("yes"), tmp_path / "a.xlsx"))
    assert [model["k"] for model in result["models"].values()] == [34, 35, 35, 37]
    assert result["without_index"]["1c4S"]["years"][0]["total"] == pytest.approx(30_043, rel=1e-3)
    assert all(column(result["models"][result["selected"]], "total_se"))


def test_the_unit_of_effort_does_not_matter(dove):
    model = quick(dove(lambda row: row | {"Effort": row["Effort"] / 1e4}))["models"]["2c2S"]
    assert column(model, "total")[0] == pytest.approx(10_189, abs=1)
    data = simulate(1, Kind(years=5))[0]
    days, hours = (
        fit_model(replace(data, effort=data.effort * unit), MODELS[data.classes][0])
        for unit in (1, 24)
    )
    assert days.vulnerability_se == pytest.approx(24 * hours.vulnerability_se, rel=1e-3)


def test_fixed_survival_leaves_k(dove):
    model = quick(dove(labels={"Fixed adult survival:": "0.6"}))["models"]["2c2S"]
    assert (model["k"], model["survival"]["adults"]) == (9, 0.6)


def test_a_year_without_wings_still_has_an_estimate(dove):
    result = quick(
        dove(
            lambda row: (
                row | ({"Juveniles aged": None, "Adults aged": None} if row["Year"] == 2004 else {})
            )
        )
    )
    assert column(result["models"]["2c2S"], "total")[2] == pytest.approx(13_433, rel=0.3)


def test_constant_effort_without_telemetry_gives_no_number(dove):
    result = quick(dove(lambda row: row | {"Effort": 5000}, {"Use telemetry:": "no"}))
    assert (result["selected"], result["models"], result["warnings"][0]["code"]) == (
        None,
        {},
        "constant-effort",
    )


@pytest.mark.parametrize("seed", range(4))
def test_an_estimate_without_tags_is_never_called_sound(seed):
    assert reconstruct(simulate(seed, Kind(0.05, 0))[0]).verdict.level != "sound"


def test_a_simulated_population_is_recovered():
    data, truth = simulate(1, Kind(tags=200, index_cv=0.1))
    assert reconstruct(data).reported.total == pytest.approx(truth, rel=0.1)


def test_bad_cells_are_named(dove):
    changes = {
        2002: {"Effort": None},
        2003: {"Adults aged": 10**6},
        2005: {"Adults recovered": 999},
    }
    found = problems(dove(lambda row: row | changes.get(row["Year"], {})))
    assert list(found) == ["AgeAtHarvest!B13", "AgeAtHarvest!D14", "AgeAtHarvest!M16"]
