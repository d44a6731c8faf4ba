import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import gammaln

from popfit.removal import PointCounts
from popfit.removal.analysis import analyse_counts
from tests.benchmarks.calibration.removal import COVERAGE, KINDS, trial
from tests.benchmarks.calibration.table import row
from tests.support.samples import FOLDER, count_rows, table_book
from tests.support.workbooks import problems, quick, saved

MINUTES, PUBLISHED = (3, 2, 5, 2, 2), (141, 29, 39, 15, 12)


@pytest.fixture
def counts(tmp_path):
    return lambda rows: saved(table_book("removal", rows), tmp_path / "counts.xlsx")


def test_the_published_example():
    result = quick(FOLDER / "point-counts.xlsx")
    two, one = result["models"].values()
    assert result["selected"] == "two groups"
    assert (two["c"], two["q"]) == pytest.approx((0.677641, 0.911537), abs=5e-6)
    assert (two["detection"], one["q"]) == pytest.approx((0.8147, 0.79654), abs=5e-5)
    assert (two["abundance"], two["density"]) == pytest.approx((289.67, 289.67 / 80), abs=0.01)
    assert (two["aic"], one["aic"]) == pytest.approx((567.416, 585.500), abs=0.001)


def analysed(birds, minutes=MINUTES, **more):
    return analyse_counts(PointCounts(np.array(minutes, float), np.array(birds, float), **more))


def chances(c, q):
    """Of first detection in each interval, and then of none."""
    return -np.diff([1, *(c * q ** np.cumsum(MINUTES)), 0])


@pytest.mark.parametrize(
    ("birds", "model", "least_c"),
    [(PUBLISHED, None, 0.3), (PUBLISHED, "one group", 1), ((140, 55, 66, 11, 8), None, 0.3)],
)
def test_the_interval_is_where_the_profile_likelihood_falls_by_1_92(birds, model, least_c):
    def profile(total):
        cells = np.append(birds, total - sum(birds))
        best = optimize.minimize(
            lambda x: -cells @ np.log(chances(*x)),
            (0.9, 0.85),
            method="SLSQP",
            bounds=[(least_c, 1), (0.5, 0.999)],
            tol=1e-10,
        )
        return gammaln(total + 1) - gammaln(cells[-1] + 1) - best.fun

    fit = analysed(birds, reported_model=model).reported
    cut = max(map(profile, fit.abundance + np.arange(-6, 2))) - 1.9207
    assert profile(fit.lower - 0.5) < cut < profile(fit.lower + 0.5)
    assert profile(fit.upper + 0.5) < cut < profile(fit.upper - 0.5)


def test_intervals_hold_the_truth_when_aic_often_picks_the_wrong_model():
    assert 0.92 <= row(trial, KINDS["90% hard to detect"], 100)[COVERAGE].figure <= 0.98


@pytest.mark.parametrize(("model", "free"), [("two groups", 2), ("one group", 1)])
def test_the_standard_errors_and_the_test_of_fit(model, free):
    fit = analysed(PUBLISHED).fits[model]
    cells = chances(fit.c, fit.q)
    nudged = [chances(fit.c, fit.q + 1e-7), chances(fit.c + 1e-7, fit.q)][:free]
    # The information in the whole multinomial, with abundance as a parameter.
    slopes = (np.array(nudged) - cells) / 1e-7
    about_rates, shared = fit.abundance * (slopes / cells) @ slopes.T, -slopes[:, -1] / cells[-1]
    information = np.block(
        [[fit.detection / cells[-1] / fit.abundance, shared], [shared[:, None], about_rates]]
    )
    covariance = np.linalg.inv(information)
    assert fit.abundance_se**2 == pytest.approx(covariance[0, 0], rel=1e-3)
    assert fit.detection_se**2 == pytest.approx(
        slopes[:, -1] @ covariance[1:, 1:] @ slopes[:, -1], rel=1e-3
    )
    test = stats.chisquare(PUBLISHED, 236 * cells[:-1] / cells[:-1].sum(), free)
    assert (fit.chi_square, fit.p_value) == pytest.approx(tuple(test))


def test_two_equal_intervals_give_zippins_estimate():
    result = analysed((120, 40), (5, 5))
    assert result.reported.abundance == pytest.approx(120**2 / 80)
    assert result.reported.abundance_se == pytest.approx(120 * 40 * 160**0.5 / 80**2, rel=1e-4)
    assert [warning.code for warning in result.warnings] == ["one-group-assumed"]


