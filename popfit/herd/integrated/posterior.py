"""The integrated model's unknowns, and what they mean for one herd.

Each year's posthunt classes are unknowns of their own, on the log scale, so no class can go
negative and the first year doesn't compound through the rest. Survival is an angle, with
survival = sin²: that keeps it between 0 and 1, and gives collars the same error at any rate.
"""

from functools import cached_property

import numpy as np
from scipy.special import log_expit

from popfit.herd.data import MALES
from popfit.herd.herd import Herd
from popfit.herd.integrated import priors
from popfit.herd.integrated.priors import angle, angle_sd
from popfit.herd.species import AGE_CLASSES
from popfit.stats import Floats
from popfit.stats.chain import Chain

# A year's unknowns: log posthunt classes, juvenile and adult survival, the log errors in the male
# and female harvest, and the hunting pressure on males.
CLASSES, SURVIVAL, HARVEST_ERRORS, PRESSURE = slice(0, 3), slice(3, 5), slice(5, 7), 7
# The lasting unknowns, each in prior SDs. The first six are juvenile and adult pairs that shape
# the usual survival. From WINTERS on there is one severity for each severe winter.
MEANS, SLOPES, BENDS = slice(0, 2), slice(2, 4), slice(4, 6)
MALE_SURVIVAL, MALES_SEEN, MOVEMENT, HARVEST_BIAS, MEAN_RATIO, TREND_SHARE, WINTERS = range(6, 13)
# The first guess at a herd that has no abundance estimate, and the least that it may be.
_HERD_PER_MALE_KILLED, _HERD_PER_ANIMAL_KILLED, _HERD_PER_ANIMAL_COUNTED = 8, 5, 1.2


def log_total(now: Floats, _after: Floats, _lasting: Floats) -> list[Floats]:
    """The log of the posthunt herd, as `chain.Rows`."""
    return [np.log(np.exp(now[CLASSES]).sum(axis=0))]


class Posterior:
    """One herd's unknowns and priors. `suspected` is a severe winter besides the named ones.

    An unknown is kept for its severity even when it is None, so that the fits with and without a
    suspected die-off have vectors of one length and can be blended.
    """

    def __init__(self, herd: Herd, suspected: int | None = None) -> None:
        self.herd, data, years = herd, herd.data, herd.surveyed_years
        winters = [*(herd.settings.severe_winters or ()), suspected or 0]
        self.chain = Chain(years, PRESSURE + 1, WINTERS + len(winters))
        # Year x severe winter: 1 where that winter follows that year's hunt.
        self.in_winter = (herd.years[:years, None] == winters).astype(float)
        self.priors = {age: priors.survival_prior(data, herd.settings, age) for age in AGE_CLASSES}
        mean, sd, yearly_sd, usual_yearly_sd = np.array(
            [
                (prior.mean, prior.sd, prior.yearly_sd, data.species.survival[age].yearly_sd)
                for age, prior in self.priors.items()
            ]
        ).T[..., None, None]
        self._mean, self._mean_sd = angle(mean), angle_sd(mean, sd)
        self.yearly_sd = angle_sd(mean, yearly_sd)
        self._drift_sd = priors.DRIFT_IN_YEARLY_SDS * angle_sd(mean, usual_yearly_sd)
        self._time = np.linspace(-1, 1, years)[:, None]
        self.juvenile_ratios = priors.field_juvenile_ratios(data)
        self.mean_ratio = max(float(np.nanmean(self.juvenile_ratios.value)), 1.0)
        self.ratio_cv = priors.juvenile_ratio_sd(self.juvenile_ratios) / self.mean_ratio

    @cached_property
    def first_guess(self) -> Floats:
        """Class x year: a steady herd with the usual ratios."""
        herd, data, years = self.herd, self.herd.data, self.chain.years
        kill = herd.kill[:, :years].mean(axis=1)
        size = max(_HERD_PER_MALE_KILLED * kill[MALES], _HERD_PER_ANIMAL_KILLED * kill.sum())
        if data.abundance.present.any():
            size = np.nanmean(data.abundance.value)
        least = _HERD_PER_ANIMAL_COUNTED * herd.least_posthunt[:years].max()
        size = max(size, least) or herd.rough_size
        seen = data.male_ratio.value[data.male_ratio.present]
        males = seen.mean() / data.assumptions.bull_adjustment if len(seen) else priors.MALE_RATIO
        shares = np.array([self.mean_ratio, males, 100])
        return np.tile(size * shares[:, None] / shares.sum(), years)

    def start(self) -> Floats:
        """The vector that the search begins from: the first guess, with each prior at its mean."""
        yearly = np.zeros((self.chain.years, self.chain.yearly))
        yearly[:, CLASSES], yearly[:, SURVIVAL] = np.log(self.first_guess.T), self._mean.ravel()
        kill = self.herd.kill[MALES, : self.chain.years].mean()
        yearly[:, PRESSURE] = np.log(kill / self.first_guess[MALES] + 1e-3)
        return np.append(yearly, np.zeros(self.chain.lasting))

    def usual_survival(self, lasting: Floats, years: slice = slice(None)) -> Floats:
        """The angles of an ordinary winter, as age x year x set.

        angle = mean + slope x t + bend x (t² - 1/3), with t from -1 in the first year to 1 in the
        last. Both drifts average 0 over the series.
        """
        time = self._time[years]
        drift = lasting[SLOPES] * time + lasting[BENDS] * (time**2 - 1 / 3)
        return self._mean + self._mean_sd * lasting[MEANS] + self._drift_sd * drift

    def males_seen(self, lasting: Floats) -> Floats:
        """The classified male ratio as a share of the true one."""
        bias = priors.MALES_SEEN.at(lasting[MALES_SEEN])
        return self.herd.data.assumptions.bull_adjustment * np.exp(bias)

    def log_trend_share(self, lasting: Floats) -> Floats:
        """The log of the share of the herd that a trend count finds."""
        if stated := self.herd.settings.trend_share:
            return np.log(stated.mean) + stated.sd / stated.mean * lasting[TREND_SHARE]
        return log_expit(priors.LOGIT_TREND_SHARE.at(lasting[TREND_SHARE]))

    def kill(self, posthunt: Floats) -> Floats:
        """Class x year: as typed, or else what recent rates take to leave this herd."""
        herd, years = self.herd, self.chain.years
        kill, at_rates = herd.kill[:, :years], herd.at_recent_rates[:years]
        if not at_rates.any():
            return kill
        rates = (kill / (kill + posthunt))[:, herd.recent_rows].mean(axis=1, keepdims=True)
        return np.where(at_rates, posthunt * rates / (1 - rates), kill)


def male_coefficient(lasting: Floats) -> Floats:
    """Adult male survival as a share of the females'."""
    return priors.MALE_SURVIVAL.at(lasting[MALE_SURVIVAL])


def net_gain(lasting: Floats) -> Floats:
    """What lasting movement in or out multiplies each year's adults by."""
    return np.exp(priors.MOVEMENT.at(lasting[MOVEMENT]))
