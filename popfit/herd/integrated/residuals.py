"""The integrated model's equations: how far each figure and each year is from what is expected."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES, MALES, Estimates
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
    *("male ratio", "juvenile ratio", "abundance", "trend count"),
    *("juvenile survival", "adult survival"),
)
TERMS = (
    *FIELD_TERMS,
    *("juvenile winter", "adult winter", "recruitment", "male change", "female change"),
    *("male harvest", "female harvest", "season", "pressure"),
    *(
        "juvenile set",
        "adult set",
        "floor",
        "overkill",
        "first size",
        "first ratio",
        "first limits",
    ),
)
_FLOOR_SOFTNESS = 0.03
_ASSUMED_HARVEST_SD = 0.3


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
        self.weight = np.where(known, 1 / np.maximum(sd, 1e-3), 0)[:years, None]

    @classmethod
    def logged(cls, estimates: Estimates, years: int) -> "_Observed":
        value = np.maximum(estimates.value, 1)
        return cls(np.log(value), np.hypot(estimates.se / value, 0.01), years)

    def miss(self, modelled: Floats) -> Floats:
        return (self.value - modelled) * self.weight


class Residuals:
    """Called as `chain.Rows`, it gives the rows named in TERMS."""

    def __init__(self, posterior: Posterior, noise: Noise) -> None:
        herd, data, years = posterior.herd, posterior.herd.data, posterior.chain.years
        self._posterior, self._herd = posterior, herd
        self._scales = [np.reshape(noise.scales.get(term, 1.0), (-1, 1)) for term in TERMS]
        self._male_ratio = _Observed.logged(
            data.male_ratio.without(data.male_ratio_averaged), years
        )
        self._juvenile_ratio = _Observed.logged(posterior.juvenile_ratios, years)
        self._abundance = _Observed.logged(data.abundance, years)
        self._trend = _Observed(np.log(data.trend_count), priors.TREND_CV, years)
        self._collars = [
            _Observed(*priors.collar_angles(data.survival(a)), years) for a in AGE_CLASSES
        ]
        self._set = [_Observed(*priors.set_angles(herd, age), years) for age in AGE_CLASSES]
        males = np.where(herd.kill[MALES] > 0, herd.kill[MALES], np.nan)
        self._male_kill = _Observed(np.log(males), np.sqrt(priors.SEASON_SD**2 + 1 / males), years)
        self._log_floor = np.log(herd.least_posthunt[:years, None].clip(1))

        self._kill = posterior.kill(noise.posthunt)[..., None]
        self._log_kill = np.log(self._kill + 1e-9)
        self._next_kill = np.roll(self._kill, -1, axis=1)
        next_prehunt = np.roll(noise.posthunt[..., None], -1, axis=1) + self._next_kill
        chance = priors.DEMOGRAPHIC_VARIANCE / next_prehunt[MALES:].clip(5)
        self._change_weight = 1 / np.sqrt(priors.YEARLY_CHANGE_SD[..., None] ** 2 + chance)
        self._change_weight[:, -1] = 0
        is_assumed = herd.at_recent_rates[:years, None]
        self._harvest_sd = np.where(is_assumed, _ASSUMED_HARVEST_SD, priors.HARVEST_YEARLY_SD)

        is_set = np.array([each.weight > 0 for each in self._set])
        in_winter = posterior.in_winter.sum(axis=1, keepdims=True)
        self._swing_weight = ~is_set / posterior.yearly_sd / (1 + 0.5 * in_winter)
        correlation = np.clip(herd.settings.forecast.survival_correlation, -0.95, 0.95)
        self._correlation = correlation * ~is_set.any(axis=0)

        self._is_first = np.arange(years)[:, None] == 0
        limits = herd.settings.limits
        least = [limits.least_males or 1e-3, limits.least_females or 1e-3]
        most = [limits.most_males or 1e12, limits.most_females or 1e12]
        self._first_limits = np.log([least, most])[..., None, None]

    def __call__(self, now: Floats, after: Floats, lasting: Floats) -> list[Floats]:
        posterior, herd = self._posterior, self._herd
        summer = herd.data.assumptions.over_summer_survival
        posthunt, bias = np.exp(now[CLASSES]), priors.HARVEST_BIAS.at(lasting[HARVEST_BIAS])
        prehunt = _prehunt(now, self._kill, bias)
        starting = self._next_adults(posthunt, now[SURVIVAL], lasting)
        found = _prehunt(after, self._next_kill, bias)[MALES:]
        abundance = total = np.log(posthunt.sum(axis=0))
        classified = now[CLASSES]
        if herd.data.species.classified_prehunt:
            classified = np.log(prehunt)
            adults = starting if herd.settings.transect_ends_year else prehunt[MALES:] / summer
            abundance = np.log(adults.sum(axis=0))
        ratios = classified[:FEMALES] - classified[FEMALES] + np.log(100)
        usual = posterior.usual_survival(lasting)
        usual = usual * priors.severe_winter_factors(lasting[WINTERS:, 0], posterior.in_winter)
        # A prehunt ratio alone would let a whole class be shot every year.
        overkill = 0.75 * np.logaddexp(0, 2 * (self._log_kill - now[CLASSES]) - 1).sum(axis=0)
        first = classified[MALES:, :1]
        outside = np.abs(first - first.clip(*self._first_limits)).sum(axis=0)
        rows = [
            self._male_ratio.miss(ratios[MALES] + np.log(posterior.males_seen(lasting))),
            self._juvenile_ratio.miss(ratios[JUVENILES]),
            self._abundance.miss(abundance),
            self._trend.miss(total + posterior.log_trend_share(lasting)),
            *(each.miss(rate) for each, rate in zip(self._collars, now[SURVIVAL], strict=True)),
            *self.winter_rows(now[SURVIVAL] - usual),
            (ratios[JUVENILES] - np.log(posterior.mean_ratio) - lasting[MEAN_RATIO] / 2)
            / posterior.ratio_cv,
            *(np.log(found / (starting * summer)) * self._change_weight),
            *(now[HARVEST_ERRORS] / self._harvest_sd),
            self._male_kill.miss(now[MALES] + now[PRESSURE] - bias - now[HARVEST_ERRORS][0]),
            (after[PRESSURE] - now[PRESSURE]) / priors.PRESSURE_SD,
            *(each.miss(rate) for each, rate in zip(self._set, now[SURVIVAL], strict=True)),
            0.7 * np.logaddexp(0, (self._log_floor - total) / _FLOOR_SOFTNESS),
            overkill / np.sqrt(posterior.chain.years),
            self._is_first
            * (total - np.log(posterior.first_guess[:, 0].sum()))
            / priors.LOG_SIZE_SD,
            self._is_first * (ratios[MALES] - np.log(priors.MALE_RATIO)),
            self._is_first * outside / 0.01,
        ]
        return [row / scale for row, scale in zip(rows, self._scales, strict=True)]

    def winter_rows(self, swings: Floats) -> Floats:
        """Juvenile and adult angles' distances from the usual, as independent standard normals."""
        juvenile, adult = swings * self._swing_weight
        own = (adult - self._correlation * juvenile) / np.sqrt(1 - self._correlation**2)
        return np.array([juvenile, own])

    def _next_adults(self, posthunt: Floats, angles: Floats, lasting: Floats) -> Floats:
        juvenile, adult = np.sin(angles) ** 2
        recruits, adults = posthunt[JUVENILES] * juvenile, posthunt[MALES:] * adult
        male_share = self._herd.data.assumptions.male_share
        adults[0] = adults[0] * male_coefficient(lasting) + recruits * male_share
        adults[1] += recruits * (1 - male_share)
        return adults * net_gain(lasting)


def _prehunt(year: Floats, kill: Floats, bias: Floats) -> Floats:
    errors = np.concatenate([0 * year[:1], year[HARVEST_ERRORS]])
    return np.exp(year[CLASSES]) + kill * np.exp(bias + errors)
