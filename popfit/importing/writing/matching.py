"""Pairs the herds of a table with existing workbooks, by the herd each holds and by file name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from popfit.basics.file_names import distinct_stems
from popfit.importing.herds import ExportedHerd
from popfit.importing.joining.herd_names import could_be_same_species, name_key, species_key

# In 'Elm Mule Deer Herd (MD101) 2023', all but Elm.
_TRIMMINGS = re.compile(
    r"^(herd( unit)?|dau) |( (mule|white ?tail(ed)?|deer|elk|pronghorn|antelope|herd|unit|model))+$"
)
_CODE = re.compile(r"\b([a-z]{1,3} ?\d{2,}|\d{3,})\b")


@dataclass(frozen=True, eq=False)
class Candidate:
    """`path` is the original, even if the herd now lives in its side copy."""

    path: Path
    unit: str = ""
    code: str = ""
    species: str = ""
    is_output_copy: bool = False


class Likeness(NamedTuple):
    """The most telling comes first, so that the greater of two is the better match."""

    by_code: bool
    by_unit: bool
    by_spelling: bool
    by_file_name: bool
    by_part: bool
    by_species: bool
    is_no_copy: bool

    @property
    def is_sure(self) -> bool:
        return self.by_code or self.by_unit


@dataclass(frozen=True)
class Match:
    """`best` has several workbooks if popfit can't choose. `others` also hold the herd."""

    best: list[Candidate]
    others: list[Candidate]
    is_sure: bool = False


def _parts(text: str) -> set[str]:
    """A name without its code and species, and that code."""
    words = name_key(re.sub(r"[()\[\]]", " ", text))
    codes = {code.replace(" ", "") for code in _CODE.findall(words)}
    uncoded = " ".join(_CODE.sub(" ", words).split())
    return {_TRIMMINGS.sub("", each) for each in (words, uncoded)} - {""} | codes


def matches(herds: Sequence[ExportedHerd], candidates: Sequence[Candidate]) -> list[Match]:
    """One for each herd. A workbook goes only to the herd that it is most like."""
    by_key: dict[str, list[Candidate]] = defaultdict(list)
    for each in candidates:
        whole = map(name_key, (each.unit, each.code, each.path.stem))
        for key in {*whole, *_parts(each.unit), *_parts(each.path.stem)} - {""}:
            by_key[key].append(each)
    likenesses = []
    best: dict[Candidate, list[Likeness]] = defaultdict(list)
    for herd in herds:
        texts = (herd.name, *herd.other_names)
        names = set(map(name_key, texts))
        stems = {
            name_key(distinct_stems([stem])[0])
            for text in texts
            for stem in (text, f"{text} {herd.species}")
        }
        alike = {
            each: _likeness(herd, names, stems, each)
            for key in sorted(names | stems)
            for each in by_key.get(key, ())
            if could_be_same_species(herd.species, each.species)
        }
        likenesses.append({each: like for each, like in alike.items() if any(like[:-2])})
        for each, like in likenesses[-1].items():
            best[each].append(like)
    return [
        _match({c: like for c, like in own.items() if all(o < like or o is like for o in best[c])})
        for own in likenesses
    ]


def _likeness(herd: ExportedHerd, names: set[str], stems: set[str], book: Candidate) -> Likeness:
    return Likeness(
        by_code=bool(book.code) and name_key(book.code) in names,
        by_unit=name_key(book.unit) in names,
        by_spelling=book.unit == herd.name,
        by_file_name=name_key(book.path.stem) in stems,
        by_part=bool(names & (_parts(book.unit) | _parts(book.path.stem))),
        by_species=species_key(book.species) == species_key(herd.species),
        is_no_copy=not book.is_output_copy,
    )


def _match(alike: dict[Candidate, Likeness]) -> Match:
    if not alike:
        return Match([], [])
    most = max(alike.values())
    others = [each for each, like in alike.items() if like != most and like.is_sure]
    return Match([each for each, like in alike.items() if like == most], others, most.is_sure)
