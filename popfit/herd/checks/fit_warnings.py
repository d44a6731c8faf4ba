"""Warnings that come out of fitting and forecasting."""

from collections.abc import Iterator

import numpy as np

from popfit.basics.notices import Notice
from popfit.basics.wording import chance, listed, winter, year_list
from popfit.herd.checks.table_notes import vanishing_class
from popfit.herd.data import CLASS_NAMES, FEMALES, JUVENILES
from popfit.herd.estimate import Estimate
from popfit.herd.forecast.options import Forecast
from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.spreadsheet import varying_years
from popfit.herd.spreadsheet.comparison import Comparison
from popfit.herd.spreadsheet.fitting import Fit

_NOTABLE_SHORTFALL = 0.1


def about_models(herd: Herd, comparison: Comparison) -> Iterator[Notice]:
    fits = comparison.fits.values()
    for fit in fits:
        if fit.model.juvenile == "chosen years":
            yield from _about_varying_years(herd, fit)
    if names := [fit.name for fit in fits if np.isnan(fit.aicc)]:
        message = f"Over-parameterised and not ranked: {listed(names)}. More years of data help."
        yield Notice("over-parameterised", message)
    if names := [fit.name for fit in fits if fit.size_is_tied]:
        yield Notice(
            "equal-fits",
            f"A range of herd sizes fits equally well in {listed(names)}. The size shown is the "
            "one nearest the starting survival rates, not one that the data chose.",
        )


def _about_varying_years(herd: Herd, fit: Fit) -> Iterator[Notice]:
    juvenile, adult = fit.layout.varies("juvenile"), fit.layout.varies("adult")
    if varying_years.searched_ages(herd):
        yield Notice(
            "searched-years",
            f"The varying years of {fit.name} were searched for (juvenile: "
            f"{year_list(herd.years[juvenile]) or 'none'}; adult: "
            f"{year_list(herd.years[adult]) or 'none'}). A searched AICc flatters the model.",
        )
    elif not (juvenile.any() or adult.any()):
        additions = varying_years.best_additions(herd, fit, ["juvenile"], refitted=4)[:3]
        helpful = [year for cost, (_, year) in additions if cost < fit.lack_of_fit - 0.01]
        hint = f" Letting juvenile survival vary would help most in {listed(helpful)}."
        yield Notice(
            "no-varying-years",
            f"No year varies in {fit.name}, so it equals {fit.model.contains}."
            + (hint if helpful else ""),
        )
    if (alone := adult & ~juvenile & ~fit.layout.is_fixed("juvenile")).any():
        yield Notice(
            "adult-varies-alone",
            f"In {fit.name}, adult survival varies in {year_list(herd.years[alone])} and juvenile "
            "survival doesn't, though it is normally the more variable. Let it vary there too.",
        )


def about_reported(herd: Herd, reported: Estimate) -> Iterator[Notice]:
    if isinstance(reported, Fit) and (empty := vanishing_class(herd, reported)):
        yield Notice("class-vanishes", f"In {reported.name}, {empty}. Check that year's harvest.")
    available = reported.trajectory.prehunt.copy()
    if not herd.data.species.classified_prehunt:
        # These are worked back from the kill, but no female has more than twins.
        past = slice(herd.first_unclassified_row)
        available[JUVENILES, past] = 2 * available[FEMALES, past]
    for animal_class, row in np.argwhere(herd.kill > available + 1e-6):
        name, year = CLASS_NAMES[animal_class], herd.years[row]
        yield Notice(
            "harvest-exceeds-herd",
            f"The {year} harvest of {name} ({herd.kill[animal_class, row]:,.0f} with wounding "
            f"loss) is more than the {available[animal_class, row]:,.0f} that {reported.name} has "
            "room for. No class is taken below zero.",
            herd.data.cell(f"{name}_harvest", year),
        )


def about_integrated(fit: Integrated) -> Iterator[Notice]:
    if fit.die_off:
        named = winter(fit.die_off)
        yield Notice(
            "die-off",
            f"The data suggest a die-off in the winter of {named}. If the herd crashed, type "
            f"{named} under 'Severe winters' on the Settings tab (or add --severe-winters {named}) "
            "and report the Integrated model, the only one that uses it. If fewer licenses explain "
            "it, type none there. Until then the integrated interval allows for both.",
            fit.herd.data.cell("year", fit.die_off),
        )
    if fit.priors_set_the_size:
        has_counts = (fit.herd.data.trend_count > 0).any()
        yield Notice(
            "priors-set-size",
            "With no abundance estimate, the integrated model's herd size leans on the survival "
            "and surveys that are usual for the species. If this herd is unusual, or had a "
            "die-off that is not named, the interval can miss."
            + " Stating 'Share seen on trend counts' on the Settings tab would fix the scale."
            * bool(has_counts),
        )


def about_forecast(forecast: Forecast) -> Iterator[Notice]:
    """The largest shortfall comes first, and options with the same one share a warning."""
    found = []
    for scenario in forecast.scenarios:
        missing = scenario.missing * (scenario.shortfall >= _NOTABLE_SHORTFALL)
        # Later shortfalls follow from the first year's, so name the worst of that year.
        for column in np.flatnonzero(missing.any(axis=0))[:1]:
            worst, year = missing[:, column].argmax(), scenario.future_range.years[column]
            finding = (
                f"the chance that the {year} harvest of {CLASS_NAMES[worst]} is more than the "
                f"herd holds is {chance(scenario.shortfall[worst, column])}."
            )
            found.append((missing[worst, column], finding, scenario.name))
    names: dict[str, list[str]] = {}
    for _, finding, name in sorted(found, key=lambda each: -each[0]):
        names.setdefault(finding, []).append(name)
    for finding, options in names.items():
        yield Notice("harvest-exceeds-herd", f"{listed(options)}: {finding}")
