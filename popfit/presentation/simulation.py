"""What is shown of the two simulations."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from popfit.basics.wording import chance
from popfit.presentation import future_ranges
from popfit.presentation.common import Presented
from popfit.presentation.document import (
    Block,
    Chart,
    Column,
    Fact,
    Facts,
    Series,
    Table,
    text_column,
)
from popfit.presentation.formats import (
    HUNDREDTHS,
    PERCENT_TENTHS,
    RATE,
    TENTHS,
    YEAR,
    Form,
    interval,
)
from popfit.simulation.analysis import Simulation, SimulationInputs
from popfit.simulation.distributions import Distribution
from popfit.simulation.stages import Projection, Stages
from popfit.simulation.three_classes import Scheme, Simulated
from popfit.stats.future_range import FutureRange

_MOST_CLASS_COLUMNS = 8


def present(inputs: SimulationInputs, result: Simulation) -> Presented:
    parts = []
    if inputs.scheme and result.three_classes:
        parts.append(_three_classes(inputs.scheme, result.three_classes))
    if inputs.stages and result.stages:
        parts.append(_stages(inputs.stages, result.stages))
    return replace(
        parts[0],
        main=[block for part in parts for block in part.main],
        details=[block for part in parts for block in part.details],
        json={"models": {name: model for part in parts for name, model in part.json.items()}},
    )


def _futures(key: str, title: str, future_range: FutureRange, *more: Column) -> list[Block]:
    sizes = [
        Column("Median", future_range.total),
        Column("95% lower", future_range.lower),
        Column("95% upper", future_range.upper),
    ]
    columns = [
        Column("Year", future_range.years, YEAR),
        *sizes,
        *more,
        *future_ranges.chance_columns([future_range]),
    ]
    rows = future_ranges.milestones(len(future_range.years))
    return [
        Table(key, title, columns),
        *future_ranges.exceedance_tables(f"{key}-exceedance", [future_range], rows),
    ]


def _range_facts(future_range: FutureRange, what: str) -> list[Fact]:
    return [
        Fact(
            f"{what} in year {future_range.years[-1]}",
            future_range.total[-1],
            detail="median of the runs",
        ),
        Fact("95% of runs", interval(future_range.lower[-1], future_range.upper[-1])),
        Fact("Chance of extinction", chance(future_range.extinct[-1])),
    ]


def _three_classes(scheme: Scheme, result: Simulated) -> Presented:
    future_range, medians = result.future_range, result.trial_medians
    years = np.append(scheme.first_year, future_range.years)
    target = [future_ranges.objective_series(years, np.full(len(years), scheme.objective))]
    rows = future_ranges.milestones(scheme.years)
    spread = {
        "lowest": medians.min(axis=0),
        "highest": medians.max(axis=0),
        "sd": medians.std(axis=0, ddof=1),
    }
    trials = [
        Column("Year", future_range.years[rows], YEAR),
        *(
            Column(label, values[rows], TENTHS, "Median of a trial")
            for label, values in zip(("Lowest", "Highest", "SD"), spread.values(), strict=True)
        ),
    ]
    note = f"{scheme.trials} trials of {scheme.runs:,} runs. If they differ much, use more runs."
    details = [
        future_ranges.fan_chart(
            "simulation", "Population just after births", future_range, result.start, target, "Year"
        ),
        *_futures(
            "simulation",
            "Population just after births",
            future_range,
            Column("Median harvest", result.harvest),
        ),
        Table("trials", "Spread between trials", trials, note),
        Table(
            "inputs",
            "Inputs",
            [
                text_column("Input", list(scheme.inputs), 3),
                text_column("Drawn from", [*map(_described, scheme.inputs.values())], 9),
            ],
        ),
    ]
    by_year = future_ranges.future_range_json(future_range)
    for row, year in enumerate(by_year):
        year |= {
            "harvest": result.harvest[row],
            "between_trials": {k: v[row] for k, v in spread.items()},
        }
    used = {
        name: {"distribution": d.shape, "past_values": d.past and asdict(d.past)}
        for name, d in scheme.inputs.items()
    }
    json = {"simulation": {"years": by_year, "inputs": used}}
    main = [Facts("", _range_facts(future_range, "Population"), headline=True)]
    return Presented(
        main,
        details,
        json,
        int(future_range.years[-1]),
        future_range.total[-1],
        future_range.lower[-1],
        future_range.upper[-1],
    )


def _described(drawn: Distribution) -> str:
    low, high = drawn.values[0], drawn.values[-1]
    text = f"{drawn.shape.capitalize()}, {low:g}"
    if high > low:
        text += f" to {high:g}"
    if drawn.shape == "normal":
        text = f"Normal, mean {drawn.mean:g}, one SD {drawn.sd:g}"
    if past := drawn.past:
        text += (
            f". From {past.count} past values: mean {past.mean:.2f}, geometric mean "
            f"{HUNDREDTHS(past.geometric_mean)}, SD {past.sd:.2f}, skewness {past.skewness:.2f}, "
            f"kurtosis {past.kurtosis:.2f}"
        )
    return text


def _stages(stages: Stages, result: Projection) -> Presented:
    time, total, future_range = (
        np.arange(stages.years + 1),
        result.classes.sum(axis=0),
        result.future_range,
    )
    facts = [
        Fact(
            "Growth rate (λ)",
            result.growth_rate,
            Form(4),
            "at low density" if stages.density_slope else "",
        ),
        Fact(f"Females in year {stages.years}", total[-1], TENTHS, "at mean rates"),
        Fact("Equilibrium", result.equilibrium, TENTHS, "females"),
    ]
    rates = [
        text_column("Age class", stages.names),
        Column("Survival", stages.survival, RATE),
        Column("Births", stages.births, HUNDREDTHS),
        Column("Starting number", stages.start, TENTHS),
        Column("Stable share", result.stable_shares, PERCENT_TENTHS),
    ]
    classes = _at_most(stages.names, result.classes)
    yearly = [
        Column("Year", time, YEAR),
        *(Column(name, sizes, HUNDREDTHS) for name, sizes in classes),
        Column("Total", total, HUNDREDTHS),
    ]
    alt = (
        f"At mean rates, {TENTHS(total[0])} females become {TENTHS(total[-1])} in {stages.years} "
        "years."
    )
    series = [
        Series("All females", time, total),
        Series("Newborn females", time, result.classes[0], tone=1),
    ]
    main = [Facts("", facts, headline=True)]
    charts = [Chart("stages", "Females at mean rates", alt, "Females", series, x_label="Year")]
    tables: list[Block] = [
        Table("stable-ages", "Age classes", rates),
        Table("stages", "Projection at mean rates", yearly),
    ]
    if future_range:
        main.append(Facts("", _range_facts(future_range, "With variation, females"), headline=True))
        charts.append(
            future_ranges.fan_chart(
                "stages-varying",
                "Females, with variation",
                future_range,
                [total[0]] * 3,
                (),
                "Year",
            )
        )
        tables += _futures("stages-varying", "Females, with variation", future_range)
    model = {
        "growth_rate": result.growth_rate,
        "stable_age_distribution": result.stable_shares,
        "equilibrium": result.equilibrium,
        "years": [{"year": t, "classes": result.classes[:, t], "total": total[t]} for t in time],
        "with_variation": future_range and future_ranges.future_range_json(future_range),
    }
    return Presented(
        main,
        [*charts, *tables],
        {"stages": model},
        stages.years,
        total[-1],
        trend=result.growth_rate - 1,
    )


def _at_most(names: Sequence[str], classes: Any) -> list[tuple[str, Any]]:
    """The oldest classes are added up where a page has no room for them all."""
    shown = _MOST_CLASS_COLUMNS - 1
    if len(names) <= _MOST_CLASS_COLUMNS:
        return list(zip(names, classes, strict=True))
    return [
        *zip(names[:shown], classes[:shown], strict=True),
        ("Older", classes[shown:].sum(axis=0)),
    ]
