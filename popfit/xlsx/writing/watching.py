"""Formulas that notice when an input tab has changed since the run."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from openpyxl.utils.cell import get_column_letter

from popfit.xlsx.sheet import Cell, ErrorValue, quoted

_SPARE_ROWS, _MOST_COLUMNS, _MOST_TEXTS = 50, 45, 100
_VOLATILE = re.compile(r"\b(TODAY|NOW|RAND\w*|CELL|INFO)\(", re.IGNORECASE)


@dataclass(frozen=True)
class Watch:
    """A formula, and what it gives while nothing has changed."""

    formula: str
    value: float | str


def watches(tab: str, cells: Iterable[Cell], columns: Iterable[int]) -> Iterator[Watch]:
    """Each row and column has a weight, so that a number that is only moved shows too."""
    columns = list(columns)[:_MOST_COLUMNS]
    watched = [cell for cell in cells if cell.column in columns]
    bottom = max((cell.row for cell in watched), default=0) + _SPARE_ROWS
    sums, counts, total, filled = [], [], 0.0, 0
    for column in columns:
        own = [cell for cell in watched if cell.column == column]
        top = 1 + max((cell.row for cell in own if _VOLATILE.search(cell.formula or "")), default=0)
        own = [cell for cell in own if cell.row >= top]
        letter, weight = get_column_letter(column), round(math.sqrt(column + 1), 4)
        area = f"{quoted(tab)}!${letter}${top}:${letter}${bottom}"
        numbers = [(cell.row, cell.value) for cell in own if isinstance(cell.value, float)]
        if any(isinstance(cell.value, ErrorValue | bool) for cell in own):
            # SUMIF passes over errors, but can't weigh rows.
            sums.append(f'{weight}*SUMIF({area},">1")')
            total += weight * sum(value for _, value in numbers if value > 1)
        else:
            sums.append(f"{weight}*SUMPRODUCT({area},ROW({area}))")
            total += weight * sum(row * value for row, value in numbers)
        counts.append(area)
        filled += sum(bool(cell.formula) or cell.value not in (None, "") for cell in own)
    yield Watch("+".join(sums), total)
    yield Watch(f"COUNTA({','.join(counts)})", float(filled))
    # A long text, or one of several lines, is only a note.
    texts = [
        cell
        for cell in watched
        if isinstance(cell.value, str)
        and cell.value.isprintable()
        and 0 < len(cell.value) < 200
        and not cell.formula
    ][-_MOST_TEXTS:]
    if texts:
        yield Watch(
            "&".join(cell.reference for cell in texts), "".join(str(c.value) for c in texts)
        )
