"""Writes a cell's value as Excel shows it in the United States."""

import datetime
import operator
import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900, from_excel

from popfit.xlsx.sheet import Cell
from popfit.xlsx.styles import look_of_format

_TOKEN = re.compile(
    r'"[^"]*"|[\\_*].|\[[^]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+(?:\.0+)?|.', re.I | re.DOTALL
)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_TESTS = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
# What each kind of placeholder shows where the number has no digit.
_PLACEHOLDERS = {"0": "0", "#": "", "?": ""}
_EXACT = Context(prec=400)


def as_shown(cell: Cell, counts_from_1904: bool) -> str:
    """Spaces that only line figures up are left out."""
    value = cell.value
    if isinstance(value, bool):
        return cell.text.upper()
    if not isinstance(value, float):
        return cell.text
    try:
        tokens, number = _section_for(value, cell.look.number_format)
        if look_of_format(re.sub(r"\.0+", "", "".join(tokens))).is_date:
            text = _date(value, tokens, counts_from_1904)
        else:
            text = _number(abs(number), tokens)
            text = f"-{text.lstrip()}" if number < 0 and re.search("[1-9]", text) else text
    except (ValueError, ArithmeticError):
        return cell.text
    return " ".join(text.split())


def _section_for(value: float, code: str) -> tuple[list[str], float]:
    """A format has parts for positive, negative and zero. The second supplies its own sign."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    sections = [section for section in sections[:3] if "@" not in section] or [["General"]]
    if _CONDITION.search(code):
        for section in sections:
            condition = _CONDITION.search("".join(section))
            if not condition or _TESTS[condition[1]](value, float(condition[2])):
                return section, abs(value) if {"-", "(", "\\-", "\\("} & set(section) else value
    if value < 0 and len(sections) > 1:
        return sections[1], -value
    return sections[2] if value == 0 and len(sections) > 2 else sections[0], value


def _literal(token: str) -> str:
    if currency := re.match(r"\[\$([^]-]*)", token):
        return currency[1]
    if token[0] in "[_*":
        return " " if token[0] == "_" else ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _number(number: float, tokens: list[str]) -> str:
    lower = [token.lower() for token in tokens]
    if not any(token in _PLACEHOLDERS for token in tokens):
        general = f"{number:.0f}" if 1e9 <= number < 1e11 else f"{number:.10G}"
        return "".join(general if t.lower() == "general" else _literal(t) for t in tokens)
    if fraction := re.search(r"[#0?]/([?#0]+|\d+)", "".join(tokens)):
        return _fraction(number, fraction[1])
    # Excel keeps 15 digits, and rounds halves up.
    exact = Decimal(f"{number:.15g}") * 100 ** tokens.count("%")
    if "e+" in lower:
        decimals = len(re.findall("[0#]", "".join(tokens[: lower.index("e+")]).partition(".")[2]))
        return f"{float(Context(decimals + 1, ROUND_HALF_UP).plus(exact)):.{decimals}E}"
    last = max(index for index, token in enumerate(tokens) if token in _PLACEHOLDERS)
    # A comma after the last digit divides by 1,000. One among the digits groups them.
    exact /= 1000 ** len(re.findall(",", re.split("[^,]", "".join(tokens[last + 1 :]))[0]))
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    decimals = sum(token in _PLACEHOLDERS for token in after)
    rounded = exact.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP, _EXACT)
    whole, _, part = f"{rounded:f}".partition(".")
    whole = f"{int(whole):,}" if "," in tokens[: min(point, last)] else whole
    left = _placed(whole.lstrip("0")[::-1], before[::-1])[::-1]
    right = _placed(part.rstrip("0"), after)
    return "".join([*left, "." if "." in tokens else "", *right])


def _placed(digits: str, tokens: Sequence[str]) -> list[str]:
    """Both run outwards from the decimal point. The last placeholder takes what is left."""
    places = [index for index, token in enumerate(tokens) if token in _PLACEHOLDERS]
    pieces = ["" if token == "," else _PLACEHOLDERS.get(token, _literal(token)) for token in tokens]
    for index, digit in zip(places, digits, strict=False):
        pieces[index] = digit
    beyond = places[-1] + 1 if places else 0
    pieces[beyond:beyond] = digits[len(places) :]
    return pieces


def _fraction(number: float, below: str) -> str:
    whole, rest = divmod(number, 1)
    if below.isdecimal() and int(below):
        top, bottom = round(rest * int(below)), int(below)
    else:
        top, bottom = Fraction(rest).limit_denominator(10 ** len(below) - 1).as_integer_ratio()
    if top in (0, bottom):
        return f"{round(number)}"
    return f"{int(whole) or ''} {top}/{bottom}"


def _date(serial: float, tokens: list[str], counts_from_1904: bool) -> str:
    if serial < 0:
        raise ValueError("Excel shows no date before its first.")
    epoch = CALENDAR_MAC_1904 if counts_from_1904 else CALENDAR_WINDOWS_1900
    when = from_excel(serial, epoch)
    if isinstance(when, datetime.time):
        when = datetime.datetime.combine(epoch, when)
    assert isinstance(when, datetime.datetime)
    codes = [token.lower() for token in tokens]
    hour = (when.hour % 12 or 12) if {"am/pm", "a/p"} & set(codes) else when.hour
    numbers = {"m": when.month, "d": when.day, "h": hour, "s": when.second}
    names = {"mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A", "y": "%y", "yy": "%y"}

    def piece(index: int, code: str) -> str:
        if code in ("am/pm", "a/p"):
            return code.upper().split("/")[when.hour >= 12]
        if elapsed := re.fullmatch(r"\[(h+|m+|s+)\]", code):
            return str(round(serial * 86400) // {"h": 3600, "m": 60, "s": 1}[elapsed[1][0]])
        if code in ("m", "mm") and _is_minutes(codes, index):
            return f"{when.minute:0{len(code)}}"
        if code in names or code.startswith("y"):
            return when.strftime(names.get(code, "%Y"))
        if code == "mmmmm":
            return when.strftime("%B")[0]
        if code[0] in numbers:
            letters, point, zeros = code.partition(".")
            return f"{numbers[code[0]]:0{len(letters)}}{point}{f'{when:%f}'[: len(zeros)]}"
        return _literal(tokens[index])

    return "".join(piece(index, code) for index, code in enumerate(codes))


def _is_minutes(codes: Sequence[str], index: int) -> bool:
    """m is the month, except after hours or before seconds."""

    def units(some: Sequence[str]) -> str:
        return "".join(unit[1] for code in some if (unit := re.match(r"\[?([ymdhs])\1*\b", code)))

    return units(codes[:index]).endswith("h") or units(codes[index + 1 :]).startswith("s")
