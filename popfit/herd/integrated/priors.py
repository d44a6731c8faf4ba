"""What the integrated model assumes about rates before it sees the herd's trajectory."""

from dataclasses import dataclass

import numpy as np

from popfit.herd.data import Estimates, HerdData
from popfit.herd.settings import Prior, Settings
from popfit.herd.species import AgeClass

_YEARS_TO_ESTIMATE_SD = 6
# A few noisy estimates can suggest no yearly variation at all, which no herd has.
_LEAST_SHARE_OF_DEFAULT_SD = 0.9
_DEFAULT_RATIO_CV = 0.13
# Stands in when a typed juvenile ratio has no SE.
_UNSTATED_RATIO_CV = 0.08


@dataclass(frozen=True)
class SurvivalPrior:
    mean: float
    sd: float
    yearly_sd: float


def process_sd(estimates: Estimates, default: float) -> float | None:
    """The SD between years with sampling variance removed; None with too few years."""
    present = estimates.present
    if present.sum() < _YEARS_TO_ESTIMATE_SD:
        return None
    variance = estimates.value[present].var(ddof=1) - np.mean(estimates.se[present] ** 2)
    return float(np.sqrt(max(variance, (_LEAST_SHARE_OF_DEFAULT_SD * default) ** 2)))


def survival_prior(data: HerdData, settings: Settings, age: AgeClass) -> SurvivalPrior:
    usual, own = data.species.survival[age], settings.priors.get(age, Prior())
    from_collars = None if own.yearly_sd else process_sd(data.survival(age), usual.yearly_sd)
    return SurvivalPrior(
        own.mean or usual.prior_mean,
        own.sd or usual.prior_sd,
        own.yearly_sd or from_collars or usual.yearly_sd,
    )


def evenly_weighted(survival: Estimates) -> Estimates:
    """Restate each SE at the mean rate, for the same number of collars.

    A binomial SE shrinks as its estimate nears 1, so taken as typed the lucky years would
    outweigh the unlucky ones and survival would come out too high.
    """
    if survival.present.sum() < 3:
        return survival
    rate, mean = survival.value.clip(0.03, 0.97), np.nanmean(survival.value).clip(0.03, 0.97)
    return Estimates(survival.value, survival.se * np.sqrt(mean * (1 - mean) / (rate * (1 - rate))))


def field_juvenile_ratios(data: HerdData) -> Estimates:
    """The ratios that were measured, each with a usable SE."""
    ratio = data.juvenile_ratio.without(data.juvenile_ratio_averaged)
    if not ratio.present.any():
        ratio = data.juvenile_ratio
    stand_in = _UNSTATED_RATIO_CV * max(float(np.nanmean(ratio.value)), 1.0)
    return Estimates(ratio.value, np.where(ratio.se > 0, ratio.se, stand_in))


def juvenile_ratio_sd(ratios: Estimates) -> float:
    default = _DEFAULT_RATIO_CV * max(float(np.nanmean(ratios.value)), 1.0)
    return process_sd(ratios, default) or default
