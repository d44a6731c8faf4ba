"""A range of futures as a fan chart, tables and JSON. Serves forecasts and simulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from popfit.basics.wording import chance
from popfit.presentation.document import Chart, Column, Series, Table
from popfit.presentation.formats import COUNT, PERCENT, YEAR, interval
from popfit.stats.future_range import EXCEEDANCE, OBJECTIVE_BAND, FutureRange

# How far a normal quartile lies towards the 95% limit. Used only to draw the fan's first point.
_QUARTILE = 0.344
# A column of chances that are all "under 1%" says nothing.
_SLIGHT = 0.005
_CHANCES = {
    "within_objective": "Within 20% of objective",
    "above_objective": "Above that",
    "below_objective": "Below that",
    "under_threshold": "Under threshold",
    "extinct": "Extinct",
}


def objective_series(years: Any, objective: Any) -> Series:
    band = objective * (1 - OBJECTIVE_BAND), objective * (1 + OBJECTIVE_BAND)
    return Series("Objective ± 20%", years, objective, "target", 0, *band)


def fan_chart(
    key: str,
    title: str,
    future_range: FutureRange,
    start: Sequence[float],
    others: Sequence[Series] = (),
    x_label: str = "",
) -> Chart:
    """`start` is the size the fan opens from, with its lower and upper limits."""
    years = np.append(future_range.years[0] - 1, future_range.years)
    middle, lower, upper = start
    low, high = (
        np.append(middle + _QUARTILE * (limit - middle), future_range.exceeded(percent))
        for limit, percent in ((lower, 75), (upper, 25))
    )
    median = np.append(middle, future_range.total)
    limits = np.append(lower, future_range.lower), np.append(upper, future_range.upper)
    wide = Series("Median, 95% range", years, median, "line", 0, *limits)
    half = Series("Middle half of runs", years, median, "range", 0, low, high)
    alt = (
        f"{title}. In {future_range.years[-1]} the median is {COUNT(median[-1])}, and 95% of "
        f"runs are from {interval(future_range.lower[-1], future_range.upper[-1])}."
    )
    return Chart(key, title, alt, "Animals", [wide, half, *others], x_label=x_label)


def chance_columns(future_ranges: Sequence[FutureRange], rows: Any = slice(None)) -> list[Column]:
    columns = []
    for name, label in _CHANCES.items():
        values = np.concatenate(
            [getattr(future_range, name)[rows] for future_range in future_ranges]
        )
        words = [None if np.isnan(value) else _as_chance(float(value)) for value in values]
        if (values >= _SLIGHT).any():
            columns.append(Column(label, words, PERCENT, "Chance"))
    return columns


def _as_chance(probability: float) -> float | str:
    """A number, unless rounding it would claim certainty."""
    words = chance(probability)
    return probability if words[0].isdigit() else words


def exceedance_tables(
    key: str, future_ranges: Sequence[FutureRange], rows: Any, *labels: Column
) -> list[Table]:
    years = Column(
        "Year", np.concatenate([future_range.years[rows] for future_range in future_ranges]), YEAR
    )
    tables = []
    for name, what in (("size", "population"), ("male_ratio", "males per 100 females")):
        values = np.concatenate(
            [getattr(future_range, name)[:, rows] for future_range in future_ranges], axis=1
        )
        if np.isnan(values).all():
            continue
        columns = [
            Column(f"{level:g}%", row, COUNT, "Chance of being above the figure shown")
            for level, row in zip(EXCEEDANCE, values, strict=True)
        ]
        table_key = f"{key}-{name.replace('_', '-')}"
        tables.append(Table(table_key, f"Exceedance: {what}", [*labels, years, *columns]))
    return tables


def milestones(count: int, most: int = 10) -> list[int]:
    """The rows of a long run of years that a report shows."""
    step = 5 if count <= 50 else 10
    spread = {0, 1, *range(step - 1, count, step), count - 1}
    return list(range(count)) if count <= most else sorted(spread)


def future_range_json(future_range: FutureRange) -> list[dict[str, Any]]:
    return [
        {
            "year": year,
            "total": future_range.total[row],
            "lower": future_range.lower[row],
            "upper": future_range.upper[row],
            "male_ratio": future_range.male_ratio[EXCEEDANCE.index(50), row],
            "chances": {name: getattr(future_range, name)[row] for name in _CHANCES},
            "exceedance": [
                {"percent": level, "total": size[row], "male_ratio": ratio[row]}
                for level, size, ratio in zip(
                    EXCEEDANCE, future_range.size, future_range.male_ratio, strict=True
                )
            ],
        }
        for row, year in enumerate(future_range.years)
    ]
