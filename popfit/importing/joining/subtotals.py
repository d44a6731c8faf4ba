"""Spots rows that are the sum of other rows, though their label doesn't say so."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

# A herd's or hunt area's counts, each under its year and field.
Counts = Counter[Hashable]
# A region's total may be this share off its herds' sum: it is rounded, and takes in stray animals.
_SLACK = 0.03


def subtotals(
    counts: Sequence[Counts], least_figures: int, regions: Collection[int] = ()
) -> list[int]:
    """Which of these equal the sum of two or more just before or after them, or of all the rest.

    One with fewer than `least_figures` counts is passed over, as those could add up by chance.
    Those among `regions` need only be near the sum.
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
        slack = {key: 1 + _SLACK * count if index in regions else 0 for key, count in own.items()}
        is_half = all(abs(everything[key] - 2 * own[key]) <= slack[key] for key in own)
        rest = [other for other in counts if other is not own] if is_half else []
        if any(_is_sum(own, others, slack) for others in (before, after, rest)):
            found.append(index)
    return found


def _is_sum(total: Counts, neighbours: Iterable[Counts], slack: Mapping[Hashable, float]) -> bool:
    running: Counts = Counter()
    added = 0
    for neighbour in neighbours:
        shared = {key: neighbour[key] for key in total if neighbour[key]}
        running.update(shared)
        added += bool(shared)
        if any(running[key] > total[key] + slack[key] for key in shared):
            return False
        if all(running[key] >= total[key] - slack[key] for key in total):
            return added > 1
    return False
