"""Least squares within bounds and under inequality constraints.

Damped Gauss-Newton steps, each solved by SciPy's NNLS, get close from a rough start without
leaving the feasible region. SciPy's SLSQP then finishes, which matters when the residuals are
large and Gauss-Newton alone would crawl.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.optimize import minimize, nnls

from popfit.stats import Flags, Floats

# A point counts as feasible while no slack is further below zero than this.
SLACK_TOLERANCE = 5e-5
_COMPLEX_STEP = 1e-30
_MAX_DAMPING = 1e12
_ROUGH_ITERATIONS = 15
# In units of `scale`. Two searches this near are heading for the same minimum.
_SAME_PLACE = 0.15
# A limit with less margin than this is counted in from the start of a step.
_TOUCHING = 1e-3

# Maps parameter sets (parameters x sets) to residuals and slacks (rows x sets).
Evaluate = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Point:
    """A parameter set with its residuals, slacks and their derivatives by free parameter."""

    x: Floats
    residuals: Floats
    jacobian: Floats
    slack: Floats
    slack_jacobian: Floats

    @cached_property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def feasible(self) -> bool:
        return bool(math.isfinite(self.cost) and self.slack.min(initial=0) >= -SLACK_TOLERANCE)

    def influential(self, free: Flags) -> Flags:
        """The parameters that move a residual."""
        flags = np.zeros(len(free), bool)
        flags[free] = self.jacobian.any(axis=0)
        return flags


@dataclass(frozen=True)
class LeastSquares:
    """`evaluate` must accept complex numbers: that is how it yields exact derivatives.

    A parameter whose bounds are equal is held fixed. `scale` is a moderate change in each.
    """

    evaluate: Evaluate
    lower: Floats
    upper: Floats
    scale: Floats

    @cached_property
    def free(self) -> Flags:
        return self.lower < self.upper

    @cached_property
    def nudges(self) -> Any:
        return np.diag(1j * _COMPLEX_STEP * self.scale)[:, self.free]

    @cached_property
    def _recent(self) -> deque[tuple[bytes, Point]]:
        return deque(maxlen=4)

    def at(self, x: Floats) -> Point:
        """Evaluates `x`, with derivatives per unit of `scale`.

        The last few points are remembered, as one search often starts where another ended.
        """
        x = np.minimum(np.maximum(x, self.lower), self.upper)
        if (point := dict(self._recent).get(key := x.tobytes())) is None:
            self._recent.append((key, point := self._evaluated(x)))
        return point

    def _evaluated(self, x: Floats) -> Point:
        sets: Any = x[:, None] + self.nudges if self.nudges.size else x[:, None] + 0j
        with np.errstate(all="ignore"):
            residuals, slack = self.evaluate(sets)
        return Point(
            x,
            residuals[:, 0].real.copy(),
            residuals.imag / _COMPLEX_STEP,
            slack[:, 0].real.copy(),
            slack.imag / _COMPLEX_STEP,
        )

    def derivatives(self, quantity: Callable[[Floats], Floats], x: Floats) -> Floats:
        """The Jacobian of any other function of the parameter sets, in the units of `at`."""
        return quantity(x[:, None] + self.nudges).imag / _COMPLEX_STEP

    def moved(self, x: Floats, step: Floats) -> Point:
        target = x.copy()
        target[self.free] += step * self.scale[self.free]
        return self.at(target)

    def room(self, x: Floats) -> tuple[Floats, Floats]:
        """How far each free parameter can step down and up."""
        scale = self.scale[self.free]
        return (x - self.lower)[self.free] / scale, (self.upper - x)[self.free] / scale


def lowest_minimum(problem: LeastSquares, starts: Sequence[Floats], polish: bool = True) -> Point:
    """The best of the minima reached from these feasible starts. Without `polish`, only near it."""
    minima: list[Point] = []
    for start in starts:
        point = descend(problem, start, 1e-4, _ROUGH_ITERATIONS, known=minima)
        if not _has_joined(problem, point, minima):
            minima.append(_settle(problem, point) if polish else point)
            if minima[-1].cost < 1e-4:
                break
    return min(minima, key=lambda point: point.cost)


def _settle(problem: LeastSquares, point: Point) -> Point:
    """Alternate the two methods until neither gains; each gets past where the other stalls."""
    for _ in range(12):
        before = point.cost
        point = descend(problem, finish(problem, point).x, 1e-7, _ROUGH_ITERATIONS)
        if before - point.cost < 1e-5:
            break
    return point


def _has_joined(problem: LeastSquares, point: Point, minima: Sequence[Point]) -> bool:
    """Whether `point` is on its way into a minimum that is already known."""
    for known in minima:
        apart = (np.abs(point.x - known.x) / problem.scale)[known.influential(problem.free)]
        if point.cost >= known.cost - 1e-6 and apart.max(initial=0.0) < _SAME_PLACE:
            return True
    return False


def descend(
    problem: LeastSquares,
    start: Floats,
    tolerance: float = 1e-7,
    iterations: int = 100,
    known: Sequence[Point] = (),
) -> Point:
    """The nearest minimum from a feasible start; an infeasible start is returned as it is."""
    point = problem.at(start)
    if not point.feasible or not problem.free.any():
        return point
    damping = 1e-3 * min(point.cost, 1e4) + 1e-9
    growth = 3.0
    for _ in range(iterations):
        trial, promised = _trial(problem, point, damping)
        gain = point.cost - trial.cost if trial is not None and trial.feasible else -1.0
        if trial is not None and gain > 0:
            point, growth = trial, 3.0
            # The share of the promised gain that came true. The higher, the less damping is needed.
            quality = gain / max(promised, 1e-300)
            if gain < tolerance and (damping < 1e-4 or quality < 0.75):
                break
            if _has_joined(problem, point, known):
                break
            damping = max(damping * max(0.1, 1 - (2 * min(quality, 1.0) - 1) ** 3), 1e-10)
        else:
            if 0 <= promised < tolerance or damping > _MAX_DAMPING:
                break
            damping, growth = damping * growth, growth * 2
    return point


def _whitener(jacobian: Floats, damping: float) -> Floats | None:
    """W such that W'(J'J + damping)W is the identity."""
    curvature = jacobian.T @ jacobian
    curvature.flat[:: len(curvature) + 1] += damping
    factor, failed = dpotrf(curvature, lower=False, clean=True)
    return None if failed or not np.isfinite(factor).all() else dtrtri(factor, lower=False)[0]


def _trial(problem: LeastSquares, point: Point, damping: float) -> tuple[Point | None, float]:
    """One damped step and the fall in cost that the linear model promised for it."""
    whitener = _whitener(point.jacobian, damping)
    if whitener is None:
        return None, -1.0
    down, up = problem.room(point.x)
    limits = np.concatenate([whitener, -whitener, point.slack_jacobian @ whitener])
    residuals, slack = point.residuals, np.maximum(point.slack, -SLACK_TOLERANCE / 2)
    best: Point | None = None
    promised = -1.0
    # Retries fold the curvature just seen into the same linear model, to follow a curved valley.
    for attempt in range(3):
        target = -whitener.T @ (point.jacobian.T @ residuals)
        whitened = _nearest_allowed(target, limits, np.concatenate([down, up, slack]))
        if whitened is None:
            break
        step = np.minimum(np.maximum(whitener @ whitened, -down), up)
        change = point.jacobian @ step
        if attempt == 0:
            promised = float(-change @ (2 * point.residuals + change))
        trial = problem.moved(point.x, step)
        if best is None or (trial.feasible and (not best.feasible or trial.cost < best.cost)):
            best = trial
        if not math.isfinite(trial.cost) or promised < 1e-9:
            break
        if trial.feasible and (attempt or point.cost - trial.cost > 0.5 * promised):
            break
        slack = trial.slack - point.slack_jacobian @ step
        if trial.feasible:
            residuals = trial.residuals - change
    return best, promised


def _nearest_allowed(target: Floats, limits: Floats, margins: Floats) -> Floats | None:
    """The point nearest `target` with limits @ point + margins >= 0."""
    shortfall = -(limits @ target + margins)
    if not (shortfall > 0).any():
        return target
    # Most limits are far off, so each joins only once it is reached.
    taken = (shortfall > 0) | (margins < _TOUCHING)
    while (move := _least_move(limits[taken], shortfall[taken])) is not None:
        if not (broken := (limits @ move < shortfall) & ~taken).any():
            return target + move
        taken |= broken
    return None


def _least_move(limits: Floats, shortfall: Floats) -> Floats | None:
    """The shortest move with limits @ move >= shortfall (Lawson and Hanson's LDP)."""
    norms = np.sqrt(np.vecdot(limits, limits))
    if not (useful := (norms > 1e-14) & np.isfinite(shortfall)).all():
        limits, shortfall, norms = limits[useful], shortfall[useful], norms[useful]
    distance = shortfall / norms
    reach = distance.max(initial=0.0)
    if not reach > 0:
        return np.zeros(limits.shape[1])
    system = np.concatenate([limits.T / norms, distance[None] / reach])
    unit = np.zeros(len(system))
    unit[-1] = 1.0
    try:
        weights = nnls(system, unit, maxiter=30 * max(system.shape))[0]
    except (RuntimeError, ValueError):
        return None
    miss = system @ weights - unit
    return -reach * miss[:-1] / miss[-1] if miss[-1] < -1e-14 else None


def finish(problem: LeastSquares, point: Point) -> Point:
    """Polish with SLSQP, in coordinates where the Gauss-Newton curvature is the identity."""
    whitener = _whitener(point.jacobian, 1e-3)
    if whitener is None or not point.feasible or not problem.free.any():
        return point
    down, up = problem.room(point.x)
    box = np.concatenate([whitener, -whitener])
    slack_unit = 1 + np.linalg.norm(point.slack_jacobian @ whitener, axis=1)
    seen = {np.zeros(len(whitener)).tobytes(): point}
    best = point

    def visit(z: Floats) -> Point:
        nonlocal best
        key = z.tobytes()
        if key not in seen:
            seen.clear()
            seen[key] = found = problem.moved(point.x, whitener @ np.nan_to_num(z))
            if found.feasible and found.cost < best.cost:
                best = found
        return seen[key]

    def margins(z: Floats) -> Floats:
        return np.concatenate([box @ z + np.concatenate([down, up]), visit(z).slack / slack_unit])

    def margin_slopes(z: Floats) -> Floats:
        return np.concatenate([box, visit(z).slack_jacobian @ whitener / slack_unit[:, None]])

    with np.errstate(all="ignore"):
        minimize(
            lambda z: visit(z).cost / 2,
            np.zeros(len(whitener)),
            jac=lambda z: whitener.T @ (visit(z).jacobian.T @ visit(z).residuals),
            method="SLSQP",
            constraints={"type": "ineq", "fun": margins, "jac": margin_slopes},
            options={"ftol": 1e-9, "maxiter": 40},
        )
    return best
