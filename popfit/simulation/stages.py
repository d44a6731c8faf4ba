"""An age-structured projection of females, counted just after births (White)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from popfit.stats import Floats
from popfit.stats.future_range import FutureRange, summarise

# Beyond this, whole-animal draws would overflow; no real population comes near it.
CEILING = 1e14
# The search for an equilibrium stops where crowding has moved the logit of survival this far.
_HOPELESS_LOGIT = -50


@dataclass(frozen=True)
class Stages:
    """The last class keeps its survivors. Births are of both sexes, on reaching that class."""

    names: tuple[str, ...]
    survival: Floats
    births: Floats
    start: Floats
    survival_sd: Floats
    births_sd: Floats
    female_share: float = 0.5
    years: int = 20
    # The change in the logit of first-year survival for each female alive.
    density_slope: float = 0.0
    demographic: bool = False
    runs: int = 10_000
    seed: int = 1
    threshold: float | None = None

    @property
    def is_random(self) -> bool:
        return bool(self.demographic or self.survival_sd.any() or self.births_sd.any())


@dataclass(frozen=True)
class Projection:
    """`classes` is class x time, at mean rates. `growth_rate` is λ at low density."""

    growth_rate: float
    stable_shares: Floats
    classes: Floats
    equilibrium: float
    future_range: FutureRange | None


def _aged(survivors: Floats) -> Floats:
    """Moves each class, along the first axis, up one. The last keeps its own survivors too."""
    older = np.roll(survivors, 1, axis=0)
    older[-1] += survivors[-1]
    older[0] = 0
    return older


def _crowded(stages: Stages, survival: Floats, females: Floats | float) -> Floats:
    """Survival by class, with logit(first-year survival) moved by slope × females."""
    crowded = survival.copy()
    if stages.density_slope:
        crowded[0] = expit(logit(survival[0]) + stages.density_slope * females)
    return crowded


def _matrix(stages: Stages, females: float = 0.0) -> Floats:
    """The Leslie matrix A at this density, so that next year's females are A @ this year's.

    Survivors move up a class, and then bear births × female share of daughters each.
    """
    matrix = _aged(np.diag(_crowded(stages, stages.survival, females)))
    matrix[0] = stages.female_share * stages.births @ matrix
    return matrix


def _dominant(matrix: Floats) -> tuple[float, Floats]:
    """λ and the stable age distribution: the largest eigenvalue and its eigenvector."""
    roots, vectors = np.linalg.eig(matrix)
    shares = np.abs(vectors[:, roots.real.argmax()])
    return float(roots.real.max()), shares / shares.sum()


def project_stages(stages: Stages) -> Projection:
    """Projects the classes at mean rates, and finds the density at which λ is 1."""
    growth_rate, shares = _dominant(_matrix(stages))
    classes = [stages.start]
    for _ in range(stages.years):
        classes.append(np.minimum(_matrix(stages, classes[-1].sum()) @ classes[-1], CEILING))
    equilibrium, crowd = math.nan, _HOPELESS_LOGIT / (stages.density_slope or -1)
    if stages.density_slope and growth_rate > 1 > _dominant(_matrix(stages, crowd))[0]:
        equilibrium = brentq(lambda females: _dominant(_matrix(stages, females))[0] - 1, 0, crowd)
    future_range = _random_futures(stages) if stages.is_random else None
    return Projection(growth_rate, shares, np.array(classes).T, equilibrium, future_range)


def _random_futures(stages: Stages) -> FutureRange:
    """Runs under yearly rates and, if asked, with binomial survival and Poisson births."""
    rng = np.random.default_rng(stages.seed)
    females = np.repeat(stages.start[:, None], stages.runs, axis=1)
    history = np.zeros((3, stages.years, stages.runs))
    for year in range(stages.years):
        survival, births = _yearly_rates(stages, rng)
        survival = _crowded(stages, survival, females.sum(axis=0))
        alive = (
            rng.binomial(females.round().astype(np.int64), survival)
            if stages.demographic
            else females * survival
        )
        females = _aged(alive.astype(float))
        young = np.minimum(stages.female_share * (births * females).sum(axis=0), CEILING)
        females[0] = rng.poisson(young) if stages.demographic else young
        females = np.minimum(females, CEILING)
        history[2, year] = females.sum(axis=0)
    unknown = np.full(stages.years, np.nan)
    return summarise(
        np.arange(1, stages.years + 1), history, history[1] * np.nan, unknown, stages.threshold
    )


def _yearly_rates(stages: Stages, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws one year's survival (beta) and births (gamma), each as class x run.

    Both keep the typed means and SDs, and each class is drawn on its own.
    """
    survival, births = (
        np.repeat(mean[:, None], stages.runs, axis=1) for mean in (stages.survival, stages.births)
    )
    for age in np.flatnonzero(stages.survival_sd):
        mean = stages.survival[age]
        size = mean * (1 - mean) / stages.survival_sd[age] ** 2 - 1
        survival[age] = rng.beta(mean * size, (1 - mean) * size, stages.runs)
    for age in np.flatnonzero(stages.births_sd * stages.births):
        scale = stages.births_sd[age] ** 2 / stages.births[age]
        births[age] = rng.gamma(stages.births[age] / scale, scale, stages.runs)
    return survival, births
