"""Adds up columns that hold parts of one count, and says where animals could count twice."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from popfit.basics.notices import Findings
from popfit.basics.wording import listed
from popfit.importing.fields import name_of
from popfit.importing.reading.meanings import Meaning, marks
from popfit.importing.reading.numbers import number_in
from popfit.importing.reading.records import Column, Record
from popfit.tables.entries import EntryReader
from popfit.workbook.data_input.headings import ANTLERLESS
from popfit.xlsx.styles import Look

# Each divides the whole of a count.
_WAYS = ("(non)?res", "archery|(cross)?bow|rifle|firearm|(shot)?gun|muzz", "public|private")


def one_column_a_field(
    columns: Sequence[Column], records: Sequence[Record], findings: Findings
) -> dict[str, Column]:
    """By field. A sum is put in its records' cells, under a column of its own."""
    by_field: dict[str, list[Column]] = {}
    for column in columns:
        if column.meaning and not column.meaning.error:
            by_field.setdefault(column.meaning.field, []).append(column)
    for suffix in ("", "_harvest"):
        for sex in ("male", "female"):
            _settle_young_in_total(by_field, sex, suffix, records, findings)
    single = {
        field: own[0] if len(own) == 1 else _combined(field, own, records, findings)
        for field, own in by_field.items()
    }
    for suffix in ("", "_harvest"):
        _settle_males(single, suffix, records, findings)
    _settle_antlerless(single, records, findings)
    return single


def _amount(record: Record, *columns: Column | None) -> float:
    numbers = (number_in(record.cells.get(column)) for column in columns if column)
    return sum(number.value for number in numbers if number)


def _combined(
    field: str, columns: list[Column], records: Sequence[Record], findings: Findings
) -> Column:
    parts = [column for column in columns if column.meaning and column.meaning.part]
    whole = next((column for column in columns if column not in parts), None)
    parts = _divided_one_way(parts, records, findings)
    columns = [column for column in columns if column is whole or column in parts]
    names = listed(column.quoted for column in parts)
    if whole is None or _is_apart(whole, parts, records):
        added = listed(column.quoted for column in columns)
        apart = f", taking {whole.quoted} not to include the rest" if whole else ""
        findings.warn("added-up", f"Added up {added} as the {name_of(field)}{apart}.")
        return _sum(field, columns, records, findings)
    message = f"Assumed that {whole.quoted} includes {names}, so those are not added to it."
    findings.warn("counted-once", message)
    blank = [record for record in records if not number_in(record.cells.get(whole))]
    filler = _sum(field, parts, blank, findings)
    for record in blank:
        if filler in record.cells and not (whole in record.cells and record.cells[whole].text):
            record.cells[whole] = record.cells[filler]
    return whole


def _divided_one_way(
    parts: list[Column], records: Sequence[Record], findings: Findings
) -> list[Column]:
    """A harvest may be given by weapon, and again by residency."""
    by_way: dict[tuple[str, ...], list[Column]] = {}
    for column in parts:
        labels = marks(column.heading.words, "part")
        ways = tuple(way for way in _WAYS if any(re.match(way, label) for label in labels))
        by_way.setdefault(ways, []).append(column)
    divisions = [own for ways, own in by_way.items() if ways and len(own) > 1]
    if len(divisions) < 2:
        return parts
    kept = max(divisions, key=lambda own: sum(_amount(record, *own) for record in records))
    spare = [column for own in divisions if own is not kept for column in own]
    message = (
        f"Left out {listed(column.quoted for column in spare)}, taking them for the same animals "
        f"as {listed(column.quoted for column in kept)}."
    )
    findings.warn("counted-once", message)
    return [column for column in parts if column not in spare]


def _is_apart(whole: Column, parts: list[Column], records: Sequence[Record]) -> bool:
    """Whether the figures, or else the headings, show that `whole` leaves the parts out."""
    given = [record for record in records if number_in(record.cells.get(whole))]
    excess = [_amount(record, *parts) - _amount(record, whole) for record in given]
    if "total" in whole.heading.words or not any(excess):
        return False
    return max(excess) > 0 or all("part:unknown" in part.heading.words for part in parts)


def _sum(
    field: str, columns: list[Column], records: Sequence[Record], findings: Findings
) -> Column:
    reader = EntryReader(findings)
    total = Column(columns[0].heading, Meaning(field))
    for record in records:
        entries = [reader.count(record.cells.get(c), f"The {name_of(field)}") for c in columns]
        if cells := [entry.cell for entry in entries if entry.present and entry.cell]:
            value = sum(entry.amount for entry in entries)
            record.cells[total] = replace(cells[0], value=value, formula=None, look=Look())
    return total


