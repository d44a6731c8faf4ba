"""Which years' survival the semi-constant model lets vary."""

from dataclasses import replace

import numpy as np

from popfit.herd.herd import Herd
from popfit.herd.species import AGE_CLASSES, AgeClass
from popfit.herd.spreadsheet import ties
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.fitting import Fit, fit_model
from popfit.herd.spreadsheet.parameters import ChosenYears, lay_out
from popfit.stats.least_squares import descend
from popfit.stats.ranking import aicc

_REFITTED_CANDIDATES = 6

Candidate = tuple[AgeClass, int]


def searched_ages(herd: Herd) -> list[AgeClass]:
    return [age for age in AGE_CLASSES if herd.settings.varying_years.get(age) == "auto"]


def given_years(herd: Herd) -> ChosenYears:
    """The user's years, or else those with a field estimate; none yet where set to `auto`."""
    chosen = {}
    for age in AGE_CLASSES:
        collared = tuple(herd.years[herd.data.survival(age).present].tolist())
        years = herd.settings.varying_years.get(age, collared)
        chosen[age] = () if isinstance(years, str) else years
    return chosen


def search_years(herd: Herd, fit: Fit) -> Fit:
    """Add the most helpful year, again and again, for as long as AICc falls."""
    while candidates := best_additions(herd, fit, searched_ages(herd)):
        lack_of_fit, candidate = candidates[0]
        if not aicc(lack_of_fit, fit.n, fit.k + 1) < fit.aicc:
            break
        fit = fit_model(herd, fit.model, _with(fit.chosen, candidate), [fit], screen=False)
    return fit_model(herd, fit.model, fit.chosen, [fit])


def best_additions(
    herd: Herd, fit: Fit, ages: list[AgeClass], refitted: int = _REFITTED_CANDIDATES
) -> list[tuple[float, Candidate]]:
    """The most promising single years to free, each with the L it would give, best first."""
    results = []
    for candidate in _by_promise(herd, fit, ages)[:refitted]:
        criterion = Criterion(herd, lay_out(herd, fit.model, _with(fit.chosen, candidate)))
        point = descend(criterion.problem, criterion.layout.adopt(fit.layout, fit.x), 1e-3)
        if point.feasible:
            results.append((point.cost, candidate))
    return sorted(results)


def _with(chosen: ChosenYears, candidate: Candidate) -> ChosenYears:
    age, year = candidate
    return {**chosen, age: tuple(sorted({*chosen[age], year}))}


def _by_promise(herd: Herd, fit: Fit, ages: list[AgeClass]) -> list[Candidate]:
    """Order the years by the fall in L that a linear approximation predicts."""
    current = Criterion(herd, fit.layout)
    point = current.problem.at(fit.x)
    basis = point.jacobian[:, ties.movable(current, point)]
    every_year = lay_out(herd, replace(fit.model, juvenile="yearly", adult="yearly"), fit.chosen)
    problem = Criterion(herd, every_year).problem
    wide = problem.at(every_year.adopt(fit.layout, fit.x))
    if not wide.feasible:
        return []
    # What each year's rate can do that the present parameters can't.
    extra = wide.jacobian - basis @ np.linalg.lstsq(basis, wide.jacobian, rcond=None)[0]
    slope, curvature = extra.T @ wide.residuals, (extra**2).sum(axis=0) + 1e-12
    down, up = problem.room(wide.x)
    step = np.clip(-slope / curvature, -down, up)
    gain = np.zeros(len(wide.x))
    gain[problem.free] = -(2 * slope + curvature * step) * step
    promise = {
        (age, int(herd.years[row])): gain[every_year.slots[age][row]]
        for age in ages
        for row in np.flatnonzero(every_year.varies(age) & ~fit.layout.varies(age))
    }
    return sorted(promise, key=lambda candidate: -promise[candidate])
