"""What is shown of a point-count removal."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from popfit.presentation.common import Presented, model_comparison
from popfit.presentation.document import (
    Blocks,
    Chart,
    Column,
    Fact,
    Facts,
    Series,
    Table,
    text_column,
    with_data,
)
from popfit.presentation.formats import (
    COUNT,
    HUNDREDTHS,
    PERCENT_TENTHS,
    RATE,
    TENTHS,
    Form,
    interval,
)
from popfit.removal import PointCounts
from popfit.removal.analysis import Removal
from popfit.removal.fitting import Fit


def present(data: PointCounts, result: Removal) -> Presented:
    fit = result.reported
    summed = " for all groups together" if data.groups else ""
    headline = [
        Fact(
            "Abundance",
            fit.abundance,
            detail=f"{result.selected}; {data.counts.sum():,.0f} counted",
        ),
        Fact("95% interval", _limits(fit, 1, COUNT)),
        Fact("Detection", fit.detection, PERCENT_TENTHS, f"SE {PERCENT_TENTHS(fit.detection_se)}"),
        Fact(
            "Density",
            fit.abundance / data.area,
            HUNDREDTHS,
            f"{_limits(fit, data.area, HUNDREDTHS)}, over an area of {data.area:g}{summed}",
        ),
    ]
    main: Blocks = [
        _comparison(result),
        Facts("", headline if result.selected else [], headline=True),
    ]
    details: Blocks = [_chart(data, result), _intervals(data, result), _groups(data, result)]
    upper = math.nan if math.isinf(fit.upper) else fit.upper
    return Presented(main, details, _json(data, result), None, fit.abundance, fit.lower, upper)


def _limits(fit: Fit, area: float, form: Form) -> str:
    if math.isinf(fit.upper):
        return f"{form(fit.lower / area)} or more"
    return interval(fit.lower / area, fit.upper / area, form)


def _estimates(fits: list[Fit]) -> list[Column]:
    return with_data(
        Column("c", [fit.c for fit in fits], RATE),
        Column("q", [fit.q for fit in fits], RATE),
        Column("Detection", [fit.detection for fit in fits], RATE),
        Column("Abundance", [fit.abundance for fit in fits], TENTHS),
        Column("Fit P", [fit.p_value for fit in fits], RATE),
    )


def _comparison(result: Removal) -> Table:
    estimates = _estimates(list(result.fits.values()))
    note = (
        "c is the share of birds that are hard to detect, and q the chance of missing one of them "
        "in a minute. A Fit P under 0.05 means that the model fits poorly (χ² test)."
    )
    return model_comparison(result.ranking, "AIC", result.selected, [], estimates, note)


def _spans(data: PointCounts) -> list[str]:
    return [
        f"{end - length:g} to {end:g}"
        for end, length in zip(np.cumsum(data.minutes), data.minutes, strict=True)
    ]


def _expected(result: Removal) -> dict[str, Any]:
    return {
        name.capitalize(): fit.expected
        for name, fit in result.fits.items()
        if fit.expected is not None
    }


def _chart(data: PointCounts, result: Removal) -> Chart:
    places = np.arange(1, len(data.minutes) + 1)
    series = [Series("Counted", places, data.counts / data.minutes, "bars", 2)]
    series += [
        Series(name, places, counts / data.minutes, "points", tone)
        for tone, (name, counts) in enumerate(_expected(result).items())
    ]
    alt = "New birds a minute in each interval, as counted and as each model expects."
    return Chart(
        "detections",
        "New detections",
        alt,
        "Birds a minute",
        series,
        TENTHS,
        "Minutes",
        categories=_spans(data),
    )


def _intervals(data: PointCounts, result: Removal) -> Table:
    expected = [
        Column(name, counts, TENTHS, "Expected") for name, counts in _expected(result).items()
    ]
    return Table(
        "intervals",
        "Counts by interval",
        [text_column("Minutes", _spans(data)), Column("Counted", data.counts), *expected],
    )


def _groups(data: PointCounts, result: Removal) -> Table | None:
    if not result.by_group:
        return None
    fits, groups = list(result.by_group.values()), data.groups.values()
    columns = [
        text_column("Group", list(result.by_group)),
        Column("Counted", [group.counts.sum() for group in groups]),
        *_estimates(fits),
        *with_data(
            Column("95% lower", [fit.lower for fit in fits]),
            Column("95% upper", ["No limit" if math.isinf(f.upper) else f.upper for f in fits]),
            Column(
                "Density",
                [fit.abundance / group.area for fit, group in zip(fits, groups, strict=True)],
                HUNDREDTHS,
            ),
        ),
    ]
    note = (
        f"AIC is {HUNDREDTHS(result.separate_aic)} with each group on its own and "
        f"{HUNDREDTHS(result.reported.aic)} pooled; lower is better. A dash: that group's counts "
        "can't support an estimate."
    )
    return Table("groups", "By group", columns, note)


def _json(data: PointCounts, result: Removal) -> dict[str, Any]:
    ranks = result.ranking.ranks
    return {
        "models": {
            name: asdict(fit) | {"weight": ranks[name].weight, "density": fit.abundance / data.area}
            for name, fit in result.fits.items()
        },
        "groups": {
            name: asdict(fit) | {"density": fit.abundance / data.groups[name].area}
            for name, fit in result.by_group.items()
        },
        "separate_aic": result.separate_aic,
    }
