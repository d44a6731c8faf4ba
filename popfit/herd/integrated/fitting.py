"""The integrated model: every rate varies by year, and the estimate comes with an interval."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from popfit.basics.notices import refusal
from popfit.herd.data import FEMALES, JUVENILES, MALES, Estimates
from popfit.herd.estimate import Estimate
from popfit.herd.herd import RECENT_YEARS, Herd
from popfit.herd.integrated.priors import (
    SurvivalPrior,
    evenly_weighted,
    field_juvenile_ratios,
    juvenile_ratio_sd,
    survival_prior,
)
from popfit.herd.projection import Rates, Trajectory
from popfit.herd.species import AGE_CLASSES, AgeClass
from popfit.herd.spreadsheet.misfit import Misfit
from popfit.herd.spreadsheet.models import INTEGRATED
from popfit.herd.spreadsheet.parameters import LOG_FEMALES, RATE_SCALE, SIZES, size_bounds
from popfit.herd.spreadsheet.starts import with_feasible_sizes
from popfit.stats import Z95, Floats
from popfit.stats.least_squares import LeastSquares, Point, descend

_MEANS = slice(2, 4)
_SURVIVAL_RANGE = (0.01, 0.995)
_RATIO_RANGE = (0.1, 400.0)
_RATIO_SCALE = 10.0
# Simulated herds with collars and abundance stay under a third of this; those without exceed it.
_TELLING_PRIOR_SHARE = 0.1
# So vague that it only keeps the interval finite when nothing else fixes the herd size.
_LOG_SIZE_SD = 3.0
# Errors in the male harvest, and years that treat the sexes differently, blur the male ratio.
_MALE_NOISE = 0.04
_SCREENED = 200
_SEED = 1983


@dataclass(frozen=True)
class Integrated(Estimate):
    """`herd.fit_years` are the estimated years; `log_sd` is the SD of their log totals."""

    herd: Herd
    log_sd: Floats
    priors: dict[AgeClass, SurvivalPrior]
    juvenile_ratio_sd: float
    # Of the latest size's variance, the share that comes from the priors on mean survival.
    prior_share: float
    # Misfit per degree of freedom where it is more than chance allows, else 1. Widens intervals.
    dispersion: float
    # Log posthunt juveniles, males and females in the last estimated year; mean juvenile and
    # adult survival; that year's juvenile and adult survival.
    state: Floats
    state_covariance: Floats

    @property
    def name(self) -> str:
        return INTEGRATED

    @property
    def total(self) -> Floats:
        return self.trajectory.total[: self.herd.fit_years]

    @property
    def lower(self) -> Floats:
        return self.total * np.exp(-Z95 * self.log_sd)

    @property
    def upper(self) -> Floats:
        return self.total * np.exp(Z95 * self.log_sd)

    @property
    def priors_set_the_size(self) -> bool:
        return self.prior_share > _TELLING_PRIOR_SHARE or not self.herd.has_scale

    def mean_survival(self, age: AgeClass) -> float:
        return float(self.state[3 + AGE_CLASSES.index(age)])


class _Posterior:
    """The vector is log sizes, mean Sj and Sa, then each year's Sj, Sa and juvenile ratio."""

    def __init__(self, herd: Herd, posthunt: Floats | None = None) -> None:
        """Given a first idea of the `posthunt` classes, allow for chance in a herd that size."""
        counts = np.full((3, len(herd.years)), np.inf) if posthunt is None else posthunt.clip(20)
        self.herd = herd = _with_male_noise(herd, counts[MALES])
        self.misfit = Misfit(herd, herd.fit_years)
        self.rows = rows = self.misfit.rows_needed
        self.priors = {age: survival_prior(herd.data, herd.settings, age) for age in AGE_CLASSES}
        self.prior_mean, self.prior_sd, yearly_sd = np.array(
            [(prior.mean, prior.sd, prior.yearly_sd) for prior in self.priors.values()]
        ).T[:, :, None]
        binomial = self.prior_mean * (1 - self.prior_mean) / counts[[JUVENILES, FEMALES], :rows]
        self.yearly_sd = np.sqrt(yearly_sd**2 + binomial)[:, :, None]
        ratios = field_juvenile_ratios(herd.data)
        self.ratio_sd = juvenile_ratio_sd(ratios)
        self.ratio_rows = np.flatnonzero(ratios.present[:rows])
        self.ratios = Estimates(ratios.value[self.ratio_rows], ratios.se[self.ratio_rows])
        self.mean_ratio = float(np.nanmean(ratios.value))
        handled = np.maximum(herd.data.total_classified, herd.kill[MALES]).clip(1)
        self.log_floor = np.log(handled[: herd.fit_years, None])
        limits = herd.settings.limits
        bounds = [*size_bounds(herd, limits), _SURVIVAL_RANGE, _SURVIVAL_RANGE]
        for rate in map(limits.rate, AGE_CLASSES):
            own = {**rate.year_bounds, **{year: (s, s) for year, s in rate.fixed.items()}}
            bounds += [own.get(year, _SURVIVAL_RANGE) for year in herd.years[:rows].tolist()]
        lower, upper = np.array(bounds + [_RATIO_RANGE] * rows).T
        scale = np.repeat([1.0, RATE_SCALE, _RATIO_SCALE], [2, 2 + 2 * rows, rows])
        self.problem = LeastSquares(self.evaluate, lower, upper, scale)
        # A year the user has fixed is no evidence about the mean.
        self.ordinary = self.yearly(self.problem.free[:, None])[:2]

    def yearly(self, sets: Floats | np.ndarray) -> Floats:
        return sets[_MEANS.stop :].reshape(3, self.rows, -1)

    def project(self, sets: Floats) -> tuple[Trajectory, Rates]:
        rates = Rates(*self.yearly(sets))
        return self.misfit.project(np.exp(sets[SIZES]), rates), rates

    def evaluate(self, sets: Floats) -> tuple[Floats, Floats]:
        """The residuals of L come first and the three priors last."""
        trajectory, rates = self.project(sets)
        means, ratio = sets[_MEANS], rates.juvenile_ratio
        swings = (self.yearly(sets)[:2] - means[:, None]) * self.ordinary / self.yearly_sd
        # Any ratio fits a herd of almost no animals, so one below its own survey is held up gently.
        sizes = trajectory.at_classification.sum(axis=0)[: len(self.log_floor)]
        short = self.log_floor - np.log(sizes)
        residuals = [
            self.misfit.residuals(trajectory, rates),
            (ratio[self.ratio_rows] - self.ratios.value[:, None]) / self.ratios.se[:, None],
            (ratio - self.mean_ratio) / self.ratio_sd,
            *swings,
            short * (short.real > 0),
            (means - self.prior_mean) / self.prior_sd,
            (sets[LOG_FEMALES, None] - math.log(self.herd.rough_size / 2)) / _LOG_SIZE_SD,
        ]
        return np.concatenate(residuals), self.misfit.slack(trajectory)

    def starts(self) -> list[Floats]:
        """The two best of many feasible herds whose rates are drawn from the priors."""
        rng, problem = np.random.default_rng(_SEED), self.problem
        sets = np.zeros((len(problem.lower), _SCREENED))
        sets[_MEANS] = self.prior_mean + 1.5 * self.prior_sd * rng.normal(size=(2, _SCREENED))
        self.yearly(sets)[:2] = sets[_MEANS][:, None]
        self.yearly(sets)[2] = self.herd.juvenile_ratio[: self.rows, None]
        sets = np.clip(sets.T, problem.lower, problem.upper).T
        sets = with_feasible_sizes(self.herd, self.evaluate, sets, rng.random(_SCREENED))
        sets = np.clip(sets.T, problem.lower, problem.upper).T
        with np.errstate(all="ignore"):
            residuals, slack = self.evaluate(sets)
            costs = np.where((slack >= 0).all(axis=0), (residuals**2).sum(axis=0), np.inf)
        return [sets[:, i] for i in np.argsort(costs)[:2] if np.isfinite(costs[i])]

    def log_totals(self, sets: Floats) -> Floats:
        return np.log(self.project(sets)[0].total[: self.herd.fit_years])

    def state(self, sets: Floats) -> Floats:
        last = self.herd.fit_years - 1
        # Adding one animal keeps the logarithm of a class at zero from swamping the draws.
        classes = np.log(self.project(sets)[0].posthunt[:, last] + 1)
        return np.concatenate([classes, sets[_MEANS], self.yearly(sets)[:2, last]])


