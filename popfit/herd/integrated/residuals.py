"""The integrated model's equations: how far each figure and each year is from what is expected.

Each residual is in SDs, so -2 log posterior is the sum of their squares. The herd's bookkeeping is
that of White & Lubow (2002); the errors around it are popfit's own (docs/uncertainty.md).

In the equations J, M and F are the posthunt classes and N their sum, K is a kill, and a prime
marks next year. The arguments are those of `chain.Rows`, and each residual is year x set.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES, MALES, Assumptions, Estimates
from popfit.herd.integrated import priors
from popfit.herd.integrated.posterior import (
    CLASSES,
    HARVEST_BIAS,
    HARVEST_ERRORS,
    MEAN_RATIO,
    PRESSURE,
    SURVIVAL,
    WINTERS,
    Posterior,
    male_coefficient,
    net_gain,
)
from popfit.herd.species import AGE_CLASSES
from popfit.stats import Floats

FIELD_TERMS = (
    "male ratio",
    "juvenile ratio",
    "abundance",
    "trend count",
    "juvenile survival",
    "adult survival",
)
_HERD_TERMS = ("juvenile winter", "adult winter", "recruitment", "male change", "female change")
_HUNT_TERMS = ("male harvest", "female harvest", "season", "pressure")
_LIMIT_TERMS = ("juvenile set", "adult set", "floor", "overkill")
_FIRST_YEAR_TERMS = ("first size", "first ratio", "first limits")
TERMS = (*FIELD_TERMS, *_HERD_TERMS, *_HUNT_TERMS, *_LIMIT_TERMS, *_FIRST_YEAR_TERMS)
Terms = dict[str, Floats]

# No figure is taken as exact: the least SD of any, and the least CV of a ratio or an abundance.
_LEAST_SD, _LEAST_CV = 1e-3, 0.01
# The SD of the log of a harvest that isn't typed, and so is assumed to be at recent rates.
_ASSUMED_HARVEST_SD = 0.3
# Survival varies this share more widely in a severe winter.
_SEVERE_WINTER_WIDENING = 0.5
_MOST_CORRELATION = 0.95
# Chance in who survives is reckoned as if a class held at least this many.
_LEAST_CLASS = 5
# A herd 3% smaller than its count is about one SD out.
_FLOOR_WEIGHT, _FLOOR_SOFTNESS = 0.7, 0.03
# Killing 65% of a class in every year is about 0.6 SDs out in all, and killing 90% is 2.6.
_OVERKILL_WEIGHT = 0.75
# On the log scale, so a first-year limit on the Settings tab holds to about 1%.
_FIRST_LIMIT_SD = 0.01


@dataclass(frozen=True)
class Noise:
    """By term, what its SD is multiplied by: one number, or one a year."""

    scales: Mapping[str, Floats | float]
    # Class x year, roughly. It sets the chance in who survives, and a harvest that isn't typed.
    posthunt: Floats


class _Observed:
    """Figures on the scale that they are fitted on. A year without one has no weight."""

    def __init__(self, value: Floats, sd: Floats | float, years: int) -> None:
        known = np.isfinite(value + sd)
        self.value = np.where(known, value, 0)[:years, None]
        self.weight = np.where(known, 1 / np.maximum(sd, _LEAST_SD), 0)[:years, None]
        self.is_empty = not self.weight.any()

    @classmethod
    def logged(cls, estimates: Estimates, years: int) -> "_Observed":
        value = np.maximum(estimates.value, 1)
        return cls(np.log(value), np.hypot(estimates.se / value, _LEAST_CV), years)

    def miss(self, modelled: Floats) -> Floats:
        """(field - model) / SD."""
        return self.weight if self.is_empty else (self.value - modelled) * self.weight


@dataclass(frozen=True)
class _Year:
    """What follows from the unknowns. Arrays end in year x set, or in 1 x set if lasting."""

    unknowns: Floats
    lasting: Floats
    harvest_bias: Floats
    prehunt: Floats
    posthunt: Floats
    # The males and females that start the next year.
    survivors: Floats
    log_total: Floats
    # The classes when they are classified, and the juveniles and males per 100 females then.
    log_classified: Floats
    log_ratios: Floats


class Residuals:
    """Called as `chain.Rows`, it gives the residuals in the order of TERMS."""

    def __init__(self, posterior: Posterior, noise: Noise) -> None:
        herd, data, years = posterior.herd, posterior.herd.data, posterior.chain.years
        self._posterior, self._herd = posterior, herd
        self._scales = {term: np.array(scale, ndmin=2).T for term, scale in noise.scales.items()}

        male_ratio = data.male_ratio.without(data.male_ratio_averaged)
        self._male_ratio = _Observed.logged(male_ratio, years)
        self._juvenile_ratio = _Observed.logged(posterior.juvenile_ratios, years)
        self._abundance = _Observed.logged(data.abundance, years)
        self._trend = _Observed(np.log(data.trend_count), priors.TREND_CV, years)
        self._collars = {
            age: _Observed(*priors.collar_angles(data.survival(age)), years) for age in AGE_CLASSES
        }
        self._set = {age: _Observed(*priors.set_angles(herd, age), years) for age in AGE_CLASSES}
        males = np.where(herd.kill[MALES] > 0, herd.kill[MALES], np.nan)
        # 1 / males is the Poisson variance of a small kill's logarithm.
        self._male_kill = _Observed(np.log(males), np.sqrt(priors.SEASON_SD**2 + 1 / males), years)
        self._log_floor = np.log(herd.least_posthunt[:years, None].clip(1))

        self._kill = posterior.kill(noise.posthunt)[..., None]
        self._next_kill = np.roll(self._kill, -1, axis=1)
        next_prehunt = np.roll(noise.posthunt[..., None], -1, axis=1) + self._next_kill
        chance = priors.DEMOGRAPHIC_VARIANCE / next_prehunt[MALES:].clip(_LEAST_CLASS)
        self._change_weight = 1 / np.sqrt(priors.YEARLY_CHANGE_SD[..., None] ** 2 + chance)
        self._change_weight[:, -1] = 0  # Nothing follows the last year.
        is_assumed = herd.at_recent_rates[:years, None]
        self._harvest_sd = np.where(is_assumed, _ASSUMED_HARVEST_SD, priors.HARVEST_YEARLY_SD)

        # A rate that the user has set for a year owes nothing to the usual one.
        is_set = np.array([each.weight > 0 for each in self._set.values()])
        widening = 1 + _SEVERE_WINTER_WIDENING * posterior.in_winter.sum(axis=1, keepdims=True)
        self._swing_weight = ~is_set / posterior.yearly_sd / widening
        correlation = herd.settings.forecast.survival_correlation
        correlation = np.clip(correlation, -_MOST_CORRELATION, _MOST_CORRELATION)
        self._correlation = correlation * ~is_set.any(axis=0)

        self._is_first = np.arange(years)[:, None] == 0
        self._log_guess = np.log(posterior.first_guess[:, 0].sum())
        limits = herd.settings.limits
        least = [limits.least_males or 1e-3, limits.least_females or 1e-3]
        most = [limits.most_males or 1e12, limits.most_females or 1e12]
        self._first_limits = np.log([least, most])[..., None, None]

    def __call__(self, now: Floats, after: Floats, lasting: Floats) -> list[Floats]:
        posthunt, bias = np.exp(now[CLASSES]), priors.HARVEST_BIAS.at(lasting[HARVEST_BIAS])
        prehunt = posthunt.copy()
        prehunt[JUVENILES] += self._kill[JUVENILES] * np.exp(bias)
        prehunt[MALES:] += _adult_kill(now, self._kill, bias)
        data = self._herd.data
        classified = np.log(prehunt) if data.species.classified_prehunt else now[CLASSES]
        year = _Year(
            unknowns=now,
            lasting=lasting,
            harvest_bias=bias,
            prehunt=prehunt,
            posthunt=posthunt,
            survivors=next_adults(posthunt, now[SURVIVAL], lasting, data.assumptions),
            log_total=np.log(posthunt.sum(axis=0)),
            log_classified=classified,
            log_ratios=classified[:FEMALES] - classified[FEMALES] + np.log(100),
        )
        terms = {
            **self._field_terms(year),
            **self._herd_terms(year, after),
            **self._hunt_terms(year, after),
            **self._limit_terms(year),
            **self._first_year_terms(year),
        }
        terms |= {term: terms[term] / scale for term, scale in self._scales.items()}
        return [terms[term] for term in TERMS]

    def _field_terms(self, year: _Year) -> Terms:
        """Each field figure against what the survey would find.

        male ratio:      100 M / F x the share of males seen
        juvenile ratio:  100 J / F
        abundance:       N, or for pronghorn the adults at the start or end of the year
        trend count:     N x the share counted
        survival:        the year's angle
        """
        posterior, herd, lasting = self._posterior, self._herd, year.lasting
        abundance = year.log_total
        if herd.data.species.classified_prehunt:
            adults = year.prehunt[MALES:] / herd.data.assumptions.over_summer_survival
            adults = year.survivors if herd.settings.transect_ends_year else adults
            abundance = np.log(adults.sum(axis=0))
        males_seen = np.log(posterior.males_seen(lasting))
        juvenile, adult = year.unknowns[SURVIVAL]
        return {
            "male ratio": self._male_ratio.miss(year.log_ratios[MALES] + males_seen),
            "juvenile ratio": self._juvenile_ratio.miss(year.log_ratios[JUVENILES]),
            "abundance": self._abundance.miss(abundance),
            "trend count": self._trend.miss(year.log_total + posterior.log_trend_share(lasting)),
            "juvenile survival": self._collars["juvenile"].miss(juvenile),
            "adult survival": self._collars["adult"].miss(adult),
        }

    def _herd_terms(self, year: _Year, after: Floats) -> Terms:
        """How far the year's rates lie from the usual, and next year's herd from this one's.

        winter:       the angle of survival against the usual one, lowered if the winter is severe
        recruitment:  log(100 J / F) against the herd's own mean
        change:       log(M' + K') against log(survivors x over-summer survival); likewise for F
        """
        posterior, lasting = self._posterior, year.lasting
        usual = posterior.usual_survival(lasting)
        usual = usual * priors.severe_winter_factors(lasting[WINTERS:, 0], posterior.in_winter)
        juvenile, adult = self.winter_rows(year.unknowns[SURVIVAL] - usual)
        from_mean = year.log_ratios[JUVENILES] - np.log(posterior.mean_ratio)
        from_mean = from_mean - priors.MEAN_RATIO_ERROR.at(lasting[MEAN_RATIO])
        found = np.exp(after[CLASSES][MALES:])
        found += _adult_kill(after, self._next_kill, year.harvest_bias)
        expected = year.survivors * self._herd.data.assumptions.over_summer_survival
        males, females = np.log(found / expected) * self._change_weight
        return {
            "juvenile winter": juvenile,
            "adult winter": adult,
            "recruitment": from_mean / posterior.ratio_cv,
            "male change": males,
            "female change": females,
        }

    def _hunt_terms(self, year: _Year, after: Floats) -> Terms:
        """The harvest's errors, and what the male kill says of the number of males.

        harvest:   log(true kill / typed kill), less the lasting bias, against 0
        season:    the log of the true male kill against log M + pressure
        pressure:  next year's against this year's
        """
        now = year.unknowns
        errors = now[HARVEST_ERRORS]
        males, females = errors / self._harvest_sd
        typed_kill = now[MALES] + now[PRESSURE] - year.harvest_bias - errors[0]
        return {
            "male harvest": males,
            "female harvest": females,
            "season": self._male_kill.miss(typed_kill),
            "pressure": (after[PRESSURE] - now[PRESSURE]) / priors.PRESSURE_SD,
        }

    def _limit_terms(self, year: _Year) -> Terms:
        """Soft walls, which cost next to nothing until they are reached.

        set:       the angle against the survival that Settings fixes or bounds for that year
        floor:     log(1 + (animals counted / N) ^ (1 / softness))
        overkill:  the sum over classes of log(1 + (K / animals left)² / e). Without it, a prehunt
                   ratio would let a whole class be shot every year.
        """
        now = year.unknowns
        juvenile, adult = now[SURVIVAL]
        below_count = (self._log_floor - year.log_total) / _FLOOR_SOFTNESS
        overkill = np.log1p((self._kill / year.posthunt) ** 2 / np.e).sum(axis=0)
        return {
            "juvenile set": self._set["juvenile"].miss(juvenile),
            "adult set": self._set["adult"].miss(adult),
            "floor": _FLOOR_WEIGHT * np.logaddexp(0, below_count),
            "overkill": _OVERKILL_WEIGHT * overkill / np.sqrt(self._posterior.chain.years),
        }

    def _first_year_terms(self, year: _Year) -> Terms:
        """Vague priors on the first size and male ratio, and the limits on Settings."""
        from_guess = year.log_total - self._log_guess
        adults, (least, most) = year.log_classified[MALES:, :1], self._first_limits
        outside = np.maximum(np.maximum(least - adults, adults - most), 0).sum(axis=0)
        return {
            "first size": self._is_first * from_guess / priors.LOG_SIZE_SD,
            "first ratio": self._is_first * (year.log_ratios[MALES] - np.log(priors.MALE_RATIO)),
            "first limits": self._is_first * outside / _FIRST_LIMIT_SD,
        }

    def winter_rows(self, swings: Floats) -> Floats:
        """Juvenile and adult angles' distances from the usual, as independent standard normals.

        With each distance z in SDs and correlation r, these are z_juvenile and
        (z_adult - r z_juvenile) / √(1 - r²).
        """
        juvenile, adult = swings * self._swing_weight
        own = (adult - self._correlation * juvenile) / np.sqrt(1 - self._correlation**2)
        return np.array([juvenile, own])


def next_adults(
    posthunt: Floats, angles: Floats, lasting: Floats, assumptions: Assumptions
) -> Floats:
    """The males and females that start next year, as sex x year x set.

    males    = (M x adult survival x male coefficient + recruits x male share) x net gain
    females  = (F x adult survival + recruits x (1 - male share)) x net gain
    recruits = J x juvenile survival
    """
    juvenile, adult = np.sin(angles) ** 2
    recruits, adults = posthunt[JUVENILES] * juvenile, posthunt[MALES:] * adult
    male_share = assumptions.male_share
    adults[0] = adults[0] * male_coefficient(lasting) + recruits * male_share
    adults[1] += recruits * (1 - male_share)
    return adults * net_gain(lasting)


def _adult_kill(year: Floats, kill: Floats, bias: Floats) -> Floats:
    """Sex x year x set: the typed kill x exp(lasting bias + that year's error)."""
    return kill[MALES:] * np.exp(bias + year[HARVEST_ERRORS])
