"""Reads and writes the values that settings take. Command-line options use the same forms."""

import re
from collections.abc import Callable

from popfit.basics.wording import listed, squeezed, suggestion
from popfit.herd.settings import VaryingYears
from popfit.herd.species import Bounds
from popfit.herd.spreadsheet.models import INTEGRATED, MODELS, model_named
from popfit.workbook.parsing import (
    EARLIEST_YEAR,
    LATEST_YEAR,
    Unreadable,
    tidy,
)
from popfit.workbook.typed_values import rate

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


def years(text: str) -> tuple[int, ...]:
    """'1983, 1992' or '1983-1985'. Excel may have run a list together into one number."""
    found: list[int] = []
    for item in re.split(r"[,; ]+|and", re.sub(r" ?(-|\bto\b) ?", "-", tidy(text))):
        if span := re.fullmatch(r"(\d{4})-(\d{4})", item):
            found += range(int(span[1]), int(span[2]) + 1) or [0]
        elif re.fullmatch(r"(\d{4})*", item):
            found += map(int, re.findall(r"\d{4}", item))
        else:
            found.append(0)
    if not found or not all(EARLIEST_YEAR <= each <= LATEST_YEAR for each in found):
        raise Unreadable(f"Found '{text}'. Type years with four digits, such as 1983, 1992.")
    return tuple(sorted(set(found)))


def varying_years(text: str) -> VaryingYears:
    if squeezed(text) == "auto":
        return "auto"
    return () if squeezed(text) == "none" else years(text)


def by_year(parse: Callable[[str], object], example: str) -> Callable[[str], dict[int, object]]:
    """'1983: 0.2; 1992: 0.35'."""

    def parse_all(text: str) -> dict[int, object]:
        pieces = re.split(r"((?<![\d.])\d{4}(?:[-, ]+\d{4})*) ?[:=]", tidy(text))
        if pieces[0].strip() or len(pieces) == 1:
            raise Unreadable(f"Found '{text}'. Type each year and its value, such as {example}.")
        found = {}
        for label, value in zip(pieces[1::2], pieces[2::2], strict=True):
            for each in years(label):
                if each in found:
                    raise Unreadable(f"{each} is given twice in '{text}'. Keep one.")
                found[each] = parse(value.strip(" ;,"))
        return found

    return parse_all


def shown(value: object) -> str:
    """A value in a form that reads back the same."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{key}: {shown(item)}" for key, item in sorted(value.items())) or "none"
    if isinstance(value, tuple):
        is_bounds = bool(value) and isinstance(value[0], float)
        return (" to " if is_bounds else ", ").join(map(shown, value)) or "none"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "none" if value is None else str(value)
