"""Compares one year's figures in a table and in a workbook, whose columns may differ."""

from collections.abc import Callable, Collection, Mapping

from popfit.importing.fields import CLASSIFIED, DERIVED, HARVEST, RATIO_COLUMNS, totals_of
from popfit.workbook.data_input.columns import RATIOS

Given = Mapping[str, float]

_GRAND_TOTALS = ("total", "total_harvest")
# The two ages of males, then their total.
_MALES = (CLASSIFIED[1:4], HARVEST[1:4], tuple(RATIOS)[1:])
_RATIO_OF = dict.fromkeys(CLASSIFIED[1:4], "male_ratio") | {
    "juveniles": "juvenile_ratio",
    "females": "juvenile_ratio",
}


def with_totals(figures: Given) -> dict[str, float]:
    return totals_of(figures) | dict(figures)


def _family(field: str) -> tuple[str, ...]:
    return next((family for family in _MALES if field in family), (field,))


def follows_from(field: str, given: Given) -> bool:
    """Whether an old figure would contradict those given, as their total, part, ratio or SE."""
    return bool(with_totals(given).keys() & _family(field.removesuffix("_se")))


def fitted(given: Given, has_column: Callable[[str], bool]) -> tuple[dict[str, float], list[str]]:
    """The figures in the columns that a workbook has, and the fields that are lost for want of one.

    Two ages of males become their total, and counts their ratio, where that is all there is.
    """
    homeless = [field for field in given if not has_column(field)]
    if any(field.endswith("_se") and field not in RATIO_COLUMNS for field in homeless):
        return {}, homeless
    kept = {field: value for field, value in given.items() if has_column(field)}
    totals, lost = with_totals(given), []
    for field in homeless:
        if field in (*_GRAND_TOTALS, *totals_of(kept)) or not given[field]:
            continue
        stand_ins = (_family(field)[-1], _RATIO_OF.get(field, ""))
        if stand_in := next((s for s in stand_ins if s in totals and has_column(s)), None):
            kept[stand_in] = totals[stand_in]
        else:
            lost.append(field)
    return kept, lost


def agree(field: str, first: float, second: float) -> bool:
    """Equal, but for rounding."""
    if field in RATIO_COLUMNS:
        return abs(first - second) <= (0.051 if first % 1 and second % 1 else 0.51)
    return abs(first - second) <= (0.00051 if "survival" in field else 0.5)


def differing(held: Given, given: Given, typed: Collection[str]) -> dict[str, tuple[float, float]]:
    """By field, the workbook's figure and the table's. `typed` are the fields with no formula.

    A total or ratio is compared only where what it comes from can't be.
    """
    shared = [field for field in given if field in held and field not in DERIVED]

    def needs_comparing(field: str) -> bool:
        if field in RATIO_COLUMNS:
            is_stated_by_both = field in typed and field in given
            return is_stated_by_both or (field in RATIOS and "females" not in shared)
        return field not in _GRAND_TOTALS and not set(_family(field)[:2]) <= set(shared)

    ours, theirs = with_totals(held), with_totals(given)
    fields = [*shared, *(f for f in DERIVED if f in ours and f in theirs and needs_comparing(f))]
    return {f: (ours[f], theirs[f]) for f in fields if not agree(f, ours[f], theirs[f])}
