"""A local similarity: A_ij = exp(−r_ij/k) + exp(−r_ji/k), where j is the r_ij-th nearest to i.

Far along a gradient, rows are all about equally unlike, and how unlike is mostly noise. Ranks keep only who is
near whom, and k grows as √n so that the neighbourhoods fill while they narrow.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import Floats
from seriation.model import kernels
from seriation.model.kernels import Gram, gram, has_sparse_product
from seriation.model.measures.base import Measure
from seriation.model.measures.content import rows_by_content
from seriation.model.profiles import centred_columns, holds_amounts, root_profiles
from seriation.model.similarity import scaled_rows, without_diagonal

REACH = 0.7
"""k as a multiple of √n."""
_LEAST_K = 1.5
_FARTHEST = 5
_LANDMARKS, _LANDMARKS_KEPT = 1_000, 40


class Neighbours:
    """Who is near whom, ranked once for any reach.

    ``ranks`` is dense, or sparse without the pairs that share nothing. A table too tall for either has each
    row ranking a sample of landmark rows instead, and two rows are then alike as far as their landmarks are.
    """

    def __init__(self, ranks: Any, *, are_landmarks: bool = False) -> None:
        self.ranks, self._are_landmarks = ranks, are_landmarks

    @classmethod
    def by_similarity(cls, matrix: Any) -> Neighbours:
        """From a non-negative matrix with a zero diagonal."""
        if not sparse.issparse(matrix):
            return cls(np.where(matrix > 0, _ranks(matrix), np.inf))
        ranks = sparse.csr_array(matrix, copy=True)
        row = np.repeat(np.arange(ranks.shape[0]), np.diff(ranks.indptr))
        ranks.data = pd.Series(_rounded(ranks.data)).groupby(row).rank(ascending=False).to_numpy(copy=True)
        return cls(ranks)

    @classmethod
    def by_cosine(cls, rows: sparse.csr_array) -> Neighbours:
        """From non-negative rows of length 1."""
        if rows.shape[0] <= kernels.FORMED_ITEMS:
            return cls.by_similarity(without_diagonal(gram(rows)))
        if has_sparse_product(rows):
            return cls.by_similarity(without_diagonal(sparse.csr_array(rows @ rows.T)))
        is_narrow = rows.shape[1] <= _LANDMARKS
        return cls._by_landmarks(rows, lambda a, b: a.toarray() @ b.toarray().T if is_narrow else (a @ b.T).toarray())

    @classmethod
    def by_distance(cls, points: Floats) -> Neighbours:
        def closeness(block: Floats, marks: Floats) -> Floats:
            near = 2 * block @ marks.T - (marks * marks).sum(axis=1)
            near -= near.min(axis=1, keepdims=True)
            # Which rows share a block must not matter, so with landmarks each row is raised by its own amount.
            top = near.max() if marks is block else near.max(axis=1, keepdims=True)
            return near + np.where(top > 0, top, 1.0)

        if len(points) <= kernels.FORMED_ITEMS:
            return cls.by_similarity(without_diagonal(closeness(points, points)))
        return cls._by_landmarks(points, closeness)

    @classmethod
    def _by_landmarks(cls, rows: Any, closeness: Callable[[Any, Any], Floats]) -> Neighbours:
        n = rows.shape[0]
        marks = rows[rows_by_content(rows)[np.linspace(0, n - 1, min(n, _LANDMARKS)).astype(int)]]
        kept, blocks = min(_LANDMARKS_KEPT, n), []
        for start in range(0, n, 4_000):
            near = _rounded(closeness(rows[start : start + 4_000], marks))
            nearest = np.argpartition(-near, kept - 1, axis=1)[:, :kept]
            values = np.take_along_axis(near, nearest, axis=1)
            entries = (_ranks(values) * (values > 0)).ravel(), nearest.ravel(), kept * np.arange(len(near) + 1)
            blocks.append(sparse.csr_array(entries, shape=near.shape))
        ranks = sparse.vstack(blocks, format="csr")
        ranks.eliminate_zeros()
        return cls(ranks, are_landmarks=True)

    def similarity(self, reach: float = REACH) -> Any:
        k = max(_LEAST_K, reach * np.sqrt(self.ranks.shape[1]))
        if not sparse.issparse(self.ranks):
            weights = np.exp(self.ranks / -k)
            return weights + weights.T
        weights = self.ranks.copy()
        if self._are_landmarks:
            # Passing through a landmark spreads twice, so each step reaches half as far.
            weights.data = np.exp(weights.data / (-k / 2))
            return Gram(sparse.csr_array(scaled_rows(weights.T, np.sqrt(weights.sum(axis=0))).T))
        weights.data = np.exp(weights.data / -k) * (weights.data <= _FARTHEST * k)
        return sparse.csr_array(weights + weights.T)


def _rounded(values: Floats) -> Floats:
    """Values that differ only by rounding must tie, or the order of the rows and columns would rank them."""
    return values.astype(np.float32)


def _ranks(closeness: Floats) -> Floats:
    """In each row, from 1 for the nearest. Ties share their mean rank."""
    values, width = -_rounded(closeness), closeness.shape[1]
    order = values.argsort(axis=1)
    values = np.take_along_axis(values, order, axis=1)
    is_first = np.ones(values.shape, dtype=bool)
    is_first[:, 1:] = values[:, 1:] != values[:, :-1]
    first = np.flatnonzero(is_first)
    tied, ranks = np.diff(first, append=values.size), np.empty(values.shape)
    np.put_along_axis(ranks, order, np.repeat(first % width + (tied + 1) / 2, tied).reshape(values.shape), axis=1)
    return ranks


def _neighbours(table: sparse.csr_array) -> Any:
    if holds_amounts(table):
        return Neighbours.by_cosine(root_profiles(table)).similarity()
    return Neighbours.by_distance(centred_columns(table, scaled=True)).similarity()


NEIGHBOURS = Measure(_neighbours)
