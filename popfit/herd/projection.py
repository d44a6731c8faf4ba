"""The one projection, shared by the fits, their derivatives, the intervals and the forecast.

Every array ends in a batch axis of parameter sets, and only years are looped over. The
arithmetic also runs on complex numbers, which gives the optimiser exact derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES, MALES, Assumptions
from popfit.stats import Floats, Ints
from popfit.stats.missing import share

# Given the year and (males, females) with their survival, then the juveniles with their chance
# of becoming a male or a female, returns how many adults start the next year.
Survivors = Callable[[int, Floats, Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class Rates:
    """Year x set. Survival in year t carries animals from t to t + 1."""

    juvenile_survival: Floats
    adult_survival: Floats
    juvenile_ratio: Floats
    male_coefficient: Floats | float = 1.0
    # What movement, and anything else the rates leave out, multiplies next year's adults by.
    # One number, or year x sex x set.
    net_gain: Floats | float = 1.0

    @property
    def survival(self) -> tuple[Floats, Floats]:
        return self.juvenile_survival, self.adult_survival

    def of_rows(self, rows: Ints) -> "Rates":
        """A copy."""
        juvenile, adult, ratio = (rates[rows] for rates in (*self.survival, self.juvenile_ratio))
        gain = self.net_gain[rows] if isinstance(self.net_gain, np.ndarray) else self.net_gain
        return Rates(juvenile, adult, ratio, self.male_coefficient, gain)


@dataclass(frozen=True)
class Hunt:
    """Class x year. Kill includes wounding loss.

    From `proposed_from` on, a share `rate` of the prehunt class is killed as well, and no
    class loses more animals than it has. Earlier kills are history and are taken in full.

    A posthunt juvenile ratio already reflects that year's juvenile kill. Where the ratio is only
    expected, `usual_juvenile_rate` is the kill that it reflects, and a larger one lowers it.
    That is NaN in a classified year.
    """

    kill: Floats
    rate: Floats | float = 0.0
    proposed_from: int | None = None
    usual_juvenile_rate: Floats | None = None


@dataclass(frozen=True)
class Trajectory:
    """Class x year, with or without a last axis of sets."""

    prehunt: Floats
    posthunt: Floats
    classified_prehunt: bool
    over_summer_survival: float

    @property
    def total(self) -> Floats:
        return self.posthunt.sum(axis=0)

    @property
    def kill(self) -> Floats:
        return self.prehunt - self.posthunt

    @property
    def at_classification(self) -> Floats:
        return self.prehunt if self.classified_prehunt else self.posthunt

    @property
    def start_adults(self) -> Floats:
        return self.prehunt[MALES:] / self.over_summer_survival

    @property
    def male_ratio(self) -> Floats:
        counted = self.at_classification
        return share(100 * counted[MALES], counted[FEMALES])

    @property
    def harvest_rate(self) -> Floats:
        return np.nan_to_num(share(self.kill, self.prehunt))

    def only(self, index: int = 0) -> "Trajectory":
        return Trajectory(
            self.prehunt[..., index],
            self.posthunt[..., index],
            self.classified_prehunt,
            self.over_summer_survival,
        )


def project(
    first_adults: Floats,
    rates: Rates,
    hunt: Hunt,
    assumptions: Assumptions,
    classified_prehunt: bool,
    survivors: Survivors | None = None,
) -> Trajectory:
    """`first_adults` is (males, females) x set at the first year's classification."""
    years, sets = len(rates.adult_survival), first_adults.shape[1]
    dtype = np.result_type(first_adults, rates.adult_survival, rates.juvenile_survival)
    summer = assumptions.over_summer_survival
    staying = np.empty((years, 2, sets), dtype)
    staying[:, 1] = rates.adult_survival * summer
    staying[:, 0] = staying[:, 1] * rates.male_coefficient
    sexes = np.array([[assumptions.male_share], [1 - assumptions.male_share]])
    joining = rates.juvenile_survival[:, None] * (sexes * summer)
    per_female = (rates.juvenile_ratio / 100).astype(dtype)
    kill = hunt.kill.T[:years, :, None].astype(dtype)
    proposed_from = years if hunt.proposed_from is None else hunt.proposed_from
    rate = (hunt.rate + np.zeros_like(hunt.kill)).T[:years, :, None]
    usual = np.full(years, np.nan) if hunt.usual_juvenile_rate is None else hunt.usual_juvenile_rate
    is_expected = ~np.isnan(usual[:years]) & (not classified_prehunt)
    is_closed = isinstance(rates.net_gain, float) and rates.net_gain == 1
    gain = None if is_closed else np.broadcast_to(rates.net_gain, staying.shape)

    prehunt, posthunt = np.zeros((2, years, 3, sets), dtype)
    adults = first_adults if classified_prehunt else first_adults + kill[0, MALES:]
    for t in range(years):
        before, after = prehunt[t], posthunt[t]
        before[MALES:], juveniles = adults, after[JUVENILES]
        if classified_prehunt:
            np.multiply(adults[1], per_female[t], out=before[JUVENILES])
        if t < proposed_from:
            np.subtract(before, kill[t], out=after)
        else:
            np.maximum(before * (1 - rate[t]) - kill[t], 0, out=after)
        if is_expected[t]:
            before[JUVENILES] = after[FEMALES] * per_female[t] / max(1 - usual[t], 0.01)
            left = before[JUVENILES] * (1 - rate[t, JUVENILES]) - kill[t, JUVENILES]
            np.maximum(left, 0, out=juveniles)
        elif not classified_prehunt:
            np.multiply(after[FEMALES], per_female[t], out=juveniles)
        if survivors is None:
            adults = after[MALES:] * staying[t] + juveniles * joining[t]
        else:
            adults = survivors(t, after[MALES:], staying[t], juveniles, joining[t])
        if gain is not None:
            adults = adults * gain[t]
    if not classified_prehunt:
        spared = np.maximum(1 - rate[:, JUVENILES], 0.01)
        worked_back = (posthunt[:, JUVENILES] + kill[:, JUVENILES]) / spared
        np.copyto(prehunt[:, JUVENILES], worked_back, where=~is_expected[:, None])
    return Trajectory(prehunt.swapaxes(0, 1), posthunt.swapaxes(0, 1), classified_prehunt, summer)
