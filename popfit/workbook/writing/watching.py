"""Formulas that notice when an input tab has changed since the run."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from openpyxl.utils.cell import get_column_letter

from popfit.workbook.sheet import Cell, quoted

_SPARE_ROWS, _MOST_COLUMNS, _MOST_TEXTS = 50, 60, 100
_VOLATILE = re.compile(r"\b(TODAY|NOW|RAND\w*|CELL|INFO)\(", re.IGNORECASE)


@dataclass(frozen=True)
class Watch:
    """A formula, and what it gives while nothing has changed."""

    formula: str
    value: float | str


def watches(tab: str, cells: Iterable[Cell], columns: Iterable[int]) -> Iterator[Watch]:
    """SUMIF passes over errors and text. Each column has a weight, so a moved number shows."""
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
        sums.append(f'{weight}*SUMIF({area},">0")')
        counts.append(area)
        total += weight * sum(c.value for c in own if isinstance(c.value, float) and c.value > 0)
        filled += sum(bool(cell.formula) or cell.value not in (None, "") for cell in own)
    yield Watch("+".join(sums), total)
    yield Watch(f"COUNTA({','.join(counts)})", float(filled))
    # A long text is a note, and the words before a line break or a control character will do.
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
