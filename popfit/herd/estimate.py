"""What any fitted model says about a herd."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from popfit.herd.projection import Rates, Trajectory
from popfit.herd.species import AgeClass
from popfit.stats import Floats


@dataclass(frozen=True)
class Estimate(ABC):
    """Yearly arrays run through the projected years."""

    trajectory: Trajectory
    rates: Rates
    # Per term of L, (field - model) / SE by year; NaN without a field figure.
    residuals: dict[str, Floats]
    # The classified male ratio as a share of the true one.
    males_seen: float
    # What years beyond the arrays are given.
    usual_survival: dict[AgeClass, float]

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    def misfit_by_year(self) -> Floats:
        return np.nansum(np.square(list(self.residuals.values())), axis=0)

    @property
    def lack_of_fit(self) -> float:
        return float(self.misfit_by_year.sum())

    def survival(self, age: AgeClass) -> Floats:
        rates = self.rates.juvenile_survival if age == "juvenile" else self.rates.adult_survival
        return rates[:, 0]
