"""What the integrated model assumes about rates before it sees the herd's trajectory."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from popfit.herd.data import Estimates, HerdData
from popfit.herd.herd import Herd
from popfit.herd.settings import Prior, Settings
from popfit.herd.species import AgeClass
from popfit.stats import Floats


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float

    def at(self, sds: Floats) -> Floats:
        """The value that lies so many SDs from the mean."""
        return self.mean + self.sd * sds


# Adult male survival as a share of the females'.
MALE_SURVIVAL = Normal(0.96, 0.045)
# These four are logarithms, so 0.13 is about 13%.
MALES_SEEN = Normal(-0.05, 0.13)
MOVEMENT = Normal(0.0, 0.017)
HARVEST_BIAS = Normal(0.0, 0.06)
MEAN_RATIO_ERROR = Normal(0.0, 0.5)
# A trend count most likely finds 20% to 90% of the herd.
LOGIT_TREND_SHARE = Normal(0.5, 1.5)
# See `severe_winter_factors`.
LOG_WINTER_HAZARD = Normal(-1.9, 0.9)
_JUVENILE_HAZARD, _JUVENILE_TIMES_ADULT_HAZARD = 0.25, 1.2
# The SD of a survival rate's drift from mid-series to the end.
DRIFT_IN_YEARLY_SDS = 0.6
# Of males and females: the yearly change that the survival rates don't explain.
YEARLY_CHANGE_SD = np.array([[0.03], [0.02]])
HARVEST_YEARLY_SD = 0.06
# Divided by the number in a class, the variance that chance in who survives gives its logarithm.
DEMOGRAPHIC_VARIANCE = 0.3
TREND_CV = 0.16
# Hunting pressure is the log of the male kill per male left. It wanders by the first of these a
# year, with jumps where quotas change, and one season's luck moves it by the second.
PRESSURE_SD, SEASON_SD = 0.12, 0.25
# So vague that it only keeps the interval finite when nothing else fixes the herd size.
LOG_SIZE_SD = 1.5
# Males per 100 females, give or take a factor of 7, for the first year.
MALE_RATIO = 40.0
_YEARS_TO_ESTIMATE_SD = 6
# A few noisy estimates can suggest no yearly variation at all, which no herd has.
_LEAST_SHARE_OF_DEFAULT_SD = 0.9
_DEFAULT_RATIO_CV = 0.13
# Stands in when a typed juvenile ratio has no SE.
_UNSTATED_RATIO_CV = 0.08
# An angle lies between 0 and π/2, so a wider SD would mean nothing more.
_MOST_ANGLE_SD = 0.4
_STARTING_COLLARS, _COLLAR_STEPS = 30.0, 30


@dataclass(frozen=True)
class SurvivalPrior:
    mean: float
    sd: float
    yearly_sd: float


def process_sd(estimates: Estimates, default: float) -> float | None:
    """The SD between years, √(variance of the estimates - mean SE²); None with too few years."""
    present = estimates.present
    if present.sum() < _YEARS_TO_ESTIMATE_SD:
        return None
    variance = estimates.value[present].var(ddof=1) - np.mean(estimates.se[present] ** 2)
    return float(np.sqrt(max(variance, (_LEAST_SHARE_OF_DEFAULT_SD * default) ** 2)))


def survival_prior(data: HerdData, settings: Settings, age: AgeClass) -> SurvivalPrior:
    """What Settings gives, or else what the collars show, or else the species' usual."""
    usual, own = data.species.survival[age], settings.priors.get(age, Prior())
    from_collars = None if own.yearly_sd else process_sd(data.survival(age), usual.yearly_sd)
    return SurvivalPrior(
        own.mean or usual.prior_mean,
        own.sd or usual.prior_sd,
        own.yearly_sd or from_collars or usual.yearly_sd,
    )


def angle(survival: Floats | float) -> Floats:
    """arcsin √survival. On this scale n collars have an SD of 1 / (2√n), whatever the rate."""
    return np.arcsin(np.sqrt(survival))


def angle_sd(survival: Floats, sd: Floats) -> Floats:
    """An SD of survival S as one of its angle, by the delta method: SD / (2√(S(1 - S)))."""
    return np.minimum(sd / (2 * np.sqrt(survival * (1 - survival))), _MOST_ANGLE_SD)


def collar_angles(survival: Estimates) -> tuple[Floats, Floats]:
    """By year, each estimate's angle and its SD, from the number of collars that its SE implies.

    A quarter of an animal is added to each fate, which keeps 0 and 1 off the boundary.
    """
    pairs = zip(survival.value.tolist(), survival.se.tolist(), strict=True)
    collars = np.array([_implied_collars(rate, se) if se > 0 else np.nan for rate, se in pairs])
    return angle((collars * survival.value + 0.25) / (collars + 0.5)), 0.5 / np.sqrt(collars)


@lru_cache(1024)
def _implied_collars(survival: float, se: float) -> float:
    """Solves n = p(1 - p) / SE², where p is the survival of n collars plus one of each fate."""
    collars = _STARTING_COLLARS
    for _ in range(_COLLAR_STEPS):
        shrunk = (collars * survival + 1) / (collars + 2)
        # Each step goes halfway, on the log scale. Near 0 or 1, whole steps would swing to and fro.
        collars = math.sqrt(collars * max(shrunk * (1 - shrunk) / se**2, 1))
    return collars


def set_angles(herd: Herd, age: AgeClass) -> tuple[Floats, Floats]:
    """By year, the angle and SD of a rate that the user has fixed or bounded; otherwise NaN.

    Bounds are taken as two SDs either side.
    """
    bounds = herd.settings.limits.rate(age).by_year
    low, high = angle(np.array([bounds.get(y, (np.nan,) * 2) for y in herd.years.tolist()]).T)
    return (low + high) / 2, (high - low) / 4


def severe_winter_factors(severity: Floats, in_winter: Floats) -> Floats:
    """What the juvenile and adult angles are multiplied by. `severity` is winter x set, in SDs.

    With h = exp(LOG_WINTER_HAZARD at that severity), they are exp(-0.25 - 1.2 h) and exp(-h), and
    1 in other winters. `in_winter` is year x winter, and the result is age x year x set.
    The middle severity halves juvenile survival and costs about 15% of the adults; two SDs more
    cost two thirds of them.
    """
    hazard = in_winter @ np.exp(LOG_WINTER_HAZARD.at(severity))
    is_severe = in_winter.sum(axis=1, keepdims=True)
    return np.exp([-_JUVENILE_HAZARD * is_severe - _JUVENILE_TIMES_ADULT_HAZARD * hazard, -hazard])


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
