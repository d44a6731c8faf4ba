"""Formulas that notice when cells have changed since the run.

They use only what Excel and LibreOffice work out alike. So there is no COUNTA, as only Excel's
counts empty text, and no TRUE or FALSE in a range, as only LibreOffice takes those for numbers.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from popfit.xlsx.rich_text import RAISED, STRIKE
from popfit.xlsx.sheet import Cell, ErrorValue

# These keep a formula within Excel's 8,192 characters, and its text within 32,767.
_PARTS_IN_A_FORMULA, _LONGEST_TEXT = 40, 800
# Partly raised or struck text is read as it looks, which is not how a formula sees it.
_NOT_AS_STORED = re.compile(f"[{RAISED}{STRIKE}\x7f-\x9f\ufffd]")
_SPACES_AND_BREAKS = re.compile("[\x00-\x20]")
Item = TypeVar("Item")


@dataclass(frozen=True)
class Watch:
    """A formula, and what it gives while nothing has changed."""

    formula: str
    value: float | str


def number_watches(cells: Iterable[Cell], anchor: Cell) -> Iterator[Watch]:
    """Each row and column has a weight, so that a number that is only moved shows too.

    `cells` include blank ones. Rows count from `anchor`, so one inserted above it is no change.
    """
    sums, counts = [], []
    for run in _runs(cells):
        area, first = _area(run), run[0]
        if isinstance(first.value, bool):
            counts.append(Watch(f"N({area})+2*ISTEXT({area})", float(first.value)))
            continue
        numbers = [(cell.row, cell.value) for cell in run if isinstance(cell.value, float)]
        counts.append(Watch(f"COUNT({area})", len(numbers)))
        if not isinstance(first.value, ErrorValue):
            weight = round(math.sqrt(first.column + 1), 4)
            rows = f"(ROW({area})-ROW({anchor.reference})+1)"
            # Excel's SUMPRODUCT passes over text and blanks in a range, but not in a single cell.
            factors = f"{area},{rows}" if len(run) > 1 else f"N({area})*{rows}"
            total = sum((row - anchor.row + 1) * value for row, value in numbers)
            sums.append(Watch(f"{weight}*SUMPRODUCT({factors})", weight * total))
    yield from _added(sums)
    yield from _added(counts)


def text_watches(cells: Sequence[Cell]) -> Iterator[Watch]:
    """How many of the cells hold text, and what the typed ones say."""
    yield from _added(
        [
            Watch(
                f'SUMPRODUCT(ISTEXT({_area(run)})*(TRIM({_area(run)})<>""))',
                sum(isinstance(cell.value, str) and bool(cell.value.strip(" ")) for cell in run),
            )
            for run in _runs(cells)
            if not isinstance(run[0].value, ErrorValue | bool)
        ]
    )
    for batch in _batches([cell for cell in cells if _is_plain_text(cell)]):
        joined, text = "&".join(c.reference for c in batch), "".join(str(c.value) for c in batch)
        # Programs differ in the line breaks and outer spaces that they keep.
        yield Watch(f'SUBSTITUTE(CLEAN({joined})," ","")', _SPACES_AND_BREAKS.sub("", text))


def height_watch(top: Cell, bottom: Cell) -> Watch:
    """Notices a row inserted or deleted between the two. ROW doesn't depend on a cell's value."""
    return Watch(f"ROW({bottom.reference})-ROW({top.reference})", bottom.row - top.row)


def _is_plain_text(cell: Cell) -> bool:
    if cell.formula is not None or not isinstance(cell.value, str) or _may_be_a_date(cell):
        return False
    is_comparable = len(cell.value) <= _LONGEST_TEXT and not _NOT_AS_STORED.search(cell.value)
    return bool(cell.text) and is_comparable


def _may_be_a_date(cell: Cell) -> bool:
    """Some programs store a date as text, which a spreadsheet opens as a number."""
    return cell.look.is_date and isinstance(cell.value, str) and bool(cell.text)


def _runs(cells: Iterable[Cell]) -> Iterator[list[Cell]]:
    """Neighbours down a column. Errors would spoil a sum, so they have runs of their own."""

    def run_of(numbered: tuple[int, Cell]) -> tuple[int, int, bool, int]:
        index, cell = numbered
        own_run = cell.row if isinstance(cell.value, bool) else 0
        return cell.column, cell.row - index, isinstance(cell.value, ErrorValue), own_run

    ordered = sorted(
        (cell for cell in cells if not _may_be_a_date(cell)), key=lambda c: (c.column, c.row)
    )
    for _, run in groupby(enumerate(ordered), run_of):
        yield [cell for _, cell in run]


def _area(run: Sequence[Cell]) -> str:
    return f"{run[0].reference}:{run[-1].coordinate}" if len(run) > 1 else run[0].reference


def _added(parts: Sequence[Watch]) -> Iterator[Watch]:
    for batch in _batches(parts):
        formula = "+".join(part.formula for part in batch)
        yield Watch(formula, sum(float(part.value) for part in batch))


def _batches(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), _PARTS_IN_A_FORMULA):
        yield items[start : start + _PARTS_IN_A_FORMULA]
