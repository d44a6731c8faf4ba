import numpy as np
import pytest

from popfit.removal import TWO_GROUPS, fit_model
from tests.support.samples import FOLDER, count_rows, table_book
from tests.support.workbooks import problems, quick, saved

MINUTES = (3, 2, 5, 2, 2)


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


def test_intervals_cover_a_known_abundance():
    rng, missed = np.random.default_rng(1), 0.7 * 0.88 ** np.cumsum(MINUTES)
    samples = rng.multinomial(800, [*-np.diff([1, *missed]), missed[-1]], 400)[:, :-1]
    fits = [
        fit_model(np.array(MINUTES, float), sample.astype(float), TWO_GROUPS) for sample in samples
    ]
    assert 0.92 <= np.mean([fit.lower <= 800 <= fit.upper for fit in fits]) <= 0.98


def test_groups_are_compared_with_the_pooled_fit(counts):
    rows = count_rows(MINUTES, (141, 29, 39, 15, 12), Group="Dawn", Area=80)
    result = quick(counts(rows + count_rows(MINUTES, (300, 20, 12, 1, 1), Group="Noon", Area=20)))
    pooled = result["models"]["two groups"]
    assert result["groups"]["Dawn"]["abundance"] == pytest.approx(289.67, abs=0.01)
    assert pooled["density"] == pytest.approx(pooled["abundance"] / 100)
    assert "groups-differ" in [warning["code"] for warning in result["warnings"]]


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
