"""Fits every reconstruction model, ranks them, and says whether to believe the result."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from popfit.basics.notices import Notice
from popfit.basics.verdict import Judged
from popfit.basics.wording import counted, listed, year_list
from popfit.reconstruction.data import MODELS, HarvestData
from popfit.reconstruction.fitting import Fit, fit_model, moment_estimates
from popfit.stats import Floats
from popfit.stats.ranking import Ranking, choose, rank

# Effort counts as constant when its CV is under this.
_CONSTANT_EFFORT_CV = 0.02
_FEW_YEARS = 5
# The harvest rates at which the method can do without telemetry.
_LEAST_RATE, _MOST_RATE = 0.2, 0.5
_IMPRECISE_CV = 0.3
_POOR_FIT_P = 0.01
_NEEDS_TAGS = "Add telemetry or band recoveries."
_FALSE_INTERVAL = "The interval holds the truth far less often than 95% of the time."


@dataclass(frozen=True)
class Reconstruction(Judged):
    """`without_index` repeats the fits as a cross-check, where there is an index."""

    fits: Mapping[str, Fit]
    without_index: Mapping[str, Fit]
    ranking: Ranking
    moments: Floats

    @property
    def reported(self) -> Fit | None:
        return self.fits.get(self.selected or "")


def reconstruct(data: HarvestData) -> Reconstruction:
    if obstacle := _obstacle(data):
        return Reconstruction(None, obstacle, (), {}, {}, rank({}, {}), data.effort * np.nan)
    models, unindexed = MODELS[data.classes], replace(data, index=data.index * np.nan)
    fits, plain = {model.name: fit_model(unindexed, model) for model in models}, {}
    if data.has_index:
        plain, fits = (
            fits,
            {model.name: fit_model(data, model, fits[model.name]) for model in models},
        )
    ranking = rank({n: fit.aic for n, fit in fits.items()}, {n: fit.k for n, fit in fits.items()})
    chosen, moments = (
        fits[choose(ranking, data.reported_model) or models[0].name],
        moment_estimates(data),
    )
    if not chosen.is_estimable:
        message = f"In {chosen.name}, very different population sizes fit about equally well. " + (
            "More tagged birds or more years would help." if data.has_telemetry else _NEEDS_TAGS
        )
        withheld = {name: fit.withheld() for name, fit in fits.items()}
        return Reconstruction(
            None, Notice("not-estimable", message), (), withheld, {}, ranking, moments * np.nan
        )
    cautions = tuple(_cautions(data, chosen, moments))
    return Reconstruction(
        chosen.name,
        None,
        cautions,
        _supported(fits),
        _supported(plain),
        ranking,
        moments,
        is_grave=len(chosen.rates_on_bounds) > 1,
    )


def _supported(fits: Mapping[str, Fit]) -> dict[str, Fit]:
    return {name: fit if fit.is_estimable else fit.withheld() for name, fit in fits.items()}


def _obstacle(data: HarvestData) -> Notice | None:
    hunted = data.effort[data.harvest > 0]
    if len(hunted) < 2:
        return Notice("too-few-years", "Reconstruction needs a harvest in at least two years.")
    if unseen := [
        name for name, aged in zip(data.classes, data.aged, strict=True) if not aged.any()
    ]:
        return Notice("class-not-aged", f"No {listed(unseen, 'or')} were aged in any year.")
    if data.has_telemetry and not data.recovered.any():
        message = "No tagged bird was recovered, so the harvest rate could be as small as any."
        return Notice("no-recoveries", message)
    if not data.has_telemetry and hunted.std() < _CONSTANT_EFFORT_CV * hunted.mean():
        message = (
            "Effort is constant and there is no telemetry, so a large population hunted lightly "
            f"can't be told from a small one hunted hard. {_NEEDS_TAGS}"
        )
        return Notice("constant-effort", message)
    return None


def _cautions(data: HarvestData, fit: Fit, moments: Floats) -> Iterator[Notice]:
    if fit.rates_on_bounds:
        yield Notice(
            "on-bound",
            f"In {fit.name}, {listed(fit.rates_on_bounds)}, so the bounds shape the estimate, and "
            "its SE takes them as known. Fix survival at a rate from other studies, or prefer "
            "another model.",
        )
    if fit.index_is_matched:
        message = (
            f"In {fit.name}, the scatter of the index is on its bound. The SEs take that as known."
        )
        yield Notice("on-bound", message)
    if len(data.years) < _FEW_YEARS:
        yield Notice(
            "few-years", f"There are {counted(len(data.years), 'year')}; five is the least advised."
        )
    rate = float(fit.harvest_rate[data.effort > 0].mean())
    if not data.has_telemetry and not _LEAST_RATE <= rate <= _MOST_RATE:
        yield Notice(
            "no-telemetry",
            "Without telemetry the method is dependable only at a harvest mortality of 20% to "
            f"50%; here it is {rate:.0%}. {_FALSE_INTERVAL} {_NEEDS_TAGS}",
        )
    elif not data.has_telemetry:
        # In simulations a true rate of 5% is often estimated as 30%, so that range is no comfort.
        yield Notice(
            "rate-from-effort",
            f"The harvest rate ({rate:.0%}) is inferred from changes in effort alone, which tends "
            "to overstate it. If you know it to be lower, the population is that much larger. "
            f"{_FALSE_INTERVAL}",
        )
    if fit.typical_cv > _IMPRECISE_CV:
        yield Notice("imprecise", f"The SE is typically {fit.typical_cv:.0%} of the estimate.")
    elif (vague := ~(fit.total_se < fit.total)).any():
        yield Notice("imprecise", f"The data say little about {year_list(data.years[vague])}.")
    if fit.degrees_of_freedom > 0 and chdtrc(fit.degrees_of_freedom, fit.chi_square) < _POOR_FIT_P:
        yield Notice(
            "poor-fit",
            f"The data scatter more than {fit.name} allows (χ² {fit.chi_square:.1f} on "
            f"{fit.degrees_of_freedom} degrees of freedom), so the SEs are too small. The "
            f"intervals are widened {fit.widening:.1f} times to allow for that.",
        )
    known = ~np.isnan(moments)
    if known.any() and not 0.5 < (ratio := moments[known].sum() / fit.total[known].sum()) < 2:
        yield Notice(
            "moments-disagree", f"The method of moments gives {ratio:.1f} times the estimate."
        )
