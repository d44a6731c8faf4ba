"""The whole analysis of one herd, from inputs to result."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popfit.basics.notices import Notice
from popfit.basics.verdict import Verdict
from popfit.herd.checks import direct, fit_warnings, stability
from popfit.herd.checks.check import Check
from popfit.herd.checks.refits import Refits, run_refits
from popfit.herd.checks.table_notes import table_notes
from popfit.herd.checks.tally import tally
from popfit.herd.estimate import Estimate
from popfit.herd.forecast.options import Forecast, forecast
from popfit.herd.forecast.scenarios import Scenario
from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import Integrated, fit_integrated
from popfit.herd.spreadsheet.comparison import Comparison, compare_models
from popfit.herd.spreadsheet.models import INTEGRATED
from popfit.stats import Floats


@dataclass(frozen=True)
class HerdResult:
    """A quick analysis has no forecast or refits, and an integrated fit only to report it."""

    herd: Herd
    comparison: Comparison
    reported: Estimate
    table_notes: Mapping[str, list[str]]
    integrated: Integrated | None
    forecast: Forecast | None
    refits: Refits | None
    checks: tuple[Check, ...]
    verdict: Verdict
    warnings: tuple[Notice, ...]

    @property
    def selected(self) -> str:
        return self.reported.name

    @property
    def size(self) -> float:
        """The reported posthunt total in the JCR year."""
        return float(self.reported.trajectory.total[self.herd.jcr_index])

    @property
    def integrated_path(self) -> Floats:
        """Years, totals, lower and upper limits: the integrated fit, then the proposed harvest."""
        fit = self.integrated
        if fit is None:
            return np.empty((4, 0))
        path = np.array([self.herd.years[: len(fit.total)], fit.total, fit.lower, fit.upper])
        if self.forecast:
            ahead = self.forecast.proposed.future_range
            path = np.hstack([path, [ahead.years, ahead.total, ahead.lower, ahead.upper]])
        return path[:, : len(self.herd.years)]

    @property
    def interval(self) -> tuple[float, float, float] | None:
        """The integrated estimate in the JCR year, with its 95% limits."""
        fit, row = self.integrated, self.herd.jcr_index
        return None if fit is None else (fit.total[row], fit.lower[row], fit.upper[row])


def analyse_herd(
    herd: Herd, scenarios: tuple[Scenario, ...] = (), quick: bool = False
) -> HerdResult:
    comparison = compare_models(herd)
    named = herd.settings.reported_model
    integrated = fit_integrated(herd) if named == INTEGRATED or not quick else None
    reported: Estimate = comparison.fits.get(named or "", comparison.best)
    if integrated and named == INTEGRATED:
        reported = integrated
    subject = direct.Subject(herd, comparison, reported, integrated)
    results = [check(subject) for check in direct.CHECKS]
    future = refits = None
    if integrated and not quick:
        future = forecast(integrated, scenarios)
    if not quick and not herd.is_too_long_to_polish:
        refits = run_refits(herd, reported)
        results += [check(subject, refits) for check in stability.CHECKS]
    checks = tuple(check for check in results if check)
    warnings = [
        *fit_warnings.about_reported(herd, reported),
        *fit_warnings.about_models(herd, comparison),
    ]
    if integrated:
        warnings += fit_warnings.about_uncertainty(integrated, future)
    return HerdResult(
        herd,
        comparison,
        reported,
        {name: table_notes(herd, fit) for name, fit in comparison.fits.items()},
        integrated,
        future,
        refits,
        checks,
        tally(herd, checks, quick),
        tuple(warnings),
    )
