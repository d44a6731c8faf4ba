"""One spelling for a cell's contents, whichever program saved them.

Excel and LibreOffice write a formula back in their own way, so that 1E-4 returns as 0.0001 and
A1:A1048576 as A:A. The result is only for comparing, and is no formula.
"""

import re
from contextlib import suppress

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601, to_excel

from popfit.xlsx.sheet import Cell

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_TAB = r"(?:'(?:[^']|'')+'|[\w.]+)!"
_CORNER = r"\$?[A-Z]{1,3}\$?\d+"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*")
    # Prefixes of newer functions, the numbers of linked files, and a table's brackets.
    | (?P<optional> \s+ | _xl\w+\. | \[\d+\] | \[\#Data\], | [][] | \(\) | (?<=[{{,;])\+
                  | {_TAB}(?=\#REF!) )
    | (?P<tab>{_TAB})
    | (?P<area> (?: {_CORNER} (?: :(?:{_TAB})?{_CORNER} )*
                  | \$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}} | \$?\d+:\$?\d+ ) (?![\w.(!]) )
    | (?P<number> (?:\d+\.?\d*|\.\d+) (?:E[-+]?\d+)? )
    | [\w.]+ | .
    """,
    re.VERBOSE | re.IGNORECASE,
)
# LibreOffice spells out these functions' last argument.
_DEFAULTS = {"ROUND": "0", "ROUNDUP": "0", "ROUNDDOWN": "0", "WEEKNUM": "1", "LOG": "10"}


def spelling_of(cell: Cell) -> str:
    """A typed TRUE or #N/A is spelled like the formula that LibreOffice makes of it."""
    # The cells that an array formula fills have an empty formula, and so no spelling.
    if cell.formula is not None:
        return _formula(cell.formula)
    if isinstance(cell.value, float):
        return _number(cell.value)
    if not isinstance(cell.value, str):
        return cell.text.upper()
    if cell.look.is_date:
        # Some programs store a date as text, which a spreadsheet saves as a number.
        with suppress(ValueError, TypeError, AttributeError):
            return _number(to_excel(from_ISO8601(cell.value)))  # type: ignore[no-untyped-call]
    return " ".join(cell.value.split())


def _number(value: float) -> str:
    """A spreadsheet keeps 15 digits, and may cut or round the rest."""
    return f"{float(f'{value:.15g}') + 0.0:.12g}"


def _formula(formula: str) -> str:
    spelled: list[str] = []
    open_calls: list[str] = []
    for match in _TOKEN.finditer(formula):
        token = _token(match)
        if token == "(":
            open_calls.append(spelled[-1] if spelled else "")
        elif token == ")" and open_calls:
            default = _DEFAULTS.get(open_calls.pop())
            if spelled[-2:] == [",", default]:
                del spelled[-2:]
        if token:
            spelled.append(token)
    return "".join(spelled)


def _token(match: re.Match[str]) -> str:
    token = match[0]
    match match.lastgroup:
        case "text":
            return token.replace("\r", "")
        case "optional":
            return ""
        case "number":
            return _number(float(token))
        case "area":
            return _area(token)
    # LibreOffice joins areas with ~ where Excel has a comma.
    return token.replace("'", "").replace("~", ",").upper()


def _area(area: str) -> str:
    """Its first and last row and column."""
    corners = re.sub(_TAB, "", area)
    rows = [int(row) for row in re.findall(r"\d+", corners)] or [1, _LAST_ROW]
    letters = re.findall("[A-Z]+", corners.upper())
    columns = [column_index_from_string(each) for each in letters] or [1, _LAST_COLUMN]
    return f"<{min(rows)} {min(columns)} {max(rows)} {max(columns)}>"
