"""Whole birds, with chance in the harvest, survival, the wing sample and the tags."""

from dataclasses import dataclass

import numpy as np

from popfit.reconstruction.analysis import reconstruct
from popfit.reconstruction.data import HarvestData
from tests.benchmarks.calibration.table import (
    ESTIMATED,
    SOUND,
    SOUND_BUT_WRONG,
    Told,
    coverage,
    false_alarms,
    median,
)

BIAS, COVERAGE = median("Bias"), coverage("Coverage")
POOR_FIT, MOMENTS = false_alarms("False poor fit"), false_alarms("False cross-check alarm")
_EXPLANATIONS = {"no-telemetry", "rate-from-effort"}


@dataclass(frozen=True)
class Kind:
    """`rate` is the adults' harvest rate at mean effort. `tags` are for each age and year."""

    rate: float = 0.3
    tags: int = 50
    years: int = 10
    juveniles: int = 8000
    index_cv: float = 0.0
    juvenile_vulnerability: float = 1.0
    without_wings: tuple[int, ...] = ()
    without_tags: tuple[int, ...] = ()
    # Yearly change in each age's vulnerability, which no model allows for.
    vulnerability_cv: float = 0.0
    sexes: int = 1


KINDS = {
    "30% harvest": Kind(),
    "5% harvest": Kind(0.05),
    "With an index": Kind(index_cv=0.15),
    "Sexes known": Kind(sexes=2),
    "Juveniles 1.3 times as vulnerable": Kind(juvenile_vulnerability=1.3),
    "3 years without wings, 6 without tags": Kind(
        without_wings=(2, 5, 6), without_tags=(0, 1, 2, 7, 8, 9)
    ),
    "5 years, 700 birds, 10 tags": Kind(tags=10, years=5, juveniles=400),
    "Vulnerability varies 15% by year": Kind(vulnerability_cv=0.15),
    "30% harvest, no tags": Kind(tags=0),
    "5% harvest, no tags": Kind(0.05, 0),
}
TRIALS = 200


def simulate(seed, kind):
    """The data, and the true total in each year."""
    rng, sexes = np.random.default_rng(seed), kind.sexes
    effort = rng.uniform(0.6, 1.4, kind.years)
    exposure = np.outer(effort, [kind.juvenile_vulnerability, 1])
    chances = 1 - (1 - kind.rate) ** (
        exposure * rng.lognormal(0, kind.vulnerability_cv, exposure.shape)
    )
    birds, shot, adults = [], [], np.full(sexes, kind.juveniles * 3 // 4 // sexes)
    for by_age in chances:
        hatched = np.full(sexes, kind.juveniles / sexes * rng.lognormal(0, 0.25))
        birds.append(np.array([rng.poisson(hatched), adults]))
        shot.append(rng.binomial(birds[-1], by_age[:, None]))
        adults = rng.binomial(birds[-1] - shot[-1], [[0.45], [0.65]]).sum(axis=0)
    aged = np.array([rng.multivariate_hypergeometric(s.ravel(), s.sum() // 4) for s in shot]).T
    aged[:, kind.without_wings] = 0
    tagged = np.outer([kind.tags, kind.tags, 0], np.ones(kind.years, int))
    tagged[:, kind.without_tags] = 0
    recovered = rng.binomial(tagged, chances.T[[0, 1, 1]])
    truth = np.sum(birds, axis=(1, 2))
    index = truth / 500 * (rng.normal(1, kind.index_cv, kind.years) if kind.index_cv else np.nan)
    series = effort, np.sum(shot, axis=(1, 2)), aged, tagged, recovered, index
    by_class = np.ones(2 * sexes), np.full(2 * sexes, np.nan)
    return HarvestData(np.arange(kind.years), *(s.astype(float) for s in series), *by_class), truth


def trial(seed, kind):
    data, truth = simulate(seed, kind)
    result = reconstruct(data)
    fit, codes = result.reported, {warning.code for warning in result.warnings}
    if fit is None:
        return {ESTIMATED: False, SOUND: False, SOUND_BUT_WRONG: False}
    lower, upper = fit.limits[:, -1]
    holds, is_sound = lower <= truth[-1] <= upper, result.verdict.level == "sound"
    found = {
        ESTIMATED: True,
        BIAS: np.log(fit.total[-1] / truth[-1]),
        COVERAGE: Told(holds, bool(codes & _EXPLANATIONS)),
        SOUND: is_sound,
        SOUND_BUT_WRONG: is_sound and not holds,
    }
    if not kind.vulnerability_cv:
        found[POOR_FIT] = "poor-fit" in codes
    if kind.tags:
        found[MOMENTS] = "moments-disagree" in codes
    return found
