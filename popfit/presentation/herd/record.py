"""The words of the report, and the record of how its numbers were made."""

import math

from popfit.basics.wording import above_or_below, chance, year_list
from popfit.herd.data import CLASS_NAMES
from popfit.presentation.common import provenance, warning_list
from popfit.presentation.document import Block, Column, Fact, Facts, Paragraph, Table, text_column
from popfit.presentation.formats import COUNT, PERCENT, PERCENT_TENTHS, TENTHS, YEAR, interval
from popfit.presentation.herd.view import HerdView


def narrative(view: HerdView) -> list[Block]:
    own = [Paragraph(line) for line in view.entries.narrative.splitlines() if line.strip()]
    return [Paragraph(" ".join(_sentences(view))), *own]


def _sentences(view: HerdView) -> list[str]:
    result, figures = view.result, view.evaluation
    year, rows = result.herd.jcr_year, figures.rows
    standing = ""
    if not math.isnan(figures.objective):
        standing = (
            f", {above_or_below(figures.from_objective)} the objective of "
            f"{COUNT(figures.objective)}"
        )
    said = [
        f"The {result.reported.name} model puts the {year} posthunt population at "
        f"{COUNT(result.size)}{standing}."
    ]
    if result.interval:
        total, lower, upper = result.interval
        said.append(
            f"The integrated estimate is {COUNT(total)}, with a 95% interval of "
            f"{interval(lower, upper)}."
        )
    said.append(result.verdict.message)
    if not math.isnan(figures.trend):
        change = (
            f"{'grown' if figures.trend > 0 else 'fallen'} by {PERCENT(abs(figures.trend))} a year"
        )
        since = figures.earlier_years[0]
        said.append(
            f"Since {since} the modelled herd has "
            f"{change if abs(figures.trend) >= 0.01 else 'been stable'}."
        )
    ratios = [
        f"{COUNT(rows[key][1])} {name}"
        for key, name in (("male_ratio", "males"), ("juvenile_ratio", "juveniles"))
        if not math.isnan(rows[key][1])
    ]
    if ratios:
        said.append(f"The {year} classification found {' and '.join(ratios)} per 100 females.")
    said.append(
        f"Hunters took {COUNT(rows['harvest'][1])} animals. A harvest of "
        f"{COUNT(rows['harvest'][2])} in "
        f"{year + 1} would leave {COUNT(rows['population'][2])}."
    )
    if result.forecast and not math.isnan(
        (ahead := result.forecast.proposed.future_range).within_objective[0]
    ):
        said.append(
            f"In the integrated forecast, the chance that the {ahead.years[0]} herd is within 20% "
            f"of objective is {chance(ahead.within_objective[0])}."
        )
    return said


def assumptions(view: HerdView) -> Facts:
    herd = view.result.herd
    species, given = herd.data.species, herd.data.assumptions
    facts = [Fact("Years fitted", year_list(herd.years[: herd.fit_years]))]
    shares = {"Sex ratio (males)": given.male_share}
    for name, loss in zip(CLASS_NAMES, given.wounding_loss, strict=True):
        shares[f"Wounding loss ({name})"] = loss
    if species.bull_adjustment:
        shares["Bull adjustment"] = given.bull_adjustment
    if species.over_summer_survival:
        shares["Over-summer adult survival"] = given.over_summer_survival
    facts += [Fact(label, share, PERCENT_TENTHS) for label, share in shares.items()]
    limits = herd.settings.limits_for(view.result.reported.name)
    for age in species.survival:
        low, high = limits.bounds(age, species)
        facts.append(Fact(f"{age.capitalize()} survival bounds", f"{low:g} to {high:g}"))
    return Facts("Assumptions", facts)


def settings(view: HerdView) -> Block:
    if not view.settings:
        return Paragraph("All settings are at their defaults.")
    columns = [
        text_column("Setting", [item.name for item in view.settings], 4),
        text_column("Value", [item.value for item in view.settings], 5),
        text_column("From", [item.source for item in view.settings], 2),
    ]
    return Table("settings", "Settings that are not at their default", columns)


def _filled_in(view: HerdView) -> Table:
    herd = view.result.herd
    rows = list(herd.ratio_donors)
    sources = [f"Mean of {year_list(herd.years[donors])}" for donors in herd.ratio_donors.values()]
    columns = [
        Column("Year", herd.years[rows], YEAR),
        Column("Juvenile ratio", herd.juvenile_ratio[rows], TENTHS, width=2),
        text_column("From", sources, 5),
    ]
    projected = year_list(herd.years[herd.at_recent_rates])
    note = f"The harvest of {projected} is at five-year mean harvest rates." if projected else ""
    return Table("filled-in", "Values filled in", columns, note)


def record(view: HerdView) -> list[Block]:
    warnings = warning_list(view.warnings)
    return [provenance(view.digest), assumptions(view), settings(view), _filled_in(view), warnings]
