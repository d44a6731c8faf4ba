"""What is shown of the growth models."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from popfit.growth import EXPONENTIAL, Counts, Growth
from popfit.presentation.common import Presented, model_comparison
from popfit.presentation.document import (
    Blocks,
    Chart,
    Column,
    Fact,
    Facts,
    Paragraph,
    Series,
    Table,
    with_data,
)
from popfit.presentation.formats import COUNT, HUNDREDTHS, RATE, TENTHS, YEAR, interval


def present(data: Counts, result: Growth) -> Presented:
    fit = result.reported
    predicted = data.counts * np.nan if fit.predicted is None else np.append(np.nan, fit.predicted)
    series = [
        Series("Count", data.years, data.counts, "points", 1),
        Series("Predicted from the count before", data.years, predicted),
    ]
    alt = f"The counts range from {interval(data.counts.min(), data.counts.max())}."
    chart = Chart("counts", "Counts", alt, "Animals", series)
    if result.selected is None:
        return Presented([], [chart], _json(result))
    has_capacity = not math.isnan(fit.capacity)
    headline = [
        Fact(
            "Growth rate (λ)",
            fit.growth_rate,
            RATE,
            f"{result.selected} model; 95%: {interval(*fit.growth_rate_limits, RATE)}",
        ),
        Fact("Carrying capacity (K)", fit.capacity if has_capacity else "Can't be estimated"),
        Fact(
            "Maximum sustained yield",
            fit.sustained_yield,
            TENTHS,
            f"at {COUNT(fit.size_at_yield)} animals",
        ),
    ]
    yearly = [
        Column("Year", data.years, YEAR),
        Column("Count", data.counts),
        Column("Predicted", predicted, TENTHS),
    ]
    main: Blocks = [_comparison(result), Facts("", headline, headline=True), *_tests(data, result)]
    details: Blocks = [
        chart,
        _per_animal(data, predicted),
        Table("yearly", "Counts and predictions", yearly),
    ]
    return Presented(
        main,
        details,
        _json(result),
        int(data.years[-1]),
        data.counts[-1],
        trend=fit.growth_rate - 1 if not has_capacity else math.nan,
    )


def _comparison(result: Growth) -> Table:
    fits = result.fits.values()
    sizes = [Column("k", [fit.k for fit in fits])]
    estimates = [
        Column("λ", [fit.growth_rate for fit in fits], RATE),
        *with_data(
            Column("P", [fit.p_value for fit in fits], RATE),
            Column("K", [fit.capacity for fit in fits]),
            Column("Yield", [fit.sustained_yield for fit in fits], TENTHS),
        ),
    ]
    note = (
        "λ is yearly growth at low density. P is from the test of density dependence. K and "
        "the maximum sustained yield are shown only where the counts support them."
    )
    return model_comparison(result.ranking, "AICc", result.selected, sizes, estimates, note)


def _tests(data: Counts, result: Growth) -> list[Paragraph]:
    test, published = result.test, result.published
    if math.isnan(test.p_value):
        return [Paragraph("There are too few counts to test for density dependence.")]
    evidence = f"(bootstrap test, P = {RATE(test.p_value)})"
    finding = (
        f"Growth slows as the population rises {evidence}."
        if test.is_significant
        else f"There is no clear evidence of density dependence {evidence}. The test can miss "
        "it, above all in a population that stays near K."
    )
    if result.selected == EXPONENTIAL:
        finding += " λ is the mean growth over these years; at low density it may be higher."
    if result.selected not in (result.ranking.best, data.reported_model):
        finding += f" The test, not AICc, decides against the {result.ranking.best} model."
    return [
        Paragraph(finding),
        Paragraph(
            "The counts are taken as exact. Errors in counting can look like density dependence, "
            "and make the interval for exponential growth too wide."
        ),
        Paragraph(
            f"White's published method gives λ = {RATE(published.growth_rate)} and, for logistic "
            f"against exponential growth, F = {HUNDREDTHS(published.f_statistic)}, P = "
            f"{RATE(published.p_value)}. It weighs long and short steps alike and finds density "
            "dependence too often, so it decides nothing here."
        ),
    ]


def _per_animal(data: Counts, predicted: Any) -> Chart:
    before, gaps = data.counts[:-1], np.diff(data.years)
    order = np.argsort(before, kind="stable")
    observed, modelled = (
        ((after[1:] / before) ** (1 / gaps))[order] for after in (data.counts, predicted)
    )
    series = [
        Series("Counts", before[order], observed, "points", 1),
        Series("Model", before[order], modelled),
    ]
    alt = f"Yearly growth ranges from {interval(observed.min(), observed.max(), HUNDREDTHS)}."
    return Chart(
        "density",
        "Growth against population size",
        alt,
        "Yearly growth",
        series,
        HUNDREDTHS,
        "Population",
    )


def _json(result: Growth) -> dict[str, Any]:
    ranks, published = result.ranking.ranks, result.published
    return {
        "models": {
            name: asdict(fit) | {"weight": ranks[name].weight} for name, fit in result.fits.items()
        },
        "density_dependence": {
            "p_value": result.test.p_value,
            "t_statistic": result.test.t_statistic,
            "f_statistic": published.f_statistic,
        },
        "published_method": asdict(published),
    }
