"""L, the lack of fit, as a function of one model's parameters, in the form the optimiser takes.

`sets` is parameter x set: each column is one vector, laid out as in parameters.py.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from popfit.herd.herd import Herd
from popfit.herd.projection import Rates, Trajectory
from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.misfit import Misfit
from popfit.herd.spreadsheet.parameters import COEFFICIENT, SIZES, ParameterLayout
from popfit.stats import Flags, Floats
from popfit.stats.least_squares import LeastSquares

# How tightly `pinned` holds the log of the latest herd size.
_PIN_SD = 0.01


class Criterion:
    def __init__(self, herd: Herd, layout: ParameterLayout) -> None:
        self.herd, self.layout = herd, layout
        self.misfit = Misfit(herd, herd.fit_years)
        self.problem = LeastSquares(self.evaluate, layout.lower, layout.upper, layout.scale)
        self.latest_row = min(herd.jcr_index, herd.fit_years - 1)

    def rates(self, sets: Floats, rows: int | None = None) -> Rates:
        """The survival and juvenile ratio of the first `rows` years, each as year x set."""
        slots = self.layout.slots
        return Rates(
            sets[slots["juvenile"][:rows]],
            sets[slots["adult"][:rows]],
            self.herd.juvenile_ratio[:rows, None],
            sets[COEFFICIENT],
        )

    def project(self, sets: Floats) -> tuple[Trajectory, Rates]:
        """Each set's herd through the fitted years, and the rates that it lived under."""
        rates = self.rates(sets, self.misfit.rows_needed)
        return self.misfit.project(np.exp(sets[SIZES]), rates), rates

    def evaluate(self, sets: Floats) -> tuple[Floats, Floats]:
        """The residuals whose squares add up to L, and the slacks that must not fall below zero."""
        trajectory, rates = self.project(sets)
        return self.misfit.residuals(trajectory, rates), self.misfit.slack(trajectory)

    def log_latest_size(self, sets: Floats) -> Floats:
        return np.log(self.project(sets)[0].total[self.latest_row])

    def pinned(self, latest_size: float) -> LeastSquares:
        """L with one more residual, last, that holds the latest herd size at `latest_size`."""

        def evaluate(sets: Floats) -> tuple[Floats, Floats]:
            trajectory, rates = self.project(sets)
            total = trajectory.posthunt[:, self.latest_row].sum(axis=0)
            pin = (np.log(total) - math.log(latest_size)) / _PIN_SD
            residuals = np.concatenate([self.misfit.residuals(trajectory, rates), pin[None]])
            return residuals, self.misfit.slack(trajectory)

        return replace(self.problem, evaluate=evaluate)

    @cached_property
    def touched(self) -> Flags:
        """Flags the parameters that some field figure depends on."""
        touched = np.zeros(len(self.layout.start), bool)
        touched[: COEFFICIENT + 1] = True
        for age in AGE_CLASSES:
            slots = self.layout.slots[age]
            touched[slots[: self.misfit.last_row_compared]] = True
            touched[slots[self.herd.data.survival(age).present]] = True
        return touched
