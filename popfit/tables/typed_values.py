"""Parsers for one typed option. Each raises Unreadable with what to type instead."""

import re
from collections.abc import Callable, Mapping

from popfit.basics.wording import listed, squeezed
from popfit.tables.parsing import Unreadable, parse_date, parse_number, parse_year, tidy


def number_within(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        number = parse_number(text)
        if number is None or not low <= number.value <= high:
            raise Unreadable(f"Found '{text}'. Type a number from {low:,.10g} to {high:,.10g}.")
        return number.value

    return parse


def whole_within(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        number = number_within(low, high)(text)
        if not number.is_integer():
            raise Unreadable(f"Found '{text}'. Type a whole number.")
        return int(number)

    return parse


def one_of(meanings: Mapping[str, object], others: Mapping[str, object]) -> Callable[[str], object]:
    def parse(text: str) -> object:
        for word, meaning in {**meanings, **others}.items():
            if squeezed(word) == squeezed(text):
                return meaning
        raise Unreadable(f"Found '{text}'. Type {listed(map(repr, meanings), 'or')}.")

    return parse


rate = number_within(0, 1)
yes_or_no = one_of(
    {"yes": True, "no": False},
    {"y": True, "true": True, "1": True, "x": True, "n": False, "false": False, "0": False},
)


def year(text: str) -> int:
    if (found := parse_year(text)) is None:
        raise Unreadable(f"'{text}' is not a year. Type four digits, such as 2019.")
    return found


def spelled_winter(text: str) -> int | None:
    """The first year of a winter typed with both of its years, as 2022-23. None for other text."""
    return (
        parse_year(text)
        if re.search(r"\d{4} ?[-/] ?(\d\d|\d{4})$", tidy(text)) and not parse_date(text)
        else None
    )
