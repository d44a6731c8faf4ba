"""Growth models for a series of counts, after White's Modeling Population Dynamics.

Each count N is predicted from the one before:

    exponential    next N = λN
    logistic       next N = λN(1 - aN)
    ricker         next N = λN exp(-aN)
    beverton-holt  next N = λN / (1 + aN)
    hassell        next N = λN / (1 + aN/b)^b

The fit minimises the squared errors of the log counts.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares
from scipy.special import fdtrc, stdtrit

from popfit.basics.notices import Notice
from popfit.basics.verdict import Judged
from popfit.basics.wording import counted
from popfit.stats import Floats, Ints
from popfit.stats.density_dependence import DensityTest, bootstrap_test
from popfit.stats.ranking import Ranking, aicc, rank

EXPONENTIAL, LOGISTIC = "exponential", "logistic"
# AICc needs two more steps than the exponential model's rate and variance.
LEAST_COUNTS = 5
# K is given only up to this many times the highest count.
_FARTHEST_CAPACITY = 3.0
_FEW_COUNTS = 10
# The lowest and highest log λ, crowding at the highest count, and 1 / shape.
_BOUNDS = np.array([[-25, 0, 1e-3], [25, 1e3, 10]])
_LARGEST_EXPONENT = 30


@dataclass(frozen=True)
class Model:
    """Next N = λ × N × slowing(aN, b). aN is called the crowding, and b the shape."""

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
        2,
        lambda crowding, _: np.exp(-np.minimum(crowding, _LARGEST_EXPONENT)),
        lambda rate, _: math.log(rate),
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
    """`capacity` is `best_fitting_capacity` where the counts pin it down, and otherwise NaN.

    `p_value` is that of the one test of density dependence, which serves every model.
    """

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
class PublishedTest:
    """White's F test, exponential λ and best-fitting K, in which all steps weigh the same."""

    f_statistic: float = math.nan
    p_value: float = math.nan
    growth_rate: float = math.nan
    logistic_capacity: float = math.nan


@dataclass(frozen=True)
class Growth(Judged):
    fits: Mapping[str, Fit]
    ranking: Ranking
    test: DensityTest
    published: PublishedTest

    @property
    def reported(self) -> Fit:
        return self.fits.get(self.selected or "", Fit(0))


def _shape(x: Floats) -> float:
    """Hassell's b. Its inverse is what is fitted, which reaches Ricker's model in a few steps."""
    return 1 / x[2] if len(x) > 2 else 1.0


def _log_errors(x: Floats, model: Model, data: Counts) -> Floats:
    """log(count / predicted) for each count but the first, stepping through any missing years.

    `x` is log λ, the crowding at the highest count, and 1 / shape.
    """
    log_rate, crowding = np.append(x, 0)[:2]
    sizes, gaps = np.log(data.counts / data.counts.max()), np.diff(data.years)
    predicted = sizes[:-1]
    for step in range(gaps.max()):
        slowing = model.slowing(
            crowding * np.exp(np.minimum(predicted, _LARGEST_EXPONENT)), _shape(x)
        )
        predicted = predicted + (gaps > step) * (log_rate + np.log(np.maximum(slowing, 1e-200)))
    return sizes[1:] - predicted


def _best_fit(data: Counts, model: Model, spreads: Floats) -> OptimizeResult:
    """Minimises the sum of (log error / spread)². `spreads` are the steps' relative SDs."""
    count = model.parameters
    trend = math.log(data.counts[-1] / data.counts[0]) / np.ptp(data.years)
    bounds = _BOUNDS[:, :count]
    # Only stepping through missing years gives the errors several minima.
    extras = (0, 0.2, 0.7, 1.5) if np.diff(data.years).max() > 1 and count > 1 else (0.2,)
    starts = [(trend + extra, extra + 1e-6, 0.5)[:count] for extra in extras]
    tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-13)
    return min(
        (
            least_squares(
                lambda x: _log_errors(x, model, data) / spreads,
                np.clip(start, *bounds),
                bounds=bounds,
                **tolerances,
            )
            for start in starts
        ),
        key=lambda each: each.cost,
    )


def _squared_error(found: OptimizeResult) -> float:
    """The sum of squares, kept above zero so that an exact fit's AICc isn't minus infinity."""
    return max(2 * found.cost, 1e-12 * len(found.fun))


def _f_statistic(simplest: float, error: float, steps: int, parameters: int) -> float:
    """F = ((SS₀ - SS) / (p - 1)) / (SS / (n - p)), where SS₀ is the exponential model's."""
    return max(simplest / error - 1, 0) * (steps - parameters) / (parameters - 1)


def _can_fit(data: Counts, model: Model) -> bool:
    return len(data.counts) >= LEAST_COUNTS + model.parameters - 1


