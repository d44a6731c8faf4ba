"""Spots rows that are the sum of other rows, though their label doesn't say so."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

# A herd's or hunt area's counts, each under its year and field.
Counts = Counter[Hashable]


def subtotals(counts: Sequence[Counts], least_figures: int) -> list[int]:
    """Which of these equal the sum of two or more just before or after them, or of all the rest.

    One with fewer than `least_figures` counts is passed over, as those could add up by chance.
    """
    found: list[int] = []
    everything: Counts = Counter()
    for own in counts:
        everything.update(own)
    for index, own in enumerate(counts):
        if len(+own) < least_figures:
            continue
        before = (counts[i] for i in range(index - 1, -1, -1) if i not in found)
        after = (counts[i] for i in range(index + 1, len(counts)))
        is_half = all(everything[key] == 2 * value for key, value in own.items())
        rest = [other for other in counts if other is not own] if is_half else []
        if any(_is_sum(own, others) for others in (before, after, rest)):
            found.append(index)
    return found


def _is_sum(total: Counts, neighbours: Iterable[Counts]) -> bool:
    running: Counts = Counter()
    added = 0
    for neighbour in neighbours:
        shared = {key: neighbour[key] for key in total if neighbour[key]}
        running.update(shared)
        added += bool(shared)
        if any(running[key] > total[key] for key in shared):
            return False
        if running == +total:
            return added > 1
    return False
