import math

import numpy as np
import pytest
from scipy import optimize, stats

from popfit.growth import Counts, analyse_growth
from popfit.stats.density_dependence import bootstrap_test
from tests.benchmarks.calibration.growth import KINDS, Kind, simulate
from tests.support.samples import FOLDER, table_book
from tests.support.workbooks import problems, quick, saved

STEPS = {
    "logistic": lambda n: n + 0.5 * n * (1 - n / 1000),
    "ricker": lambda n: n * math.exp(math.log(1.5) * (1 - n / 1000)),
    "beverton-holt": lambda n: 1.5 * n / (1 + n / 2000),
    "hassell": lambda n: 1.5 * n / (1 + (1.5 ** (1 / 0.4) - 1) * n / 1000) ** 0.4,
}


@pytest.fixture
def counts(tmp_path):
    def build(sizes):
        rows = [{"Year": year, "Population": size} for year, size in enumerate(sizes, 2000)]
        return saved(table_book("growth", rows), tmp_path / "counts.xlsx")

    return build


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_published_elk_results():
    result = quick(FOLDER / "arid-lands-elk.xlsx")
    published = result["published_method"]
    assert (result["selected"], result["verdict"]["level"]) == ("exponential", "sound")
    assert (published["growth_rate"], published["p_value"]) == pytest.approx(
        (1.194, 0.979), abs=5e-4
    )
    assert published["logistic_capacity"] > 8000
    assert result["density_dependence"]["f_statistic"] == pytest.approx(
        stats.f.isf(0.979, 1, 14), rel=0.05
    )
    assert result["models"]["logistic"]["capacity"] is None
    # With steps weighted by length, the mean growth is that from the first count to the last.
    assert result["models"]["exponential"]["growth_rate"] == pytest.approx((238 / 8) ** (1 / 18))


def test_exponential_growth_across_a_gap_by_hand():
    years, sizes = np.array([0, 1, 2, 12, 13]), np.array([100.0, 120, 115, 300, 290])
    rate, lengths = math.log(2.9) / 13, np.array([1, 1, 10, 1])
    error = ((np.diff(np.log(sizes)) - rate * lengths) ** 2 / lengths).sum()
    result = analyse_growth(Counts(years, sizes))
    fit = result.reported
    assert np.log(fit.growth_rate_limits) == pytest.approx(
        stats.t.interval(0.95, 3, rate, math.sqrt(error / 3 / 13)), rel=1e-5
    )
    assert fit.predicted == pytest.approx(sizes[:-1] * np.exp(rate * lengths))
    assert fit.aicc == pytest.approx(4 * math.log(error / 4) + 4 + 12)
    assert [each.k for each in result.fits.values()] == [2, 3, 3, 3, 4]
    assert (math.isnan(result.test.p_value), codes(result)) == (True, ["few-counts"])


def test_the_ricker_fit_and_the_test_statistic_are_a_regression():
    data = simulate(1, KINDS["Ricker from K/20, 20 counts"])
    growth = np.diff(np.log(data.counts))
    line, result = stats.linregress(data.counts[:-1], growth), analyse_growth(data)
    fit, t = result.fits["ricker"], line.slope / line.stderr
    assert np.log(fit.growth_rate_limits) == pytest.approx(
        stats.t.interval(0.95, 17, line.intercept, line.intercept_stderr), rel=1e-5
    )
    assert fit.capacity == pytest.approx(-line.intercept / line.slope)
    assert (result.test.t_statistic, fit.f_statistic) == pytest.approx((t, t**2))
    assert (fit.p_value, result.verdict.level) == (1 / 2000, "sound")
    hassell = result.fits["hassell"]
    assert hassell.f_statistic == pytest.approx(
        (19 * growth.var() / hassell.squared_error - 1) * 16 / 2
    )
    _, errors, *_ = optimize.curve_fit(
        lambda n, rate, a: np.log(rate * (1 - a * n)),
        data.counts[:-1],
        growth,
        (1.5, 1e-4),
        full_output=True,
    )[1:]
    f = (19 * growth.var() / (errors["fvec"] ** 2).sum() - 1) * 17
    assert (result.published.f_statistic, result.published.p_value) == pytest.approx(
        (f, stats.f.sf(f, 1, 17)), rel=1e-4, abs=0
    )


def test_the_bootstrap_agrees_with_one_done_a_walk_at_a_time():
    data, rng = simulate(3, Kind(16, 1.1, (3, 4, 5, 6, 7, 11))), np.random.default_rng(1994)
    lengths, steps = np.diff(data.years), np.diff(np.log(data.counts))

    def t_statistic(steps):
        before = np.exp(np.cumsum(steps) - steps)
        (slope, _), covariance = np.polyfit(before, steps / lengths, 1, w=lengths**0.5, cov=True)
        return slope / covariance[0, 0] ** 0.5

    drift = steps.sum() / 15
    variance = ((steps - drift * lengths) ** 2 / lengths).sum() / 8
    walks = rng.normal(drift * lengths, (variance * lengths) ** 0.5, (1999, 9))
    test = bootstrap_test(data.years, data.counts)
    assert test.t_statistic == pytest.approx(t_statistic(steps))
    assert test.p_value == (1 + sum(t_statistic(walk) < test.t_statistic for walk in walks)) / 2000
    assert test == bootstrap_test(data.years, data.counts)


