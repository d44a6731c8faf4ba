"""The forecast, option by option."""

import numpy as np

from popfit.herd.analysis import HerdResult
from popfit.herd.data import CLASS_NAMES
from popfit.herd.forecast.options import ScenarioForecast
from popfit.presentation import future_ranges
from popfit.presentation.document import Block, Chart, Column, Paragraph, Series, Table, text_column
from popfit.presentation.formats import COUNT, TEXT, YEAR, interval

_YEARS_OF_HISTORY = 8


def in_brief(result: HerdResult) -> list[Block]:
    if result.forecast is None:
        return []
    scenarios = result.forecast.scenarios
    futures = [scenario.future_range for scenario in scenarios]
    columns = [
        text_column("Option", [scenario.name for scenario in scenarios], 3),
        Column("Posthunt", [future.total[-1] for future in futures]),
        Column("95% range", [interval(f.lower[-1], f.upper[-1]) for f in futures], TEXT, width=2),
    ]
    columns += [
        Column("At objective ± 20%", column.values, column.form)
        for column in future_ranges.chance_columns(futures, [-1])
        if "objective" in column.heading
    ]
    title = f"Forecast for {futures[0].years[-1]}, from the integrated model"
    return [Table("forecast-brief", title, columns), *_to_objective(result)]


def _to_objective(result: HerdResult) -> list[Block]:
    aim = result.forecast.to_objective if result.forecast else None
    return [Paragraph(aim.message)] if aim else []


def in_full(result: HerdResult, every_year: bool) -> list[Block]:
    if result.forecast is None:
        return []
    scenarios = result.forecast.scenarios
    count = len(scenarios[0].future_range.years)
    rows = list(range(count)) if every_year else future_ranges.milestones(count)
    names = text_column("Option", [scenario.name for scenario in scenarios for _ in rows], 3)
    years = Column("Year", np.concatenate([s.future_range.years[rows] for s in scenarios]), YEAR)
    harvest = np.concatenate([scenario.harvest[:, rows] for scenario in scenarios], axis=1)
    sizes = [
        Column(
            label,
            np.concatenate([getattr(s.future_range, name)[rows] for s in scenarios]),
            group="Posthunt population",
        )
        for name, label in (("total", "Median"), ("lower", "95% lower"), ("upper", "95% upper"))
    ]
    taken = [
        Column(n.capitalize(), h, group="Harvest")
        for n, h in zip(CLASS_NAMES, harvest, strict=True)
    ]
    chances = future_ranges.chance_columns([scenario.future_range for scenario in scenarios], rows)
    threshold = result.herd.settings.forecast.threshold
    note = f"The threshold is {COUNT(threshold)} animals." if threshold else ""
    blocks: list[Block] = [
        Paragraph(_introduction(result)),
        *_to_objective(result),
        Table("forecast", "What each option does", [names, years, *taken, *sizes]),
        Table("forecast-chances", "Chances under each option", [names, years, *chances], note),
        *(_fan(result, number, scenario) for number, scenario in enumerate(scenarios, 1)),
    ]
    return blocks + future_ranges.exceedance_tables(
        "exceedance", [s.future_range for s in scenarios], rows, names
    )


def _introduction(result: HerdResult) -> str:
    herd, reported = result.herd, result.reported
    text = (
        f"The forecast runs the integrated model forward {herd.settings.forecast.runs:,} times, "
        "each with its own herd size, survival and recruitment. Where no harvest is typed, the "
        "proposal is the mean harvest rates of the last five years."
    )
    if reported is result.integrated:
        return text
    ahead = reported.trajectory.total[herd.jcr_index + 1]
    return (
        f"{text} The reported model, {reported.name}, gives one line and no range: "
        f"{COUNT(ahead)} animals in {herd.jcr_year + 1} under the proposal."
    )


def _fan(result: HerdResult, number: int, scenario: ScenarioForecast) -> Chart:
    fit, herd, future_range = result.integrated, result.herd, scenario.future_range
    assert fit is not None
    past = slice(max(len(fit.total) - _YEARS_OF_HISTORY, 0), len(fit.total))
    years = np.append(herd.years[past], future_range.years)
    objective = herd.objective[np.minimum(years - herd.years[0], len(herd.years) - 1)]
    others = [
        Series(
            "Integrated estimate",
            herd.years[past],
            fit.total[past],
            "line",
            3,
            fit.lower[past],
            fit.upper[past],
        ),
        future_ranges.objective_series(years, objective),
    ]
    start = (fit.total[-1], fit.lower[-1], fit.upper[-1])
    return future_ranges.fan_chart(f"forecast-{number}", scenario.name, future_range, start, others)
