"""The checks that need no refit (the user guide's sections 8 and 10).

Each returns None where it doesn't apply.
"""

from dataclasses import dataclass

import numpy as np

from popfit.basics.wording import counted, listed, year_list
from popfit.herd.checks.check import Check
from popfit.herd.checks.table_notes import constants_on_bounds, size_on_limit
from popfit.herd.data import MALES
from popfit.herd.estimate import Estimate
from popfit.herd.herd import LONG_SERIES, RECENT_YEARS, Herd
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.spreadsheet import ties
from popfit.herd.spreadsheet.comparison import Comparison
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.fitting import Fit
from popfit.stats import Z95

_PLAUSIBLE_DELTA = 10
MORE_DATA = "Add a sample-based abundance estimate or collar survival."


@dataclass(frozen=True)
class Subject:
    herd: Herd
    comparison: Comparison
    reported: Estimate
    integrated: Integrated | None

    @property
    def size(self) -> float:
        return float(self.reported.trajectory.total[self.herd.jcr_index])

    @property
    def recent(self) -> slice:
        last = self.herd.jcr_index + 1
        return slice(max(last - RECENT_YEARS, 0), last)


def rate_on_bound(subject: Subject) -> Check | None:
    if not isinstance(subject.reported, Fit):
        return None
    stuck = constants_on_bounds(subject.herd, subject.reported)
    return Check(
        "rate-on-bound",
        "Constant rates inside their bounds",
        not stuck,
        len(stuck),
        "none on a bound",
        f"In {subject.reported.name}, {listed(stuck)}, so the bounds shape the estimate."
        if stuck
        else "No constant rate is on a bound.",
        "Widen a bound only if the biology supports it; otherwise prefer another model.",
        serious=len(stuck) > 1,
    )


def over_parameterised(subject: Subject) -> Check | None:
    fit = subject.reported
    if not isinstance(fit, Fit):
        return None
    return Check(
        "over-parameterised",
        "Enough data for the parameters",
        fit.n - fit.k - 1 > 0,
        fit.n - fit.k - 1,
        "n - k - 1 above 0",
        f"{fit.name} has {fit.k} parameters for {fit.n} data points.",
        "Report a simpler model, or add years of data.",
        serious=True,
    )


