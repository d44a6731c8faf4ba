"""Reads and writes the values that settings take. Command-line options use the same forms."""

import re
from collections.abc import Callable

from popfit.basics.wording import listed, squeezed, suggestion, winter
from popfit.herd.settings import TrendShare, VaryingYears
from popfit.herd.species import Bounds
from popfit.herd.spreadsheet.models import INTEGRATED, MODELS, model_named
from popfit.tables.parsing import EARLIEST_YEAR, LATEST_YEAR, Unreadable, tidy
from popfit.tables.typed_values import number_within, rate, spelled_winter

_RATE = r"\d*[.,]?\d+(?:e-\d+)? ?%?"


def model(text: str) -> str | None:
    if squeezed(text) in ("auto", "best", "lowestaicc"):
        return None
    if name := model_named(text):
        return name
    choices = (*MODELS, INTEGRATED)
    hint = suggestion(text, choices) or f" Choose {listed(map(repr, choices), 'or')}."
    raise Unreadable(f"There is no model '{text}'.{hint}")


def bounds(text: str) -> Bounds:
    """'0.4 to 0.9', '0.4-0.9', '40% 90%' or '0.4, 0.9'."""
    match = re.fullmatch(
        rf"({_RATE})(?: ?(?:to|-|\.\.|;|,) ?| )({_RATE})", tidy(text).strip("()[]")
    )
    if not match:
        raise Unreadable(f"Found '{text}'. Type the lower and upper bound, such as 0.4 to 0.9.")
    in_percent = match[2].endswith("%") and not match[1].endswith("%")
    low, high = rate(match[1] + "%" * in_percent), rate(match[2])
    if low > high:
        raise Unreadable(f"In '{text}' the lower bound is above the upper. Swap them.")
    return low, high


def trend_share(text: str) -> TrendShare:
    """'0.7 ± 0.1', '70% +/- 10%' or '0.7, 0.1'."""
    match = re.fullmatch(rf"({_RATE})(?: ?(?:±|\+/?-|;|,|sd) ?| )({_RATE})", tidy(text))
    if not match:
        raise Unreadable(f"Found '{text}'. Type the share and its SD, such as 0.7 ± 0.1.")
    in_percent = match[2].endswith("%") and not match[1].endswith("%")
    mean, sd = number_within(0.01, 1)(match[1] + "%" * in_percent), rate(match[2])
    if sd >= mean:
        raise Unreadable(f"In '{text}' the SD is as large as the share. Type the share first.")
    return TrendShare(mean, sd)


def winters(text: str, spans: bool = True) -> tuple[int, ...]:
    """The first year of each: '1983, 1992-93'. With `spans`, '1983-1984' is two winters.

    Excel may have run a list together into one number.
    """
    found: list[int] = []
    for item in re.split(r"[,; ]+|and", re.sub(r" ?(-|\bto\b) ?", "-", tidy(text))):
        span = re.fullmatch(r"(\d{4})-(\d{4})", item)
        if not (span and spans) and (first := spelled_winter(item)):
            found.append(first)
        elif span and spans:
            found += range(int(span[1]), int(span[2]) + 1) or [0]
        elif re.fullmatch(r"(\d{4})*", item):
            found += map(int, re.findall(r"\d{4}", item))
        else:
            found.append(0)
    if not found or not all(EARLIEST_YEAR <= each <= LATEST_YEAR for each in found):
        raise Unreadable(
            f"Found '{text}'. Type winters such as 1983-84, 1992-93, or their first years."
        )
    return tuple(sorted(set(found)))


class Winters(tuple[int, ...]):
    """First years that are shown as whole winters."""


def severe_winters(text: str) -> Winters:
    return Winters(() if squeezed(text) == "none" else winters(text, spans=False))


def varying_years(text: str) -> VaryingYears:
    if squeezed(text) == "auto":
        return "auto"
    return () if squeezed(text) == "none" else winters(text)


def by_year(parse: Callable[[str], object], example: str) -> Callable[[str], dict[int, object]]:
    """'1983: 0.2; 1992: 0.35'."""

    def parse_all(text: str) -> dict[int, object]:
        pieces = re.split(r"((?<![\d.])\d{4}(?:[-, ]+\d{4}|[-/]\d\d|/\d{4})*) ?[:=]", tidy(text))
        if pieces[0].strip() or len(pieces) == 1:
            raise Unreadable(f"Found '{text}'. Type each year and its value, such as {example}.")
        found = {}
        for label, value in zip(pieces[1::2], pieces[2::2], strict=True):
            for each in winters(label):
                if each in found:
                    raise Unreadable(f"{each} is given twice in '{text}'. Keep one.")
                found[each] = parse(value.strip(" ;,"))
        return found

    return parse_all


def shown(value: object) -> str:
    """A value in a form that reads back the same."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, TrendShare):
        return f"{shown(value.mean)} ± {shown(value.sd)}"
    if isinstance(value, Winters):
        return ", ".join(map(winter, value)) or "none"
    if isinstance(value, dict):
        return "; ".join(f"{key}: {shown(item)}" for key, item in sorted(value.items())) or "none"
    if isinstance(value, tuple):
        is_bounds = bool(value) and isinstance(value[0], float)
        return (" to " if is_bounds else ", ").join(map(shown, value)) or "none"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "none" if value is None else str(value)
