"""The AgeAtHarvest tab."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from popfit.reconstruction.data import AGES, AGES_AND_SEXES, HarvestData
from popfit.stats import Flags, Floats
from popfit.tables import typed_values as typed
from popfit.tables.tab_names import TabName
from popfit.tables.table import require_columns
from popfit.tables.vocabulary import Vocabulary
from popfit.tables.years import figures_in, rows_by_year
from popfit.workbook.layout.forms import Blank, year_blank
from popfit.workbook.other_methods.input_tab import InputTab, Option, TabLayout, amounts

_TAGS = ("Juveniles ", "Adults ", "")
_INDEXED = ("total", *AGES, "males", "females", *AGES_AND_SEXES)
_LEAST_INDEX_YEARS = 3

LAYOUT = TabLayout(
    TabName("AgeAtHarvest", "ageharvest harvestatage", "reconstruction wings"),
    "Population reconstruction",
    "One row a year. Fill in the two aged columns, or the four by sex. Tags (by age, or together) "
    "and an index are optional. Effort may be in any unit.",
    Vocabulary(
        {
            "aged": "wings wing age",
            "tagged": "tags marked banded radioed collared",
            "recovered": "recoveries recov shot",
            "effort": "",
            "index": "",
        },
        "hours hunters hunter days",
    ),
    {
        "year": year_blank(),
        "effort": Blank("Effort", "General"),
        "harvest": Blank("Harvest|Total harvest"),
        **{name: Blank(f"{name.capitalize()} aged|{name}") for name in (*AGES, *AGES_AND_SEXES)},
        **{
            f"{age}{fate}": Blank(f"{age}{fate}".capitalize())
            for age in _TAGS
            for fate in ("tagged", "recovered")
        },
        "index": Blank("Index|Lek index|Index males per lek|Males per lek", "General"),
    },
    3,
    {
        "survival": Option("Fixed survival", typed.rate, "for all classes; blank to estimate it"),
        "juvenile": Option("Fixed juvenile survival", typed.rate, "blank to estimate it"),
        "adult": Option("Fixed adult survival", typed.rate, "blank to estimate it"),
        "telemetry": Option(
            "Use telemetry", typed.yes_or_no, "yes unless you say no", ("yes", "no")
        ),
        "use_index": Option("Use index", typed.yes_or_no, "yes unless you say no", ("yes", "no")),
        "indexed": Option(
            "Index class",
            typed.one_of({n: n for n in _INDEXED}, {}),
            "adult males where sexes are known, else total",
            _INDEXED,
        ),
    },
)


def read_age_at_harvest(tab: InputTab, reported_model: str | None) -> HarvestData:
    options = tab.options()
    by_year = rows_by_year(tab.table, tab.findings, tab.book.counts_from_1904)
    used = [
        year
        for year, row in by_year.items()
        if figures_in(tab.table, row, list(LAYOUT.columns)[1:])
    ]
    years = [year for year in by_year if year <= used[-1]]
    rows = [by_year[year] for year in years]
    effort, harvest = tab.series("effort", rows, "number"), tab.series("harvest", rows)
    tab.require("effort", effort)
    tab.require("harvest", harvest)
    for hours, bag in zip(effort, harvest, strict=True):
        if hours.value == 0 and bag.amount:
            tab.reader.reject(
                hours, "no-effort", "There is a harvest but no effort. Enter the effort."
            )
    classes, aged = _aged(tab, rows, np.array([bag.value for bag in harvest]))
    tagged, recovered = _tags(tab, rows, amounts(effort)) * options.get("telemetry", True)
    fixed = [
        options.get("juvenile" if "juvenile" in c else "adult", options.get("survival", np.nan))
        for c in classes
    ]
    return HarvestData(
        np.array(years),
        amounts(effort),
        amounts(harvest),
        aged,
        tagged,
        recovered,
        _index(tab, rows, options),
        _indexed(tab, classes, options),
        np.array(fixed),
        reported_model,
    )


def _aged(tab: InputTab, rows: Sequence[int], harvest: Floats) -> tuple[tuple[str, ...], Floats]:
    classes = AGES_AND_SEXES if any(map(tab.has, AGES_AND_SEXES)) else AGES
    require_columns(tab.table, {name: LAYOUT.heading(name) for name in classes}, tab.findings)
    columns = [tab.entries(name, rows) for name in classes]
    for name, entries in zip(classes, columns, strict=True):
        tab.require(
            name,
            [e for e, *year in zip(entries, *columns, strict=True) if any(o.amount for o in year)],
        )
    aged = np.array([amounts(entries) for entries in columns])
    for entry, wings, bag in zip(columns[0], aged.sum(axis=0), harvest, strict=True):
        if wings > bag:
            message = f"{wings:,.0f} birds were aged, but the harvest is {bag:,.0f}. Correct one."
            tab.reader.reject(entry, "more-aged-than-shot", message)
    for name in AGES if classes == AGES_AND_SEXES else ():
        for entry, wings in zip(tab.entries(name, rows), aged.sum(axis=0), strict=True):
            if entry.amount and not wings:
                message = "Other years are aged by sex, so this year's counts are not used."
                tab.findings.warn("unsexed-year", message, entry.address)
        parts = aged[[name.removesuffix("s") in each for each in classes]].sum(axis=0)
        _check_totals(tab, name, rows, parts, aged.sum(axis=0) > 0)
    return classes, aged


def _check_totals(
    tab: InputTab, field: str, rows: Sequence[int], parts: Floats, has_parts: Flags
) -> None:
    for entry, added, applies in zip(tab.entries(field, rows), parts, has_parts, strict=True):
        if applies and entry.amount and abs(entry.value - added) > 0.51:
            message = (
                f"This total is {entry.value:,g}. Its parts are used, and add up to {added:,g}."
            )
            tab.findings.warn("total-mismatch", message, entry.address)


def _tags(tab: InputTab, rows: Sequence[int], effort: Floats) -> Floats:
    """(tagged, recovered) x (juveniles, adults, unaged) x year."""
    tags = np.zeros((2, len(_TAGS), len(rows)))
    for index, age in enumerate(_TAGS):
        fields = (f"{age}tagged", f"{age}recovered")
        if any(map(tab.has, fields)):
            require_columns(
                tab.table, {field: LAYOUT.heading(field) for field in fields}, tab.findings
            )
        tagged, recovered = (tab.entries(field, rows) for field in fields)
        tab.require(
            fields[1], [back for out, back in zip(tagged, recovered, strict=True) if out.amount]
        )
        for out, back, hours in zip(tagged, recovered, effort, strict=True):
            most_recovered = out.amount if hours else 0
            if back.amount > most_recovered and not tab.findings.has_error_at(out.address):
                message = (
                    f"{back.amount:g} were recovered, from {out.amount:g} tagged and an effort of "
                    f"{hours:g}. Correct one."
                )
                tab.reader.reject(back, "more-recovered-than-tagged", message)
        tags[:, index] = amounts(tagged), amounts(recovered)
    # Beside tags by age, the plain columns are their totals.
    for fate, field in enumerate(("tagged", "recovered")):
        _check_totals(tab, field, rows, tags[fate, :2].sum(axis=0), tags[0, :2].sum(axis=0) > 0)
    tags[:, 2] *= ~tags[0, :2].any(axis=0)
    return tags


def _index(tab: InputTab, rows: Sequence[int], options: Mapping[str, Any]) -> Floats:
    entries = tab.series("index", rows, "number")
    index = np.array([entry.value for entry in entries])
    known = [entry for entry in entries if entry.amount]
    if 0 < len(known) < _LEAST_INDEX_YEARS:
        tab.findings.warn(
            "short-index", "An index needs three years, so it is not used.", known[0].address
        )
    return (
        index
        if len(known) >= _LEAST_INDEX_YEARS and options.get("use_index", True)
        else index * np.nan
    )


def _indexed(tab: InputTab, classes: Sequence[str], options: Mapping[str, Any]) -> Floats:
    name = options.get("indexed", "adult males" if "adult males" in classes else "total")
    wanted = LAYOUT.vocabulary.words(name) - {"total"}
    counted = np.array([wanted <= LAYOUT.vocabulary.words(each) for each in classes], float)
    if not counted.any():
        message = f"The index can't be of {name}: the birds were not aged by sex. Choose another."
        tab.findings.error("bad-setting", message, tab.option_cells["indexed"])
    return counted
