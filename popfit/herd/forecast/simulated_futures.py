"""Random futures of a herd. They are drawn once, so that scenarios differ only in the hunt."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.herd import RECENT_YEARS
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.projection import Hunt, Rates, Trajectory, project
from popfit.herd.species import AGE_CLASSES
from popfit.stats import Flags, Floats

SEVERE_WINTER_SDS = 2.0
_LOG_CLASS_LIMIT = 25.0


@dataclass(frozen=True)
class Futures:
    """Row 0 is the last estimated year, already hunted; later rows are forecast years."""

    fit: Integrated
    first_adults: Floats
    rates: Rates
    # Juvenile and adult survival in a severe winter, by run.
    severe: Floats
    # Standard normal draws behind the binomial chance: year x (adults, juveniles) x sex x run.
    luck: Floats

    def under(self, hunt: Hunt, severe_winter: Flags | None = None) -> Trajectory:
        """Project as many rows as the hunt has. A severe winter precedes its row's hunt."""
        rows = hunt.kill.shape[1]
        survival = np.array([self.rates.juvenile_survival[:rows], self.rates.adult_survival[:rows]])
        if severe_winter is not None:
            winters = np.flatnonzero(severe_winter[1:])
            survival[:, winters] = np.minimum(survival[:, winters], self.severe[:, None])
        rates = Rates(survival[0], survival[1], self.rates.juvenile_ratio[:rows])
        data = self.fit.herd.data
        return project(
            self.first_adults,
            rates,
            replace(hunt, proposed_from=0),
            data.assumptions,
            data.species.classified_prehunt,
            self._survivors,
        )

    def _survivors(
        self, t: int, adults: Floats, staying: Floats, juveniles: Floats, joining: Floats
    ) -> Floats:
        luck = self.luck[t]
        return _binomial(adults, staying, luck[0]) + _binomial(juveniles, joining, luck[1])


def _binomial(count: Floats, chance: Floats, luck: Floats) -> Floats:
    """A rounded normal approximation. For the same luck, more animals never leave fewer."""
    expected = count * chance
    drawn = np.rint(expected + luck * np.sqrt(expected * (1 - chance)))
    return np.clip(drawn, 0, np.ceil(count))


def draw_futures(fit: Integrated, years: int) -> Futures:
    herd, settings = fit.herd, fit.herd.settings.forecast
    rows, runs, last = years + 1, settings.runs, herd.fit_years - 1
    # Separate streams keep the first years the same whatever the length of the forecast.
    start, weather, chance = np.random.default_rng(settings.seed).spawn(3)
    state = start.multivariate_normal(
        fit.state, fit.state_covariance, runs, check_valid="ignore", method="svd"
    ).T
    classes = np.maximum(np.expm1(np.minimum(state[:3], _LOG_CLASS_LIMIT)), 0)
    shocks = _yearly_shocks(fit, weather, rows, runs)
    survival, severe = np.empty((2, rows, runs)), np.empty((2, runs))
    for i, age in enumerate(AGE_CLASSES):
        mean = fit.mean_survival(age)
        spread = min(fit.priors[age].yearly_sd / (mean * (1 - mean)), 1.5)
        # The square root keeps the mean of the logit-normal draws at the drawn mean rate.
        centre = logit(state[3 + i].clip(0.01, 0.995)) * np.sqrt(1 + 0.346 * spread**2)
        survival[i] = expit(centre + spread * shocks[i])
        severe[i] = expit(centre - spread * SEVERE_WINTER_SDS)
        limits = herd.settings.limits.rate(age)
        if herd.data.survival(age).present[last]:
            survival[i, 0] = state[5 + i].clip(0.01, 0.995)
        own = {**limits.year_bounds, **{year: (s, s) for year, s in limits.fixed.items()}}
        for year, bounds in own.items():
            if 0 <= (row := year - herd.last_fit_year) < rows:
                survival[i, row] = survival[i, row].clip(*bounds)
    usual = fit.rates.juvenile_ratio[np.minimum(last + np.arange(rows), len(herd.years) - 1)]
    spread_by_row = np.minimum(fit.juvenile_ratio_sd / np.maximum(usual, 1.0), 0.6)
    # The recent mean is itself known only from a few years.
    swing = shocks[2] + start.normal(size=runs) / np.sqrt(RECENT_YEARS)
    ratio = usual * np.exp(spread_by_row * swing - spread_by_row**2 * (1 + 1 / RECENT_YEARS) / 2)
    ratio[0] = 100 * classes[JUVENILES] / np.maximum(classes[FEMALES], 1e-9)
    luck = chance.standard_normal((rows, 2, 2, runs), dtype=np.float32)
    return Futures(fit, classes[MALES:], Rates(survival[0], survival[1], ratio), severe, luck)  # type: ignore[arg-type]


def _yearly_shocks(fit: Integrated, rng: np.random.Generator, rows: int, runs: int) -> Floats:
    """Juvenile survival, adult survival and recruitment, each in SDs from its mean."""
    settings = fit.herd.settings.forecast
    if settings.resample_years:
        rates, past_years = fit.rates, fit.herd.fit_years - 1
        past = np.array(
            [
                logit(rates.juvenile_survival[:past_years, 0].clip(0.01, 0.995)),
                logit(rates.adult_survival[:past_years, 0].clip(0.01, 0.995)),
                np.log(rates.juvenile_ratio[:past_years, 0]),
            ]
        )
        # Fitted years are shrunk towards the mean, so they give the pattern but not the spread.
        past -= past.mean(axis=1, keepdims=True)
        past /= np.maximum(past.std(axis=1, keepdims=True), 1e-6)
        return past[:, rng.integers(past_years, size=(rows, runs))]
    shocks = rng.standard_normal((rows, 3, runs)).swapaxes(0, 1)
    correlation = settings.survival_correlation
    shocks[1] = correlation * shocks[0] + np.sqrt(1 - correlation**2) * shocks[1]
    return shocks
