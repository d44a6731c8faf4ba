"""Small pieces of English shared by messages and reports."""

import difflib
import math
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby


def listed(items: Iterable[object], last: str = "and") -> str:
    words = [str(item) for item in items]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def year_list(years: Iterable[int]) -> str:
    """Years in order, with runs of three or more as a range: '1987 and 2000-2005'."""
    parts: list[str] = []
    for _, pairs in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0]):
        run = [int(year) for _, year in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else map(str, run)
    return listed(parts)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def chance(probability: float) -> str:
    """A probability that never claims certainty by rounding."""
    if 0 < probability < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= probability < 1 else f"{probability:.0%}"


def above_or_below(share: float) -> str:
    if math.isclose(share, 0, abs_tol=0.005):
        return "at"
    return f"{abs(share):.0%} {'above' if share > 0 else 'below'}"


@lru_cache(2048)
def squeezed(text: str) -> str:
    """Letters and digits only, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def suggestion(text: str, choices: Iterable[str]) -> str:
    """' Did you mean ...?', or nothing when no choice is close."""
    by_letters = {squeezed(choice): choice for choice in choices}
    close = difflib.get_close_matches(squeezed(text), by_letters, 1, 0.65)
    return f" Did you mean '{by_letters[close[0]]}'?" if close else ""


def winter(first_year: int) -> str:
    """The winter that begins in this year: '2022-23'."""
    return f"{first_year}-{(first_year + 1) % 100:02d}"
