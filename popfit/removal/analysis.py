"""Fits both removal models, ranks them, and says whether to believe the result."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from popfit.basics.notices import Notice
from popfit.basics.verdict import Judged
from popfit.removal import PointCounts
from popfit.removal.fitting import ONE_GROUP, PARAMETERS, TWO_GROUPS, Fit, fit_model
from popfit.stats.ranking import Ranking, choose, rank

_POOR_FIT_P = 0.05
_FEW_BIRDS = 100
# A model whose AIC is lower by more than this is clearly the better.
_CLEAR_AIC_GAIN = 2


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


def analyse_counts(data: PointCounts) -> Removal:
    # AIC often prefers one group when there are two, so by default the interval allows for two.
    interval_model = ONE_GROUP if _assumes_one_group(data) else TWO_GROUPS
    fits = {
        TWO_GROUPS: fit_model(data.minutes, data.counts, TWO_GROUPS, TWO_GROUPS),
        ONE_GROUP: fit_model(data.minutes, data.counts, ONE_GROUP, interval_model),
    }
    ranking = rank({model: fit.aic for model, fit in fits.items()}, PARAMETERS)
    name = choose(ranking, data.reported_model)
    if name is None or math.isnan(fits[name].abundance):
        withheld = {
            model: Fit(f.aic, f.expected, f.chi_square, f.p_value) for model, f in fits.items()
        }
        return Removal(None, _obstacle(data, name), (), withheld, ranking, {})
    by_group = {
        label: fit_model(group.minutes, group.counts, name, interval_model)
        for label, group in data.groups.items()
    }
    result = Removal(name, None, (), fits, ranking, by_group)
    return replace(result, cautions=tuple(_cautions(data, result)))


def _assumes_one_group(data: PointCounts) -> bool:
    return data.reported_model == ONE_GROUP or len(data.counts) <= PARAMETERS[TWO_GROUPS]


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
    if fit.p_value < _POOR_FIT_P:
        yield Notice("poor-fit", f"The model fits the counts poorly (P = {fit.p_value:.3f}).")
    if math.isinf(fit.upper):
        message = (
            "The counts set no upper limit: many birds could be too hard to detect in this time. "
            "More points or a longer count would help."
        )
        yield Notice("rival-model" if result.selected == ONE_GROUP else "imprecise", message)
    elif fit.upper > 2 * fit.abundance:
        yield Notice("imprecise", f"The true number could be as high as {fit.upper:,.0f}.")
    if data.counts.sum() < _FEW_BIRDS:
        message = (
            f"With under {_FEW_BIRDS} birds the interval is only rough, and tends to be too low."
        )
        yield Notice("few-birds", message)
    if _assumes_one_group(data):
        message = (
            "Every bird is taken to be equally easy to detect. If some are harder, the estimate "
            "and its interval are too low."
        )
        yield Notice("one-group-assumed", message)
    if result.selected == TWO_GROUPS and fit.c == 1:
        message = "In two groups, c is on its bound of 1, so the bound shapes the estimate."
        yield Notice("on-bound", message)
    if result.separate_aic < fit.aic - _CLEAR_AIC_GAIN:
        yield Notice(
            "groups-differ", "Detection differs between the groups. Prefer their own estimates."
        )
