"""Exact search with HiGHS, for the gaps and groups on which the quick construction fails."""

from __future__ import annotations

import time
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from constraints.arcs import Arcs
from constraints.errors import UndecidedError
from constraints.integer import minimise
from constraints.rules import Ints, order_of
from constraints.scheduler import Scheduler

_SMALL_ASSIGNMENT = 200
_LARGEST_ASSIGNMENT = 2_000_000
_MOST_PAIRS = 400


def difference_matrix(tail: Ints, head: Ints, columns: int) -> sparse.csr_array:
    """The matrix whose rows compute value(head) − value(tail)."""
    rows = np.tile(np.arange(len(tail)), 2)
    signs = np.repeat([-1.0, 1.0], len(tail))
    return sparse.csr_array((signs, (rows, np.concatenate([tail, head]))), shape=(len(tail), columns))


def search(scheduler: Scheduler, deadline: float) -> Ints | None:
    """Positions that keep the rules, or None if it is proven that there are none.

    The arcs are linear; what is hard is that items must differ. Separating only the pairs that collide
    settles a local contradiction at once, wherever it stands in a long order. Assigning items to positions
    is stronger where the order is tightly packed.
    """
    arcs, windows = scheduler.arcs, scheduler.windows
    items = np.unique(np.concatenate([arcs.tail, arcs.head]))
    items = items[items < arcs.n]
    choices = int((windows.latest - windows.earliest + 1)[items].sum())
    pairs: list[tuple[int, int]] = []
    while choices > _SMALL_ASSIGNMENT and (len(pairs) < _MOST_PAIRS or choices > _LARGEST_ASSIGNMENT):
        values = _solve(scheduler, _separated(arcs, pairs), deadline)
        if values is None:
            return None
        collisions = _collisions(items, values)
        if not collisions:
            return _completed(arcs.n, items, values)
        pairs += collisions
    values = _solve(scheduler, _assigned(scheduler, items), deadline)
    return None if values is None else _completed(arcs.n, items, values)


def _collisions(items: Ints, values: Ints) -> list[tuple[int, int]]:
    items = items[order_of(values[items])]
    crowds = np.split(items, np.flatnonzero(np.diff(values[items])) + 1)
    return [pair for crowd in crowds for pair in combinations(crowd[:8].tolist(), 2)]


def _separated(arcs: Arcs, pairs: list[tuple[int, int]]) -> tuple[Any, Any, Any]:
    """1 ≤ value(b) − value(a) + n·z ≤ n − 1, where the binary z says which of the two comes first."""
    a, b = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    matrix = sparse.hstack([difference_matrix(a, b, arcs.nodes), arcs.n * sparse.eye_array(len(a))])
    return matrix, 1, arcs.n - 1


def _assigned(scheduler: Scheduler, items: Ints) -> tuple[Any, Any, Any]:
    """One binary for each item and each position in its window."""
    arcs, windows = scheduler.arcs, scheduler.windows
    spans = [np.arange(windows.earliest[item], windows.latest[item] + 1) for item in items]
    position = np.concatenate(spans)
    row = np.repeat(np.arange(len(items)), [len(span) for span in spans])
    choice = np.arange(len(row))
    takes = sparse.csr_array((np.ones(len(row)), (row, choice)))
    fills = sparse.csr_array((np.ones(len(row)), (position - 1, choice)), shape=(arcs.n, len(row)))
    value = sparse.eye_array(arcs.nodes, format="csr")[items]
    matrix = sparse.block_array([[value, -takes * position], [None, takes], [None, fills]])
    sizes = [len(items), len(items), arcs.n]
    return matrix, np.repeat([0, 1, 0], sizes), np.repeat([0, 1, 1], sizes)


def _solve(scheduler: Scheduler, distinct: tuple[Any, Any, Any], deadline: float) -> Ints | None:
    arcs, windows = scheduler.arcs, scheduler.windows
    columns = distinct[0].shape[1]
    binaries = (0, columns - arcs.nodes)
    seconds = deadline - time.monotonic()
    if seconds > 0:
        bounds = np.pad(windows.earliest, binaries), np.pad(windows.latest, binaries, constant_values=1)
        rows = [(difference_matrix(arcs.tail, arcs.head, columns), arcs.length, np.inf), distinct]
        result = minimise(np.zeros(columns), np.ones(columns), bounds, rows, seconds, 0)
        if result.is_infeasible:
            return None
        if result.x is not None:
            return np.rint(result.x[: arcs.nodes]).astype(np.int64)
    raise UndecidedError(
        "No order that keeps the constraints was found in the time allowed, though one may exist. "
        "Raise the time limit, or give the tightest gaps and groups a weight."
    )


def _completed(n: int, items: Ints, values: Ints) -> Ints:
    positions = np.zeros(n, dtype=np.int64)
    positions[items] = values[items]
    positions[positions == 0] = np.setdiff1d(np.arange(1, n + 1), values[items])
    return positions
