"""Chooses among fits that are equally good, the same way on every machine."""

from dataclasses import replace

import numpy as np

from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.parameters import CONSTANT, LOG_FEMALES, RATE_SCALE, SIZES
from popfit.stats import Flags, Floats
from popfit.stats.least_squares import LeastSquares, Point, descend

# Fits this close in L are a tie.
EQUAL_FIT = 1e-3
# The weights of the pull towards the starting rates, strongest first.
_PULLS = (1.0, 1e-2, 1e-4)
# L is flat in a direction that curves less than this.
_FLAT_CURVATURE = 1e-3
# A bound holds a parameter back if it is this near, and L falls this steeply beyond it.
_ON_BOUND, _HELD_SLOPE = 1e-6, 1e-3


def movable(criterion: Criterion, point: Point) -> Flags:
    """Among the free parameters, those the data touch and no bound is holding back."""
    problem = criterion.problem
    slope = point.jacobian.T @ point.residuals
    down, up = problem.room(point.x)
    held = ((down < _ON_BOUND) & (slope > _HELD_SLOPE)) | (
        (up < _ON_BOUND) & (slope < -_HELD_SLOPE)
    )
    return criterion.touched[problem.free] & ~held


def is_flat(criterion: Criterion, point: Point) -> bool:
    """Whether some change in the parameters leaves L as it is."""
    jacobian = point.jacobian[:, movable(criterion, point)]
    return bool(jacobian.size and np.linalg.eigvalsh(jacobian.T @ jacobian)[0] < _FLAT_CURVATURE)


def nearest_starting_rates(criterion: Criterion, best: Point, seed: Floats) -> Point:
    """Of the fits that tie with `best`, the one whose rates are nearest the starting rates.

    A pull towards those rates is added to L and relaxed until it no longer affects the fit.
    Setting out from `seed` keeps the answer independent of which tied fit the search found.
    """
    for x, pulls in ((seed, _PULLS), (best.x, _PULLS[1:]), (best.x, _PULLS[2:])):
        for pull in pulls:
            x = descend(_pulled(criterion, pull), x, tolerance=pull * 1e-8).x
        point = criterion.problem.at(x)
        if point.feasible and point.cost <= best.cost + EQUAL_FIT:
            return point
    return best


def _pulled(criterion: Criterion, pull: float) -> LeastSquares:
    """L plus a penalty on each rate's squared distance from its starting value."""
    layout = criterion.layout
    pulled = criterion.touched & layout.free
    pulled[SIZES] = False
    pulled[LOG_FEMALES] = not criterion.herd.has_scale
    weight = np.sqrt(pull) * RATE_SCALE / layout.scale[pulled, None]
    target = layout.start[pulled, None]

    def evaluate(sets: Floats) -> tuple[Floats, Floats]:
        residuals, slack = criterion.evaluate(sets)
        return np.concatenate([residuals, weight * (sets[pulled] - target)]), slack

    return replace(criterion.problem, evaluate=evaluate)


def size_is_tied(criterion: Criterion, x: Floats) -> bool:
    """Whether a herd 10% larger or smaller fits just as well."""
    point = criterion.problem.at(x)
    size = float(np.exp(criterion.log_latest_size(x[:, None])[0]))
    return is_flat(criterion, point) and any(
        descend(criterion.pinned(size * factor), x, 1e-5, 40).cost <= point.cost + 10 * EQUAL_FIT
        for factor in (1.1, 1 / 1.1)
    )


def with_untouched_rates_averaged(criterion: Criterion, point: Point) -> Point:
    """Set each survival rate that no data touch to the mean of the years that they do."""
    layout, x = criterion.layout, point.x.copy()
    for age in AGE_CLASSES:
        slots = layout.slots[age][: criterion.herd.fit_years]
        informed = slots[criterion.touched[slots] & layout.free[slots]]
        idle = [slot for slot in (CONSTANT[age], *slots) if not criterion.touched[slot]]
        x[idle] = x[informed].mean() if len(informed) else layout.start[idle]
    averaged = criterion.problem.at(x)
    if averaged.feasible:
        return averaged
    # The fitted years need those rates to stay positive, but the projected years don't.
    in_use = np.concatenate([s[: criterion.herd.fit_years - 1] for s in layout.slots.values()])
    x[in_use] = point.x[in_use]
    return criterion.problem.at(x)
