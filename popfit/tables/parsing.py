"""Reads numbers, years and dates the way people type them, and refuses to guess."""

import datetime
import math
import re
from dataclasses import dataclass

from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from popfit.xlsx.rich_text import RAISED, STRIKE
from popfit.xlsx.sheet import SAVE_IN_EXCEL, UNCALCULATED, Cell, ErrorValue

EARLIEST_YEAR, LATEST_YEAR = 1500, 2600
_BLANKS = {
    *("", "na", "n/a", "n.a", "#n/a", "nan", "null", "none", "nil", "nd", "n/d", "n.d", "nc"),
    *("no data", "missing", "unk", "unknown", "no survey", "not surveyed", "not flown"),
    *("no count", "not counted", "not available", "tbd"),
}
_PUNCTUATION = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "’": "'", "‘": "'", "％": "%", "，": ","}
    | {
        "．": ".",
        "（": "(",
        "）": ")",
        "\u200b": None,
        "\ufeff": None,
        "\u200e": None,
        "\u200f": None,
    }
)
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([, '])\d{3}(\1\d{3})*(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(\2\d{3})*),\d+")
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_YEAR = re.compile(
    r"(?:by|fy|year|yr|fall|winter)? ?(\d{4})(?:[.,]0+)?(?: ?[-/] ?(\d{4}|\d{2}))?"
    rf" ?(?:[*†‡{RAISED}]+|[a-z]|(?:proj|prop|est|prelim)[a-z]*\.?)?"
    # A note in brackets, unless it names another year.
    r" ?(?:[(\[](?:[^()\[\]\d]|\d(?!\d))*[)\]])?"
)
_FIGURE = re.compile(r"(?:about|approx|ca|est)?\W*\d[\W\d]*(?:[^\W\d]+[\W\d]*)?(?:\(.*\))?")
_DATE_FORMS = (
    *("%Y %m %d", "%m %d %Y", "%m %d %y", "%d %m %Y", "%Y%m%d"),
    *(
        f"{day_month} {year}"
        for day_month in ("%b %d", "%B %d", "%d %b", "%d %B")
        for year in ("%Y", "%y")
    ),
)


class Unreadable(ValueError):
    """The message says what was found and what to type instead."""


@dataclass(frozen=True)
class Number:
    """`value` is a share (0.85) when it was typed or shown as a percentage."""

    value: float
    is_percent: bool = False


def tidy(text: str) -> str:
    return " ".join(text.translate(_PUNCTUATION).split()).lower().lstrip("'")


def is_blank(text: str) -> bool:
    return tidy(text).strip("-._? ") in _BLANKS


def parse_number(text: str, whole_animals: bool = False) -> Number | None:
    """None for a blank. With `whole_animals`, 1.204 is refused: it may mean 1,204."""
    if is_blank(text):
        return None
    if set(text) & {STRIKE, *RAISED}:
        raise Unreadable(
            f"Found '{_shortened(text)}', part of which is raised or struck through. Type the "
            "number alone, and put any note in a column headed Notes."
        )
    # Two figures on two lines aren't one with a space between its thousands.
    body = tidy(text.strip().replace("\n", " | "))
    is_percent = body.endswith("%")
    body = body.removesuffix("%").strip()
    sign = -1 if body.startswith("-") else 1
    body = body[1:].strip() if body[:1] in ("+", "-") else body
    if whole_animals and _DOTTED_THOUSANDS.fullmatch(body):
        raise Unreadable(
            f"The text '{text.strip()}' could mean {body.replace('.', ',')} or about "
            f"{float(body):.0f}. Retype it as a plain number."
        )
    if _GROUPED.fullmatch(body):
        body = re.sub("[, ']", "", body)
    elif _DECIMAL_COMMA.fullmatch(body):
        body = re.sub("[. ']", "", body).replace(",", ".")
    if not _PLAIN.fullmatch(body) or not math.isfinite(float(body)):
        raise Unreadable(
            f"Found '{_shortened(text)}', which is not a number. Type one number, or leave the "
            "cell blank."
        )
    return Number(sign * float(body) / (100 if is_percent else 1), is_percent)


def cell_number(cell: Cell, whole_animals: bool = False) -> Number | None:
    value = cell.value
    if isinstance(value, ErrorValue):
        # A formula in a row without data gives one of these two errors, so they count as blanks.
        if value.code in ("#DIV/0!", "#N/A"):
            return None
        if value == UNCALCULATED:
            raise Unreadable(f"Found {value}. {SAVE_IN_EXCEL}")
        raise Unreadable(f"Found {value}. Repair the formula in Excel, or type the number.")
    if isinstance(value, float) and math.isfinite(value):
        if cell.look.is_date and value:
            raise Unreadable(
                "Found a date where a number belongs. Format the cell as General and retype it."
            )
        if cell.look.adds_percent_sign:
            return Number(value / 100, True)
        return Number(value, cell.look.is_percent)
    if isinstance(value, float):
        raise Unreadable(f"Found {value}, which is not a number. Type one number.")
    return None if cell.text == "#DIV/0!" else parse_number(cell.text, whole_animals)


def holds_figure(cell: Cell) -> bool:
    """A number other than 0, or text that is meant as one, such as 'about 40'. Not a date."""
    if isinstance(cell.value, float):
        return bool(cell.value) and not cell.look.is_date
    text = tidy(cell.text)
    is_meant = isinstance(cell.value, str) and bool(_FIGURE.fullmatch(text[:80]))
    return is_meant and bool(re.search("[1-9]", text)) and not parse_date(text)


def parse_year(text: str) -> int | None:
    """A biological year such as 1993-94 is its first year. None if the text is no year."""
    body = tidy(text)
    if short := re.fullmatch(r"'(\d\d)", text.translate(_PUNCTUATION).strip()):
        return int(short[1]) + (1900 if int(short[1]) >= 60 else 2000)
    if date := parse_date(body):
        return date.year
    match = _YEAR.fullmatch(re.sub(r"^(\d)[, ](\d{3})$", r"\1\2", body))
    if not match or not EARLIEST_YEAR <= int(match[1]) <= LATEST_YEAR:
        return None
    year = int(match[1])
    return year if not match[2] or str(year + 1).endswith(match[2]) else None


def cell_year(cell: Cell, counts_from_1904: bool = False) -> int | None:
    if not isinstance(cell.value, float):
        return parse_year(cell.text)
    if cell.value.is_integer() and EARLIEST_YEAR <= cell.value <= LATEST_YEAR:
        return int(cell.value)
    date = cell_date(cell, counts_from_1904) if cell.look.is_date else None
    return date.year if date else None


def parse_date(text: str) -> datetime.date | None:
    """Month first where both readings are dates, unless written with dots."""
    body = re.sub(r"[t ]\d{1,2}:\d\d.*$|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", tidy(text))
    day_first = bool(re.fullmatch(r"\d+\.\d+\.\d{4}", body))
    body = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", body).replace("sept ", "sep ")
    words = " ".join(re.split(r"[-/., ]+", body)).strip()
    if len(words.split()) != 3 and not re.fullmatch(r"\d{8}", words):
        return None
    for form in ("%d %m %Y", *_DATE_FORMS) if day_first else _DATE_FORMS:
        try:
            return datetime.datetime.strptime(words, form).date()
        except ValueError:
            continue
    return None


def cell_date(cell: Cell, counts_from_1904: bool = False) -> datetime.date | None:
    if isinstance(cell.value, float) and 3000 < cell.value < 200_000:
        epoch = CALENDAR_MAC_1904 if counts_from_1904 else CALENDAR_WINDOWS_1900
        moment = from_excel(cell.value, epoch)
        return moment.date() if isinstance(moment, datetime.datetime) else None
    return parse_date(cell.text)


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:57] + "..."
