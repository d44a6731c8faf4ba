"""Takes a formula apart into its references and the rest."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from openpyxl.utils.cell import range_boundaries

from popfit.xlsx.sheet import LAST_COLUMN, LAST_ROW, REMEMBERED, Area

# Stands for each reference in a formula's outline.
BLANK = "\0"
_TEXT = r'"(?:[^"]|"")*"'
_CELL, _COLUMN, _ROW = r"\$?[A-Z]{1,3}\$?\d+", r"\$?[A-Z]{1,3}", r"\$?\d+"
_TOKEN = re.compile(
    rf"""
    {_TEXT}
    | (?P<deleted> (?: '(?:[^']|'')+'! | [\w.]+! )? \#REF! [\w$:]* )
    | \#[A-Z/0]+[!?]?
    | (?P<other_file> (?: \[\d+\][\w.]* | '[^']*\[(?:[^']|'')+' ) ! [\w.$:]+ )
    | (?P<table>[\w.]*) \[ (?: '. | [^\[\]'] | \[ (?: '. | [^\[\]'] )* \] )* \]
    | (?: (?: '(?P<quoted>(?:[^']|'')+)' | (?P<bare>[\w.]+) ) ! )?
      (?: (?P<area> {_CELL}(?::{_CELL})? | {_COLUMN}:{_COLUMN} | {_ROW}:{_ROW} ) (?![\w.(!])
        | (?:TRUE|FALSE) (?![\w.(])
        | (?P<name> (?:[^\W\d]|\\)[\w.\\]*+ ) (?!\() )
    | (?P<roaming> (?:INDIRECT|OFFSET)\( | : )
    | [\w.]+
    """,
    re.VERBOSE | re.IGNORECASE,
)
_VOLATILE = re.compile(rf"{_TEXT}|\b(TODAY|NOW|RAND\w*|CELL|INFO)\(", re.IGNORECASE)


class Reference(NamedTuple):
    """`tab` is empty for the formula's own."""

    tab: str
    area: Area


@dataclass(frozen=True)
class Formula:
    """`outline` has a BLANK for each of `references`, and then for nothing else.

    `names` are defined names and tables, each with the tab that the formula gives for it.
    A formula that `roams`, as INDIRECT does, may read cells that it doesn't mention.
    """

    outline: str
    references: tuple[Reference, ...]
    names: tuple[tuple[str, str], ...]
    roams: bool
    uses_other_file: bool

    @cached_property
    def sizes(self) -> tuple[tuple[int, int], ...]:
        """The rows and columns of each reference."""
        return tuple(reference.area.size for reference in self.references)


def changes_by_itself(formula: str | None) -> bool:
    """Whether Excel gives it a new result with nothing edited, as it does TODAY()."""
    return any(_VOLATILE.findall(formula or ""))


@lru_cache(REMEMBERED)
def taken_apart(text: str) -> Formula:
    references, names, kinds = [], [], set()

    def blanked(token: re.Match[str]) -> str:
        kinds.add(token.lastgroup)
        if token["area"] and (area := area_named(token["area"])):
            references.append(Reference(_tab_of(token), area))
            return BLANK
        if token.lastgroup in ("area", "name", "table"):
            names.append((_tab_of(token), token[token.lastgroup].lower()))
        return token[0]

    outline = _TOKEN.sub(blanked, text.removeprefix("=").replace(BLANK, ""))
    roams = "roaming" in kinds or any(":" in reference.tab for reference in references)
    return Formula(outline, tuple(references), tuple(names), roams, "other_file" in kinds)


def with_names_replaced(text: str, meanings: dict[tuple[str, str], str]) -> str:
    """`meanings` are by the entries of `Formula.names`."""

    def replaced(token: re.Match[str]) -> str:
        if token.lastgroup not in ("area", "name", "table"):
            return token[0]
        meaning = meanings.get((_tab_of(token), token[token.lastgroup].lower()))
        return f"({meaning.removeprefix('=')})" if meaning else token[0]

    return _TOKEN.sub(replaced, text)


def area_named(text: str) -> Area | None:
    """None for a name that only looks like a cell, such as YRS2024."""
    try:
        left, top, right, bottom = range_boundaries(text.upper())
    except ValueError:
        return None
    top, bottom = sorted((top or 1, bottom or LAST_ROW))
    left, right = sorted((left or 1, right or LAST_COLUMN))
    return Area(top, left, bottom, right) if bottom <= LAST_ROW and right <= LAST_COLUMN else None


def _tab_of(token: re.Match[str]) -> str:
    return token["bare"] or (token["quoted"] or "").replace("''", "'")
