"""The rule behind the advised harvest. Every figure here is a kill, wounding loss included.

Females set a herd's growth, so they answer to the objective. Males answer to the male ratio.
The constants were chosen by following the rule on simulated herds (docs/advice.md).
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.forecast.outlook import USUAL_YEARS, Outlook
from popfit.herd.herd import RECENT_YEARS
from popfit.stats import Floats

# Harvests are reckoned on a herd this many SDs below the expected one.
_CAUTION_SDS = 0.5
# An antlerless rate may rise by this much above its highest of the last three years.
_LARGEST_RISE, _RISE_YEARS = 0.07, 3

# The female rate changes by this share of the gap to objective, on the log scale.
_GAIN = 0.5
_MOST_ABOVE_STEADY = 0.12
# The steady rate is not known well enough to cut a harvest that is only this far above it.
_STEADY_MARGIN = 0.02

# The male rate follows the male ratio between these multiples, and never passes the last figure.
_LEAST_MALE_MULTIPLE, _MOST_MALE_MULTIPLE, _MOST_MALE_RATE = 0.55, 1.4, 0.55
# This many males per female are to be left even if there are only this share of those expected.
# A herd that usually has hardly more is held to that share of its usual ratio.
_FEWEST_MALES, _POOR_YEAR = 0.11, 0.7
# The male kill may rise to this multiple of the last one, plus this share of the males.
_MALE_RISE, _MALE_OPENING = 1.4, 0.02

_MOST_JUVENILE_MULTIPLE = 2


class Limit(Enum):
    """What held a harvest below the one that the objective or the male ratio asked for."""

    STEP = auto()
    WINTER = auto()
    BELOW_OBJECTIVE = auto()
    FEW_MALES = auto()


@dataclass(frozen=True)
class Kill:
    """`rate` is its share of the class that is expected before the hunt."""

    animals: float
    rate: float
    limit: Limit | None = None


def steady_rate(outlook: Outlook) -> float:
    """The share of females whose loss leaves their number unchanged. Negative in a falling herd."""
    return 1 - 1 / outlook.growth


def recent_female_rate(outlook: Outlook) -> float:
    return float(outlook.rates[FEMALES, -RECENT_YEARS:].mean())


def female_kill(outlook: Outlook, objective: float, most_after_winter: float = np.inf) -> Kill:
    """rate = the steady rate + gain x the gap to objective, within the limits.

    With no objective (NaN) it is the recent rate, unless that is clearly above the steady one.
    """
    steady, rates = steady_rate(outlook), outlook.rates[FEMALES]
    limits = {
        Limit.STEP: outlook.females * _highest_step(rates),
        Limit.WINTER: most_after_winter,
    }
    if np.isnan(objective):
        rate = min(recent_female_rate(outlook), max(steady, 0) + _STEADY_MARGIN)
        wanted = rate * outlook.females
    else:
        rate = steady + _GAIN * float(np.log(_next_size(outlook) / objective))
        wanted = (
            min(rate, max(steady, 0) + _MOST_ABOVE_STEADY) * _caution(outlook) * outlook.females
        )
        if _next_size(outlook) < objective:
            limits[Limit.BELOW_OBJECTIVE] = outlook.females * rates[-USUAL_YEARS:].max()
    return _limited(max(wanted, 0), outlook.females, limits)


def _next_size(outlook: Outlook) -> float:
    """Next season's posthunt herd, under the steady female rate and the usual male one."""
    females = outlook.females * (1 - max(steady_rate(outlook), 0))
    males = outlook.males * (1 - _usual_male_rate(outlook))
    return males + females * (1 + outlook.juveniles_per_female)


def male_kill(outlook: Outlook, females_killed: float, target: float | None = None) -> Kill:
    """rate = the rate that holds the ratio aimed at x (latest ratio / that ratio), within limits.

    The aim is `target`, in males per female as classified, or else the herd's usual ratio.
    """
    aim = target or outlook.usual_male_ratio
    holding, usual = _rate_that_holds(outlook, aim), _usual_male_rate(outlook)
    least = _LEAST_MALE_MULTIPLE * min(usual, _MOST_MALE_RATE)
    rate = holding * min(outlook.male_ratio / aim, _MOST_MALE_MULTIPLE)
    rate = min(max(rate, least), _MOST_MALE_RATE)

    ratios = (outlook.posthunt[MALES] / outlook.posthunt[FEMALES])[-USUAL_YEARS:]
    fewest = min(_FEWEST_MALES, _POOR_YEAR * ratios.mean())
    spare = _POOR_YEAR * outlook.males - fewest * (outlook.females - females_killed)
    # A low ratio that the biologist has asked for is no reason to hold back.
    always_allowed = max(min(rate, holding), least) if target else least
    last_kill = next(filter(None, outlook.kill[MALES, ::-1][:_RISE_YEARS]), 0)
    limits = {
        Limit.STEP: _MALE_RISE * last_kill + _MALE_OPENING * outlook.males,
        Limit.FEW_MALES: max(_caution(outlook) * spare, always_allowed * outlook.males),
    }
    return _limited(rate * outlook.males, outlook.males, limits)


def _usual_male_rate(outlook: Outlook) -> float:
    return float(np.median(outlook.rates[MALES, -USUAL_YEARS:]))


def _rate_that_holds(outlook: Outlook, ratio: float) -> float:
    """The male rate h at which the male ratio settles at `ratio`.

    With male survival s and r male recruits per female, a prehunt ratio settles where
    ratio = s (1 - h) ratio + r, and a posthunt one where ratio = (1 - h) (s ratio + r).
    The usual ratio and rate give r.
    """
    survival, spared = min(outlook.male_survival, 0.98), 1 - _usual_male_rate(outlook)
    usual_over_aim = outlook.usual_male_ratio / ratio
    if outlook.is_classified_prehunt:
        return 1 - (1 - usual_over_aim * (1 - survival * spared)) / survival
    return 1 - 1 / (survival + usual_over_aim * (1 / spared - survival))


def juvenile_kill(outlook: Outlook, females: Kill) -> Kill:
    """Juveniles are taken on the females' licenses, so the two rates move together."""
    juvenile_rate = outlook.rates[JUVENILES, -RECENT_YEARS:].mean()
    multiple = min(females.rate / max(recent_female_rate(outlook), 1e-9), _MOST_JUVENILE_MULTIPLE)
    rate = min(juvenile_rate * multiple, _highest_step(outlook.rates[JUVENILES]))
    prehunt = (outlook.females - females.animals) * outlook.juveniles_per_female
    return Kill(rate * prehunt / (1 - juvenile_rate), rate)


def _caution(outlook: Outlook) -> float:
    return float(np.exp(-_CAUTION_SDS * outlook.log_sd))


def _highest_step(rates: Floats) -> float:
    return float(rates[-_RISE_YEARS:].max() + _LARGEST_RISE)


def _limited(wanted: float, prehunt: float, limits: dict[Limit, float]) -> Kill:
    limit = min(limits, key=limits.__getitem__)
    if limits[limit] < wanted:
        return Kill(limits[limit], limits[limit] / prehunt, limit)
    return Kill(wanted, wanted / prehunt)
