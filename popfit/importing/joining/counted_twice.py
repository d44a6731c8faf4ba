"""Finds what would count twice if a herd's rows were added up: totals, and copied counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from popfit.basics.notices import Findings
from popfit.importing.fields import COUNT_GROUPS, GROUP_OF
from popfit.importing.joining.subtotals import Counts, subtotals
from popfit.importing.reading.labels import HUNT
from popfit.importing.reading.records import Part, Record

_TOTAL = re.compile(
    r"\b(sub|grand)?totals?\b|^(all|combined|overall|sum)\b|^(whole )?(herd|unit)(.?wide)?$", re.I
)
# Parts of a hunt often have equal figures, so it takes this many years to suspect a copy.
_LEAST_COPIES = 3


def is_total(part: Part) -> bool:
    return bool(_TOTAL.search(part.label))


def totals_among(records: Sequence[Record]) -> set[Record]:
    """One herd's records that are called totals, or have no label and equal the others' sum."""
    totals = {record for record in records if any(map(is_total, record.parts))}
    counts: dict[str, dict[Part, Counts]] = defaultdict(lambda: defaultdict(Counter))
    for record in records:
        for part in record.parts if record not in totals else ():
            own = {(record.year, f): v for f, v in record.figures.items() if f in GROUP_OF}
            counts[part.heading][part].update(own)
    for by_part in counts.values():
        parts = list(by_part)
        found = {parts[index] for index in subtotals(list(by_part.values()), least_figures=1)}
        sums = {part for part in found if not _names_a_part(part, records[0])}
        totals.update(record for record in records if sums.intersection(record.parts))
    return totals


def _names_a_part(part: Part, record: Record) -> bool:
    return part.label not in ("", record.herd) and not is_total(part)


def is_whole(total: Record, year: Sequence[Record]) -> bool:
    """Whether it is the total of all the year's records, and not only of one hunt area's."""
    named = [part for part in total.parts if _names_a_part(part, total)]
    if any(_is_subtotal(part, year) for part in total.parts if is_total(part)):
        return False
    return all(part in other.parts for part in named for other in year)


def _is_subtotal(total: Part, year: Sequence[Record]) -> bool:
    """'All rifle' is one beside 'Early rifle' and 'Archery'."""
    subject = set(re.findall(r"\w+", _TOTAL.sub("", total.label).casefold()))
    parts = (part for record in year for part in record.parts if part.heading == total.heading)
    labels = (part.label.casefold() for part in parts if not is_total(part))
    return len({subject <= set(re.findall(r"\w+", label)) for label in labels}) > 1


def could_overlap(total: Record, other: Record) -> bool:
    """False only if they have different labels under some heading."""
    theirs = {part.heading: part for part in other.parts if _names_a_part(part, other)}
    ours = (part for part in total.parts if _names_a_part(part, total))
    return all(theirs.get(part.heading, part) == part for part in ours)


def copied_counts(herds: Sequence[Sequence[Record]], notes: Findings) -> set[tuple[str, str]]:
    """Each heading and group of counts where a query has copied the counts onto every row."""
    # By heading and group, then by all else that a row is of: the counts under each label.
    beside: dict[tuple[Part, str], dict[Hashable, dict[str, Hashable]]] = {}
    for herd, records in enumerate(herds):
        for record in (record for record in records if record.parts):
            for group, fields in COUNT_GROUPS.items():
                counts = tuple(record.figures.get(field, 0) for field in fields)
                for part in record.parts if any(counts) else ():
                    others = tuple(other for other in record.parts if other != part)
                    sets = beside.setdefault((part._replace(label=""), group), {})
                    sets.setdefault((herd, record.year, others), {})[part.label] = counts
    copied = set()
    for (part, group), sets in beside.items():
        alike = [len(set(each.values())) == 1 for each in sets.values() if len(each) > 1]
        if _are_copies(group, part.kind, alike):
            copied.add((part.heading, group))
            message = (
                f"Every row of '{part.heading}' gives the same {group}, so popfit takes that as "
                "the whole herd's and counts it once."
            )
            notes.warn("counted-once", message)
    return copied


def _are_copies(group: str, kind: str, alike: list[bool]) -> bool:
    """`alike` says, for each year with several rows, whether they all have the same counts."""
    if group == "harvest" and kind == HUNT:
        return False
    if group in ("harvest", "hunting effort"):
        return len(alike) >= _LEAST_COPIES and all(alike)
    # One mistyped copy mustn't make all the rest add up. It is reported as a disagreement.
    return 2 * sum(alike) > len(alike)
