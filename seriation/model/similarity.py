"""A symmetric, non-negative similarity A between items 0..n−1, stored or known only by its products."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from constraints.rules import Floats, Ints

_ALWAYS_DENSE = 100
_DENSE_SHARE = 0.2


def spread(n: int) -> float:
    """V = Σ (p_i − mean)², which is the same for every order of n items."""
    return n * (n * n - 1) / 12


def spots_of(positions: Ints, is_closed: bool) -> Floats:
    """Where the positions lie: along a line and centred, or as complex numbers around a circle of length n."""
    n = len(positions)
    return n / (2 * np.pi) * np.exp(2j * np.pi * (positions - 0.5) / n) if is_closed else positions - (n + 1) / 2


def components_of(n: int, a: Ints, b: Ints) -> Ints:
    """For each of n nodes, the number of its component under the edges (a, b), in order of appearance."""
    edges = sparse.csr_array((np.ones(len(a), dtype=bool), (a, b)), shape=(n, n))
    return connected_components(edges, directed=False)[1]


def members_by_label(labels: Ints) -> list[Ints]:
    """The indices that hold each label, in input order."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


class Similarity(ABC):
    """The diagonal counts as zero throughout, since it takes no part in 2-SUM."""

    n: int

    @abstractmethod
    def product(self, x: Any) -> Floats:
        """A x, for a vector or for the columns of a matrix."""

    @abstractmethod
    def dense(self) -> Floats:
        """A as an array, which the caller must not change."""

    @abstractmethod
    def subset(self, items: Ints) -> Similarity:
        """The similarity among these items."""

    @property
    @abstractmethod
    def components(self) -> Ints:
        """For each item, the number of its connected component."""

    def lowered(self) -> tuple[Similarity, float]:
        """A less its smallest entry, and that entry. No order gains or loses against another by this."""
        return self, 0.0

    @cached_property
    def degree(self) -> Floats:
        return self.product(np.ones(self.n))

    def laplacian_product(self, x: Any) -> Floats:
        return (self.degree * x.T).T - self.product(x)

    def dense_laplacian(self) -> Floats:
        laplacian = -self.dense()
        np.fill_diagonal(laplacian, self.degree)
        return laplacian

    def two_sum(self, x: Any) -> float:
        """Σ over i<j of A_ij (x_i − x_j)²."""
        centred = x - x.mean()
        return float(centred @ self.laplacian_product(centred))

    def ring_sum(self, positions: Ints) -> float:
        """2-SUM with the positions around a circle, and the chord between two for their distance."""
        spots = spots_of(positions, True)
        return self.two_sum(spots.real) + self.two_sum(spots.imag)


class Stored(Similarity):
    """A dense array or a CSR matrix, with a zero diagonal and no stored zeros."""

    def __init__(self, matrix: Any) -> None:
        # Storage follows the content, so a matrix gives the same order whether it came dense or sparse.
        self.n = matrix.shape[0]
        entries = matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix)
        self.is_sparse = self.n > _ALWAYS_DENSE and entries < _DENSE_SHARE * self.n**2
        if self.is_sparse:
            self.matrix: Any = sparse.csr_array(matrix)
            self.matrix.sort_indices()
        else:
            self.matrix = np.ascontiguousarray(matrix.toarray() if sparse.issparse(matrix) else matrix)
        self.entries = int(entries)

    def product(self, x: Any) -> Floats:
        return self.matrix @ x

    def dense(self) -> Floats:
        return self.matrix.toarray() if self.is_sparse else self.matrix

    def laplacian(self) -> Any:
        """L = diag(A1) − A, stored as A is."""
        if self.is_sparse:
            return sparse.csr_array(sparse.diags_array(self.degree) - self.matrix)
        return self.dense_laplacian()

    def subset(self, items: Ints) -> Stored:
        return Stored(self.matrix[items][:, items] if self.is_sparse else self.matrix[np.ix_(items, items)])

    @cached_property
    def reached_from_first(self) -> Ints:
        """The items that a breadth-first search of a sparse matrix finds from item 0, the farthest last."""
        return breadth_first_order(self.matrix, 0, return_predecessors=False)

    @cached_property
    def components(self) -> Ints:
        if self.is_sparse and len(self.reached_from_first) == self.n:
            return np.zeros(self.n, dtype=np.int64)
        if not self.is_sparse and np.count_nonzero(self.matrix, axis=1).min() >= (self.n - 1) / 2:
            return np.zeros(self.n, dtype=np.int64)  # Any two items then share a neighbour.
        # csgraph would take the tiny weights of a dense matrix for zeros.
        links = self.matrix if self.is_sparse else sparse.csr_array(self.matrix > 0)
        return in_order_of_appearance(connected_components(links, connection="strong")[1])

    def lowered(self) -> tuple[Stored, float]:
        if self.n < 2 or self.entries < self.n * (self.n - 1):
            return self, 0.0
        floor = float(off_diagonal(self.matrix).min())
        matrix = self.matrix - floor
        np.fill_diagonal(matrix, 0)
        return Stored(matrix), floor

    def two_sum(self, x: Any) -> float:
        return stored_two_sum(self.matrix, x) if self.is_sparse else super().two_sum(x)


def in_order_of_appearance(labels: Ints) -> Ints:
    first = np.unique(labels, return_index=True)[1]
    return np.argsort(np.argsort(first))[labels]


def off_diagonal(matrix: Floats) -> Floats:
    """A view of a contiguous square array without its diagonal."""
    n = len(matrix)
    return matrix.reshape(-1)[1:].reshape(n - 1, n + 1)[:, :-1]


def stored_two_sum(matrix: Any, x: Any) -> float:
    """2-SUM term by term, which loses nothing to cancellation however long the order."""
    x = x.astype(float)
    if sparse.issparse(matrix):
        apart = np.repeat(x, np.diff(matrix.indptr))
        apart -= x[matrix.indices]
        return float(np.einsum("k,k,k->", matrix.data, apart, apart)) / 2
    blocks = (slice(k, k + 128) for k in range(0, len(x), 128))
    return sum(float(np.vdot(matrix[rows], (x[rows, None] - x) ** 2)) for rows in blocks) / 2


def scaled_rows(table: Any, size: Floats) -> Any:
    """Each row divided by its size. A row of no size stays zero."""
    return sparse.diags_array(np.divide(1, size, out=np.zeros(len(size)), where=size > 0)) @ table


def as_similarity(matrix: Any) -> Similarity:
    """A non-negative matrix or kernel, which is given up to this function, as a `Similarity`."""
    return matrix if isinstance(matrix, Similarity) else Stored(without_diagonal(matrix))


def without_diagonal(matrix: Any) -> Any:
    """The matrix with zeros on its diagonal. A dense one is changed in place."""
    if not sparse.issparse(matrix):
        np.fill_diagonal(matrix, 0)
    elif (diagonal := matrix.diagonal()).any():
        matrix = sparse.csr_array(matrix - sparse.diags_array(diagonal))
    return matrix


def two_sum_unit(similarity: Similarity) -> float:
    """What a soft weight of 1 is worth: one item's share of the 2-SUM of a random order."""
    return float(similarity.degree.sum()) * (similarity.n + 1) / 12 or 1.0
