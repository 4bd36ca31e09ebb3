"""Similarities between the rows of a table that are too many to multiply out, known by their products."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.model.similarity import Similarity, Stored, components_of

FORMED_ITEMS = 3_000
"""Up to this many items, a similarity that could be an operator is multiplied out."""
_FORMED_PAIRS = 30_000_000


class Implicit(Similarity):
    """A positive semidefinite kernel K between the rows of a table. A is K without its diagonal."""

    diagonal: Floats

    @abstractmethod
    def _kernel_product(self, x: Any) -> Floats: ...

    @abstractmethod
    def _kernel(self) -> Floats: ...

    @abstractmethod
    def _rows(self, items: Ints) -> Implicit: ...

    def product(self, x: Any) -> Floats:
        return self._kernel_product(x) - (self.diagonal * x.T).T

    def dense(self) -> Floats:
        matrix = np.maximum(self._kernel(), 0)
        np.fill_diagonal(matrix, 0)
        return matrix

    def subset(self, items: Ints) -> Similarity:
        part = self._rows(items)
        return Stored(part.dense()) if len(items) <= FORMED_ITEMS else part


def row_components(table: Any) -> Ints:
    """The components of a table's rows, two rows being linked when they share a column."""
    rows, columns = table.nonzero()
    n = table.shape[0]
    return components_of(n + table.shape[1], rows, columns + n)[:n]


class Gram(Implicit):
    """K = F Fᵀ + offset, where the offset is large enough to leave no entry negative."""

    def __init__(self, factor: Any, offset: float = 0.0) -> None:
        self.n = factor.shape[0]
        self.factor, self.offset = factor, offset
        self.diagonal = (factor * factor).sum(axis=1) + offset

    def _kernel_product(self, x: Any) -> Floats:
        return self.factor @ (self.factor.T @ x) + self.offset * x.sum(axis=0)

    def _kernel(self) -> Floats:
        return gram(self.factor) + self.offset

    def _rows(self, items: Ints) -> Gram:
        return Gram(self.factor[items], self.offset)

    @cached_property
    def components(self) -> Ints:
        return np.zeros(self.n, dtype=np.int64) if self.offset else row_components(self.factor)


def gram(factor: Any) -> Floats:
    """F Fᵀ as a dense array."""
    if sparse.issparse(factor):
        if factor.nnz < 0.02 * factor.shape[0] * factor.shape[1]:
            return (factor @ factor.T).toarray()
        factor = factor.toarray()
    return factor @ factor.T


class Overlap(Implicit):
    """K_ij = Σ_k min(P_ik, P_jk), for a non-negative sparse table P.

    With a column sorted, each row's sum against a vector is two running sums, so a product is linear in P.
    """

    def __init__(self, table: Any) -> None:
        self.n = table.shape[0]
        self.table = table
        self.diagonal = table.sum(axis=1)
        cells = sparse.coo_array(table)
        by_value = np.lexsort((cells.data, cells.col))
        self._row, self._value = cells.row[by_value], cells.data[by_value]
        self._edges = np.searchsorted(cells.col[by_value], np.arange(table.shape[1] + 1))
        self._column = cells.col[by_value]

    def _kernel_product(self, x: Any) -> Floats:
        if x.ndim == 2:
            return np.column_stack([self._kernel_product(column) for column in x.T])
        weighted = np.concatenate([[0], np.cumsum(self._value * x[self._row])])
        plain = np.concatenate([[0], np.cumsum(x[self._row])])
        smaller = weighted[:-1] - weighted[self._edges[self._column]]
        larger = plain[self._edges[self._column + 1]] - plain[:-1]
        return np.bincount(self._row, smaller + self._value * larger, self.n)

    def _kernel(self) -> Floats:
        from scipy.spatial.distance import cdist

        table = self.table[:, np.flatnonzero(np.diff(self._edges))].toarray()
        # min(a, b) = (a + b − |a − b|)/2. Rows with nothing in common must come out as exactly zero.
        overlap = cdist(table, table, "cityblock")
        overlap -= self.diagonal[:, None] + self.diagonal
        overlap *= -0.5 * (gram((table > 0).astype(np.float32)) > 0)
        return overlap

    def _rows(self, items: Ints) -> Overlap:
        return Overlap(self.table[items])

    @cached_property
    def components(self) -> Ints:
        return row_components(self.table)


def formed(kernel: Implicit) -> Any:
    """The kernel as a matrix if it is small or sparse, and otherwise as it is."""
    if kernel.n <= FORMED_ITEMS:
        return kernel.dense()
    if isinstance(kernel, Overlap) and has_sparse_product(kernel.table):
        return _sparse_overlap(kernel.table)
    if isinstance(kernel, Gram) and not kernel.offset and has_sparse_product(kernel.factor):
        return sparse.csr_array(kernel.factor @ kernel.factor.T)
    return kernel


def has_sparse_product(table: Any) -> bool:
    """Whether few pairs of cells share a column, which bounds the entries of the product."""
    counts = (table != 0).sum(axis=0).astype(float)
    return float(counts @ counts) <= _FORMED_PAIRS


def _sparse_overlap(table: sparse.csr_array) -> sparse.csr_array:
    columns = sparse.csc_array(table)
    sizes = np.diff(columns.indptr)
    partners = np.repeat(sizes, sizes)
    a = np.repeat(np.arange(columns.nnz), partners)
    b = np.arange(len(a)) + (np.repeat(columns.indptr[:-1], sizes) - np.cumsum(partners) + partners)[a]
    smaller = np.minimum(columns.data[a], columns.data[b])
    return sparse.csr_array((smaller, (columns.indices[a], columns.indices[b])), shape=(table.shape[0],) * 2)
