"""Dennis & Taper's (1994) parametric bootstrap test of density dependence in a series of counts.

Growth is regressed on the count before it. Even in a random walk that slope tends to be negative,
so its t statistic is compared with those of simulated walks, not with a table.
"""

import math
from dataclasses import dataclass

import numpy as np

from popfit.stats import Floats, Ints

_WALKS, _SEED, _SIGNIFICANT = 1999, 1994, 0.05
# Counts that grow exactly exponentially leave only rounding, which must not look like a trend.
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class DensityTest:
    """NaN where there was no test."""

    t_statistic: float = math.nan
    p_value: float = math.nan

    @property
    def is_significant(self) -> bool:
        return self.p_value < _SIGNIFICANT


def bootstrap_test(years: Ints, counts: Floats) -> DensityTest:
    """P is the share of random walks whose t statistic is at least as low as the series' own.

    The walks have the series' drift, variance and gaps. The test is one-sided: only growth that
    falls as the count rises is evidence.
    """
    lengths, logs = np.diff(years), np.log(counts)
    drift = (logs[-1] - logs[0]) / lengths.sum()
    variance = ((np.diff(logs) - drift * lengths) ** 2 / lengths).sum() / (len(lengths) - 1)
    steps = np.random.default_rng(_SEED).normal(
        drift * lengths, np.sqrt(max(variance, _LEAST_VARIANCE) * lengths), (_WALKS, len(lengths))
    )
    statistics = _t_statistics(np.vstack([np.diff(logs), steps]), lengths)
    return DensityTest(float(statistics[0]), float((statistics <= statistics[0]).mean()))


def _t_statistics(steps: Floats, lengths: Ints) -> Floats:
    """Regresses yearly growth on size, and gives the t statistic of each series' slope.

    `steps` is series x step: the changes in the log count. Each weighs as its length in years.
    """
    before = steps.cumsum(axis=1) - steps
    sizes, growth = (
        values - np.average(values, axis=1, weights=lengths, keepdims=True)
        for values in (np.exp(before - before.max(axis=1, keepdims=True)), steps / lengths)
    )
    spread = np.maximum(sizes**2 @ lengths, _LEAST_VARIANCE**2)
    slope = (sizes * growth) @ lengths / spread
    variance = (growth - slope[:, None] * sizes) ** 2 @ lengths / (len(lengths) - 2)
    return slope * np.sqrt(spread / np.maximum(variance, _LEAST_VARIANCE))
