"""Counts of a population that grows at random, with or without a carrying capacity."""

import math
from dataclasses import dataclass

import numpy as np

from popfit.growth import Counts, analyse_growth
from tests.benchmarks.calibration.table import (
    SOUND,
    SOUND_BUT_WRONG,
    Measure,
    Told,
    coverage,
    false_alarms,
    median,
)

CAPACITY = 1000
RATE = coverage("λ coverage")
FALSE_FINDING, FINDING = false_alarms("False density dependence"), Measure("Found when real")
F_TEST = Measure("False by the F test")
CAPACITY_ERROR = median("Bias in K")


@dataclass(frozen=True)
class Kind:
    years: int = 20
    rate: float = 1.0
    missing: tuple[int, ...] = ()
    crowding: str | None = None
    start: int = 500
    counting_sd: float = 0.0


TEN_YEARS = tuple(range(8, 17))
KINDS = {
    "Random walk, 20 counts": Kind(),
    "Random walk, 7 counts": Kind(7),
    "5% growth, ten-year gap": Kind(25, 1.05, TEN_YEARS),
    "10% decline, 8 counts in 16 years": Kind(16, 0.9, (1, 4, 5, 6, 9, 11, 12, 14)),
    "Random walk, 10% counting error": Kind(counting_sd=0.1),
    "Ricker from K/20, 20 counts": Kind(20, 1.5, (), "ricker", 50),
    "Beverton-Holt from K/20, ten-year gap": Kind(25, 1.5, TEN_YEARS, "beverton-holt", 50),
    "Ricker near K, 20 counts": Kind(20, 1.5, (), "ricker", CAPACITY),
}
TRIALS = 300


def simulate(seed, kind):
    rng, sizes = np.random.default_rng(seed), [kind.start]
    for _ in range(kind.years - 1):
        fullness = sizes[-1] / CAPACITY
        growth = {
            None: kind.rate,
            "ricker": kind.rate ** (1 - fullness),
            "beverton-holt": kind.rate / (1 + (kind.rate - 1) * fullness),
        }[kind.crowding]
        sizes.append(sizes[-1] * growth * rng.lognormal(0, 0.1))
    counts = sizes * rng.lognormal(0, kind.counting_sd, kind.years)
    years = np.delete(np.arange(kind.years), kind.missing)
    return Counts(years, counts[years])


def trial(seed, kind):
    result = analyse_growth(simulate(seed, kind))
    fit, codes = result.reported, {warning.code for warning in result.warnings}
    lower, upper = fit.growth_rate_limits
    holds, is_sound = lower <= kind.rate <= upper, result.verdict.level == "sound"
    # The paragraph on the test always says what counting errors do, and what a miss means.
    is_missed = bool(kind.crowding) and not result.test.is_significant
    has_errors = kind.counting_sd > 0
    found = {
        RATE: Told(holds, has_errors or is_missed or "never-at-low-density" in codes),
        SOUND: is_sound,
        SOUND_BUT_WRONG: Told(is_sound and not holds, is_missed),
    }
    if not kind.crowding:
        found[FALSE_FINDING] = Told(result.test.is_significant, has_errors)
        found[F_TEST] = result.published.p_value < 0.05
    else:
        found[FINDING] = result.test.is_significant
        if not math.isnan(fit.capacity):
            found[CAPACITY_ERROR] = math.log(fit.capacity / CAPACITY)
    return found