def fit_model(data: Counts, model: Model, test: DensityTest, simplest: Fit | None = None) -> Fit:
    """Fits one model, with a 95% t interval for λ. `simplest` is the exponential model's fit.

    AICc is from n log(SS / n) for n steps, and k counts the variance too.
    """
    steps, count = len(data.counts) - 1, model.parameters
    if not _can_fit(data, model):
        return Fit(count + 1)
    # Each year adds its own chance, so a step's variance is in proportion to its length.
    spreads = np.sqrt(np.diff(data.years))
    found = _best_fit(data, model, spreads)
    error = _squared_error(found)
    variance = np.linalg.pinv(found.jac.T @ found.jac)[0, 0] * error / (steps - count)
    margin = min(stdtrit(steps - count, 0.975) * math.sqrt(variance), 20)
    rate = math.exp(found.x[0])
    fit = Fit(
        count + 1,
        aicc(steps * math.log(error / steps), steps, count + 1),
        error,
        rate,
        (rate / math.exp(margin), rate * math.exp(margin)),
        data.counts[1:] * np.exp(-found.fun * spreads),
    )
    if simplest is None:
        return fit
    f_statistic = _f_statistic(simplest.squared_error, error, steps, count)
    fit = replace(fit, f_statistic=f_statistic, p_value=test.p_value)
    return _with_capacity(fit, found.x, model, data, test)


def _capacity(x: Floats, model: Model, data: Counts) -> float:
    """K, the size at which growth stops. NaN for a population that never grows or never slows."""
    if x[0] <= 0 or x[1] < 1e-8:
        return math.nan
    return model.at_capacity(math.exp(x[0]), _shape(x)) * data.counts.max() / x[1]


def _with_capacity(fit: Fit, x: Floats, model: Model, data: Counts, test: DensityTest) -> Fit:
    """Adds K and the maximum sustained yield, the largest N(λ × slowing - 1), if K is credible."""
    capacity = _capacity(x, model, data)
    fit = replace(fit, best_fitting_capacity=capacity)
    if not (test.is_significant and capacity <= _FARTHEST_CAPACITY * data.counts.max()):
        return fit
    sizes = np.linspace(0, capacity, 20_001)
    slowing = model.slowing(x[1] * sizes / data.counts.max(), _shape(x))
    surplus = sizes * (fit.growth_rate * slowing - 1)
    return replace(
        fit, capacity=capacity, sustained_yield=surplus.max(), size_at_yield=sizes[surplus.argmax()]
    )


def _published_test(data: Counts) -> PublishedTest:
    steps = len(data.counts) - 1
    simplest, logistic = (
        _best_fit(data, MODELS[name], np.ones(steps)) for name in (EXPONENTIAL, LOGISTIC)
    )
    f_statistic = _f_statistic(_squared_error(simplest), _squared_error(logistic), steps, 2)
    return PublishedTest(
        f_statistic,
        fdtrc(1, steps - 2, f_statistic),
        math.exp(simplest.x[0]),
        _capacity(logistic.x, MODELS[LOGISTIC], data),
    )


def analyse_growth(data: Counts) -> Growth:
    obstacle, test, published = _obstacle(data), DensityTest(), PublishedTest()
    fits = {name: Fit(model.parameters + 1) for name, model in MODELS.items()}
    if obstacle is None:
        if _can_fit(data, MODELS[LOGISTIC]):
            test, published = bootstrap_test(data.years, data.counts), _published_test(data)
        simplest = fit_model(data, MODELS[EXPONENTIAL], test)
        fits = {
            name: fit_model(data, m, test, simplest) if name != EXPONENTIAL else simplest
            for name, m in MODELS.items()
        }
    name = data.reported_model if data.reported_model in MODELS else _supported_model(fits, test)
    if obstacle or math.isnan(fits[name].aicc):
        obstacle = obstacle or Notice(
            "too-few-counts", f"There are too few counts for the {name} model."
        )
        return Growth(None, obstacle, (), fits, _ranking(fits), test, published)
    cautions = tuple(_cautions(data, name, fits[name], test))
    return Growth(name, None, cautions, fits, _ranking(fits), test, published)


def _ranking(fits: Mapping[str, Fit]) -> Ranking:
    return rank({n: fit.aicc for n, fit in fits.items()}, {n: fit.k for n, fit in fits.items()})


def _supported_model(fits: Mapping[str, Fit], test: DensityTest) -> str:
    """Exponential unless the test finds that growth slows, and then the lowest AICc of the rest.

    AICc alone would see density dependence in many random walks.
    """
    slowing = {name: fit for name, fit in fits.items() if name != EXPONENTIAL}
    return (test.is_significant and _ranking(slowing).best) or EXPONENTIAL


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


def _cautions(data: Counts, name: str, fit: Fit, test: DensityTest) -> Iterator[Notice]:
    if len(data.counts) < _FEW_COUNTS:
        yield Notice("few-counts", "With under ten counts, density dependence is hard to detect.")
    if name == EXPONENTIAL and test.is_significant:
        yield Notice("growth-slows", "The exponential model is reported, but growth slows.")
    if name != EXPONENTIAL and math.isnan(fit.capacity):
        yield Notice(
            "capacity-not-estimable", f"The {name} model is reported, but its K can't be estimated."
        )
    if name != EXPONENTIAL and data.counts.min() > fit.capacity / 2:
        yield Notice(
            "never-at-low-density",
            "No count is under half of K, so the growth rate and yield are extrapolated. They tend "
            "to be too high, and the interval too narrow.",
        )
