"""The reported model's forecast, option by option."""

from dataclasses import replace

import numpy as np

from popfit.basics.wording import listed, winter
from popfit.herd.analysis import HerdResult
from popfit.herd.data import CLASS_NAMES
from popfit.herd.forecast.options import Forecast, ScenarioForecast
from popfit.presentation import future_ranges
from popfit.presentation.document import Block, Chart, Column, Paragraph, Series, Table, text_column
from popfit.presentation.formats import COUNT, TEXT, YEAR, interval

_YEARS_OF_HISTORY = 8


def season_options(result: HerdResult, is_narrow: bool = False) -> Table | None:
    """For the season being set. The narrow form is the terminal's, which has no upper headings."""
    if result.forecast is None:
        return None
    scenarios, aim = result.forecast.scenarios, result.forecast.advice
    ranges = [scenario.future_range for scenario in scenarios]
    year, harvest = ranges[0].years[0], np.array([each.harvest[:, 0] for each in scenarios]).T
    taken = [
        Column(name.capitalize(), counts, group="Harvest")
        for name, counts in zip(CLASS_NAMES, harvest, strict=True)
        if not is_narrow or counts.max() >= 0.5
    ]
    sizes = [
        Column("Posthunt", [each.total[0] for each in ranges], group=f"Herd in {year}"),
        Column(
            "95% range",
            [interval(r.lower[0], r.upper[0]) for r in ranges],
            TEXT,
            f"Herd in {year}",
            2,
        ),
    ]
    columns = [text_column("Option", [each.name for each in scenarios], 3), *taken, *sizes]
    note = _winters(result.forecast)
    if result.herd.at_recent_rates[result.herd.surveyed_years]:
        note = (
            f"No harvest is entered for {year}, so the proposal is at recent rates. {note}".strip()
        )
    if not is_narrow:
        columns += [c for c in future_ranges.chance_columns(ranges, [0]) if c.heading != "Extinct"]
        if later := (aim.year - year if aim else min(len(ranges[0].years) - 1, 1)):
            herds = [each.total[later] for each in ranges]
            columns.append(Column(str(year + later), herds, group="Later"))
        note = f"{_threshold(result)} {note}".strip()
    title = f"Options for the {year} season, from {result.selected}"
    return Table("options", title, columns, note)


def _winters(forecast: Forecast) -> str:
    return " ".join(
        f"Severe winter in '{each.name}': {listed(map(winter, each.scenario.severe_winters))}."
        for each in forecast.scenarios
        if each.scenario.severe_winters
    )


def _threshold(result: HerdResult) -> str:
    threshold = result.herd.settings.forecast.threshold
    return f"The threshold is {COUNT(threshold)} animals." if threshold else ""


def advice(result: HerdResult, with_disagreement: bool) -> list[Block]:
    """Where the disagreement is spelled out elsewhere, the advice only points to it."""
    aim, differs = (
        result.forecast.advice if result.forecast else None,
        result.recommended.disagreement,
    )
    if aim is None:
        return []
    if differs and not with_disagreement:
        differs = (
            f"That is by {result.selected}; the Integrated model leads to a different decision."
        )
    return [Paragraph(f"{aim.message} {differs or ''}".strip())]


def advised_harvest(result: HerdResult, is_brief: bool = False) -> list[Block]:
    """The brief form is the terminal's."""
    return [Paragraph(result.advice.message)] if result.advice else []


def to_objective(result: HerdResult) -> list[Block]:
    aim = result.forecast.advice if result.forecast and result.has_estimate else None
    if aim is None:
        return []
    return [Paragraph(f"{aim.message} {result.recommended.disagreement or ''}".strip())]


def in_full(result: HerdResult, every_year: bool) -> list[Block]:
    if result.forecast is None:
        return []
    scenarios = result.forecast.scenarios
    ranges = [scenario.future_range for scenario in scenarios]
    count = len(ranges[0].years)
    rows = list(range(count)) if every_year else future_ranges.milestones(count)
    names = text_column("Option", [scenario.name for scenario in scenarios for _ in rows], 3)
    years = Column("Year", np.concatenate([each.years[rows] for each in ranges]), YEAR)
    harvest = np.concatenate([scenario.harvest[:, rows] for scenario in scenarios], axis=1)
    sizes = [
        Column(
            label,
            np.concatenate([getattr(each, name)[rows] for each in ranges]),
            group="Posthunt population",
        )
        for name, label in (("total", "Median"), ("lower", "95% lower"), ("upper", "95% upper"))
    ]
    taken = [
        Column(n.capitalize(), h, group="Harvest")
        for n, h in zip(CLASS_NAMES, harvest, strict=True)
    ]
    chances = future_ranges.chance_columns(ranges, rows)
    fans = [_fan(result, number, scenario) for number, scenario in enumerate(scenarios, 1)]
    return [
        Paragraph(_introduction(result)),
        Table(
            "forecast",
            "What each option does",
            [names, years, *taken, *sizes],
            _winters(result.forecast),
        ),
        *[
            Table(
                "forecast-chances",
                "Chances under each option",
                [names, years, *chances],
                _threshold(result),
            )
        ]
        * bool(chances),
        *_on_one_scale(fans),
        *future_ranges.exceedance_tables("exceedance", ranges, rows, names),
    ]


def _introduction(result: HerdResult) -> str:
    spread = "herd size, survival and recruitment."
    if result.reported is not result.integrated:
        spread += (
            " Their spread comes from the integrated model, widened by how far "
            f"{result.selected} lies from it."
        )
    return (
        f"The forecast is {result.selected}'s own projection. The ranges and chances come from "
        f"{result.herd.settings.forecast.runs:,} runs around it, each with its own {spread} Where "
        "a year is not fitted and has no harvest typed, the proposal is the mean harvest rates of "
        "the last five years."
    )


def _fan(result: HerdResult, number: int, scenario: ScenarioForecast) -> Chart:
    herd, fit, ahead = result.herd, result.integrated, scenario.future_range
    past = slice(max(herd.surveyed_years - _YEARS_OF_HISTORY, 0), herd.surveyed_years)
    years, total = np.append(herd.years[past], ahead.years), result.reported.trajectory.total[past]
    objective = herd.objective[np.minimum(years - herd.years[0], len(herd.years) - 1)]
    line = Series(f"{result.selected} model", herd.years[past], total, "line", 3)
    start = (total[-1],) * 3
    if result.reported is fit:
        line = replace(line, low=fit.lower[past], high=fit.upper[past])
        start = (total[-1], fit.lower[-1], fit.upper[-1])
    others = [line, future_ranges.objective_series(years, objective)]
    return future_ranges.fan_chart(f"forecast-{number}", scenario.name, ahead, start, others)


def _on_one_scale(fans: list[Chart]) -> list[Chart]:
    series = [each for fan in fans for each in fan.series]
    lines = max(np.nanmax(each.y) for each in series)
    bands = max(np.nanmax(each.high) for each in series if each.high is not None)
    # A very wide band would flatten the lines.
    top = max(min(bands, 3 * lines), 5)
    step = 10 ** np.floor(np.log10(top)) / 2
    return [replace(fan, y_top=float(np.ceil(top / step) * step)) for fan in fans]