def concentrated_misfit(subject: Subject) -> Check:
    misfit = subject.reported.misfit_by_year
    worst = np.argsort(-misfit, kind="stable")[: max(1, min(3, subject.herd.fit_years // 5))]
    share = float(misfit[worst].sum() / misfit.sum()) if misfit.sum() > 0.01 else 0.0
    years = year_list(subject.herd.years[worst])
    failed = share > 0.6 and misfit.max() > 16
    return Check(
        "concentrated-misfit",
        "Misfit spread across the years",
        not failed,
        share,
        "worst years at most 60% of L, or none above 16",
        f"{share:.0%} of the misfit comes from {years}."
        if failed
        else "No year stands out from the fit.",
        "Look for a typing error or a poor survey in those years, or let their survival vary.",
    )


def male_ratio_drift(subject: Subject) -> Check | None:
    residuals = subject.reported.residuals["male ratio"]
    real = residuals[~np.isnan(residuals) & ~subject.herd.data.male_ratio_averaged]
    if len(real) < 3:
        return None
    drift = float(-real[-RECENT_YEARS:].mean())
    return Check(
        "male-ratio-drift",
        "Male ratio follows recent surveys",
        abs(drift) <= 2,
        drift,
        "within 2 SEs on average",
        f"In the last {len(real[-RECENT_YEARS:])} surveys the model's male ratio averages "
        f"{abs(drift):.1f} SEs {'above' if drift > 0 else 'below'} the field ratio.",
        "A model ratio that runs high suggests too large a herd; one that runs low, too small.",
    )


def models_disagree(subject: Subject) -> Check | None:
    comparison, row = subject.comparison, subject.herd.jcr_index
    sizes = [
        float(fit.trajectory.total[row])
        for name, fit in comparison.fits.items()
        if fit is subject.reported or comparison.ranking.ranks[name].delta <= _PLAUSIBLE_DELTA
    ]
    if not isinstance(subject.reported, Fit):
        return None
    spread = max(sizes) / max(min(sizes), 1e-9)
    return Check(
        "models-disagree",
        "Plausible models agree on herd size",
        spread <= 1.5,
        spread,
        "largest at most 1.5 × smallest",
        f"The plausible models put the herd at {min(sizes):,.0f} to {max(sizes):,.0f}."
        if spread > 1.001
        else f"No model within {_PLAUSIBLE_DELTA} AICc points gives another herd size.",
        MORE_DATA,
    )


def ratios_only(subject: Subject) -> Check:
    data = subject.herd.data
    series = (data.juvenile_survival, data.adult_survival, data.abundance)
    count = sum(int(estimates.present.sum()) for estimates in series)
    consequence = (
        "AICc is a weak guide to the best model"
        if isinstance(subject.reported, Fit)
        else "the estimate rests on assumed survival rates"
    )
    return Check(
        "ratios-only",
        "Survival or abundance data present",
        count > 0,
        count,
        "at least 1 estimate",
        f"The fit uses {counted(count, 'survival or abundance estimate')}."
        if count
        else f"There is no survival or abundance estimate, so {consequence}.",
        MORE_DATA,
    )


def below_count(subject: Subject) -> Check | None:
    herd, data, trajectory = subject.herd, subject.herd.data, subject.reported.trajectory
    seen = np.fmax(data.total_classified, data.trend_count)[: herd.jcr_index + 1]
    if not seen.any():
        return None
    modelled = trajectory.at_classification.sum(axis=0)[: len(seen)]
    cover = modelled / np.maximum(seen, 1e-9)
    short = np.flatnonzero(cover < 1)
    message = "The herd is larger than every count."
    if len(short):
        row = short[-1]
        others = f" It is also below the count in {year_list(herd.years[short[:-1]])}."
        message = (
            f"The model has {modelled[row]:,.0f} animals in {herd.years[row]}, "
            f"when {seen[row]:,.0f} were counted.{others if len(short) > 1 else ''}"
        )
    return Check(
        "below-count",
        "Herd at least as large as the counts",
        not len(short),
        float(cover.min()),
        "model ÷ count at least 1",
        message,
        "Check the counts for double counting and the herd for animals moving in. " + MORE_DATA,
        serious=bool(cover[subject.recent].min() < 0.95 or cover.min() < 0.75),
    )


def harvest_multiple(subject: Subject) -> Check | None:
    harvest = float(np.nan_to_num(subject.herd.data.harvest[MALES, subject.recent]).mean())
    if harvest == 0:
        return None
    multiple = float(subject.reported.trajectory.total[subject.recent].mean()) / harvest
    return Check(
        "harvest-multiple",
        "Herd in proportion to the male harvest",
        5 <= multiple <= 35,
        multiple,
        "5 to 35 times",
        f"The herd is {multiple:,.0f} times the male harvest; 10 to 12 is usual under a general "
        "license.",
        "Limited quotas explain a high figure. Otherwise doubt the herd size.",
        serious=multiple > 200 and not subject.herd.data.abundance.present.any(),
    )


def size_not_pinned(subject: Subject) -> Check:
    herd, reported = subject.herd, subject.reported
    if isinstance(reported, Fit):
        unbounded = reported.size_is_tied or size_on_limit(reported) or not herd.has_scale
        log_sd = np.inf if unbounded else _log_size_sd(herd, reported)
    else:
        assert subject.integrated is not None
        log_sd = float(subject.integrated.log_sd[herd.jcr_index])
    factor = float(np.exp(Z95 * log_sd)) if log_sd < 2 else np.inf
    return Check(
        "size-not-pinned",
        "Data pin down the herd size",
        factor <= 1.5,
        factor,
        "within a factor of 1.5",
        f"Near the best fit, the herd size is uncertain by a factor of {factor:.2f}."
        if np.isfinite(factor)
        else "The data don't fix the herd size: quite different herds fit about as well.",
        MORE_DATA,
        serious=factor > 2.5,
    )


def _log_size_sd(herd: Herd, fit: Fit) -> float:
    """From the curvature of L, with parameters that a bound holds back taken as known."""
    criterion = Criterion(herd, fit.layout)
    point = criterion.problem.at(fit.x)
    if not criterion.problem.free.any():
        return 0.0
    movable = ties.movable(criterion, point)
    jacobian = point.jacobian[:, movable]
    slope = criterion.problem.derivatives(criterion.log_latest_size, fit.x)[movable]
    curvature = jacobian.T @ jacobian + 1e-4 * np.eye(len(slope))
    return float(np.sqrt(max(float(slope @ np.linalg.solve(curvature, slope)), 0)))


def integrated_disagrees(subject: Subject) -> Check | None:
    integrated, row = subject.integrated, subject.herd.jcr_index
    if integrated is None or integrated is subject.reported:
        return None
    ratio = subject.size / float(integrated.total[row])
    inside = integrated.lower[row] <= subject.size <= integrated.upper[row]
    passed = bool(inside or abs(ratio - 1) <= 0.15)
    return Check(
        "integrated-disagrees",
        "Agrees with the integrated estimate",
        passed,
        ratio,
        "inside its 95% interval, or within 15%",
        f"{subject.reported.name} gives {subject.size:,.0f}; the integrated model gives "
        f"{integrated.total[row]:,.0f} ({integrated.lower[row]:,.0f} to "
        f"{integrated.upper[row]:,.0f}).",
        "The integrated model allows for yearly variation and is usually nearer the truth.",
        serious=not 1 / 1.5 <= ratio <= 1.5,
    )


def data_conflict(subject: Subject) -> Check | None:
    if subject.integrated is None:
        return None
    dispersion = subject.integrated.dispersion
    return Check(
        "data-conflict",
        "Field data agree with one another",
        dispersion <= 2.5,
        dispersion,
        "misfit at most 2.5 × chance",
        f"Even with every rate free to vary, the misfit is {dispersion:.1f} times what chance "
        "would give."
        if dispersion > 1
        else "With every rate free to vary, the misfit is no more than chance would give.",
        "Look for SEs that are too small, biased surveys, or animals moving in or out.",
    )


def long_series(subject: Subject) -> Check | None:
    herd = subject.herd
    if herd.fit_years <= LONG_SERIES:
        return None
    return Check(
        "long-series",
        "Few enough years to find the best fit",
        False,
        herd.fit_years,
        f"at most {LONG_SERIES} years",
        f"With {herd.fit_years} years, the fits shown may not be the best ones.",
        f"Set 'First year used' so that at most {LONG_SERIES} years are fitted.",
        serious=herd.is_too_long_to_polish,
    )


CHECKS = (
    long_series,
    below_count,
    rate_on_bound,
    over_parameterised,
    size_not_pinned,
    integrated_disagrees,
    ratios_only,
    models_disagree,
    male_ratio_drift,
    concentrated_misfit,
    harvest_multiple,
    data_conflict,
)
