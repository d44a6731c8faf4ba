"""Minimises a smooth function within bounds, and gives the covariance at its minimum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popfit.stats import Flags, Floats

# Takes parameter x set, and returns each set's value (infinite if impossible) and gradient.
Objective = Callable[[Floats], tuple[Floats, Floats]]
_STEP, _MOST_ITERATIONS, _SETTLED = 1e-5, 150, 1e-10
_DAMPINGS = np.array([0, *np.logspace(-8, 3, 12)])


@dataclass(frozen=True)
class Minimum:
    """`covariance` holds parameters on a bound fixed; it is None where the minimum is flat."""

    x: Floats
    value: float
    on_bound: Flags
    covariance: Floats | None


def _curvature(objective: Objective, x: Floats) -> Floats:
    nudges = _STEP * np.eye(len(x))
    _, slopes = objective(x[:, None] + np.hstack([nudges, -nudges]))
    curvature = np.nan_to_num(slopes[:, : len(x)] - slopes[:, len(x) :]) / (2 * _STEP)
    return (curvature + curvature.T) / 2


def minimise(objective: Objective, x: Floats, lower: Floats, upper: Floats) -> Minimum:
    """Newton's method. Each step tries a whole range of dampings in one batch."""
    x = np.clip(x, lower, upper)
    (value,), slopes = objective(x[:, None])
    slope = slopes[:, 0]
    for _ in range(_MOST_ITERATIONS):
        free = ~(((x <= lower) & (slope > 0)) | ((x >= upper) & (slope < 0)))
        sizes, directions = np.linalg.eigh(_curvature(objective, x)[np.ix_(free, free)])
        damped = np.abs(sizes)[:, None] + _DAMPINGS * np.abs(sizes).mean() + 1e-12
        steps = np.zeros((len(x), len(_DAMPINGS)))
        steps[free] = -directions @ ((directions.T @ slope[free])[:, None] / damped)
        trials = np.clip(x + steps.T, lower, upper).T
        values, slopes = objective(trials)
        best = int(np.argmin(values))
        if not values[best] < value - _SETTLED:
            break
        x, value, slope = trials[:, best], values[best], slopes[:, best]
    on_bound = (x <= lower + 1e-9) | (x >= upper - 1e-9)
    inside = np.ix_(~on_bound, ~on_bound)
    curvature, covariance = _curvature(objective, x)[inside], np.zeros((len(x), len(x)))
    if not np.isfinite(value) or np.linalg.eigvalsh(curvature).min(initial=1) < 1e-6:
        return Minimum(x, float(value), on_bound, None)
    covariance[inside] = np.linalg.inv(curvature)
    return Minimum(x, float(value), on_bound, covariance)
