"""Growth models for a series of counts, each count predicted from the one before (White)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import fdtrc, stdtrit

from popfit.basics.notices import Notice
from popfit.basics.verdict import Judged
from popfit.basics.wording import counted
from popfit.stats import Floats, Ints
from popfit.stats.ranking import Ranking, aicc, choose, rank

EXPONENTIAL, LOGISTIC = "exponential", "logistic"
# AICc needs two more steps than the exponential model's rate and variance.
LEAST_COUNTS = 5
SIGNIFICANT, _FARTHEST_CAPACITY = 0.05, 3.0


@dataclass(frozen=True)
class Model:
    """`slowing` multiplies λ, given crowding (a × N) and a shape. With a = 0 it is 1."""

    parameters: int
    slowing: Callable[[Floats, float], Floats]
    # The crowding at which growth stops, given λ and the shape.
    at_capacity: Callable[[float, float], float]


MODELS = {
    EXPONENTIAL: Model(1, lambda crowding, _: np.ones_like(crowding), lambda *_: math.nan),
    LOGISTIC: Model(
        2, lambda crowding, _: np.maximum(1 - crowding, 1e-6), lambda rate, _: 1 - 1 / rate
    ),
    "ricker": Model(
        2, lambda crowding, _: np.exp(-np.minimum(crowding, 30)), lambda rate, _: math.log(rate)
    ),
    "beverton-holt": Model(2, lambda crowding, _: 1 / (1 + crowding), lambda rate, _: rate - 1),
    "hassell": Model(
        3, lambda crowding, b: (1 + crowding / b) ** -b, lambda rate, b: b * (rate ** (1 / b) - 1)
    ),
}


@dataclass(frozen=True)
class Counts:
    """`zero_cell` is where a count of 0 was typed."""

    years: Ints
    counts: Floats
    zero_cell: str | None = None
    reported_model: str | None = None


@dataclass(frozen=True)
class Fit:
    """`capacity` is `best_fitting_capacity` where the counts pin it down, and otherwise NaN."""

    k: int
    aicc: float = math.nan
    squared_error: float = math.nan
    growth_rate: float = math.nan
    growth_rate_limits: tuple[float, float] = (math.nan, math.nan)
    predicted: Floats | None = None
    f_statistic: float = math.nan
    p_value: float = math.nan
    best_fitting_capacity: float = math.nan
    capacity: float = math.nan
    sustained_yield: float = math.nan
    size_at_yield: float = math.nan


@dataclass(frozen=True)
class Growth(Judged):
    fits: Mapping[str, Fit]
    ranking: Ranking

    @property
    def reported(self) -> Fit:
        return self.fits.get(self.selected or "", Fit(0))


def _log_errors(x: Floats, model: Model, data: Counts) -> Floats:
    """`x` is log λ, the crowding at the highest count, and log shape."""
    log_rate, crowding, log_shape = np.append(x, np.zeros(3 - len(x)))
    sizes, gaps = np.log(data.counts / data.counts.max()), np.diff(data.years)
    predicted = sizes[:-1]
    for step in range(gaps.max()):
        slowing = model.slowing(crowding * np.exp(np.minimum(predicted, 30)), math.exp(log_shape))
        predicted = predicted + (gaps > step) * (log_rate + np.log(np.maximum(slowing, 1e-200)))
    return sizes[1:] - predicted


def fit_model(data: Counts, model: Model, simplest: Fit | None = None) -> Fit:
    steps, count = len(data.counts) - 1, model.parameters
    if steps - count - 2 <= 0:
        return Fit(count + 1)
    trend = math.log(data.counts[-1] / data.counts[0]) / np.ptp(data.years)
    bounds = np.array([[-25, 0, math.log(0.1)], [25, 1e3, math.log(1e3)]])[:, :count]
    starts = [
        (trend + extra, extra + 1e-6, shape) for extra in (0, 0.2, 0.7, 1.5) for shape in (0, 3)
    ]
    tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-13)
    found = min(
        (
            least_squares(_log_errors, start, bounds=bounds, args=(model, data), **tolerances)
            for start in dict.fromkeys(s[:count] for s in starts)
        ),
        key=lambda each: each.cost,
    )
    # The floor keeps counts that follow a model exactly from having an AICc of minus infinity.
    error = max(2 * found.cost, 1e-12 * steps)
    variance = np.linalg.pinv(found.jac.T @ found.jac)[0, 0] * error / (steps - count)
    margin = min(stdtrit(steps - count, 0.975) * math.sqrt(variance), 20)
    rate = math.exp(found.x[0])
    fit = Fit(
        count + 1,
        aicc(steps * math.log(error / steps), steps, count + 1),
        error,
        rate,
        (rate / math.exp(margin), rate * math.exp(margin)),
        data.counts[1:] * np.exp(-found.fun),
    )
    return _with_capacity(fit, simplest, found.x, model, data) if simplest else fit


def _with_capacity(fit: Fit, simplest: Fit, x: Floats, model: Model, data: Counts) -> Fit:
    extra, freedom = model.parameters - 1, len(data.counts) - 1 - model.parameters
    f_statistic = max(simplest.squared_error / fit.squared_error - 1, 0) * freedom / extra
    fit = replace(fit, f_statistic=f_statistic, p_value=fdtrc(extra, freedom, f_statistic))
    if fit.growth_rate <= 1 or x[1] < 1e-8:
        return fit
    per_animal, shape = x[1] / data.counts.max(), math.exp(x[2]) if len(x) > 2 else 1.0
    capacity = model.at_capacity(fit.growth_rate, shape) / per_animal
    fit = replace(fit, best_fitting_capacity=capacity)
    if fit.p_value >= SIGNIFICANT or capacity > _FARTHEST_CAPACITY * data.counts.max():
        return fit
    sizes = np.linspace(0, capacity, 20_001)
    surplus = sizes * (fit.growth_rate * model.slowing(per_animal * sizes, shape) - 1)
    return replace(
        fit, capacity=capacity, sustained_yield=surplus.max(), size_at_yield=sizes[surplus.argmax()]
    )


def analyse_growth(data: Counts) -> Growth:
    obstacle = _obstacle(data)
    fits = {name: Fit(model.parameters + 1) for name, model in MODELS.items()}
    if obstacle is None:
        simplest = fit_model(data, MODELS[EXPONENTIAL])
        fits = {
            name: fit_model(data, m, simplest) if name != EXPONENTIAL else simplest
            for name, m in MODELS.items()
        }
    ranking = rank({n: fit.aicc for n, fit in fits.items()}, {n: fit.k for n, fit in fits.items()})
    name = choose(ranking, data.reported_model)
    if obstacle or name is None or math.isnan(fits[name].aicc):
        obstacle = obstacle or Notice(
            "too-few-counts", f"There are too few counts for the {name} model."
        )
        return Growth(None, obstacle, (), fits, ranking)
    return Growth(name, None, tuple(_cautions(data, name, fits[name])), fits, ranking)


def _obstacle(data: Counts) -> Notice | None:
    if data.zero_cell:
        message = (
            "A count of zero has no logarithm, and nothing grows from it. If no count was made, "
            "clear the cell; otherwise use only the years before or after it."
        )
        return Notice("zero-count", message, data.zero_cell)
    if len(data.counts) < LEAST_COUNTS:
        message = (
            f"{counted(len(data.counts), 'count')} can't tell growth from chance. At least "
            f"{LEAST_COUNTS} years are needed."
        )
        return Notice("too-few-counts", message)
    return None


def _cautions(data: Counts, name: str, fit: Fit) -> Iterator[Notice]:
    if len(data.counts) < 10:
        yield Notice("few-counts", "With under ten counts, density dependence is hard to detect.")
    if name != EXPONENTIAL and math.isnan(fit.capacity):
        yield Notice(
            "capacity-not-estimable", f"The {name} model is reported, but its K can't be estimated."
        )
    if name != EXPONENTIAL and data.counts.min() > fit.capacity / 2:
        yield Notice(
            "never-at-low-density",
            "No count is under half of K, so the growth rate and yield are extrapolated. Errors "
            "in counting alone can look like this density dependence.",
        )
