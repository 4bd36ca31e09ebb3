"""Cutting an order into the stretches within which the rows vary least, by dynamic programming (Fisher, 1958)."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints

_CUTS = 800
"""Of a longer order, only so many places are tried: half evenly spaced, and half at the largest steps."""
_MOST_PHASES, _MOST_GRADUAL = 40, 6
_LEAST_SHARE = 0.02
"""Of the variation. An order sorts even the noise within a phase, and a cut through that explains about 1%."""
_SHARP = 0.6
"""Between the nearest quarters of two phases lies a quarter of the whole change if it is steady, and all if sudden."""


class Phases(NamedTuple):
    """The place, from 0, at which each phase starts, and whether the change to each but the first is sudden."""

    starts: Ints
    is_sharp: list[bool]


def phases_of(rows: Any, count: int | None) -> Phases:
    """`rows` are points, in order. With no `count`, it is the most that the data support whose cuts are all sharp.

    A further cut is supported if it explains more than the next piece of a randomly broken stick (Bennett, 1996).
    """
    n = rows.shape[0]
    edges = _candidate_edges(rows, max(_CUTS, 2 * (count or 0)))
    sums = sparse.csr_array((np.ones(n), np.arange(n), edges)) @ rows
    products = sums @ sums.T
    products = np.pad(products.toarray() if sparse.issparse(products) else products, (1, 0)).cumsum(0).cumsum(1)
    # A stretch explains |its sum|² / its length of the rows' squares.
    lengths, own = edges - edges[:, None], products.diagonal()
    explained = np.where(lengths > 0, (own + own[:, None] - 2 * products) / np.maximum(lengths, 1), -np.inf)

    best, totals, came_from = explained[0], [explained[0, -1]], []
    for _ in range(1, count or min(_MOST_PHASES, n)):
        came_from.append((options := best[:, None] + explained).argmax(axis=0))
        totals.append((best := options.max(axis=0))[-1])

    def cut_into(count: int) -> Phases:
        stops = [len(edges) - 1]
        for earlier in reversed(came_from[: count - 1]):
            stops.insert(0, earlier[stops[0]])
        bounds = edges[[0, *stops]]
        return Phases(bounds[:-1], [_is_sharp(rows, a, b, c) for (a, b), (_, c) in pairwise(pairwise(bounds))])

    if count:
        return cut_into(count)
    variation = (rows * rows).sum() - totals[0]
    stick = variation * np.maximum(np.cumsum(1 / np.arange(n, 0, -1))[::-1][: len(totals) - 1] / n, _LEAST_SHARE)
    supported = 1 + int(np.argmin(np.r_[np.diff(totals) > stick + 1e-9 * n, False]))
    sharp = (phases for phases in map(cut_into, range(supported, 1, -1)) if all(phases.is_sharp))
    return next(sharp, None) or cut_into(min(supported, _MOST_GRADUAL))


def _candidate_edges(rows: Any, most: int) -> Ints:
    if (n := rows.shape[0]) <= most:
        return np.arange(n + 1)
    steps = rows[1:] - rows[:-1]
    largest = 1 + np.argsort(-(steps * steps).sum(axis=1), kind="stable")[: most // 2]
    return np.union1d(np.linspace(0, n, most // 2 + 1).astype(np.int64), largest)


def _is_sharp(rows: Any, start: int, cut: int, stop: int) -> bool:
    def change(before: int, after: int) -> Floats:
        return rows[cut : cut + after].mean(axis=0) - rows[cut - before : cut].mean(axis=0)

    whole = change(cut - start, stop - cut)
    return bool(change(max(1, (cut - start) // 4), max(1, (stop - cut) // 4)) @ whole > _SHARP * whole @ whole)
