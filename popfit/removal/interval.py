"""The 95% profile-likelihood interval for abundance."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import gammaln, xlogy

from popfit.stats import Z95, Floats

# If this many times the count could have been missed, the counts set no upper limit.
_FARTHEST = 100
# Limits on the rate of detection, -log q, over the whole count.
_SLOWEST, _FASTEST = 1e-9, 500.0


def abundance_limits(minutes: Floats, counts: Floats, two_groups: bool) -> tuple[float, float]:
    """The fewest and most birds that a likelihood-ratio test would not reject.

    At those the log-likelihood is 1.96² / 2 below its peak. The most may be infinite.
    """
    lengths, seen = minutes / minutes.sum(), float(counts.sum())
    farthest = math.log1p(_FARTHEST * seen)

    def profile(log_missed: float) -> float:
        return _log_likelihood(lengths, counts, math.expm1(log_missed), two_groups)

    best = minimize_scalar(lambda x: -profile(x), bounds=(0, farthest), method="bounded")

    def excess(log_missed: float) -> float:
        return profile(log_missed) + best.fun + Z95**2 / 2

    fewest = math.expm1(brentq(excess, 0, best.x)) if excess(0) < 0 else 0
    most = math.expm1(brentq(excess, best.x, farthest)) if excess(farthest) < 0 else math.inf
    return float(np.round(seen + fewest)), float(np.round(seen + most))


def _log_likelihood(lengths: Floats, counts: Floats, missed: float, two_groups: bool) -> float:
    """The log-likelihood that this many birds were missed, at the best c and q for that number.

        log(N! / missed!) + sum of count × log(its interval's chance) + missed × log(c × q^T)

    `lengths` are the intervals' shares of the whole count. Constant terms are left out.
    """
    birds = counts.sum() + missed
    orderings = gammaln(birds + 1) - gammaln(missed + 1)
    if two_groups:
        rate, later = _best_rate(lengths[1:], counts[1:], missed)
        left = 1 - counts[0] / birds
        # Otherwise c would be over 1, and its best value is that of one group.
        if left < math.exp(-rate * lengths[0]):
            return orderings + later + xlogy(counts[0], 1 - left) + xlogy(birds * left, left)
    return orderings + _best_rate(lengths, counts, missed)[1]


def _best_rate(lengths: Floats, counts: Floats, missed: float) -> tuple[float, float]:
    """The rate of detection of birds that are all alike, and its log-likelihood."""
    time_unseen = counts @ (np.cumsum(lengths) - lengths) + missed * lengths.sum()

    def slope(log_rate: float) -> float:
        return counts @ (lengths / np.expm1(math.exp(log_rate) * lengths)) - time_unseen

    ends = math.log(_SLOWEST), math.log(_FASTEST)
    rate = _FASTEST if slope(ends[1]) >= 0 else math.exp(brentq(slope, *ends))
    return rate, counts @ np.log(-np.expm1(-rate * lengths)) - rate * time_unseen