def test_few_random_walks_look_density_dependent():
    walks = [simulate(seed, Kind(15, missing=(5, 6, 7))) for seed in range(300)]
    assert (
        0.02 <= np.mean([bootstrap_test(w.years, w.counts).is_significant for w in walks]) <= 0.08
    )


def test_a_walk_that_fools_aicc_and_the_f_test_gets_no_capacity(counts, cli):
    path = counts(simulate(1, Kind()).counts.round())
    result = quick(path)
    assert result["published_method"]["p_value"] < 0.05 < result["density_dependence"]["p_value"]
    assert result["selected"] == "exponential"
    assert {model["capacity"] for model in result["models"].values()} == {None}
    assert "The test, not AICc, decides" in " ".join(
        cli("run", path, "--report", "none").out.split()
    )


@pytest.mark.parametrize("rate", [1, 1.1])
def test_exactly_exponential_counts_are_not_density_dependent(rate):
    result = analyse_growth(Counts(np.arange(10), 100.0 * rate ** np.arange(10)))
    assert (result.selected, result.test.is_significant, codes(result)) == (
        "exponential",
        False,
        [],
    )
    assert result.reported.growth_rate_limits == pytest.approx((rate, rate), abs=1e-5)


@pytest.mark.parametrize(
    ("first", "years", "model", "expected"),
    [
        (450, 10, None, []),
        (450, 9, None, ["few-counts"]),
        (550, 10, None, ["never-at-low-density"]),
        (450, 10, "exponential", ["growth-slows"]),
        # The last counts are about 410 and 300, and K must be within three times that.
        (15, 10, None, []),
        (10, 10, None, ["capacity-not-estimable"]),
        (450, 6, "hassell", ["too-few-counts"]),
    ],
)
def test_cautions(first, years, model, expected):
    sizes = [first]
    while len(sizes) < years:
        sizes.append(STEPS["logistic"](sizes[-1]))
    assert codes(analyse_growth(Counts(np.arange(years), np.array(sizes), None, model))) == expected


@pytest.mark.parametrize("name", STEPS)
def test_each_model_recovers_itself_across_a_gap(counts, name):
    sizes = [20.0]
    for _ in range(22):
        sizes.append(STEPS[name](sizes[-1]))
    sizes[6:8] = None, None
    result = quick(counts(sizes))
    model = result["models"][name]
    assert result["selected"] == name
    assert (model["growth_rate"], model["capacity"]) == pytest.approx((1.5, 1000), rel=1e-4)
    assert model["size_at_yield"] == pytest.approx(
        max(range(1000), key=lambda n: STEPS[name](n) - n), abs=1
    )
    assert model["sustained_yield"] == pytest.approx(
        max(STEPS[name](n) - n for n in range(1000)), rel=1e-4
    )


@pytest.mark.parametrize(
    ("sizes", "code"),
    [((10, 14, 19), "too-few-counts"), ((10, 14, 0, 19, 25, 30, 41), "zero-count")],
)
def test_counts_that_support_no_estimate(counts, cli, sizes, code):
    result = cli("run", counts(sizes), "--json").json
    assert (result["selected"], result["warnings"][0]["code"]) == (None, code)
    assert {model["growth_rate"] for model in result["models"].values()} == {None}
    assert [model["k"] for model in result["models"].values()] == [2, 3, 3, 3, 4]


def test_bad_cells_are_named(counts):
    assert list(problems(counts([10, -4, "many", 30]))) == ["Counts!B12", "Counts!B13"]


def test_gaps_in_a_cycling_series_do_not_trap_the_fit():
    years, sizes = [2, 5, 8, 11, 14, 16, 19], [562, 1562, 498, 1468, 417, 480, 1611]
    log_rate, slowing = np.meshgrid(np.linspace(0, 3, 301), np.linspace(0, 0.003, 301))
    errors = 0
    for before, after, gap in zip(sizes, sizes[1:], np.diff(years), strict=False):
        for _ in range(gap):
            before = before * np.exp(log_rate - slowing * before)
        errors += np.log(after / before) ** 2 / gap
    fit = analyse_growth(Counts(np.array(years), np.array(sizes, float))).fits["ricker"]
    assert fit.squared_error == pytest.approx(errors.min(), rel=0.05)


@pytest.mark.parametrize("growth", [lambda n: -0.05 - n / 5000, lambda n: 0.05 + n / 5e4])
def test_there_is_no_capacity_where_growth_never_starts_or_never_slows(growth):
    sizes = [1000.0]
    for _ in range(9):
        sizes.append(sizes[-1] * math.exp(growth(sizes[-1])))
    fit = analyse_growth(Counts(np.arange(10), np.array(sizes))).fits["ricker"]
    assert math.isnan(fit.best_fitting_capacity)


def test_hassells_model_can_become_rickers():
    sizes = [20.0]
    for _ in range(19):
        sizes.append(STEPS["ricker"](sizes[-1]))
    fit = analyse_growth(Counts(np.arange(20), np.array(sizes))).fits["hassell"]
    assert (fit.growth_rate, fit.capacity) == pytest.approx((1.5, 1000), rel=1e-4)
