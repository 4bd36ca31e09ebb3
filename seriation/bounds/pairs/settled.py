"""What the hard rules settle: the least value of position(b) − position(a), for every two items and the origin."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Mask
from constraints.scheduler import Scheduler
from seriation.core.compiling import compiled


def least_distances(scheduler: Scheduler) -> Floats:
    """Row and column n are the origin's, which stands at position 0."""
    n, arcs = scheduler.n, scheduler.arcs
    least = np.full((arcs.nodes, arcs.nodes), -np.inf)
    np.maximum.at(least, (arcs.tail, arcs.head), arcs.length)
    for hub in range(n + 1, arcs.nodes):
        into, out_of = (np.flatnonzero(np.isfinite(line[: n + 1])) for line in (least[:, hub], least[hub]))
        block = np.ix_(into, out_of)
        least[block] = np.maximum(least[block], least[into, hub, None] + least[hub, out_of])
    least = least[: n + 1, : n + 1].copy()
    least[n, :n], least[:n, n] = np.maximum(least[n, :n], 1), np.maximum(least[:n, n], -n)
    np.fill_diagonal(least, 0)
    tighten(least)
    return least


def is_before(least: Floats) -> Mask:
    return least[:-1, :-1] > 0


def free_pairs(least: Floats) -> int:
    n = len(least) - 1
    return n * (n - 1) // 2 - int(is_before(least).sum())


@compiled
def tighten(least: Floats) -> bool:
    """Add, in place, all that follows by adding distances and by counting items. False if no order is left."""
    n = len(least) - 1
    has_changed = True
    while has_changed:
        for middle in range(n + 1):
            for a in range(n + 1):
                first_leg = least[a, middle]
                for b in range(n + 1):
                    least[a, b] = max(least[a, b], first_leg + least[middle, b])
            if least[middle, middle] > 0:
                return False
        has_changed = False
        for a in range(n + 1):
            later = 0
            for b in range(n):
                if a != b and least[a, b] >= 0:
                    # Two items cannot share a place, and each item between them takes one.
                    apart = 1
                    for c in range(n):
                        apart += least[a, c] > 0 and least[c, b] > 0
                    later += 1
                    if apart > least[a, b]:
                        least[a, b], has_changed = apart, True
            if a < n and later - n > least[a, n]:
                least[a, n], has_changed = later - n, True
    return True
