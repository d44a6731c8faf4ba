"""Fits one reconstruction model, with standard errors by the delta method."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from scipy.optimize import brentq

from popfit.basics.wording import listed
from popfit.reconstruction.data import HarvestData, Model
from popfit.reconstruction.likelihood import Likelihood, State
from popfit.stats import Z95, Floats
from popfit.stats.minimum import Minimum, minimise

# The harvest rates that the search sets out from, where no tags suggest one.
_STARTING_RATES = (0.05, 0.2, 0.45)
_STEP = 1e-6


@dataclass(frozen=True)
class Fit:
    """One model at its maximum likelihood. SEs are NaN where the likelihood is flat.

    `birds` and `taken` are class x year, the rates are by class, and `total_se` is by year.
    `vulnerability` is per unit of effort.
    """

    name: str
    x: Floats
    log_likelihood: float
    k: int
    birds: Floats
    taken: Floats
    total_se: Floats
    survival: Floats
    survival_se: Floats
    vulnerability: Floats
    vulnerability_se: Floats
    harvest: Floats
    # A phrase for each rate, such as "the survival of adults is on its upper bound (1)".
    rates_on_bounds: tuple[str, ...]
    index_is_matched: bool
    # The population ran off to its ceiling, or the harvest rate to its limit.
    is_unbounded: bool
    aged_chi_square: float
    chi_square: float
    degrees_of_freedom: int

    @property
    def aic(self) -> float:
        return 2 * self.k - 2 * self.log_likelihood

    @property
    def total(self) -> Floats:
        return self.birds.sum(axis=0)

    @property
    def harvest_rate(self) -> Floats:
        return (self.birds * self.taken).sum(axis=0) / self.total

    @property
    def typical_cv(self) -> float:
        return float(np.median(self.total_se / self.total))

    @property
    def is_estimable(self) -> bool:
        return not self.is_unbounded and self.typical_cv < 1

    @property
    def widening(self) -> float:
        """How many times as widely the data scatter as the model allows; at least 1."""
        if self.degrees_of_freedom <= 0:
            return 1.0
        return math.sqrt(max(self.chi_square / self.degrees_of_freedom, 1))

    @property
    def limits(self) -> Floats:
        """The 95% log-normal interval, as (lower, upper) x year. It is never below the harvest."""
        spread = Z95 * np.minimum(self.widening * self.total_se / self.total, 10)
        return np.maximum(self.total * np.exp([-spread, spread]), self.harvest)

    def withheld(self) -> "Fit":
        """A copy without the numbers that the data can't support."""
        names = (
            "birds",
            "taken",
            "total_se",
            "survival",
            "survival_se",
            "vulnerability",
            "vulnerability_se",
        )
        blanks: dict[str, Any] = {name: getattr(self, name) * np.nan for name in names}
        return replace(self, **blanks)


def fit_model(data: HarvestData, model: Model, without_index: Fit | None = None) -> Fit:
    """Maximises the likelihood from several starts, one of them the fit `without_index`."""
    likelihood = Likelihood(data, model)
    rates = list(_STARTING_RATES)
    if data.recovered.any():
        rates = [float(np.clip(data.recovered.sum() / data.tagged.sum(), 0.01, 0.8)), 0.3]
    starts = [likelihood.start(rate) for rate in rates]
    if without_index:
        starts[-1] = likelihood.with_index_scale(without_index.x)
    bounds = likelihood.bounds()
    best = min((minimise(likelihood, x, *bounds) for x in starts), key=lambda found: found.value)
    state = likelihood.state(best.x[:, None])
    birds, taken = state.birds[..., 0], state.taken[..., 0]
    errors = _standard_errors(likelihood, best)
    sizes = slice(likelihood.adults.stop)
    return Fit(
        model.name,
        best.x,
        -best.value,
        likelihood.k,
        birds,
        taken,
        errors(lambda s: s.birds.sum(axis=0)),
        state.survival[:, 0],
        errors(lambda s: s.survival),
        state.vulnerability[:, 0] / data.effort.mean(),
        errors(lambda s: s.vulnerability) / data.effort.mean(),
        data.harvest,
        tuple(_rates_on_bounds(likelihood, best)),
        bool(best.on_bound[likelihood.scale].any()),
        bool(best.on_bound[likelihood.c].any() or (best.x >= bounds[1] - 1e-6)[sizes].any()),
        *_chi_squares(data, birds, taken, int(likelihood.scale.start)),
    )


