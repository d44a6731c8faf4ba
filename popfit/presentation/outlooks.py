"""A range of futures as a fan chart, tables and JSON. Serves forecasts and simulations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from popfit.presentation.document import Chart, Column, Series, Table, with_data
from popfit.presentation.formats import COUNT, PERCENT, YEAR, interval
from popfit.stats.outlook import EXCEEDANCE, OBJECTIVE_BAND, Outlook
from popfit.wording import chance

# How far a normal quartile lies towards the 95% limit. Used only to draw the fan's first point.
_QUARTILE = 0.344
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
    outlook: Outlook,
    start: Sequence[float],
    others: Sequence[Series] = (),
    x_label: str = "",
) -> Chart:
    """`start` is the size the fan opens from, with its lower and upper limits."""
    years = np.append(outlook.years[0] - 1, outlook.years)
    middle, lower, upper = start
    low, high = (
        np.append(middle + _QUARTILE * (limit - middle), outlook.exceeded(percent))
        for limit, percent in ((lower, 75), (upper, 25))
    )
    median = np.append(middle, outlook.total)
    limits = np.append(lower, outlook.lower), np.append(upper, outlook.upper)
    wide = Series("Median, 95% range", years, median, "line", 0, *limits)
    half = Series("Middle half of runs", years, median, "range", 0, low, high)
    alt = (
        f"{title}. In {outlook.years[-1]} the median is {COUNT(outlook.total[-1])}, and 95% of "
        f"runs are from {interval(outlook.lower[-1], outlook.upper[-1])}."
    )
    return Chart(key, title, alt, "Animals", [wide, half, *others], x_label=x_label)


def chance_columns(outlooks: Sequence[Outlook], rows: Any = slice(None)) -> list[Column]:
    columns = []
    for name, label in _CHANCES.items():
        values = np.concatenate([getattr(outlook, name)[rows] for outlook in outlooks])
        words = [None if np.isnan(value) else _as_chance(float(value)) for value in values]
        columns.append(Column(label, words, PERCENT, "Chance"))
    return with_data(*columns)


def _as_chance(probability: float) -> float | str:
    """A number, unless rounding it would claim certainty."""
    words = chance(probability)
    return probability if words[0].isdigit() else words


def exceedance_tables(
    key: str, outlooks: Sequence[Outlook], rows: Any, *labels: Column
) -> list[Table]:
    years = Column("Year", np.concatenate([outlook.years[rows] for outlook in outlooks]), YEAR)
    tables = []
    for name, what in (("size", "population"), ("male_ratio", "males per 100 females")):
        values = np.concatenate([getattr(outlook, name)[:, rows] for outlook in outlooks], axis=1)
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


def outlook_json(outlook: Outlook) -> list[dict[str, Any]]:
    return [
        {
            "year": year,
            "total": outlook.total[row],
            "lower": outlook.lower[row],
            "upper": outlook.upper[row],
            "male_ratio": outlook.male_ratio[EXCEEDANCE.index(50), row],
            "chances": {name: getattr(outlook, name)[row] for name in _CHANCES},
            "exceedance": [
                {"percent": level, "total": size[row], "male_ratio": ratio[row]}
                for level, size, ratio in zip(
                    EXCEEDANCE, outlook.size, outlook.male_ratio, strict=True
                )
            ],
        }
        for row, year in enumerate(outlook.years)
    ]
