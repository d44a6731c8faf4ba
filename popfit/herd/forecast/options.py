"""What each harvest option does to the herd over the coming years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES
from popfit.herd.forecast.harvest_advice import ObjectiveHarvest, harvest_to_objective
from popfit.herd.forecast.scenarios import NO_ANTLERLESS, PROPOSED, TO_OBJECTIVE, Scenario, Take
from popfit.herd.forecast.simulated_futures import Futures, draw_futures
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.projection import Hunt
from popfit.stats import Floats, Ints
from popfit.stats.future_range import FutureRange, summarise

MOST_YEARS = 100
# No herd has more juveniles to shoot than twins for every female.
MOST_JUVENILES_PER_FEMALE = 2.0


@dataclass(frozen=True)
class ScenarioForecast:
    """Class x year: the harvest (typical, where set as a rate) and the chance it isn't there."""

    scenario: Scenario
    future_range: FutureRange
    harvest: Floats
    shortfall: Floats

    @property
    def name(self) -> str:
        return self.scenario.name


@dataclass(frozen=True)
class Forecast:
    """The first scenario is the proposed harvest."""

    scenarios: tuple[ScenarioForecast, ...]
    to_objective: ObjectiveHarvest | None

    @property
    def proposed(self) -> ScenarioForecast:
        return self.scenarios[0]


def forecast(fit: Integrated, scenarios: Sequence[Scenario] = ()) -> Forecast:
    herd, settings = fit.herd, fit.herd.settings.forecast
    base = herd.last_fit_year
    objective_years = settings.years_to_objective or settings.years
    named = [year - base for scenario in scenarios for year in scenario.years]
    length = min(max(settings.years, objective_years, *named), MOST_YEARS)
    futures = draw_futures(fit, length + 1)
    years = base + np.arange(length + 1)
    options = [Scenario(PROPOSED), Scenario(NO_ANTLERLESS, (Take(JUVENILES), Take(FEMALES)))]
    to_objective = harvest_to_objective(futures, objective_years)
    if to_objective and to_objective.harvest:
        takes = [
            Take(animal_class, base + ahead, harvest)
            for ahead in range(1, objective_years + 1)
            for animal_class, harvest in enumerate(to_objective.harvest)
        ]
        options.append(Scenario(TO_OBJECTIVE, tuple(takes)))
    results = [run_scenario(futures, option, years) for option in (*options, *scenarios)]
    return Forecast(tuple(results), to_objective)


def run_scenario(futures: Futures, scenario: Scenario, years: Ints) -> ScenarioForecast:
    """`years` begins with the last estimated year, which the result leaves out."""
    herd = futures.fit.herd
    hunt = _hunt(futures.fit, scenario, years)
    future = futures.under(hunt, np.isin(years - 1, scenario.severe_winters))
    rows = np.minimum(years[1:] - herd.data.first_year, len(herd.years) - 1)
    future_range = summarise(
        years[1:],
        future.posthunt[:, 1:],
        future.male_ratio[1:],
        herd.objective[rows],
        herd.settings.forecast.threshold,
    )
    available = future.prehunt[:, 1:].copy()
    if not future.classified_prehunt:
        available[JUVENILES] = MOST_JUVENILES_PER_FEMALE * available[FEMALES]
    assert hunt.rate is not None
    by_rate = hunt.rate[:, 1:] * np.median(future.prehunt[:, 1:], axis=2)
    return ScenarioForecast(
        scenario,
        future_range,
        (hunt.kill[:, 1:] + by_rate) / herd.data.assumptions.kill_per_harvest[:, None],
        (hunt.kill[:, 1:, None] > available).mean(axis=2),
    )


def _hunt(fit: Integrated, scenario: Scenario, years: Ints) -> Hunt:
    herd = fit.herd
    wounding = herd.data.assumptions.kill_per_harvest
    kill, rate = np.zeros((2, 3, len(years)))
    recent = herd.recent_harvest_rates(fit.trajectory)
    for column, row in enumerate(years - herd.data.first_year):
        if row < len(herd.years) and herd.harvest_typed[row]:
            kill[:, column] = herd.kill[:, row]
        else:
            rate[:, column] = recent
    for take in sorted(scenario.takes, key=lambda take: take.year is not None):
        columns = slice(None) if take.year is None else years == take.year
        kill[take.animal_class, columns] = take.harvest * wounding[take.animal_class]
        rate[take.animal_class, columns] = take.rate
    kill[:, 0] = rate[:, 0] = 0
    return Hunt(kill, rate)
