"""A formula together with its value, so that one line of Python gives both.

Text is joined only with whole numbers. TEXT's format codes, and the decimal mark of a joined
number, differ with Excel's language.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from popfit.presentation.formats import COUNT

# In a formula, one piece of text can't pass 255 characters, nor the whole 8,192.
_LONGEST_PIECE, _LONGEST_TEXT = 120, 3600


@dataclass(frozen=True)
class Term:
    """`value` is a number, text, or whether a condition holds. & joins text, as in Excel."""

    value: Any
    formula: str

    def _with(self, sign: str, work: Callable[[Any, Any], Any], other: "Operand") -> "Term":
        other = term(other)
        return Term(work(self.value, other.value), f"({self.formula}{sign}{other.formula})")

    def __add__(self, other: "Operand") -> "Term":
        return self._with("+", operator.add, other)

    def __sub__(self, other: "Operand") -> "Term":
        return self._with("-", operator.sub, other)

    def __rsub__(self, other: float) -> "Term":
        return term(other) - self

    def __mul__(self, other: "Operand") -> "Term":
        return self._with("*", operator.mul, other)

    def __truediv__(self, other: "Operand") -> "Term":
        return self._with("/", lambda part, whole: part / whole if whole else math.nan, other)

    def __gt__(self, other: "Operand") -> "Term":
        return self._with(">", operator.gt, other)

    def differs_from(self, other: "Operand") -> "Term":
        return self._with("<>", operator.ne, other)

    def __and__(self, other: "Operand") -> "Term":
        return self._with("&", operator.concat, other)

    def __rand__(self, other: str) -> "Term":
        return term(other) & self


Operand = Term | float | str


def term(value: Operand) -> Term:
    if isinstance(value, Term):
        return value
    if not isinstance(value, str):
        return Term(value, f"{value:.15g}")
    text = "".join(letter if letter.isprintable() else " " for letter in value[:_LONGEST_TEXT])
    pieces = (text[i : i + _LONGEST_PIECE] for i in range(0, len(text) or 1, _LONGEST_PIECE))
    return Term(value, "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces))


def _call(function: str, value: Any, *arguments: Operand) -> Term:
    return Term(value, f"{function}({','.join(term(each).formula for each in arguments)})")


def if_(condition: Term, then: Operand, otherwise: Operand) -> Term:
    value = term(then if condition.value else otherwise).value
    return _call("IF", value, condition, then, otherwise)


def any_of(*conditions: Term) -> Term:
    """1 or 0. A condition that ends in an error counts as holding."""
    added = "+".join(f"({condition.formula})" for condition in conditions) or "0"
    return Term(int(any(each.value for each in conditions)), f"IFERROR(IF({added}>0,1,0),1)")


def choose(position: Term, choices: Sequence[Operand]) -> Term:
    """The first is at position 1."""
    return _call("CHOOSE", term(choices[position.value - 1]).value, position, *choices)


def larger(first: Term, second: Operand) -> Term:
    return _call("MAX", max(first.value, term(second).value), first, second)


def smaller(first: Term, second: Operand) -> Term:
    return _call("MIN", min(first.value, term(second).value), first, second)


def absolute(number: Term) -> Term:
    return _call("ABS", abs(number.value), number)


def without_start(text: Term, start: str) -> Term:
    return _call("MID", text.value[len(start) :], text, len(start) + 1, _LONGEST_TEXT)


def in_digits(number: Term) -> Term:
    """A number from 0 up, rounded, as text such as 12,345. It is repeated, so keep it short."""
    whole = f"ROUND({number.formula},0)"
    thousands, millions = f"INT({whole}/1000)", f"INT({whole}/1000000)"
    start = f'IF({millions}>0,{millions}&","&RIGHT({thousands},3),{thousands})'
    return Term(COUNT(number.value), f'IF({thousands}>0,{start}&","&RIGHT({whole},3),{whole}&"")')
