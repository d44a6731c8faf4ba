"""Finds the best fit of each survival model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from popfit.herd import ties
from popfit.herd.criterion import Criterion
from popfit.herd.misfit import TERMS
from popfit.herd.models import Model
from popfit.herd.parameters import COEFFICIENT, SIZES, ChosenYears, Layout, lay_out
from popfit.herd.projection import Trajectory
from popfit.herd.species import AgeClass
from popfit.herd.starts import made_feasible, screened_starts
from popfit.herd.timeline import Herd
from popfit.problems import refusal
from popfit.stats import Floats
from popfit.stats.least_squares import Point, descend, finish
from popfit.stats.ranking import aicc

NO_CHOSEN_YEARS: ChosenYears = {"juvenile": (), "adult": ()}


@dataclass(frozen=True)
class Fit:
    """One model at its optimum. Yearly arrays run through the projected years."""

    model: Model
    chosen: ChosenYears
    layout: Layout
    x: Floats
    lack_of_fit: float
    n: int
    trajectory: Trajectory
    # Per term, (field - model) / SE by year; NaN without a field figure.
    residuals: dict[str, Floats]
    # Other herd sizes fit equally well, so this one reflects the starting rates.
    size_is_tied: bool

    @property
    def k(self) -> int:
        return self.layout.k

    @property
    def aicc(self) -> float:
        return aicc(self.lack_of_fit, self.n, self.k)

    @property
    def male_coefficient(self) -> float:
        return float(self.x[COEFFICIENT])

    @property
    def first_adults(self) -> Floats:
        return np.exp(self.x[SIZES])

    @property
    def misfit_by_year(self) -> Floats:
        return np.nansum(np.square(list(self.residuals.values())), axis=0)

    def survival(self, age: AgeClass) -> Floats:
        return self.x[self.layout.slots[age]]


def fit_model(
    herd: Herd,
    model: Model,
    chosen: ChosenYears = NO_CHOSEN_YEARS,
    seeds: Sequence[Fit] = (),
    screen: bool = True,
) -> Fit:
    """`seeds` are related fits to set out from; the result is never worse than the first.

    Without `screen` only the seeds are tried, which is enough after a small change in the data.
    """
    criterion = Criterion(herd, lay_out(herd, model, chosen))
    problem = criterion.problem
    adopted = [made_feasible(criterion, criterion.layout.adopt(s.layout, s.x)) for s in seeds]
    starts = [x for x in adopted if problem.at(x).feasible]
    if screen or not starts:
        starts += screened_starts(criterion)
    if not starts:
        raise refusal(
            "no-feasible-herd",
            f"In the {model.name} model no herd within the limits survives the harvest. Look for "
            "a mistyped harvest or juvenile ratio, then at the bounds and first-year limits.",
            herd.data.cell("year", herd.data.first_year),
        )
    best = _search(criterion, starts)
    flat = ties.is_flat(criterion, best)
    if flat:
        nearest = ties.nearest_starting_rates(criterion, best, starts[0])
        first = problem.at(starts[0])
        if nearest.cost <= first.cost + 1e-7:
            best = nearest
        elif first.cost <= best.cost + ties.EQUAL_FIT:
            best = first
    best = ties.with_untouched_rates_averaged(criterion, best)
    return _described(criterion, model, chosen, best, flat and ties.size_is_tied(criterion, best))


def _search(criterion: Criterion, starts: Sequence[Floats]) -> Point:
    found: list[Point] = []
    for start in starts:
        found.append(descend(criterion.problem, start, tolerance=1e-4))
        if found[-1].cost < 1e-4:
            break
    best = min(found, key=lambda point: point.cost)
    return finish(criterion.problem, descend(criterion.problem, best.x))


def _described(
    criterion: Criterion, model: Model, chosen: ChosenYears, best: Point, size_is_tied: bool
) -> Fit:
    herd, sets = criterion.herd, best.x[:, None]
    residuals = {term: np.full(len(herd.years), np.nan) for term in TERMS}
    for (term, row), residual in zip(criterion.misfit.term_rows, best.residuals, strict=True):
        residuals[term][row] = residual
    trajectory = herd.project_ahead(np.exp(sets[SIZES]), criterion.rates(sets))
    return Fit(
        model,
        chosen,
        criterion.layout,
        best.x,
        best.cost,
        herd.n,
        trajectory,
        residuals,
        size_is_tied,
    )
