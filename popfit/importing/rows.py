"""Sorts an export's rows into herds."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed, squeezed
from popfit.importing.columns import KEYS
from popfit.importing.source import Source, place
from popfit.tables.parsing import cell_year
from popfit.tables.table import Table
from popfit.tables.years import figures_in, is_summary
from popfit.workbook.data_input.species_names import species_named

# The year of each row of data, or None where it can't be read.
Years = dict[int, int | None]
_ALL_HERDS = {"total", "totals", "grandtotal", "subtotal", "statewidetotal", "allherds", "allunits"}


@dataclass
class HerdRows:
    """`strays` are rows without a herd's name that may well be this one's."""

    name: str
    species: str
    rows: list[int]
    strays: list[int] = field(default_factory=list)


def data_rows(source: Source, table: Table, findings: Findings) -> Years:
    """Passes over notes, totals, units and headings that are repeated."""
    fields = [name for name in table.columns if name not in KEYS]
    _refuse_second_table(table, fields)
    years: Years = {}
    for row in table.body_rows:
        cell = table.cell_or_blank(row, "year")
        year = cell_year(cell, source.counts_from_1904)
        figures = [] if year else figures_in(table, row, fields)
        is_all_herds = squeezed(table.cell_or_blank(row, "herd").text) in _ALL_HERDS
        if ("herd" in table.columns and is_all_herds) or (
            figures and is_summary(table, row, figures)
        ):
            findings.warn("summary-row", "Left out, as totals or averages.", place(table, row))
        elif year or figures:
            years[row] = year
    if not years:
        raise refusal("no-data", "The table has headings but no rows of data.")
    return years


def _refuse_second_table(table: Table, fields: list[str]) -> None:
    """Two exports pasted together must have their columns in one order. Footnotes may follow."""
    end = table.end_row
    if end and any(figures_in(table, row, fields) for row in table.sheet.rows if row > end):
        message = "A table with other headings starts here. Give it a file of its own."
        raise refusal("many-tables", message, place(table, end))


def herds_in(
    table: Table, years: Years, lone_name: str, species: str, findings: Findings
) -> list[HerdRows]:
    """In order of name. `lone_name` and `species` stand in where the table gives none."""
    names = _herd_names(table, years, lone_name, findings)
    by_name: dict[str, list[int]] = defaultdict(list)
    for row, name in names.items():
        by_name[name].append(row)
    strays = by_name.pop("", [])
    if species and _names_other_species(table, years, species):
        message = f"The table names other species than {species}, so --species is not used."
        findings.warn("species-column", message)
        species = ""
    herds = [
        herd for name, rows in by_name.items() for herd in _by_species(table, name, rows, species)
    ]
    herds = _with_spellings_joined(herds, years, findings)
    named = [row for row in names if names[row]]
    for stray in strays:
        message = "This row has no herd. Type its name, or remove the row."
        findings.error("no-herd", message, table.cell_or_blank(stray, "herd").address)
        beside = {
            max((row for row in named if row < stray), default=0),
            min((row for row in named if row > stray), default=0),
        }
        for herd in herds:
            if beside & set(herd.rows) and years[stray] not in map(years.get, herd.rows):
                herd.strays.append(stray)
    return sorted(herds, key=lambda herd: (herd.name.casefold(), herd.name, herd.species))


def _text(table: Table, row: int, column: str) -> str:
    text = unicodedata.normalize("NFC", table.cell_or_blank(row, column).text)
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\u200b\ufeff]", " ", text).split())


def _herd_names(table: Table, years: Years, lone_name: str, findings: Findings) -> dict[int, str]:
    if "herd" not in table.columns:
        return dict.fromkeys(years, lone_name)
    names = {row: _text(table, row, "herd") for row in years}
    given = [(name, _text(table, row, "species")) for row, name in names.items() if name]
    # Merged cells and printed reports name each herd once, at the top of its rows.
    if names[min(names)] and len(set(given)) == len(given) < len(names) * 2 / 3:
        findings.warn("herd-filled-down", "A row without a herd belongs to the herd named above.")
        above = ""
        return {row: (above := name or above) for row, name in names.items()}
    return names


def _names_other_species(table: Table, years: Years, species: str) -> bool:
    typed = {species, *filter(None, (_text(table, row, "species") for row in years))}
    return len({known.name if (known := species_named(t)) else squeezed(t) for t in typed}) > 1


def _by_species(table: Table, name: str, rows: list[int], otherwise: str) -> list[HerdRows]:
    typed = {row: _text(table, row, "species") for row in rows}
    spellings = {squeezed(text): text for text in sorted(typed.values()) if text}
    if len(spellings) < 2:
        return [HerdRows(name, next(iter(spellings.values()), otherwise), rows)]
    return [
        HerdRows(name, spellings.get(key, ""), [r for r in rows if squeezed(typed[r]) == key])
        for key in sorted(set(map(squeezed, typed.values())))
    ]


def _with_spellings_joined(
    herds: list[HerdRows], years: Years, findings: Findings
) -> list[HerdRows]:
    """Names that differ only in case or punctuation are one herd, unless they share a year."""
    alike: dict[tuple[str, ...], list[HerdRows]] = defaultdict(list)
    for herd in sorted(herds, key=lambda herd: (-len(herd.rows), herd.name)):
        words = filter(None, map(squeezed, re.split(r"[\s_.,:;/\\-]+", herd.name)))
        alike[squeezed(herd.species), *(list(words) or [herd.name])].append(herd)
    joined = []
    for group in alike.values():
        held = [year for herd in group for year in set(map(years.get, herd.rows))]
        spellings = listed(f"'{herd.name}' (row {herd.rows[0]})" for herd in group)
        if len(group) > 1 and len(held) == len(set(held)):
            findings.warn("herd-spelling", f"{spellings} are taken as one herd.")
            rows = sorted(row for herd in group for row in herd.rows)
            group = [HerdRows(group[0].name, group[0].species, rows)]
        elif len(group) > 1:
            findings.warn("herd-spelling", f"{spellings} share a year, so are separate herds.")
        joined += group
    return joined
