"""The harvest that popfit advises for next season, from the integrated model."""

from dataclasses import dataclass

import numpy as np

from popfit.basics.wording import above_or_below, counted
from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.forecast.scenarios import ADVISED, Scenario, Take
from popfit.herd.integrated.fitting import Integrated


@dataclass(frozen=True)
class Advice:
    """`harvest` is juveniles, males and females, as hunters report them."""

    year: int
    harvest: tuple[int, int, int]
    message: str

    @property
    def scenario(self) -> Scenario:
        takes = (Take(index, harvest=count) for index, count in enumerate(self.harvest))
        return Scenario(ADVISED, tuple(takes))


def advise(fit: Integrated) -> Advice:
    herd, past = fit.herd, fit.herd.surveyed_years
    prehunt, posthunt = fit.trajectory.prehunt, fit.trajectory.posthunt
    rates = fit.trajectory.harvest_rate[:, :past]
    growth = (prehunt[FEMALES, 1:past] / posthunt[FEMALES, : past - 1])[-10:].mean()
    surplus = max(0.9 * (1 - 1 / growth), 0)
    standing = float(np.nan_to_num(fit.total[-1] / herd.objective[past], nan=1))
    female_rate = np.clip(surplus + 0.3 * np.log(standing), 0, surplus + 0.06)
    male_rate = min(np.median(rates[MALES, -12:]), 0.55)
    wounding = herd.data.assumptions.kill_per_harvest
    males = round(male_rate * prehunt[MALES, past] / wounding[MALES])
    females = round(female_rate * prehunt[FEMALES, past] / wounding[FEMALES])
    recent = herd.kill[:, herd.recent_rows].sum(axis=1)
    juveniles = round(females * min(recent[JUVENILES] / max(recent[FEMALES], 1), 1))
    year = herd.last_surveyed_year + 1
    message = (
        f"The herd is {above_or_below(standing - 1)} objective. The advised harvest for {year} is "
        f"{counted(males, 'male')} and {counted(females, 'female')}."
    )
    return Advice(year, (juveniles, males, females), message)
