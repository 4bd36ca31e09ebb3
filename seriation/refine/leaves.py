"""The optimal leaf order, by the dynamic program of Bar-Joseph, Gifford and Jaakkola (2001).

Items are numbered as they stand with no flips. ``length[i, j]`` is the shortest path from i to j through the
smallest cluster that holds both.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled

NEVER = 1e300


@partial(compiled, fastmath=True)
def _lower(into: Floats, offset: float, row: Floats) -> None:
    for k in range(len(into)):
        into[k] = min(into[k], offset + row[k])


@compiled
def far_ends(part: Ints, item: int) -> tuple[int, int]:
    """Where a path through a part, given by its start, middle and stop, may end if it begins at this item."""
    start, middle, stop = part
    return (start, stop) if stop - start == 1 else (middle, stop) if item < middle else (start, middle)


@compiled
def join(length: Floats, distance: Floats, earlier: Ints, later: Ints) -> None:
    """Fill in the lengths from each item of one part to each of the other."""
    start, stop = later[0], later[2]
    entering = np.empty(stop - start)
    for i in range(earlier[0], earlier[2]):
        entering[:] = NEVER
        low, high = far_ends(earlier, i)
        for h in range(low, high):
            _lower(entering, length[i, h], distance[h, start:stop])
        for k in range(start, stop):
            low, high = far_ends(later, k)
            _lower(length[i, low:high], entering[k - start], length[k, low:high])
