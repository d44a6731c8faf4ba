"""Finds figures in a series that look like a slipped digit."""

import numpy as np

from popfit.stats import Floats

_JUMP = 10.0
# Between counts this small a tenfold change is ordinary.
SMALL_COUNT = 100


def slipped_digits(values: Floats, small: float) -> list[tuple[int, float]]:
    """Each such figure's index, and the neighbour it is farthest from."""
    rows = np.flatnonzero(values > 0)
    found = {}
    for place, row in enumerate(rows):
        near = values[np.delete(rows, place)[max(place - 1, 0) : place + 1]]
        change = np.maximum(values[row] / near, near / values[row])
        # A slipped digit stands out on both sides; rounding keeps 9.6 times from slipping by.
        stands_out = len(near) and change.max() >= 0.8 * _JUMP and change.min() >= _JUMP / 2
        if stands_out and max(values[row], near.max()) >= small:
            found[place] = int(row), float(near[change.argmax()])
    # The first or last figure stands out only because its one neighbour has slipped.
    for end, inner in ((0, 1), (len(rows) - 1, len(rows) - 2)):
        if len(rows) > 2 and inner in found:
            found.pop(end, None)
    return list(found.values())
