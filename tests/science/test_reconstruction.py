import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

import popfit
from popfit.reconstruction.analysis import reconstruct
from popfit.reconstruction.data import MODELS
from popfit.reconstruction.likelihood import Likelihood
from tests.benchmarks.reconstruction import simulate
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
    assert "on-bound" in [warning["code"] for warning in result["warnings"]]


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


def test_the_gradient_matches_differences_with_an_index(tmp_path):
    data = popfit.read(saved(grouse_book("yes"), tmp_path / "a.xlsx")).data
    likelihood = Likelihood(data, MODELS[data.classes][-1])
    x = likelihood.start(0.05)[:, None]
    up, down = (likelihood(x + step * np.eye(len(x)))[0] for step in (1e-5, -1e-5))
    assert likelihood(x)[1][:, 0] == pytest.approx((up - down) / 2e-5, rel=1e-3, abs=1e-3)


def test_the_index_adds_two_parameters_and_a_cross_check(tmp_path):
    result = quick(saved(grouse_book("yes"), tmp_path / "a.xlsx"))
    assert [model["k"] for model in result["models"].values()] == [34, 35, 35, 37]
    assert result["without_index"]["1c4S"]["years"][0]["total"] == pytest.approx(30_043, rel=1e-3)
    assert all(column(result["models"][result["selected"]], "total_se"))


def test_the_unit_of_effort_does_not_matter(dove):
    model = quick(dove(lambda row: row | {"Effort": row["Effort"] / 1e4}))["models"]["2c2S"]
    assert column(model, "total")[0] == pytest.approx(10_189, abs=1)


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
    assert reconstruct(simulate(seed, 0.05, 0, None)[0]).verdict.level != "sound"


def test_a_simulated_population_is_recovered():
    data, truth = simulate(1, 0.3, 200, 0.1)
    assert reconstruct(data).reported.total == pytest.approx(truth, rel=0.1)


def test_bad_cells_are_named(dove):
    changes = {
        2002: {"Effort": None},
        2003: {"Adults aged": 10**6},
        2005: {"Adults recovered": 999},
    }
    found = problems(dove(lambda row: row | changes.get(row["Year"], {})))
    assert list(found) == ["AgeAtHarvest!B13", "AgeAtHarvest!D14", "AgeAtHarvest!M16"]
