"""The geometry of a trend chart small enough for a table's cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from popfit.presentation.formats import COUNT

_WIDTH, _HEIGHT, _MARGIN = 100, 36, 3


@dataclass(frozen=True)
class Sparkline:
    points: Sequence[tuple[float, float]]
    objective: float | None
    zero: float
    alt: str
    width: int = _WIDTH
    height: int = _HEIGHT


def sparkline(by_year: Sequence[tuple[int, float]], objective: float) -> Sparkline | None:
    """The scale starts at zero, so that a steady herd looks steady."""
    known = [(year, size) for year, size in by_year if math.isfinite(size)]
    has_objective = objective > 0
    top = max([size for _, size in known] + [objective if has_objective else 0])
    if len(known) < 2 or top <= 0:
        return None
    (first, start), (last, end) = known[0], known[-1]

    def across(year: int) -> float:
        return round(_MARGIN + (_WIDTH - 2 * _MARGIN) * (year - first) / (last - first), 1)

    def down(size: float) -> float:
        return round(_MARGIN + (_HEIGHT - 2 * _MARGIN) * (1 - size / top), 1)

    alt = f"{COUNT(start)} in {first} to {COUNT(end)} in {last}"
    return Sparkline(
        [(across(year), down(size)) for year, size in known],
        down(objective) if has_objective else None,
        down(0),
        f"{alt}; objective {COUNT(objective)}" if has_objective else alt,
    )
