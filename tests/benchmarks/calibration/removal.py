"""Birds that are each first detected at a random moment of a timed count."""

import math
from dataclasses import dataclass

import numpy as np

from popfit.removal import PointCounts
from popfit.removal.analysis import analyse_counts
from tests.benchmarks.calibration.table import (
    ESTIMATED,
    SOUND,
    SOUND_BUT_WRONG,
    Measure,
    Told,
    coverage,
    false_alarms,
    median,
)

BIAS, COVERAGE, UNLIMITED = median("Bias"), coverage("Coverage"), Measure("No upper limit")
POOR_FIT, GROUPS_DIFFER = false_alarms("False poor fit"), false_alarms("False group difference")
GROUP_COVERAGE = coverage("A group's coverage")


@dataclass(frozen=True)
class Kind:
    """`birds` are present in each group, such as an observer's points."""

    birds: int = 300
    hard: float = 0.7
    missed_a_minute: float = 0.88
    minutes: tuple[int, ...] = (3, 2, 5, 2, 2)
    groups: int = 1


KINDS = {
    "70% hard to detect": Kind(),
    "90% hard to detect": Kind(hard=0.9, missed_a_minute=0.85),
    "All alike": Kind(hard=1, missed_a_minute=0.8),
    "130 birds": Kind(130),
    "60 birds": Kind(60),
    "25 birds, all alike": Kind(25, 1, 0.8),
    "Three intervals": Kind(minutes=(3, 2, 5)),
    "Two intervals": Kind(minutes=(5, 5)),
    "Three observers, alike": Kind(groups=3),
}
TRIALS = 500


def simulate(seed, kind):
    rng, minutes = np.random.default_rng(seed), np.array(kind.minutes, float)
    groups = {}
    for group in range(kind.groups):
        waits = rng.exponential(-1 / math.log(kind.missed_a_minute), kind.birds)
        moments = np.where(rng.random(kind.birds) < kind.hard, waits, 0)
        counts, _ = np.histogram(moments, np.cumsum([0, *minutes]))
        groups[str(group)] = PointCounts(minutes, counts.astype(float))
    pooled = sum(group.counts for group in groups.values())
    return PointCounts(minutes, pooled, groups=groups if kind.groups > 1 else {})


def trial(seed, kind):
    result, truth = analyse_counts(simulate(seed, kind)), kind.birds * kind.groups
    if result.selected is None:
        return {ESTIMATED: False, SOUND: False, SOUND_BUT_WRONG: False}
    fit, codes = result.reported, {warning.code for warning in result.warnings}
    holds, is_sound = fit.lower <= truth <= fit.upper, result.verdict.level == "sound"
    found = {
        ESTIMATED: True,
        BIAS: math.log(fit.abundance / truth),
        COVERAGE: Told(holds, bool(codes & {"one-group-assumed", "few-birds"})),
        UNLIMITED: math.isinf(fit.upper),
        SOUND: is_sound,
        SOUND_BUT_WRONG: is_sound and not holds,
    }
    if not math.isnan(fit.p_value):
        found[POOR_FIT] = "poor-fit" in codes
    if first := result.by_group.get("0"):
        found[GROUPS_DIFFER] = "groups-differ" in codes
        if not math.isnan(first.abundance):
            found[GROUP_COVERAGE] = first.lower <= kind.birds <= first.upper
    return found
