"""Chooses the range and the ticks of a chart's axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from popfit.presentation.document import Chart, Values

Numbers = NDArray[np.float64]
_MOST_Y_STEPS, _MOST_X_STEPS, _MOST_CATEGORIES = 6, 7, 8


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, values: Values) -> Numbers:
        """How far along the axis each value lies."""
        return (np.array(values, float) - self.low) / (self.high - self.low)


def bar_tops(chart: Chart) -> Numbers:
    """Bars are stacked: a row for each series of them."""
    bars = [np.array(series.y, float) for series in chart.series if series.style == "bars"]
    return np.cumsum([np.where(np.isfinite(y), y, 0) for y in bars], axis=0)


def y_axis(chart: Chart) -> Axis:
    """It always includes zero."""
    values = _finite(0, bar_tops(chart), *(series.y for series in chart.series))
    limits = _finite(values, *(limit for s in chart.series for limit in (s.low, s.high)))
    # A very wide band or error bar would flatten everything else.
    bottom, top = max(limits.min(), 3 * values.min()), min(limits.max(), 3 * values.max())
    if chart.y_top and math.isfinite(chart.y_top):
        top = chart.y_top
    smallest_step = 10.0 ** -(chart.form.decimals + 2 * chart.form.percent)
    top = max(top, bottom + 5 * smallest_step)
    step = max(_round_step((top - bottom) / _MOST_Y_STEPS), smallest_step)
    steps = range(math.floor(bottom / step), math.ceil(top / step - 1e-9) + 1)
    ticks = {count * step: chart.form(count * step) for count in steps}
    return Axis(min(ticks), max(*ticks, top * 1.02), ticks)


def x_axis(chart: Chart) -> Axis:
    x = _finite(*(series.x for series in chart.series))
    margin = 0.6 if chart.has_bars else max(0.02 * np.ptp(x), 0.2)
    first, last = x.min() - margin, x.max() + margin
    if chart.categories:
        every = math.ceil(len(chart.categories) / _MOST_CATEGORIES)
        labelled = zip(np.unique(x)[::every], chart.categories[::every], strict=False)
        return Axis(first, last, dict(labelled))
    most = _MOST_X_STEPS if last < 1e5 else 4
    step = _round_step((last - first) / most)
    if (x % 1 == 0).all():
        step = max(step, 1)
    steps = range(math.ceil(first / step), math.floor(last / step) + 1)
    return Axis(first, last, {count * step: f"{count * step:.10g}" for count in steps})


def _finite(*groups: Values) -> Numbers:
    values = np.concatenate([np.array(group, float).ravel() for group in groups])
    return values[np.isfinite(values)]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