def fit_integrated(herd: Herd) -> Integrated:
    herd = _field_data_only(herd)
    posterior = _Posterior(herd)
    starts = posterior.starts()
    if not starts:
        message = "In the integrated model no herd within the limits survives the harvest."
        raise refusal("no-feasible-herd", message, herd.data.cell("year", herd.data.first_year))
    steps = 4 if herd.is_too_long_to_polish else 100
    points = [descend(posterior.problem, start, 1e-3, steps) for start in starts]
    rough = min(points, key=lambda point: point.cost).x
    rates = _rates_through_projection(posterior, rough)
    posterior = _Posterior(herd, herd.project_ahead(np.exp(rough[SIZES, None]), rates).posthunt)
    return _described(posterior, descend(posterior.problem, rough, 1e-7, steps))


def _with_male_noise(herd: Herd, males: Floats) -> Herd:
    ratio = herd.data.male_ratio
    noise = np.sqrt(_MALE_NOISE**2 + 1 / males) * ratio.value
    # Dividing a ratio by the bull adjustment divides its errors too.
    se = np.hypot(ratio.se, noise) / herd.data.assumptions.bull_adjustment
    return replace(herd, data=replace(herd.data, male_ratio=Estimates(ratio.value, se)))


def _field_data_only(herd: Herd) -> Herd:
    """Averaged ratios would count the same surveys twice and make the interval too narrow."""
    data = herd.data
    data = replace(
        data,
        male_ratio=data.male_ratio.without(data.male_ratio_averaged),
        juvenile_survival=evenly_weighted(data.juvenile_survival),
        adult_survival=evenly_weighted(data.adult_survival),
    )
    last = max([herd.jcr_index, 2, *np.flatnonzero(data.has_field_figure)])
    return replace(herd, data=data, fit_years=int(last) + 1)