def _rates_on_bounds(likelihood: Likelihood, best: Minimum) -> Iterator[str]:
    """A phrase for each survival rate on a bound, naming all the classes that share it."""
    for rate in np.flatnonzero(best.on_bound[likelihood.s]):
        classes = compress(likelihood.data.classes, likelihood.shares_survival[:, rate])
        value = best.x[likelihood.s][rate]
        side = "upper" if value > 0.5 else "lower"
        yield f"the survival of {listed(classes)} is on its {side} bound ({value:.3f})"


def _standard_errors(
    likelihood: Likelihood, best: Minimum
) -> Callable[[Callable[[State], Floats]], Floats]:
    """Gives a function for the SE of any quantity: √(g' Σ g), where g is its gradient."""
    nudges = _STEP * np.eye(len(best.x))
    up, down = (likelihood.state(best.x[:, None] + step) for step in (nudges, -nudges))

    def errors(quantity: Callable[[State], Floats]) -> Floats:
        slopes = (quantity(up) - quantity(down)) / (2 * _STEP)
        if best.covariance is None:
            return np.full(len(slopes), np.nan)
        variances = np.einsum("ij,jk,ik->i", slopes, best.covariance, slopes)
        # A rate that is fixed, or held on its bound, has no SE.
        return np.sqrt(np.where(variances > 0, variances, np.nan))

    return errors


def _chi_squares(
    data: HarvestData, birds: Floats, taken: Floats, k: int
) -> tuple[float, float, int]:
    """Pearson's χ² of the aged birds; that of all but the index; and its degrees of freedom."""

    def pearson(observed: Floats, expected: Floats, variance: Floats) -> float:
        return float(((observed - expected) ** 2 / np.maximum(variance, 1e-9)).sum())

    bag, wings = (birds * taken).sum(axis=0), data.aged.sum(axis=0)
    rate, expected = bag / birds.sum(axis=0), wings * birds * taken / bag
    chances = np.array([taken[0], taken[-1], rate])
    aged = pearson(data.aged, expected, expected)
    tags = pearson(data.recovered, data.tagged * chances, data.tagged * chances * (1 - chances))
    cells = (wings > 0).sum() * (len(birds) - 1) + (data.effort > 0).sum() + (data.tagged > 0).sum()
    return aged, aged + tags + pearson(data.harvest, bag, bag * (1 - rate)), int(cells - k)


def moment_estimates(data: HarvestData) -> Floats:
    """A cross-check of each year's total, by the method of moments. NaN without tags.

        birds = sum over ages of harvest / (1 - exp(-c × effort))

    c is the value at which the tags' expected recoveries equal those found.
    """
    effort = data.effort / data.effort.mean()

    def rates(tagged: Floats, recovered: Floats) -> Floats:
        if not 0 < recovered.sum() < (tagged * (effort > 0)).sum():
            return effort * math.nan
        c = brentq(
            lambda c: (tagged * -np.expm1(-c * effort) - recovered).sum(), 0, 1e12, maxiter=500
        )
        return np.where(effort > 0, -np.expm1(-c * effort), np.nan)

    by_age = np.array([rates(data.tagged[age], data.recovered[age]) for age in (0, 1)])
    by_age = np.where(np.isnan(by_age), rates(data.tagged, data.recovered), by_age)
    aged = data.aged.reshape(2, -1, len(effort)).sum(axis=1)
    aged = np.where(aged.any(axis=0), aged, aged.sum(axis=1, keepdims=True) + 1e-9)
    return (data.harvest * aged / aged.sum(axis=0) / by_age).sum(axis=0)
