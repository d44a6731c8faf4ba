"""Fits one removal model to the counts of each interval (Farnsworth et al. 2002).

`minutes` and `counts` have one entry an interval. The counts are multinomial, given their total.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, xlogy

from popfit.removal.interval import abundance_limits
from popfit.stats import Floats

TWO_GROUPS, ONE_GROUP = "two groups", "one group"
PARAMETERS = {TWO_GROUPS: 2, ONE_GROUP: 1}
# Limits on the rate of detection, -log q, over the whole count.
_SLOWEST, _FASTEST = 1e-4, 500.0


@dataclass(frozen=True)
class Fit:
    """Estimates are NaN where the counts can't support them. `upper` may be infinite."""

    aic: float = math.nan
    expected: Floats | None = None
    chi_square: float = math.nan
    p_value: float = math.nan
    c: float = math.nan
    q: float = math.nan
    detection: float = math.nan
    detection_se: float = math.nan
    abundance: float = math.nan
    abundance_se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


def _first_detections(c: float, q: float, minutes: Floats) -> Floats:
    """The chance that a bird is first detected in each interval.

    It is still undetected after t minutes with chance c × q^t, so this is the fall in that.
    """
    return -np.diff(np.append(1.0, c * q ** np.cumsum(minutes)))


def _missed_each_minute(minutes: Floats, counts: Floats) -> float:
    """The best q if every bird is alike; exactly 1 when detections don't fall off."""
    lengths = minutes / minutes.sum()
    starts = np.cumsum(lengths) - lengths

    def slope(rate: float) -> float:
        within = lengths / np.expm1(rate * lengths) - starts
        return float(counts @ within - counts.sum() / np.expm1(rate))

    if slope(_SLOWEST) <= 0:
        return 1.0
    rate = _FASTEST if slope(_FASTEST) >= 0 else brentq(slope, _SLOWEST, _FASTEST, xtol=1e-13)
    return math.exp(-rate / minutes.sum())


def fit_model(minutes: Floats, counts: Floats, model: str, interval_model: str) -> Fit:
    """Estimates abundance by `model`, with the 95% interval of `interval_model`."""
    fit = _best_fit(minutes, counts, model)
    if math.isnan(fit.abundance):
        return fit
    lower, upper = abundance_limits(minutes, counts, interval_model == TWO_GROUPS)
    return replace(fit, lower=min(lower, fit.abundance), upper=max(upper, fit.abundance))


def _best_fit(minutes: Floats, counts: Floats, model: str) -> Fit:
    """The maximum-likelihood c and q, and what follows from them where the counts allow."""
    k, seen = PARAMETERS[model], counts.sum()
    if len(counts) <= k or not seen:
        return Fit()
    if not counts[1:].any():
        return Fit(aic=2.0 * k)
    c, q = 1.0, _missed_each_minute(minutes, counts)
    if model == TWO_GROUPS:
        # Later intervals hold only hard birds, so they give q; the first then gives c.
        late_q, late = _missed_each_minute(minutes[1:], counts[1:]), counts[1:].sum() / seen
        if late_q == 1 and late < minutes[1:].sum() / minutes.sum():
            return _goodness(counts, np.append(1 - late, late * minutes[1:] / minutes[1:].sum()), k)
        divisor = late_q ** minutes[0] - (1 - late) * late_q ** minutes.sum()
        if late < divisor and late_q < 1:
            c, q = late / divisor, late_q
    if q == 1:
        return _goodness(counts, minutes / minutes.sum(), k)
    chances = _first_detections(c, q, minutes)
    return _with_estimates(_goodness(counts, chances / chances.sum(), k), c, q, minutes, seen)


def _goodness(counts: Floats, shares: Floats, k: int) -> Fit:
    """AIC and Pearson's χ² test, for a model that expects these shares of the birds counted."""
    expected = np.maximum(counts.sum() * shares, 1e-200)
    chi_square, freedom = float(((counts - expected) ** 2 / expected).sum()), len(counts) - 1 - k
    aic = 2 * k - 2 * float(xlogy(counts, expected / counts.sum()).sum())
    return Fit(aic, expected, chi_square, chdtrc(freedom, chi_square) if freedom else math.nan)


def _with_estimates(fit: Fit, c: float, q: float, minutes: Floats, seen: float) -> Fit:
    """Adds detection p, abundance N and their SEs, unless N's is larger than N itself.

        p = 1 - c × q^T, over a count of T minutes
        N = seen / p
        var N = N(1 - p) / p + (N / p)² var p

    var p comes from the information matrix of c and q, by the delta method.
    """
    chances, step = _first_detections(c, q, minutes), 1e-7
    detection = float(chances.sum())
    moved = [_first_detections(c, q * (1 - step), minutes)]
    if c < 1:
        moved.append(_first_detections(c * (1 - step), q, minutes))
    shares = np.maximum(chances / detection, 1e-200)
    share_slopes = np.array([each / each.sum() - shares for each in moved]) / step
    slopes = np.array([each.sum() - detection for each in moved]) / step
    information = seen * (share_slopes / shares) @ share_slopes.T
    variance = float(slopes @ np.linalg.pinv(information, 1e-14) @ slopes)
    abundance = seen / detection
    error = math.sqrt(
        max(abundance * (1 - detection) / detection + (abundance / detection) ** 2 * variance, 0)
    )
    if error > abundance:
        return fit
    return replace(
        fit,
        c=c,
        q=q,
        detection=detection,
        detection_se=math.sqrt(max(variance, 0)),
        abundance=abundance,
        abundance_se=error,
    )
