"""Minimises a smooth function within bounds, and gives the covariance at its minimum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from popfit.stats import Flags, Floats

# Takes parameter x set, and returns each set's value (infinite if impossible) and gradient.
Objective = Callable[[Floats], tuple[Floats, Floats]]
_STEP, _IMPOSSIBLE = 1e-5, 1e12
_ON_BOUND, _FLAT_CURVATURE = 1e-9, 1e-6


@dataclass(frozen=True)
class Minimum:
    """`covariance` holds parameters on a bound fixed; it is None where the minimum is flat."""

    x: Floats
    value: float
    on_bound: Flags
    covariance: Floats | None


def _curvature(objective: Objective, x: Floats) -> Floats:
    """The Hessian, by central differences of the gradient."""
    nudges = _STEP * np.eye(len(x))
    _, slopes = objective(x[:, None] + np.hstack([nudges, -nudges]))
    curvature = np.nan_to_num(slopes[:, : len(x)] - slopes[:, len(x) :]) / (2 * _STEP)
    return (curvature + curvature.T) / 2


def minimise(objective: Objective, x: Floats, lower: Floats, upper: Floats) -> Minimum:
    """Finds the nearest minimum by SLSQP, with each parameter scaled by its curvature at `x`."""
    x = np.clip(x, lower, upper)
    scale = 1 / np.sqrt(np.maximum(np.abs(_curvature(objective, x).diagonal()), 1))

    def scaled(z: Floats) -> tuple[float, Floats]:
        (value,), slopes = objective((z * scale)[:, None])
        return min(value, _IMPOSSIBLE), slopes[:, 0] * scale

    found = minimize(
        scaled,
        x / scale,
        jac=True,
        method="SLSQP",
        bounds=Bounds(lower / scale, upper / scale),
        options={"ftol": 1e-10, "maxiter": 500},
    )
    x = np.clip(found.x * scale, lower, upper)
    (value,), _ = objective(x[:, None])
    on_bound = (x <= lower + _ON_BOUND) | (x >= upper - _ON_BOUND)
    inside = np.ix_(~on_bound, ~on_bound)
    curvature, covariance = _curvature(objective, x)[inside], np.zeros((len(x), len(x)))
    if not np.isfinite(value) or np.linalg.eigvalsh(curvature).min(initial=1) < _FLAT_CURVATURE:
        return Minimum(x, float(value), on_bound, None)
    covariance[inside] = np.linalg.inv(curvature)
    return Minimum(x, float(value), on_bound, covariance)
