import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from popfit.stats.future_range import summarise
from popfit.stats.least_squares import LeastSquares, descend, finish, lowest_minimum
from popfit.stats.minimum import minimise
from popfit.stats.missing import mean_of_present, share
from popfit.stats.ranking import aicc, choose, rank


def test_aicc_and_weights_by_hand():
    assert aicc(10, 20, 3) == pytest.approx(10 + 6 + 24 / 16)
    assert (aicc(10, 5, 3), math.isnan(aicc(10, 4, 3))) == (40, True)
    ranking = rank({"a": 5 + 2 * math.log(3), "b": 5, "c": math.nan}, {"a": 1, "b": 2, "c": 3})
    a, b, c = ranking.ranks.values()
    assert (a.delta, a.weight, b.score, b.weight) == pytest.approx((2 * math.log(3), 0.25, 5, 0.75))
    assert np.isnan([c.score, c.delta, c.weight]).all()
    assert [choose(ranking, name) for name in ("a", "z", None)] == ["a", "b", "b"]
    assert rank({"large": 1, "small": 1 + 1e-8}, {"large": 3, "small": 2}).best == "small"
    assert rank({"a": math.nan}, {"a": 1}).best is None


def test_missing_figures_stay_missing():
    assert share(np.ones(3), np.array([0.5, 0, np.nan])) == pytest.approx(
        [2, np.nan, np.nan], nan_ok=True
    )
    assert mean_of_present(np.array([1, np.nan, 4])) == 2.5
    assert math.isnan(mean_of_present(np.array([np.nan])))


def test_a_range_of_evenly_spread_futures():
    sizes = np.tile(np.arange(1001.0), (2, 1))
    ratios = np.array([np.where(sizes[0] <= 200, sizes[0], np.nan), sizes[1] * np.nan])
    classes = np.array([sizes / 1024, sizes * 1021 / 1024, sizes / 512])
    found = summarise(np.array([1, 2]), classes, ratios, np.array([500, np.nan]), 100)
    assert found.size[:, 0] == pytest.approx([25, 100, 250, 500, 750, 900, 975])
    assert (found.lower[0], found.total[0], found.upper[0]) == pytest.approx((25, 500, 975))
    assert found.male_ratio[:, 0] == pytest.approx([5, 20, 50, 100, 150, 180, 195])
    chances = found.below_objective, found.within_objective, found.above_objective
    assert [
        1001 * chance[0] for chance in (*chances, found.under_threshold, found.extinct)
    ] == pytest.approx([400, 201, 400, 100, 171])
    assert np.isnan([*(chance[1] for chance in chances), *found.male_ratio[:, 1]]).all()


def bowl(curvature):
    def objective(sets):
        slopes = np.array(curvature) @ (sets - [[1], [2]])
        return ((sets - [[1], [2]]) * slopes).sum(axis=0) / 2, slopes

    return objective


def test_a_minimum_and_its_covariance():
    wide, start, objective = np.full(2, 9.0), np.zeros(2), bowl([[4, 1], [1, 2]])
    free = minimise(objective, start, -wide, wide)
    assert (free.x, list(free.on_bound)) == (pytest.approx([1, 2], abs=1e-5), [False, False])
    assert free.covariance == pytest.approx(np.array([[2, -1], [-1, 4]]) / 7)
    for lower, upper, expected in ((-wide, [9, 1], [1.25, 1]), ([-9, 3], wide, [0.75, 3])):
        held = minimise(objective, start, np.array(lower), np.array(upper))
        assert (held.x, list(held.on_bound)) == (pytest.approx(expected, abs=1e-5), [False, True])
        assert held.value == pytest.approx(0.875)
        assert held.covariance == pytest.approx(np.diag([0.25, 0]))
    assert minimise(bowl([[1, 1], [1, 1]]), start, -wide, wide).covariance is None


def rosenbrock(radius, upper=(2, 2)):
    def evaluate(sets):
        x, y = sets
        return np.array([10 * (y - x**2), 1 - x]), np.array([radius**2 - x**2 - y**2])

    return LeastSquares(evaluate, np.full(2, -2.0), np.array(upper, float), np.array([0.5, 2]))


