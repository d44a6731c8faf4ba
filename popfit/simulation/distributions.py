"""The uncertain inputs of a POP-III simulation (Bartholow)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from popfit.stats import Floats

Shape = Literal["constant", "uniform", "normal", "cumulative"]
# POP-III's limits for choosing a shape. A uniform's kurtosis is 1.8, and a normal's 3.
_SKEWED, _FLAT_KURTOSIS = 0.5, 2.25


@dataclass(frozen=True)
class PastValues:
    """The moments of a sample. As in POP-III they divide by n, not n - 1."""

    count: int
    mean: float
    geometric_mean: float
    sd: float
    skewness: float
    kurtosis: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "PastValues":
        sample = np.array(values, float)
        scores = (sample - sample.mean()) / (sample.std() or 1)
        geometric = math.exp(np.log(sample).mean()) if sample.min() > 0 else math.nan
        return cls(
            len(sample),
            sample.mean(),
            geometric,
            sample.std(),
            (scores**3).mean(),
            (scores**4).mean(),
        )

    @property
    def shape(self) -> Shape:
        if abs(self.skewness) > _SKEWED:
            return "cumulative"
        return "uniform" if self.kurtosis < _FLAT_KURTOSIS else "normal"


@dataclass(frozen=True)
class Distribution:
    """A normal is cut off at `values`; the others pass through `values` at the chances `below`."""

    shape: Shape
    values: tuple[float, ...]
    below: tuple[float, ...] = (0.0, 1.0)
    mean: float = math.nan
    sd: float = math.nan
    past: PastValues | None = None

    def quantile(self, chances: Floats) -> Floats:
        """The value below which each of these shares of the draws fall."""
        if self.shape != "normal":
            return np.interp(chances, self.below, self.values)
        low, high = ndtr((np.array(self.values) - self.mean) / self.sd)
        return np.clip(
            self.mean + self.sd * ndtri(low + chances * (high - low)),
            self.values[0],
            self.values[1],
        )


def constant(value: float) -> Distribution:
    return Distribution("constant", (value, value))


def uniform(low: float, high: float) -> Distribution:
    return Distribution("uniform", (low, high))


def normal(mean: float, sd: float, low: float, high: float) -> Distribution:
    return Distribution("normal", (low, high), mean=mean, sd=sd) if sd else constant(mean)


def exceedance_curve(points: dict[float, float]) -> Distribution:
    """A distribution through points that map a chance of being exceeded to a value."""
    chances = sorted(points, reverse=True)
    return Distribution(
        "cumulative", tuple(points[c] for c in chances), tuple(1 - c for c in chances)
    )


def from_past(values: Sequence[float], highest: float) -> Distribution:
    """The distribution that POP-III would choose for these past values."""
    past = PastValues.of(values)
    choices = {
        "cumulative": Distribution(
            "cumulative", tuple(sorted(values)), tuple(np.linspace(0, 1, len(values)))
        ),
        "uniform": uniform(min(values), max(values)),
        "normal": normal(past.mean, past.sd, 0, highest),
    }
    return replace(choices[past.shape], past=past)
