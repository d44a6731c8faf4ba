"""What is shown of a population reconstruction."""

import math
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
    HUNDREDTHS,
    PERCENT_TENTHS,
    RATE,
    TENTHS,
    YEAR,
    Form,
    interval,
)
from popfit.reconstruction.analysis import Reconstruction
from popfit.reconstruction.data import HarvestData
from popfit.reconstruction.fitting import Fit


def present(data: HarvestData, result: Reconstruction) -> Presented:
    fit, year = result.reported, int(data.years[-1])
    harvest = Chart(
        "harvest",
        "Harvest",
        f"Harvest from {data.years[0]} to {year}.",
        "Birds",
        [Series("Harvest", data.years, data.harvest, "bars")],
    )
    if fit is None:
        return Presented([_comparison(data, result)], [harvest], _json(data, result))
    lower, upper = fit.limits[:, -1]
    headline = [
        Fact(f"Population {year}", fit.total[-1], detail=f"{fit.name} model, before the hunt"),
        Fact("95% interval", interval(lower, upper)),
        Fact("Harvest mortality", fit.harvest_rate[-1], PERCENT_TENTHS),
    ]
    details: Blocks = [
        _chart(data, result, fit),
        harvest,
        _yearly(data, result, fit),
        _classes(data, fit),
        _rates(data, fit),
    ]
    main: Blocks = [_comparison(data, result), Facts("", headline, headline=True)]
    return Presented(main, details, _json(data, result), year, fit.total[-1], lower, upper)


def _comparison(data: HarvestData, result: Reconstruction) -> Table:
    fits = result.fits.values()
    likelihoods = [
        Column("Log-likelihood", [fit.log_likelihood for fit in fits], HUNDREDTHS),
        Column("k", [fit.k for fit in fits]),
    ]
    estimates = [
        Column("χ² aged", [fit.aged_chi_square for fit in fits], TENTHS),
        *with_data(Column(f"Total {data.years[-1]}", [fit.total[-1] for fit in fits])),
    ]
    used = [
        name
        for name, is_used in (("telemetry", data.has_telemetry), ("the index", data.has_index))
        if is_used
    ]
    note = (
        "1c and 2c: one vulnerability, or one for each age. 1S, 2S and 4S: the number of survival "
        "rates; MsFs is by sex and JsAs by age. Fitted with "
        f"{' and '.join(used) or 'harvest data alone'}."
    )
    return model_comparison(result.ranking, "AIC", result.selected, likelihoods, estimates, note)


def _cross_checks(result: Reconstruction, fit: Fit) -> dict[str, Any]:
    plain = result.without_index.get(fit.name)
    return {
        "Method of moments": result.moments,
        "Without the index": plain.total if plain else fit.total * np.nan,
    }


def _chart(data: HarvestData, result: Reconstruction, fit: Fit) -> Chart:
    series = [Series(f"{fit.name}, 95% interval", data.years, fit.total, "line", 0, *fit.limits)]
    series += [
        Series(label, data.years, values, "points", tone)
        for tone, (label, values) in enumerate(_cross_checks(result, fit).items(), 1)
    ]
    alt = (
        f"The population before the hunt ranges from {interval(fit.total.min(), fit.total.max())}."
    )
    return Chart("population", "Population before the hunt", alt, "Birds", series)


def _yearly(data: HarvestData, result: Reconstruction, fit: Fit) -> Table:
    columns = [
        Column("Year", data.years, YEAR),
        Column("Total", fit.total),
        Column("SE", fit.total_se),
        Column("95% lower", fit.limits[0]),
        Column("95% upper", fit.limits[1]),
        Column("Harvest", data.harvest),
        Column("Harvest mortality", fit.harvest_rate, PERCENT_TENTHS),
        *(
            Column(label, values, group="Cross-check")
            for label, values in _cross_checks(result, fit).items()
        ),
    ]
    note = "Unlike the SEs, the intervals allow for any scatter that the model doesn't explain."
    if not data.has_telemetry:
        note += " The method-of-moments cross-check needs telemetry."
    return Table("yearly", f"Population estimates from {fit.name}", with_data(*columns), note)


def _classes(data: HarvestData, fit: Fit) -> Table:
    columns = [
        Column(name.capitalize(), birds)
        for name, birds in zip(data.classes, fit.birds, strict=True)
    ]
    return Table("classes", "By class", [Column("Year", data.years, YEAR), *columns])


def _rates(data: HarvestData, fit: Fit) -> Table:
    unit = 10.0 ** math.floor(math.log10(data.effort.mean()) + 0.5)
    group = f"Vulnerability per {Form(0 if unit >= 1 else 6)(unit)} effort"
    columns = [
        text_column("Class", [name.capitalize() for name in data.classes]),
        Column("Estimate", fit.survival, RATE, "Survival"),
        Column("SE", fit.survival_se, RATE, "Survival"),
        Column("Estimate", fit.vulnerability * unit, RATE, group, 2),
        Column("SE", fit.vulnerability_se * unit, RATE, group),
    ]
    note = "Survival is outside the hunt. A rate that is fixed, or on its bound, has no SE."
    return Table("rates", "Rates", columns, note)


def _json(data: HarvestData, result: Reconstruction) -> dict[str, Any]:
    def by_class(values: Any) -> dict[str, Any]:
        return {
            name.replace(" ", "_"): value for name, value in zip(data.classes, values, strict=True)
        }

    def model(fit: Fit) -> dict[str, Any]:
        rows = zip(
            data.years,
            fit.total,
            fit.total_se,
            *fit.limits,
            map(by_class, fit.birds.T),
            strict=True,
        )
        rates = ("survival", "survival_se", "vulnerability", "vulnerability_se")
        return {
            "log_likelihood": fit.log_likelihood,
            "k": fit.k,
            "aic": fit.aic,
            "chi_square": fit.aged_chi_square,
            **{name: by_class(getattr(fit, name)) for name in rates},
            "years": [
                dict(
                    zip(
                        ("year", "total", "total_se", "lower", "upper", "classes"), row, strict=True
                    )
                )
                for row in rows
            ],
        }

    return {
        "models": {name: model(fit) for name, fit in result.fits.items()},
        "without_index": {name: model(fit) for name, fit in result.without_index.items()} or None,
        "moments": [
            {"year": y, "total": n} for y, n in zip(data.years, result.moments, strict=True)
        ],
    }
