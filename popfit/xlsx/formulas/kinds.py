"""The kinds of formula that popfit works out.

formualizer gives a wrong answer, and no error, for some others, such as SUMPRODUCT over LEFT.
tests/xlsx/test_calculator.py compares everything that is allowed here with LibreOffice.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from openpyxl.utils.cell import get_column_letter

from popfit.xlsx.formulas.references import BLANK, area_named
from popfit.xlsx.sheet import REMEMBERED, ErrorValue, Value

# What each function may be given, as a pattern with a letter for each argument:
#   c  one cell          r  a range of cells      a  arithmetic on ranges, as in (A1:A9=5)*B1:B9
#   n  a number, or a sum that can only be one    t  text      b  TRUE or FALSE, as from a test
#   x  a value that may be of any type            0  a literal 0 or FALSE, as in an exact lookup
_NUMBER, _VALUE, _CELLS = "[cnx0]", "[cnx0tb]", "[cr]"
_KEY = "[cnt0]"
# By function: that pattern, and the letter for its result.
FUNCTIONS: dict[str, tuple[str, str]] = {
    **dict.fromkeys(("SUM", "AVERAGE", "MIN", "MAX", "MEDIAN", "STDEV"), ("[crn0]+", "n")),
    **dict.fromkeys(("COUNT", "COUNTA"), (f"{_CELLS}+", "n")),
    **dict.fromkeys(("ABS", "SQRT", "EXP", "LN"), (_NUMBER, "n")),
    **dict.fromkeys(("ROUND", "ROUNDUP", "ROUNDDOWN"), (f"{_NUMBER}[n0]", "n")),
    "N": ("c", "n"),
    "NA": ("", "n"),
    **dict.fromkeys(("ISNUMBER", "ISTEXT", "ISBLANK"), ("c", "b")),
    **dict.fromkeys(("AND", "OR"), ("b+", "b")),
    "NOT": ("b", "b"),
    "IF": (f"b{_VALUE}{_VALUE}?", "x"),
    "IFERROR": (_VALUE * 2, "x"),
    "ISERROR": (_VALUE, "b"),
    "SUMIF": (f"r{_KEY}r?", "n"),
    "COUNTIF": (f"r{_KEY}", "n"),
    "SUMIFS": (f"r(r{_KEY})+", "n"),
    "SUMPRODUCT": ("[ra]+", "n"),
    "VLOOKUP": (f"{_KEY}rn0", "x"),
    "MATCH": (f"{_KEY}r0", "n"),
    "INDEX": ("rnn?", "x"),
}
_LOOKUPS = {"VLOOKUP", "MATCH"}
_ROW_BY_ROW = {"SUMIF", "COUNTIF", "SUMIFS", "SUMPRODUCT"}
_MATCHING = _LOOKUPS | _ROW_BY_ROW
_CATCH_ERRORS = {"IFERROR", "ISERROR"}
# In formualizer these give errors that Excel doesn't, or errors that can't be caught.
_ODD_ERRORS = {"MEDIAN", "STDEV", "SUMPRODUCT"}
_ARITHMETIC, _COMPARISONS = {"+", "-", "*", "/", "^", "%"}, {"=", "<>", "<", ">", "<=", ">="}
# Excel takes 5.4 + 6.2 to equal 11.6, which in binary it doesn't. Whole numbers are safe.
_COMPARES_A_SUM = "compares a sum"
# Only a star after some letters is safe, as in "M*".
_WILDCARD = re.compile(r"[?~]|(?<![A-Za-z])\*")
# Text that Excel may take for a number or a date, such as "1,200", "5%" or "3 May".
_LIKE_A_NUMBER = re.compile(
    r"(?![<>=])(?=.*\d)(?:[\W\d]|e|[ap]m|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+)+",
    re.IGNORECASE,
)

Size = tuple[int, int]
Node = dict[str, Any]


class _NotAllowed(Exception):
    pass


@lru_cache(REMEMBERED)
def steps_if_allowed(outline: str, sizes: tuple[Size, ...]) -> frozenset[str] | None:
    """The formula's functions and operators, or None if it isn't of a kind that popfit works out.

    `sizes` are the rows and columns of each reference.
    """
    import formualizer

    text = filled(outline, [f"A1:{get_column_letter(across)}{down}" for down, across in sizes])
    try:
        tree = formualizer.parse(f"={text}").to_dict()
        if _letter(tree) in "ra":
            return None
    except (_NotAllowed, formualizer.ParserError, formualizer.TokenizerError, RecursionError):
        return None
    nodes = list(_nodes(tree))
    steps = {str(node.get("name") or node.get("operator")).upper() for node in nodes}
    literals = [node["value"] for node in nodes if "value" in node]
    if steps & _MATCHING and any(_WILDCARD.search(str(value)) for value in literals):
        return None
    if steps & _CATCH_ERRORS and steps & _ODD_ERRORS:
        return None
    for sides in (_children(node) for node in nodes if node.get("operator") in _COMPARISONS):
        if any(_children(side) and side.get("name") not in ("N", "COUNT") for side in sides):
            if _has_fractions(node.get("value") for side in sides for node in _nodes(side)):
                return None
            steps.add(_COMPARES_A_SUM)
    return frozenset(steps)


def filled(outline: str, references: Sequence[str]) -> str:
    pieces = zip(outline.split(BLANK), [*references, ""], strict=True)
    return "".join(piece + reference for piece, reference in pieces)


def is_sure(
    steps: frozenset[str], singles: Sequence[Value], ranges: Sequence[Value], result: Value
) -> bool:
    """Whether an allowed formula is right with these values in its single cells and its ranges.

    Each test is for data on which formualizer and LibreOffice were seen to differ.
    """
    values = {*singles, *ranges}
    if any(isinstance(value, bool) for value in (*singles, *ranges)):
        return False
    if _COMPARES_A_SUM in steps and _has_fractions(values):
        return False
    if "SUMPRODUCT" in steps and isinstance(result, ErrorValue):
        return False
    if "&" in steps and not all(_is_short(value) for value in singles if isinstance(value, float)):
        return False
    looks_up_a_blank = steps & _LOOKUPS and not all(singles)
    if looks_up_a_blank and {0, ""} & set(ranges):
        return False
    if steps & _MATCHING and any(isinstance(value, ErrorValue) for value in values):
        return False
    if steps & _MATCHING and any(_WILDCARD.search(str(value)) for value in singles):
        return False
    may_convert_text = isinstance(result, ErrorValue) or steps & (_MATCHING | _CATCH_ERRORS)
    texts = (value for value in values if isinstance(value, str))
    return not (may_convert_text and any(map(_LIKE_A_NUMBER.fullmatch, texts)))


def _has_fractions(values: Iterable[Value]) -> bool:
    return any(isinstance(value, float) and not value.is_integer() for value in values)


def _is_short(number: float) -> bool:
    """Programs write longer numbers differently when they join them to text."""
    return abs(number) < 1e9 and round(number, 4) == number


def _letter(node: Node) -> str:
    """What the node is as an argument: see FUNCTIONS."""
    letters = "".join(map(_letter, _children(node)))
    match node["node_type"]:
        case "Literal":
            return _literal(node["value"])
        case "Reference":
            return "c" if _size(node) == (1, 1) else "r"
        case "UnaryOp" | "BinaryOp":
            return _operation(node, letters)
        case "Function" if (name := node["name"].upper()) in FUNCTIONS:
            pattern, letter = FUNCTIONS[name]
            if re.fullmatch(pattern, letters) and (name not in _ROW_BY_ROW or _are_alike(node)):
                return letter
    raise _NotAllowed


def _literal(value: object) -> str:
    if isinstance(value, str) and not _LIKE_A_NUMBER.fullmatch(value):
        return "t"
    if isinstance(value, int | float):
        return "0" if not value else "b" if value is True else "n"
    raise _NotAllowed


def _operation(node: Node, letters: str) -> str:
    operator, is_on_ranges = node["operator"], bool({"r", "a"} & set(letters))
    if operator in _ARITHMETIC | _COMPARISONS and is_on_ranges and "x" not in letters:
        return "a"
    if is_on_ranges:
        raise _NotAllowed
    if operator in _ARITHMETIC and "t" not in letters:
        return "n"
    if operator in _COMPARISONS and not {"b", "x"} & set(letters):
        return "b"
    if operator == "&" and re.fullmatch("[ct]+", letters):
        return "t"
    raise _NotAllowed


def _are_alike(node: Node) -> bool:
    """Whether all its ranges are of one size."""
    sizes = {_size(each) for each in _nodes(node) if "reference" in each}
    return len(sizes - {(1, 1)}) == 1


def _size(node: Node) -> Size:
    area = area_named(node["reference"]) if node["reference"].startswith("A1") else None
    if area is None:
        raise _NotAllowed
    return area.size


def _children(node: Node) -> list[Node]:
    return node.get("args") or [node[key] for key in ("left", "right", "operand") if key in node]


def _nodes(node: Node) -> Iterator[Node]:
    yield node
    for child in _children(node):
        yield from _nodes(child)
