"""Detection and abundance from timed point counts (Farnsworth et al. 2002).

A share c of the birds is hard to detect, and is missed each minute with chance q. The rest are
found in the first interval.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, xlogy

from popfit.basics.notices import Notice
from popfit.basics.verdict import Judged
from popfit.stats import Z95, Floats
from popfit.stats.ranking import Ranking, choose, rank

TWO_GROUPS, ONE_GROUP = "two groups", "one group"
PARAMETERS = {TWO_GROUPS: 2, ONE_GROUP: 1}
# Limits on the rate of detection, -log q, over the whole count.
_SLOWEST, _FASTEST = 1e-4, 500.0


@dataclass(frozen=True)
class PointCounts:
    minutes: Floats
    counts: Floats
    area: float = math.nan
    groups: Mapping[str, "PointCounts"] = field(default_factory=dict)
    reported_model: str | None = None


@dataclass(frozen=True)
class Fit:
    """Estimates are NaN where the counts can't support them."""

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


@dataclass(frozen=True)
class Removal(Judged):
    """`by_group` fits the reported model to each group alone."""

    fits: Mapping[str, Fit]
    ranking: Ranking
    by_group: Mapping[str, Fit]

    @property
    def reported(self) -> Fit:
        return self.fits.get(self.selected or "", Fit())

    @property
    def separate_aic(self) -> float:
        return sum(fit.aic for fit in self.by_group.values()) if self.by_group else math.nan


def _first_detections(c: float, q: float, minutes: Floats) -> Floats:
    """The chance that a bird is first detected in each interval."""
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


def fit_model(minutes: Floats, counts: Floats, model: str) -> Fit:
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
    expected = np.maximum(counts.sum() * shares, 1e-200)
    chi_square, freedom = float(((counts - expected) ** 2 / expected).sum()), len(counts) - 1 - k
    aic = 2 * k - 2 * float(xlogy(counts, expected / counts.sum()).sum())
    return Fit(aic, expected, chi_square, chdtrc(freedom, chi_square) if freedom else math.nan)


def _with_estimates(fit: Fit, c: float, q: float, minutes: Floats, seen: float) -> Fit:
    """The variance adds the chance in who was seen to the error in the detection rate."""
    chances, step = _first_detections(c, q, minutes), 1e-7
    detection = float(chances.sum())
    moved = [_first_detections(c, q * (1 - step), minutes)]
    moved += [_first_detections(c * (1 - step), q, minutes)] * bool(c < 1)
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
    # Log-normal in the birds missed, so that the interval never falls below the count.
    missed = max(abundance - seen, 1e-9)
    factor = math.exp(Z95 * math.sqrt(math.log1p((error / missed) ** 2)))
    return replace(
        fit,
        c=c,
        q=q,
        detection=detection,
        detection_se=math.sqrt(max(variance, 0)),
        abundance=abundance,
        abundance_se=error,
        lower=seen + missed / factor,
        upper=seen + missed * factor,
    )


def analyse_counts(data: PointCounts) -> Removal:
    fits = {model: fit_model(data.minutes, data.counts, model) for model in PARAMETERS}
    ranking = rank({model: fit.aic for model, fit in fits.items()}, PARAMETERS)
    name = choose(ranking, data.reported_model)
    if name is None or math.isnan(fits[name].abundance):
        withheld = {
            model: Fit(f.aic, f.expected, f.chi_square, f.p_value) for model, f in fits.items()
        }
        return Removal(None, _obstacle(data, name), (), withheld, ranking, {})
    by_group = {
        label: fit_model(group.minutes, group.counts, name) for label, group in data.groups.items()
    }
    result = Removal(name, None, (), fits, ranking, by_group)
    return replace(result, cautions=tuple(_cautions(data, result)))


def _obstacle(data: PointCounts, model: str | None) -> Notice:
    if not data.counts.any():
        return Notice("no-birds", "No birds were counted, so detection can't be estimated.")
    if len(data.counts) <= PARAMETERS.get(model or ONE_GROUP, 1):
        return Notice(
            "too-few-intervals", "One group needs two intervals, and two groups need three."
        )
    if not data.counts[1:].any():
        message = (
            "All birds were found in the first interval, so nothing shows how many were missed. "
            "Use a shorter first interval."
        )
        return Notice("all-in-first-interval", message)
    message = (
        "New detections per minute rise, or don't clearly fall, as the count goes on, so any "
        "number of birds could have been missed. Count each bird once, when it is first detected."
    )
    return Notice("counts-do-not-fall", message)


def _cautions(data: PointCounts, result: Removal) -> Iterator[Notice]:
    fit = result.reported
    if fit.p_value < 0.05:
        yield Notice("poor-fit", f"The model fits the counts poorly (P = {fit.p_value:.3f}).")
    if fit.upper > 2 * fit.abundance:
        yield Notice("imprecise", f"The true number could be as high as {fit.upper:,.0f}.")
    if data.counts.sum() < 30:
        yield Notice("few-birds", "With under 30 birds the interval is only rough.")
    for name, other in result.fits.items():
        if result.ranking.ranks[name].delta <= 2 and math.isnan(other.abundance):
            message = (
                f"The model '{name}' fits about as well, and sets no upper limit on abundance."
            )
            yield Notice("rival-model", message)
    if result.separate_aic < fit.aic - 2:
        yield Notice(
            "groups-differ", "Detection differs between the groups. Prefer their own estimates."
        )
