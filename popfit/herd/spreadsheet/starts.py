"""Starting points for a fit, so that the user needs to give none."""

import numpy as np

from popfit.herd.herd import Herd
from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.misfit import LEAST_CLASS
from popfit.herd.spreadsheet.parameters import (
    COEFFICIENT,
    CONSTANT,
    LOG_FEMALES,
    LOG_MALES,
    SIZES,
)
from popfit.stats import Floats
from popfit.stats.least_squares import Evaluate

_SCREENED = 384
# The highest survival is the likeliest to be feasible at all, so this many herds are given it.
_AT_HIGHEST_SURVIVAL = 8
_SEED = 2002
# Latest herd sizes, as multiples of the rough size, that part one kind of optimum from another.
_SIZE_BANDS = np.log([0.25, 1.0, 5.0])
# A male coefficient under this is another kind of optimum too.
_WEAK_MALES = 0.75
# Males per 100 females, for a herd with no male ratio.
_TYPICAL_MALE_RATIO = 30.0
# No first-year herd starts below this share of the rough size.
_SMALLEST_START = 0.02


def least_feasible_shift(evaluate: Evaluate, sets: Floats) -> Floats:
    """How much both log sizes must rise for every class to stay positive.

    Each class is linear in the first-year herd, so two projections give the answer exactly.
    """
    doubled = sets.copy()
    doubled[SIZES] += np.log(2)
    with np.errstate(all="ignore"):
        slack, more = evaluate(sets)[1], evaluate(doubled)[1]
        needed = 1 - (slack - LEAST_CLASS) / (more - slack)
        return np.log(np.nan_to_num(needed, nan=1e-9, posinf=1e30).max(axis=0).clip(1e-9))


def made_feasible(criterion: Criterion, x: Floats) -> Floats:
    """`x` itself if it is feasible, otherwise with just enough more animals."""
    if criterion.problem.at(x).feasible:
        return x
    x = x.copy()
    x[SIZES] += least_feasible_shift(criterion.evaluate, x[:, None])[0] + 0.01
    return criterion.layout.clip(x)


def screened_starts(criterion: Criterion) -> list[Floats]:
    """The best of many feasible constant-rate herds in each band of herd size, best first."""
    sets = _candidates(criterion)
    with np.errstate(all="ignore"):
        trajectory, rates = criterion.project(sets)
        costs = (criterion.misfit.residuals(trajectory, rates) ** 2).sum(axis=0)
        usable = np.isfinite(costs) & (criterion.misfit.slack(trajectory) >= 0).all(axis=0)
        size = np.log(trajectory.total[criterion.latest_row] / criterion.herd.rough_size)
    order = np.flatnonzero(usable)[np.argsort(costs[usable], kind="stable")]
    kind = 2 * np.digitize(size, _SIZE_BANDS) + (sets[COEFFICIENT] < _WEAK_MALES)
    _, firsts = np.unique(kind[order], return_index=True)
    return [sets[:, order[first]] for first in sorted(firsts)]


def _candidates(criterion: Criterion) -> Floats:
    """Draws constant-rate herds within the bounds, as parameter x set.

    The four rows of draws are juvenile survival, adult survival, the male coefficient and size.
    """
    herd, layout = criterion.herd, criterion.layout
    draws = np.random.default_rng(_SEED).random((4, _SCREENED))
    draws[:3, :_AT_HIGHEST_SURVIVAL] = 1.0
    position = np.zeros((len(layout.start), _SCREENED))
    position[COEFFICIENT] = 1 - (1 - draws[2]) ** 2
    for draw, age in zip(draws, AGE_CLASSES, strict=False):
        position[[CONSTANT[age], *layout.slots[age]]] = draw
    sets = layout.lower[:, None] + position * (layout.upper - layout.lower)[:, None]
    return layout.clip(with_feasible_sizes(herd, criterion.evaluate, sets, draws[3]))


def with_feasible_sizes(herd: Herd, evaluate: Evaluate, sets: Floats, draws: Floats) -> Floats:
    """Give each set of rates a first-year herd, from barely feasible (draw 0) to vast (1)."""
    sets = sets.copy()
    ratios = herd.data.male_ratio.value[herd.data.male_ratio.present]
    first_ratio = (
        ratios[0] / herd.data.assumptions.bull_adjustment if len(ratios) else _TYPICAL_MALE_RATIO
    )
    sets[LOG_FEMALES] = np.log(herd.rough_size / 2)
    sets[LOG_MALES] = sets[LOG_FEMALES] + np.log(max(first_ratio, 1.0) / 100)
    # Growing herds fit only just above the least size that survives the harvest.
    least = np.maximum(least_feasible_shift(evaluate, sets), np.log(_SMALLEST_START))
    sets[SIZES] += least + np.log1p(10 ** (5 * draws - 2.5))
    return sets
