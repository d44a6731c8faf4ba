"""Sorts the records of all the tables into herds, by code, name and species."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from popfit.basics.notices import Findings
from popfit.basics.wording import listed, squeezed
from popfit.importing.reading.records import Record
from popfit.workbook.data_input.species_names import species_named

_KINDS_OF_DEER = {"mule": "mule|^md$|hemionus", "white": "white|^wt?d$|^wt", "black": "black|^btd$"}


def name_key(name: str) -> str:
    """Equal for names that differ only in case, punctuation or leading zeros."""
    words = filter(None, map(squeezed, re.split(r"[\s_.,:;/\\-]+", name)))
    return " ".join(re.sub(r"^0+(?=\d)", "", word) for word in words) or name


def species_key(species: str) -> tuple[str, str]:
    """The species, and which deer it is if the name says."""
    known, text = species_named(species), squeezed(species)
    kind = next((kind for kind, form in _KINDS_OF_DEER.items() if re.search(form, text)), "")
    return known.name if known else text, kind


def could_be_same_species(first: str, second: str) -> bool:
    """'Deer' could be 'Mule deer', and a blank could be anything."""
    pairs = zip(species_key(first), species_key(second), strict=True)
    return all(one == other or not (one and other) for one, other in pairs)


@dataclass(eq=False)
class HerdRecords:
    records: list[Record]

    @property
    def name(self) -> str:
        """The latest name, in its commonest spelling. A table may give only the code."""
        codes = {name_key(record.code) for record in self.records}
        named = [r for r in self.records if name_key(r.herd) not in codes] or self.records
        latest = name_key(max(named, key=lambda record: record.year or 0).herd)
        spellings = sorted(record.herd for record in named if name_key(record.herd) == latest)
        return max(dict.fromkeys(spellings), key=spellings.count)

    @property
    def code(self) -> str:
        coded = (record for record in self.records if record.code)
        latest = max(coded, key=lambda record: record.year or 0, default=None)
        return latest.code if latest else ""

    @property
    def species(self) -> str:
        names = sorted({record.species for record in self.records})
        return max(names, key=lambda name: (species_key(name)[1], len(name)))


def herds_in(records: Sequence[Record], findings: Findings) -> list[HerdRecords]:
    """In the order of the tables."""
    exact: dict[Hashable, list[Record]] = defaultdict(list)
    for record in records:
        exact[record.source, record.herd, record.code, squeezed(record.species)].append(record)
    herds = [HerdRecords(own) for own in _with_species_filled_in(exact.values())]
    herds = _joined(herds, lambda record: [record.code] if record.code else [], findings)
    herds = _joined(herds, lambda record: [record.herd, record.code], findings)
    for herd in herds:
        _note_names(herd, findings)
    order = {record: index for index, record in enumerate(records)}
    for herd in herds:
        herd.records.sort(key=order.__getitem__)
    return sorted(herds, key=lambda herd: order[herd.records[0]])


def _with_species_filled_in(groups: Iterable[list[Record]]) -> list[list[Record]]:
    """Rows without a species join their herd's other rows, if those are of one species."""
    by_herd: dict[Hashable, list[list[Record]]] = defaultdict(list)
    for group in groups:
        by_herd[group[0].source, group[0].herd, group[0].code].append(group)
    result = []
    for own in by_herd.values():
        if sum(bool(group[0].species) for group in own) == 1:
            own = [[record for group in own for record in group]]
        result += own
    return result


def _joined(
    herds: list[HerdRecords], names_of: Callable[[Record], list[str]], findings: Findings
) -> list[HerdRecords]:
    alike: dict[str, list[HerdRecords]] = defaultdict(list)
    for herd in herds:
        names = {name for record in herd.records for name in names_of(record) if name}
        for key in sorted(set(map(name_key, names))):
            alike[key].append(herd)
    merged_into: dict[HerdRecords, HerdRecords] = {}

    def current(herd: HerdRecords) -> HerdRecords:
        return current(merged_into[herd]) if herd in merged_into else herd

    for candidates in alike.values():
        for group in _by_species(list(dict.fromkeys(map(current, candidates)))):
            if _overlap(group):
                _note_kept_apart(group, findings)
                continue
            for other in group[1:]:
                group[0].records += other.records
                merged_into[other] = group[0]
    return [herd for herd in herds if herd not in merged_into]


def _overlap(herds: list[HerdRecords]) -> bool:
    """Whether two give the same figure in one table, or, under different codes, the same year."""
    has_two_codes = len({name_key(herd.code) for herd in herds} - {""}) > 1

    def given(herd: HerdRecords) -> set[Hashable]:
        if has_two_codes:
            return {(record.source, record.year) for record in herd.records}
        return {(r.source, r.year, r.parts, field) for r in herd.records for field in r.figures}

    keys = [key for herd in herds for key in given(herd)]
    return len(keys) > len(set(keys))


def _by_species(herds: list[HerdRecords]) -> list[list[HerdRecords]]:
    if len(herds) < 2:
        return []
    if all(could_be_same_species(a.species, b.species) for a in herds for b in herds):
        return [herds]
    groups = defaultdict(list)
    for herd in herds:
        groups[species_key(herd.species)].append(herd)
    return [group for group in groups.values() if len(group) > 1]


def _first_row(record: Record) -> str:
    code = f" {record.code}" if record.code not in ("", record.herd) else ""
    return f"'{record.herd}'{code} ({record.mention})"


def _note_kept_apart(group: list[HerdRecords], findings: Findings) -> None:
    names = listed(_first_row(herd.records[0]) for herd in group)
    findings.warn("herd-spelling", f"{names} share a year, so are separate herds.")


def _note_names(herd: HerdRecords, findings: Findings) -> None:
    codes = {record.code for record in herd.records} - {""}
    firsts = {(r.herd, len(codes) > 1 and r.code): r for r in reversed(herd.records)}
    named = [record for record in reversed(firsts.values()) if record.herd not in codes]
    if len(named) > 1:
        names = listed(map(_first_row, sorted(named, key=lambda record: record.row)))
        findings.warn("herd-spelling", f"{names} are taken as one herd, named {herd.name}.")
