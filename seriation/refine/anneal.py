"""Simulated annealing of one order. The work is fixed in advance, so that a seed repeats its result."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from constraints.arcs import without_implied
from constraints.rules import Floats, Ints, order_of
from seriation.core.run import Run
from seriation.model.kernels import Implicit
from seriation.model.similarity import Similarity, Stored, components_of, spots_of
from seriation.refine.guard import Guard
from seriation.refine.moves import TABLE, Clusters, Graph, State, rearrange_items, swap_while_cooling
from seriation.rounding import Rounder

_LONGEST_RUN = 40
_SWAPS_PER_CALL = 300_000
_CACHED_ITEMS = 2_000


class Annealer:
    """Anneals 2-SUM plus the weight of broken soft constraints, through feasible orders only.

    An `Implicit` kernel K has no rows to update the gradient with. Since −pᵀKp is concave, its tangent lies
    above it, so holding Kp fixed for one temperature overprices moves and never flatters one.

    Inside, the items of a large sparse problem are numbered as they stand in `outline`. A move then touches
    memory that lies close together, and costs a fraction of the time.
    """

    def __init__(
        self, similarity: Similarity, rounder: Rounder, outline: Ints, run: Run, is_closed: bool = False
    ) -> None:
        self._is_closed = is_closed
        self.similarity, self.rules, self.run = similarity, rounder.rules, run
        self._items = np.arange(similarity.n)
        if isinstance(similarity, Stored) and similarity.is_sparse and similarity.n > _CACHED_ITEMS:
            self._items = order_of(outline)
            self.similarity, self.rules = similarity.subset(self._items), rounder.rules.among(self._items)
        self._graph = _graph(self.similarity)
        self._guard = Guard.of(without_implied(self.rules))
        windows = rounder.scheduler.windows
        self._is_free = (windows.earliest != windows.latest)[self._items]
        self._clusters = self._find_clusters()
        self._typical_degree = float(np.median(self._graph.degree)) or float(self._graph.degree.mean()) or 1.0

    def _find_clusters(self) -> Clusters:
        n = self.similarity.n
        a, b = self.rules.select(self.rules.distance < 1).links()
        linked = self._is_free[a] & self._is_free[b]
        label = components_of(n, a[linked], b[linked]).astype(np.int64)
        sizes = np.bincount(label)
        start = np.concatenate([[0], np.cumsum(sizes)])
        return Clusters(np.where(sizes[label] > 1, label, -1), start, order_of(label))

    def anneal(self, positions: Ints, heats: Floats, swaps: int, rearrangements: int, rng: np.random.Generator) -> Ints:
        """Cool through `heats`, making so many proposals of each kind in all, and return where it ends."""
        state = self._state(positions[self._items])
        if len(state.order) > 1:
            self._cool(state, heats, swaps, rearrangements, rng)
        return state.position[order_of(self._items)]

    def _cool(self, state: State, heats: Floats, swaps: int, rearrangements: int, rng: np.random.Generator) -> None:
        n = self.similarity.n
        calls = max(1, swaps // (len(heats) * _SWAPS_PER_CALL))
        swaps, rearrangements = (work // (calls * len(heats)) for work in (swaps, rearrangements))
        size, is_implicit = len(state.order), isinstance(self.similarity, Implicit)
        heats, seeds = np.repeat(heats, calls), rng.integers(2**62, size=(2, calls * len(heats)))
        reaches = np.clip(np.sqrt(heats / self._typical_degree), 1, max(1, size / 4))
        distances = np.array([_distances(size, 2**power) for power in np.log2(reaches).round().astype(int).tolist()])
        common, at_once = (
            (self._graph, self._guard, state),
            1 if rearrangements or is_implicit else 1 + _SWAPS_PER_CALL // max(swaps, 1),
        )
        for k in range(0, len(heats), at_once):
            if self.run.is_out_of_time():
                return
            if k == 0 or (is_implicit and k % calls == 0):
                state.gradient[:] = self.similarity.laplacian_product(spots_of(state.position[:n], self._is_closed))
            some = slice(k, k + at_once)
            swap_while_cooling(*common, distances[some], heats[some], swaps, seeds[0, some])
            if rearrangements:
                rearrange_items(
                    *common, self._clusters, distances[k], _LONGEST_RUN, heats[k], rearrangements, seeds[1, k]
                )
            self.run.step("refinement")

    def _state(self, positions: Ints) -> State:
        n = len(positions)
        order = order_of(positions)
        order = order[self._is_free[order]]
        slot_of = np.zeros(n, dtype=np.int64)
        slot_of[order] = np.arange(len(order))
        spots = spots_of(positions, self._is_closed)
        return State(
            order=order,
            slots=positions[order],
            slot_of=slot_of,
            position=np.append(positions, 0),
            gradient=np.zeros_like(spots),
            moved=np.zeros(n + 1, dtype=np.int64),
            goal=np.zeros(n + 1, dtype=np.int64),
            shift=np.zeros_like(spots),
            seen=np.zeros(len(self.rules.weight) + 1, dtype=np.int64),
            spots=spots[order],
            is_closed=self._is_closed,
        )


@lru_cache(maxsize=64)
def _distances(size: int, reach: int) -> Ints:
    """How far to move: a quarter log-uniformly over all distances, and the rest near the heat's `reach`.

    A swap over k places costs about 2k² degrees. Much shorter ones are all accepted, and achieve little.
    """
    anywhere = np.geomspace(1, size, TABLE // 4, endpoint=False)
    near = np.geomspace(max(1, reach / 2), min(size, 8 * reach), TABLE - TABLE // 4, endpoint=False)
    return np.concatenate([anywhere, near]).astype(np.int64)


def _graph(similarity: Similarity) -> Graph:
    nothing = Graph(
        np.zeros((0, 0)),
        np.zeros(similarity.n + 1, dtype=np.int64),
        np.zeros(0, dtype=np.int32),
        np.zeros(0),
        similarity.degree,
    )
    if isinstance(similarity, Implicit):
        return nothing._replace(degree=similarity.degree + similarity.diagonal)
    assert isinstance(similarity, Stored)
    matrix = similarity.matrix
    if not similarity.is_sparse:
        return nothing._replace(dense=matrix)
    return nothing._replace(
        row_start=matrix.indptr.astype(np.int64), neighbours=matrix.indices.astype(np.int32), weights=matrix.data
    )
