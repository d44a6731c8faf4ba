"""Rewrites the names of tabs in one formula."""

import re
from collections.abc import Mapping

from popfit.xlsx.sheet import quoted

_TEXT = r'"(?:[^"]|"")*"'
_TAB = r"'(?:[^']|'')+'|[\w.]+"
# In A1:Summary!B2 the colon joins two cells. A tab with such a name is always quoted.
_NOT_A_CELL = r"(?![A-Za-z]{1,3}\d+:)"
_PIECE = re.compile(
    rf"""(?P<call>\b(?:INDIRECT\(\s*"|HYPERLINK\(\s*"\#))(?P<address>(?:[^"]|"")*)"
    | {_TEXT}
    | \[(?:'.|[^\[\]'])*\] (?:[\w.]+(?::[\w.]+)?!)?  # A table's column, or another workbook.
    | (?<![\w.\#]) (?:(?<![!$]){_NOT_A_CELL}(?P<first>{_TAB}):)? (?P<last>{_TAB})!
    """,
    re.VERBOSE | re.IGNORECASE,
)
# The group holds the address if it is spelled out whole.
_BY_TEXT = re.compile(
    rf'\b(?:INDIRECT\(|HYPERLINK\((?=\s*"#\'?"))(?:\s*({_TEXT})\s*[,)])?|{_TEXT}',
    re.IGNORECASE,
)


def renamed(formula: str, renames: Mapping[str, str]) -> str:
    new_names = {old.casefold(): new for old, new in renames.items()}

    def replace(match: re.Match[str]) -> str:
        if match["call"]:
            return f'{match["call"]}{renamed(match["address"], renames)}"'
        # No tab has a colon in its name, so 'First:Last' is always a run of tabs.
        ends = filter(None, (match["first"], match["last"]))
        tabs = [tab for end in ends for tab in _unquoted(end).split(":")]
        if not any(tab.casefold() in new_names for tab in tabs) or tabs[0].count("]"):
            return match[0]
        return quoted(":".join(new_names.get(tab.casefold(), tab) for tab in tabs)) + "!"

    return _PIECE.sub(replace, formula)


def _unquoted(tab: str) -> str:
    return tab[1:-1].replace("''", "'") if tab.startswith("'") else tab


def may_find_by_text(formula: str, renames: Mapping[str, str]) -> bool:
    """Whether the formula turns text into a reference that could be to one of these tabs."""
    return any(
        not call[1] or renamed(call[1][1:-1], renames) != call[1][1:-1]
        for call in _BY_TEXT.finditer(formula)
        if not call[0].startswith('"')
    )