@pytest.mark.parametrize(
    ("birds", "model", "expected"),
    [
        (PUBLISHED, None, []),
        (PUBLISHED, "one group", ["poor-fit", "one-group-assumed"]),
        ((130, 65, 66, 11, 6), "two groups", ["on-bound"]),
        ((51, 19, 23, 4, 3), None, []),
        ((50, 19, 23, 4, 3), None, ["few-birds"]),
        ((141, 23, 41, 14, 12), None, ["imprecise"]),
        ((36, 18, 36, 12, 11), None, ["rival-model"]),
        ((141, 20, 42, 15, 14), None, ["imprecise"]),
    ],
)
def test_cautions(birds, model, expected):
    assert [warning.code for warning in analysed(birds, reported_model=model).warnings] == expected


def test_an_interval_without_an_upper_limit_says_so(counts, cli):
    path = counts(count_rows(MINUTES, (36, 18, 36, 12, 11), Area=10))
    model = quick(path)["models"]["one group"]
    assert (model["lower"] >= 113, model["upper"]) == (True, None)
    assert f"{model['lower']:.0f} or more" in cli("run", path, "--report", "none").out


def test_groups_are_compared_with_the_pooled_fit(counts):
    rows = count_rows(MINUTES, (141, 29, 39, 15, 12), Group="Dawn", Area=80)
    result = quick(counts(rows + count_rows(MINUTES, (300, 20, 12, 1, 1), Group="Noon", Area=20)))
    pooled = result["models"]["two groups"]
    assert result["groups"]["Dawn"]["abundance"] == pytest.approx(289.67, abs=0.01)
    assert pooled["density"] == pytest.approx(pooled["abundance"] / 100)
    assert "groups-differ" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize(("first", "differ"), [(55, False), (54, True)])
def test_groups_differ_when_fitting_them_apart_lowers_aic_by_two(first, differ):
    # With two intervals one group fits exactly, so AIC falls by the G statistic less 2.
    birds = np.array([[first, 30], [130, 40]])
    fall = stats.chi2_contingency(birds, correction=False, lambda_=0).statistic - 2
    groups = {str(row): PointCounts(np.full(2, 5.0), row.astype(float)) for row in birds}
    result = analysed(birds.sum(axis=0), (5, 5), groups=groups)
    assert result.reported.aic - result.separate_aic == pytest.approx(fall)
    assert ("groups-differ" in [each.code for each in result.warnings]) == differ == (fall > 2)


@pytest.mark.parametrize(
    ("birds", "code"),
    [
        ((90, 0, 0, 0, 0), "all-in-first-interval"),
        ((10, 20, 60, 30, 40), "counts-do-not-fall"),
        ((200, 10, 30, 14, 16), "counts-do-not-fall"),
        ((0, 0, 0, 0, 0), "no-birds"),
    ],
)
def test_counts_that_support_no_estimate(counts, cli, birds, code):
    result = cli("run", counts(count_rows(MINUTES, birds)), "--json").json
    assert (result["selected"], result["warnings"][0]["code"]) == (None, code)
    assert [model["abundance"] for model in result["models"].values()] == [None, None]


def test_bad_cells_are_named(counts):
    assert list(problems(counts(count_rows((3, 0, 5), (10, 5, -1))))) == [
        "PointCounts!B12",
        "PointCounts!C13",
    ]


@pytest.mark.parametrize(
    ("birds", "model", "code"),
    [
        ((50,), None, "too-few-intervals"),
        ((120, 40), "two groups", "too-few-intervals"),
        ((40, 120), None, "counts-do-not-fall"),
    ],
)
def test_few_intervals(birds, model, code):
    result = analysed(birds, (5,) * len(birds), reported_model=model)
    assert result.obstacle.code == code
    assert np.isnan([result.fits["two groups"].aic, result.fits["one group"].p_value]).all()


def test_the_aic_of_counts_that_give_no_estimate():
    def aics(birds):
        return [fit.aic for fit in analysed(birds).fits.values()]

    assert np.isnan(aics((0, 0, 0, 0, 0))).all()
    assert aics((90, 0, 0, 0, 0)) == [4, 2]
    # Detections that never fall are spread evenly over the minutes.
    rising, minutes = np.array([10, 20, 60, 30, 40]), np.array(MINUTES)
    even = -2 * rising @ np.log(minutes / 14)
    assert aics(rising) == pytest.approx([even + 4, even + 2])
    # Two groups can still set the first interval apart, if it has more than its share.
    for first in (200, 20):
        birds = np.array([first, 10, 30, 14, 16])
        shares = np.append(first, 70 * minutes[1:] / 11) / (first + 70)
        assert aics(birds)[0] == pytest.approx(4 - 2 * birds @ np.log(shares))


def test_birds_that_are_all_but_certain_to_be_found():
    fit = analysed((1000, 10), (5, 5)).reported
    assert fit.abundance_se == pytest.approx(1000 * 10 * 1010**0.5 / 990**2, rel=1e-3)
    assert (fit.lower, fit.upper) == (1010, 1011)
    assert analysed((100, 40, 0, 0, 0)).reported.abundance == pytest.approx(140, abs=0.5)
