"""How far a projection is from the field data, and how close a class comes to zero.

White & Lubow (2002) minimise

    L = sum of ((field - model) / SE)²

over every male ratio, juvenile survival, adult survival and abundance estimate.
"""

import numpy as np

from popfit.herd.data import JUVENILES, MALES, Estimates
from popfit.herd.herd import Herd
from popfit.herd.projection import Hunt, Rates, Trajectory
from popfit.stats import Floats
from popfit.stats.least_squares import SLACK_TOLERANCE

# Keeps a class above zero even at the edge of the optimiser's tolerance.
LEAST_CLASS = 2 * SLACK_TOLERANCE
TERMS = ("male ratio", "juvenile survival", "adult survival", "abundance")


class _Term:
    """One kind of field figure, in the years that have it. `divisor` is the bull adjustment."""

    def __init__(self, estimates: Estimates, divisor: float = 1.0) -> None:
        self.rows = np.flatnonzero(estimates.present)
        self._field = estimates.value[self.rows, None] / divisor
        self._weight = 1 / estimates.se[self.rows, None]

    def residuals(self, modelled: Floats) -> Floats:
        """(field - model) / SE, as figure x set."""
        return (self._field - modelled) * self._weight


class Misfit:
    """The terms of L over the first `years` rows of a herd, for a batch of parameter sets."""

    def __init__(self, herd: Herd, years: int) -> None:
        data = herd.data
        self._herd = herd
        self._prehunt = data.species.classified_prehunt
        self._transect_lag = int(self._prehunt and herd.settings.transect_ends_year)
        self._hunt = Hunt(herd.kill)
        self._ratio = _Term(data.male_ratio, data.assumptions.bull_adjustment)
        self._juvenile = _Term(data.juvenile_survival)
        self._adult = _Term(data.adult_survival)
        self._abundance = _Term(data.abundance)
        # Juveniles follow the females, unless some are shot after being classified.
        can_run_out = np.ones((3, years), bool)
        can_run_out[JUVENILES] = self._prehunt & (herd.kill[JUVENILES, :years] > 0)
        self._limits = can_run_out.nonzero()
        self.rows_needed = years + self._transect_lag

    def by_term(self, residuals: Floats) -> dict[str, Floats]:
        """Sorts one set's residuals by term and year, with NaN where there was no figure."""
        terms = (self._ratio, self._juvenile, self._adult, self._abundance)
        table = np.full((len(terms), len(self._herd.years)), np.nan)
        parts = np.split(residuals, np.cumsum([len(term.rows) for term in terms]))
        for row, term, part in zip(table, terms, parts, strict=False):
            row[term.rows] = part
        return dict(zip(TERMS, table, strict=True))

    @property
    def last_row_compared(self) -> int:
        """The last row whose herd meets a field figure; later survival can't change L."""
        rows = [*self._ratio.rows, *(self._abundance.rows + self._transect_lag)]
        return int(max(rows, default=0))

    def project(self, first_adults: Floats, rates: Rates) -> Trajectory:
        return self._herd.project(first_adults, rates, self._hunt)

    def residuals(self, trajectory: Trajectory, rates: Rates) -> Floats:
        """Compares the herd with each field figure. Returns figure x set, in the order of TERMS.

        male ratio = 100 × males / females, at the season of classification
        abundance  = the posthunt total (deer and elk)
                   = prehunt adults / over-summer survival (a pronghorn line transect)
        """
        males, females = trajectory.at_classification[MALES:].take(self._ratio.rows, axis=1)
        found = [self._ratio.residuals(100 * males / females)]
        for term, survival in zip((self._juvenile, self._adult), rates.survival, strict=True):
            if len(term.rows):
                found.append(term.residuals(survival.take(term.rows, axis=0)))
        if len(self._abundance.rows):
            found.append(self._abundance.residuals(self._abundance_of(trajectory)))
        return np.concatenate(found)

    def _abundance_of(self, trajectory: Trajectory) -> Floats:
        rows = self._abundance.rows
        if self._prehunt:
            adults = trajectory.prehunt[MALES:, rows + self._transect_lag].sum(axis=0)
            return adults / trajectory.over_summer_survival
        return trajectory.posthunt[:, rows].sum(axis=0)

    def slack(self, trajectory: Trajectory) -> Floats:
        """The animals left after each hunt in each class that could run out, as limit x set."""
        return trajectory.posthunt[self._limits] - LEAST_CLASS