def adds_up(
    total: Column | None, columns: Sequence[Column | None], records: Sequence[Record]
) -> bool:
    """Whether the table's own total is the sum of these columns, wherever it is given."""
    given = [record for record in records if _amount(record, total)]
    return bool(given) and all(
        math.isclose(_amount(record, total), _amount(record, *columns)) for record in given
    )


def _settle_young_in_total(
    by_field: Mapping[str, list[Column]],
    sex: str,
    suffix: str,
    records: Sequence[Record],
    findings: Findings,
) -> None:
    """Beside 'Male fawns', 'Total males' may include them."""
    juveniles = by_field.get(f"juveniles{suffix}", [])
    young = [c for c in juveniles if c.meaning and sex in c.meaning.part.split()]
    own = by_field.get(f"{sex}s{suffix}", [])
    whole = next((column for column in own if "total" in column.heading.words), None)
    if not (young and whole):
        return
    ages = (by_field.get(f"{age}_{sex}s{suffix}", []) for age in ("yearling", "adult"))
    older = [column for group in (own, *ages) for column in group if column is not whole]
    with_young = [r for r in records if _amount(r, *young) and _amount(r, whole)]
    names = listed(column.quoted for column in young)
    if not adds_up(whole, [*older, *young], with_young):
        findings.warn("added-up", f"Assumed that {whole.quoted} leaves out {names}.")
        return
    message = f"The figures show that {whole.quoted} includes {names}, so those are taken off it."
    findings.warn("counted-once", message)
    for record in with_young:
        left = _amount(record, *older)
        record.cells[whole] = replace(record.cells[whole], value=left, formula=None)


def _settle_males(
    single: dict[str, Column], suffix: str, records: Sequence[Record], findings: Findings
) -> None:
    """Beside 'Spikes', 'Bulls' may be all the males or only the older ones."""
    males = single.get(f"males{suffix}")
    ages = {age: c for age in ("yearling", "adult") if (c := single.get(f"{age}_males{suffix}"))}
    if males is None or len(ages) != 1 or "total" in males.heading.words:
        return
    ((age, part),) = ages.items()
    others = [single.get(f"{name}{suffix}") for name in ("juveniles", "females")]
    with_part = [record for record in records if _amount(record, part)]
    if adds_up(single.get(f"total{suffix}"), [males, part, *others], with_part):
        evidence = "the table's totals count them apart"
    elif any(0 < _amount(record, males) < _amount(record, part) for record in with_part):
        evidence = "it is sometimes the smaller"
    else:
        other = "Adult" if age == "yearling" else "Yearling"
        better = f"{other} male harvest" if suffix else f"{other} males"
        message = (
            f"Assumed that {males.quoted} includes {part.quoted}, so they are not added. If it "
            f"doesn't, head it '{better}'."
        )
        findings.warn("counted-once", message)
        return
    message = f"Assumed that {males.quoted} leaves out {part.quoted}, as {evidence}."
    findings.warn("added-up", message)
    other_age = "adult" if age == "yearling" else "yearling"
    single[f"{other_age}_males{suffix}"] = single.pop(f"males{suffix}")


def _settle_antlerless(
    single: Mapping[str, Column], records: Sequence[Record], findings: Findings
) -> None:
    """Beside a harvest of young, 'Antlerless' may or may not include it."""
    females, young = single.get("females_harvest"), single.get("juveniles_harvest")
    if not (females and young and ANTLERLESS in females.heading.words):
        return
    females.heading = replace(females.heading, words=females.heading.words - {ANTLERLESS})
    ages = [single.get(f"{age}_males_harvest") for age in ("yearling", "adult")]
    males = [single["males_harvest"]] if "males_harvest" in single else ages
    with_young = [record for record in records if _amount(record, young)]
    if not adds_up(single.get("total_harvest"), [*males, females], with_young):
        message = (
            f"Assumed that {females.quoted} leaves out {young.quoted}, so both are taken off the "
            "herd. If it includes them, they count twice: give the harvest of females alone."
        )
        findings.warn("added-up", message)
        return
    message = (
        f"The totals show that {females.quoted} includes {young.quoted}, so the harvest of females "
        "is the first less the second."
    )
    findings.warn("counted-once", message)
    for record in with_young:
        if _amount(record, females):
            left = _amount(record, females) - _amount(record, young)
            record.cells[females] = replace(record.cells[females], value=left, formula=None)