def _described(posterior: _Posterior, point: Point) -> Integrated:
    """Laplace intervals: the inverse curvature at the mode, carried over by the delta method."""
    herd, problem, sets = posterior.herd, posterior.problem, point.x[:, None]
    jacobian = point.jacobian
    # The covariance is root @ root.T. Kept in that form, rounding can't make a variance negative.
    root = np.linalg.inv(np.linalg.qr(np.vstack([jacobian, 0.1 * np.eye(jacobian.shape[1])]), "r"))
    freedom = int(jacobian.any(axis=1).sum()) - jacobian.shape[1]
    overdispersed = freedom > 0 and chdtrc(freedom, point.cost) < 0.05
    dispersion = point.cost / freedom if overdispersed else 1.0
    spread = problem.derivatives(posterior.log_totals, point.x) @ root
    variance = (spread**2).sum(axis=1)
    from_priors = jacobian[-3:] @ root @ spread[herd.jcr_index]
    state_spread = problem.derivatives(posterior.state, point.x) @ root
    rates = _rates_through_projection(posterior, point.x)
    return Integrated(
        trajectory=herd.project_ahead(np.exp(sets[SIZES]), rates),
        rates=rates,
        residuals=posterior.misfit.by_term(point.residuals),
        herd=herd,
        log_sd=np.minimum(np.sqrt(dispersion * variance), _LOG_SIZE_SD),
        priors=posterior.priors,
        juvenile_ratio_sd=posterior.ratio_sd,
        prior_share=float(from_priors @ from_priors / max(variance[herd.jcr_index], 1e-12)),
        dispersion=dispersion,
        state=posterior.state(sets)[:, 0],
        state_covariance=dispersion * state_spread @ state_spread.T,
    )


def _rates_through_projection(posterior: _Posterior, x: Floats) -> Rates:
    herd, fitted = posterior.herd, posterior.herd.fit_years
    yearly = np.empty((3, len(herd.years), 1))
    yearly[:, :fitted] = posterior.yearly(x[:, None])[:, :fitted]
    yearly[:2, fitted:] = x[_MEANS, None, None]
    typed = herd.data.juvenile_ratio.value[fitted:, None]
    yearly[2, fitted:] = np.where(np.isnan(typed), yearly[2, :fitted][-RECENT_YEARS:].mean(), typed)
    for rates, age in zip(yearly, AGE_CLASSES, strict=False):
        for year, rate in herd.settings.limits.rate(age).fixed.items():
            rates[herd.years == year] = rate
    return Rates(*yearly)
