"""How each kind of number is written, in text and in Excel."""

import datetime
import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property

Value = float | str | datetime.date | None
NO_VALUE = "–"


@dataclass(frozen=True)
class Form:
    decimals: int = 0
    grouped: bool = True
    percent: bool = False
    signed: bool = False

    @cached_property
    def excel(self) -> str:
        code = "#,##0" if self.grouped else "0"
        if self.decimals:
            code += "." + "0" * self.decimals
        if self.percent:
            code += "%"
        return f"+{code};-{code};{code}" if self.signed else code

    def __call__(self, value: Value) -> str:
        if isinstance(value, str | datetime.date):
            return str(value)
        if value is None or not math.isfinite(value):
            return NO_VALUE
        if abs(value) >= 1e13:
            return f"{value:.2e}"
        # Excel rounds halves up, and the report has to agree with it.
        exact = Decimal(f"{value:.14g}") * (100 if self.percent else 1)
        rounded = exact.quantize(Decimal(10) ** -self.decimals, ROUND_HALF_UP) + 0
        sign = "+" if self.signed and rounded > 0 else ""
        digits = f"{rounded:,f}" if self.grouped else f"{rounded:f}"
        return f"{sign}{digits}%" if self.percent else f"{sign}{digits}"


TEXT = Form(3, grouped=False)
YEAR = Form(grouped=False)
COUNT = Form()
TENTHS, HUNDREDTHS, RATE = Form(1), Form(2), Form(3)
PERCENT, PERCENT_TENTHS = Form(percent=True), Form(1, percent=True)
CHANGE, CHANGE_TENTHS = Form(percent=True, signed=True), Form(1, percent=True, signed=True)


def is_missing(value: Value) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def interval(lower: float, upper: float, form: Form = COUNT) -> str:
    return NO_VALUE if is_missing(lower) or is_missing(upper) else f"{form(lower)} to {form(upper)}"