@pytest.mark.parametrize("solver", ["descend", "finish", "both"])
@pytest.mark.parametrize(
    ("problem", "expected"),
    # The minimum within the unit circle is a textbook result.
    [
        (rosenbrock(3), (1, 1)),
        (rosenbrock(1), (0.7864, 0.6177)),
        (rosenbrock(3, (0.5, 2)), (0.5, 0.25)),
    ],
)
def test_least_squares_follows_a_curved_valley(solver, problem, expected):
    start = np.array([-0.5, 0.5])
    found = {
        "descend": lambda: descend(problem, start),
        "finish": lambda: finish(problem, problem.at(start)),
        "both": lambda: lowest_minimum(problem, [start]),
    }[solver]()
    assert (found.x, found.feasible) == (pytest.approx(expected, abs=5e-4), True)


def test_the_lower_of_two_minima_wins_and_a_fixed_parameter_stays():
    def evaluate(sets):
        return np.array([10 * (sets[0] ** 2 - 1), sets[0] - sets[1]]), sets[:1] * 0 + 1

    problem = LeastSquares(evaluate, np.array([-3, 0.5]), np.array([3, 0.5]), np.full(2, 2.0))
    starts = [np.array([x, 0.5]) for x in (-2, -1.5, 2, -1.2)]
    # Where the slope of 100(x² - 1)² + (x - 0.5)² is zero.
    assert lowest_minimum(problem, starts).x == pytest.approx(
        [max(np.roots([400, 0, -398, -1])), 0.5]
    )
    assert problem.derivatives(lambda sets: sets[:1] ** 3, starts[2]) == pytest.approx(
        np.array([[24]])
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_problem_with_many_limits_is_solved_in_a_few_steps(seed):
    rng = np.random.default_rng(seed)
    design, limits = (
        rng.normal(size=(8, 4)),
        rng.normal(size=(12, 4)) * rng.lognormal(0, 2, (12, 1)),
    )
    figures, margins = 3 * rng.normal(size=(8, 1)), np.abs(limits).max(axis=1, keepdims=True)
    low, high = -rng.uniform(0.1, 1, 4), rng.uniform(0.1, 1, 4)

    def evaluate(sets):
        return design @ sets - figures, limits @ sets + margins / 3

    expected = optimize.minimize(
        lambda x: (evaluate(x[:, None])[0] ** 2).sum(),
        np.zeros(4),
        method="SLSQP",
        bounds=optimize.Bounds(low, high),
        constraints={"type": "ineq", "fun": lambda x: evaluate(x[:, None])[1][:, 0]},
        tol=1e-10,
    ).x
    problem = LeastSquares(evaluate, low, high, np.array([0.1, 0.3, 1, 3]) * 5)
    assert descend(problem, np.zeros(4), iterations=4).x == pytest.approx(expected, abs=1e-4)
    assert finish(problem, problem.at(np.zeros(4))).x == pytest.approx(expected, abs=1e-4)


def test_large_residuals_are_polished_to_the_published_minimum():
    """Brown and Dennis's function, number 16 of Moré, Garbow and Hillstrom's test problems."""
    t = np.arange(1, 21)[:, None] / 5

    def evaluate(x):
        first, second = x[0] + t * x[1] - np.exp(t), x[2] + x[3] * np.sin(t) - np.cos(t)
        return first**2 + second**2, x[:1] * 0 + 1

    problem = LeastSquares(evaluate, np.full(4, -99.0), np.full(4, 99.0), np.ones(4))
    starts = [np.array([25, 5, -5, -1.0])]
    assert lowest_minimum(problem, starts).cost == pytest.approx(85_822.2, abs=0.05)
    assert lowest_minimum(problem, starts, polish=False).cost > 85_823


def test_a_nearly_perfect_minimum_does_not_end_the_search():
    def evaluate(x):
        return np.array([10 * (x[0] ** 2 - 1), 0.1 * (x[0] - 1)]), x * 0 + 1

    problem = LeastSquares(evaluate, np.array([-3.0]), np.array([3.0]), np.ones(1))
    assert lowest_minimum(problem, np.array([[-1.2], [1.2]])).x == pytest.approx([1], abs=1e-4)


def test_a_start_that_is_infeasible_or_wholly_fixed_is_returned_as_it_is():
    start = np.array([0.9, 0.9])
    fixed = replace(rosenbrock(3), lower=start, upper=start)
    for problem in (rosenbrock(1), fixed):
        for found in (descend(problem, start), finish(problem, problem.at(start))):
            assert (list(found.x), found.cost) == ([0.9, 0.9], pytest.approx(0.82))
