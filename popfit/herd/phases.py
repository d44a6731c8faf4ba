"""Splits a herd's recent years into rises, falls and crashes, which a mean trend would hide."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from popfit.stats import Floats

# A crash is a fall of this share in one year, that is also this much worse than the median year.
_CRASH = 0.2
_WORSE_THAN_USUAL = 0.15
# The least change that counts: on each side of a peak or trough, or over a severe winter.
_NOTABLE = 0.1


@dataclass(frozen=True)
class Phase:
    """From one year's posthunt herd to a later one's. A crash lasts one year."""

    first_year: int
    last_year: int
    start: float
    end: float
    is_crash: bool

    @property
    def change(self) -> float:
        return self.end / self.start - 1


def phases(first_year: int, totals: Floats, severe_winters: Collection[int] = ()) -> list[Phase]:
    """`totals` are posthunt herds by year. A herd that keeps one course has one phase."""
    if len(totals) < 2:
        return []
    # A model can run out of animals.
    totals = np.maximum(totals, 1e-9)
    changes = totals[1:] / totals[:-1] - 1
    is_sudden = (changes <= -_CRASH) & (changes <= np.median(changes) - _WORSE_THAN_USUAL)
    is_severe = np.isin(first_year + np.arange(len(changes)), list(severe_winters))
    crashes = np.flatnonzero(is_sudden | (is_severe & (changes <= -_NOTABLE))).tolist()
    ends = {0, len(changes), *crashes, *(row + 1 for row in crashes)}
    for start, end in pairwise(sorted(ends)):
        ends.update(start + row for row in _turns(totals[start : end + 1]))
    return [
        Phase(first_year + start, first_year + end, totals[start], totals[end], start in crashes)
        for start, end in pairwise(sorted(ends))
    ]


def _turns(totals: Floats) -> list[int]:
    """The rows of the peak and the trough, where they stand clear of the years on both sides."""
    peak, trough = int(totals.argmax()), int(totals.argmin())
    turns = []
    if totals[peak] >= (1 + _NOTABLE) * max(totals[: peak + 1].min(), totals[peak:].min()):
        turns.append(peak)
    if totals[trough] <= (1 - _NOTABLE) * min(totals[: trough + 1].max(), totals[trough:].max()):
        turns.append(trough)
    return turns
