"""The robust loss Σ A_ij δ² log(1 + (p_i − p_j)²/δ²), for data with spurious long-range similarity.

It is 2-SUM between near items and hardly grows beyond δ, which is read off the data: half the effective
number of neighbours of the median item. Weighting A_ij by 1/(1 + (p_i − p_j)²/δ²) gives a 2-SUM problem that
touches the loss at p and lies above it, so improving the one improves the other.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.core import limits
from seriation.model.losses.base import Reweighted
from seriation.model.similarity import Similarity, Stored, scaled_rows

# A true neighbour shares other neighbours, and a spurious one does not. Each start weights the similarities
# by a power of that support, and the loss itself chooses among the results.
_SUPPORT_POWERS = (0, 1, 3)
_LEAST_SUPPORT = 1e-6


class Robust(Reweighted):
    def __init__(self, similarity: Similarity) -> None:
        if not isinstance(similarity, Stored):
            instead = "Give a sparse similarity instead of the table."
            limits.require_at_most(similarity.n, limits.DENSE_ITEMS, "The robust loss on a tall table", instead)
            similarity = Stored(similarity.dense())
        super().__init__(similarity)
        self._matrix, self._is_sparse, n = similarity.matrix, similarity.is_sparse, similarity.n
        self._values = self._matrix.data if self._is_sparse else self._matrix
        self._rows = np.repeat(np.arange(n), np.diff(self._matrix.indptr)) if self._is_sparse else None
        self._squares = (self._matrix * self._matrix).sum(axis=1)
        linked = self._squares > 0
        neighbours = similarity.degree[linked] ** 2 / self._squares[linked] if linked.any() else 0
        self._reach = max(1.0, float(np.median(neighbours)) / 2)
        apart = np.arange(1, n + 1)
        self.weight_scale = (n + 1 - apart) @ self._penalty(apart) / ((n + 1 - apart) @ apart.astype(float) ** 2)

    def _penalty(self, apart: Any) -> Floats:
        return self._reach**2 * np.log1p((apart / self._reach) ** 2)

    def _apart(self, positions: Ints) -> Any:
        if self._is_sparse:
            return np.abs(positions[self._rows] - positions[self._matrix.indices])
        return np.abs(positions[:, None] - positions)

    def __call__(self, positions: Ints) -> float:
        return float(np.vdot(self._values, self._penalty(np.arange(len(positions)))[self._apart(positions)])) / 2

    def tangent(self, positions: Ints | None, weights: Any = 1.0) -> Stored:
        values = self._values * weights
        if positions is not None:
            values /= 1 + (self._apart(positions) / self._reach) ** 2
        if self._is_sparse:
            return Stored(sparse.csr_array((values, self._matrix.indices, self._matrix.indptr), self._matrix.shape))
        return Stored(values)

    @cached_property
    def start_weights(self) -> list[Floats]:
        support = self._support()
        return [support**power + _LEAST_SUPPORT for power in _SUPPORT_POWERS]

    def _support(self) -> Floats:
        """For each entry, the cosine between the two items' rows."""
        unit = scaled_rows(self._matrix, np.sqrt(self._squares))
        if self._rows is None:
            return unit @ unit.T
        chunks = np.array_split(np.arange(len(self._rows)), 1 + len(self._rows) // 100_000)
        return np.concatenate([(unit[self._rows[k]] * unit[self._matrix.indices[k]]).sum(axis=1) for k in chunks])
