"""The robust loss Σ A_ij δ² log(1 + (p_i − p_j)²/δ²), for data with spurious long-range similarity.

It is 2-SUM between near items and hardly grows beyond δ, which is read off the data: half the effective
number of neighbours of the median item. Weighting A_ij by 1/(1 + (p_i − p_j)²/δ²) gives a 2-SUM problem that
touches the loss at p and lies above it, so improving the one improves the other.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.core import limits
from seriation.methods.search import Solver
from seriation.model.measures.products import scaled_rows
from seriation.model.similarity import Similarity, Stored, members_by_label
from seriation.rounding import Candidate, Rounder, is_better
from seriation.spectral.fiedler import with_input_order
from seriation.spectral.laplacian import Laplacian

# A true neighbour shares other neighbours, and a spurious one does not. Each start weights the similarities
# by a power of that support, and the loss itself chooses among the results.
_SUPPORT_POWERS = (0, 1, 3)
_LEAST_SUPPORT = 1e-6
_REWEIGHTINGS, _REFINEMENTS = 10, 3


class RobustSolver(Solver):
    """The same methods under the robust loss. ``bound`` and the stages still speak of 2-SUM."""

    def __init__(self, similarity: Similarity, rounder: Rounder, start: Ints | None = None) -> None:
        if not isinstance(similarity, Stored):
            instead = "Give a sparse similarity instead of the table."
            limits.require_at_most(similarity.n, limits.DENSE_ITEMS, "The robust loss on a tall table", instead)
            similarity = Stored(similarity.dense())
        self._matrix, self._is_sparse, n = similarity.matrix, similarity.is_sparse, similarity.n
        self._values = self._matrix.data if self._is_sparse else self._matrix
        self._rows = np.repeat(np.arange(n), np.diff(self._matrix.indptr)) if self._is_sparse else None
        self._squares = (self._matrix * self._matrix).sum(axis=1)
        linked = self._squares > 0
        neighbours = similarity.degree[linked] ** 2 / self._squares[linked] if linked.any() else 0
        self._reach = max(1.0, float(np.median(neighbours)) / 2)
        apart = np.arange(1, n + 1)
        # A soft weight keeps its meaning: one item's share of the loss of a random order.
        scale = (n + 1 - apart) @ self._penalty(apart) / ((n + 1 - apart) @ apart.astype(float) ** 2)
        super().__init__(similarity, rounder.judged_by(self._loss, scale), start)

    def _penalty(self, apart: Any) -> Floats:
        return self._reach**2 * np.log1p((apart / self._reach) ** 2)

    def _apart(self, positions: Ints) -> Any:
        if self._is_sparse:
            return np.abs(positions[self._rows] - positions[self._matrix.indices])
        return np.abs(positions[:, None] - positions)

    def _loss(self, positions: Ints) -> float:
        return float(np.vdot(self._values, self._penalty(np.arange(self.n))[self._apart(positions)])) / 2

    def _weighted(self, weights: Any, positions: Ints | None = None) -> Stored:
        values = self._values * weights
        if positions is not None:
            values /= 1 + (self._apart(positions) / self._reach) ** 2
        if self._is_sparse:
            return Stored(sparse.csr_array((values, self._matrix.indices, self._matrix.indptr), self._matrix.shape))
        return Stored(values)

    def _support(self) -> Floats:
        """For each entry, the cosine between the two items' rows."""
        unit = scaled_rows(self._matrix, np.sqrt(self._squares))
        if self._rows is None:
            return unit @ unit.T
        chunks = np.array_split(np.arange(len(self._rows)), 1 + len(self._rows) // 100_000)
        return np.concatenate([(unit[self._rows[k]] * unit[self._matrix.indices[k]]).sum(axis=1) for k in chunks])

    @property
    def _is_proven(self) -> bool:
        # A Robinson order is optimal under any loss that grows with distance.
        return self.n < 3 or (self.fiedler.is_robinson and self.best.cost <= self._loss(self.fiedler.positions))

    def spectral(self) -> None:
        super().spectral()
        if not self._is_proven and not self.run.is_out_of_time():
            support = self._support()
            self._supports = [support**power + _LEAST_SUPPORT for power in _SUPPORT_POWERS]
            self.stage("reweighting", lambda: map(self._reweighted_spectral, self._supports))

    def _reweighted_spectral(self, support: Floats) -> Candidate | None:
        positions = None
        for _ in range(_REWEIGHTINGS):
            if self.run.is_out_of_time():
                break
            self.run.step("reweighting")
            weighted, previous = self._weighted(support, positions), positions
            wish = np.zeros(self.n)
            for number, items in enumerate(members_by_label(weighted.components)):
                wish[items] = 3 * number
                if len(items) > 2:
                    # The plain Laplacian would localise on the items that the weights have cut loose.
                    part = weighted if len(items) == self.n else weighted.subset(items)
                    vector = Laplacian(part, self.run).modes(mass=part.degree).vectors[:, 0]
                    wish[items] += vector / np.abs(vector).max()
            positions = with_input_order(positions_of(order_of(wish.round(12))))
            if previous is not None and np.abs(positions - previous).max() <= 1:
                break
        return None if positions is None else self.rounder.round_either_way(positions)

    def convex(self) -> None:
        self.spectral()
        if not self._is_proven:
            self.found = self.stage("relaxation", lambda: [self._solved(self._tangent(), "convex")])

    def auto(self) -> None:
        self.spectral()
        if self._start is not None:
            self.stage("previous order", lambda: [self.rounder.round(self._start)])
        if self._is_proven or self.run.is_out_of_time():
            return
        if len(self.rounder.rules):
            self.stage("supported pairs", lambda: [self._solved(self._weighted(self._supports[-1]), "auto")])
        self.stage("refinement", self._majorised)

    def _tangent(self) -> Stored:
        return self._weighted(1.0, self.best.positions)

    def _solved(self, weighted: Stored, method: str) -> Candidate:
        solver = Solver(weighted, self.rounder.judged_by(weighted.two_sum))
        getattr(solver, method)()
        self.coordinate = solver.coordinate
        return self.rounder.price(solver.best.positions)

    def _majorised(self) -> Iterable[Candidate]:
        from seriation.refine.restarts import refine

        best = self.best
        for _ in range(_REFINEMENTS):
            tangent = self._weighted(1.0, best.positions)
            rounder = self.rounder.judged_by(tangent.two_sum)
            found = self.rounder.price(refine(tangent, rounder, [rounder.price(best.positions)], self.run).positions)
            yield found
            if not is_better(found.cost, best.cost * (1 - 1e-4)):
                return
            best = found
