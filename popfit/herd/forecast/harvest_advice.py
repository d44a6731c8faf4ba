"""The steady yearly harvest that brings a herd to its objective at a chosen male ratio."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from popfit.basics.wording import counted
from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.forecast.simulated_futures import Futures
from popfit.herd.projection import Hunt
from popfit.stats import Floats

_CLOSE_ENOUGH = 0.02


@dataclass(frozen=True)
class ObjectiveHarvest:
    """`harvest` is juveniles, males and females a year; None when no harvest gets there."""

    objective: float
    year: int
    male_ratio: float
    harvest: tuple[int, int, int] | None
    message: str


class _Aim:
    """How far the median future lands from the objective and the ratio, for a yearly harvest."""

    def __init__(self, futures: Futures, years: int, objective: float, male_ratio: float) -> None:
        self.futures, self.years = futures, years
        self.objective, self.male_ratio = objective, male_ratio
        herd = futures.fit.herd
        recent = np.nan_to_num(herd.data.harvest[:, herd.recent_rows]).sum(axis=1)
        self.juveniles_per_female = min(recent[JUVENILES] / max(recent[FEMALES], 1), 1.0)
        self.wounding = herd.data.assumptions.kill_per_harvest
        # A prehunt ratio shows the last hunt's effect only in the following year.
        self.ratio_row = years + herd.data.species.classified_prehunt

    def harvest(self, adults: Floats) -> Floats:
        return np.array([adults[1] * self.juveniles_per_female, *adults])

    def misses(self, adults: Floats) -> Floats:
        """Animals above the objective, and males above those that the ratio calls for."""
        kill = np.zeros((3, self.ratio_row + 1))
        kill[:, 1 : self.years + 1] = (self.harvest(adults) * self.wounding)[:, None]
        future = self.futures.under(Hunt(kill))
        seen = future.at_classification[:, self.ratio_row]
        spare_males = seen[MALES] - self.male_ratio / 100 * seen[FEMALES]
        return np.median([future.total[self.years] - self.objective, spare_males], axis=1)

    def solve(self, herd_size: float) -> Floats:
        """Newton's method with halved steps, never below no harvest."""
        step = max(0.005 * herd_size / self.years, 1.0)
        adults = np.zeros(2)
        misses = self.misses(adults)
        for _ in range(20):
            slopes = np.array([self.misses(adults + step * e) - misses for e in np.eye(2)]).T / step
            move = lsq_linear(slopes, -misses, bounds=(-adults, np.inf), method="bvls").x
            while np.abs(move).max() >= 0.3:
                trial = self.misses(adults + move)
                # Past the point where the females are gone, every harvest looks alike.
                if trial @ trial < misses @ misses and trial[0] > -0.9 * self.objective:
                    break
                move /= 2
            else:
                break
            adults, misses = adults + move, trial
            if np.abs(misses).max() < 1e-3 * self.objective:
                break
        return np.rint(adults)


def harvest_to_objective(futures: Futures, years: int) -> ObjectiveHarvest | None:
    fit, herd = futures.fit, futures.fit.herd
    year = herd.last_fit_year + years
    objective = float(herd.objective[min(herd.index(year), len(herd.years) - 1)])
    if np.isnan(objective):
        return None
    recent_ratio = float(fit.trajectory.male_ratio[herd.recent_rows].mean())
    ratio = herd.settings.forecast.target_male_ratio or max(round(recent_ratio), 1)
    aim = _Aim(futures, years, objective, ratio)
    adults = aim.solve(float(fit.total[-1]))
    size_miss, male_miss = aim.misses(adults)
    goal = f"{objective:,.0f} by {year} at {ratio:g} males per 100 females"
    # Whole animals, taken every year, can only land so close.
    allowed = max(_CLOSE_ENOUGH * objective, 2.0 * years)
    if abs(size_miss) <= allowed and abs(male_miss) <= max(allowed / 4, 2.0 * years):
        juveniles, males, females = (round(count) for count in aim.harvest(adults))
        message = (
            f"To reach {goal}, harvest {counted(males, 'male')}, {counted(females, 'female')} "
            f"and {counted(juveniles, 'juvenile')} a year."
        )
        return ObjectiveHarvest(objective, year, ratio, (juveniles, males, females), message)
    if adults[1] == 0 and size_miss < 0:
        reason = "the herd stays below it even with no antlerless harvest"
    elif adults[0] == 0:
        reason = "the male ratio stays lower even with no male harvest"
    else:
        reason = "no steady yearly harvest meets both"
    message = f"The objective of {goal} can't be reached: {reason}."
    return ObjectiveHarvest(objective, year, ratio, None, message)
