"""POP-III: young, males and females under rates drawn afresh each year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popfit.simulation.distributions import Distribution
from popfit.stats import Floats
from popfit.stats.future_range import FutureRange, summarise
from popfit.stats.missing import share

CLASSES = ("Young", "Males", "Females")
SEASONS = ("preharvest survival", "harvest survival", "postharvest survival")
START, RECRUITMENT = "starting number", "Young per 100 females"
INPUT_NAMES = (*(f"{name} {what}" for name in CLASSES for what in (START, *SEASONS)), RECRUITMENT)


@dataclass(frozen=True)
class Scheme:
    inputs: Mapping[str, Distribution]
    first_year: int = 0
    years: int = 10
    trials: int = 10
    runs: int = 1000
    seed: int = 1
    objective: float = math.nan
    threshold: float | None = None


@dataclass(frozen=True)
class Simulated:
    """Sizes are at the end of each year, just after births. `trial_medians` is trial x year."""

    start: tuple[float, float, float]
    future_range: FutureRange
    harvest: Floats
    trial_medians: Floats


def simulate(scheme: Scheme) -> Simulated:
    """Runs Bartholow's POP-III. The animals are class x run, and each year:

    survivors    = animals × preharvest × harvest × postharvest survival
    next young   = surviving females × young per 100 females / 100
    next males   = surviving males + surviving young / 2
    next females = surviving females + surviving young / 2
    """
    rng, runs = np.random.default_rng(scheme.seed), scheme.trials * scheme.runs

    def draw(name: str) -> Floats:
        return scheme.inputs[name].quantile(rng.random(runs))

    def by_class(what: str) -> Floats:
        return np.array([draw(f"{name} {what}") for name in CLASSES])

    animals = by_class(START)
    middle, lower, upper = np.percentile(animals.sum(axis=0), (50, 2.5, 97.5))
    history, harvest = np.empty((3, scheme.years, runs)), np.empty(scheme.years)
    for year in range(scheme.years):
        before, spared, after = map(by_class, SEASONS)
        harvest[year] = np.median((animals * before * (1 - spared)).sum(axis=0))
        young, males, females = animals * before * spared * after
        animals = np.array(
            [females * draw(RECRUITMENT) / 100, males + young / 2, females + young / 2]
        )
        history[:, year] = animals
    ratio = share(100 * history[1], history[2])
    years = scheme.first_year + 1 + np.arange(scheme.years)
    future_range = summarise(
        years, history, ratio, np.full(scheme.years, scheme.objective), scheme.threshold
    )
    trials = history.sum(axis=0).reshape(scheme.years, scheme.trials, scheme.runs)
    return Simulated((middle, lower, upper), future_range, harvest, np.median(trials, axis=2).T)
