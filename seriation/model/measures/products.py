"""Similarities between the rows of a table."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats
from seriation.core import limits
from seriation.model.similarity import FORMED_ITEMS, Gram, Implicit, Overlap, Similarity, Stored, gram

NON_NEGATIVE = ("shared", "brainerd-robinson", "jaccard")
_FORMED_PAIRS = 30_000_000


def scaled_rows(table: Any, size: Floats) -> Any:
    """Each row divided by its size. A row of no size stays zero."""
    return sparse.diags_array(np.divide(1, size, out=np.zeros(len(size)), where=size > 0)) @ table


def row_similarity(table: sparse.csr_array, measure: str) -> Any:
    """The measure as a matrix, or as an `Implicit` kernel where the table is too tall to multiply out.

    A kernel's ``offset`` was added to keep it from being negative, and is no part of the measure.
    """
    n = table.shape[0]
    if measure == "jaccard":
        return _jaccard(sparse.csr_array(table > 0, dtype=float))
    if measure == "brainerd-robinson":
        kernel: Implicit = Overlap(sparse.csr_array(scaled_rows(table, table.sum(axis=1))))
    elif measure == "shared":
        kernel = Gram(table)
    else:
        table = scaled_rows(table, abs(table).max(axis=1).toarray().ravel())
        if measure == "correlation":
            instead = "Use measure='cosine', which keeps a sparse table sparse."
            limits.require_at_most(n * table.shape[1], limits.TABLE_CELLS, "Correlation", instead, "cells")
            table = table.toarray()
            table -= table.mean(axis=1, keepdims=True)
            table[np.ptp(table, axis=1) == 0] = 0
        table = scaled_rows(table, np.sqrt((table * table).sum(axis=1)))
        if n <= FORMED_ITEMS:
            return gram(table)
        kernel = Gram(table, offset=float(table.min() < 0))
    return formed(kernel)


def formed(kernel: Implicit) -> Any:
    """The kernel as a matrix if it is small or sparse, and otherwise as it is."""
    if kernel.n <= FORMED_ITEMS:
        return kernel.dense()
    if isinstance(kernel, Overlap) and _pairs(kernel.table) <= _FORMED_PAIRS:
        return _sparse_overlap(kernel.table)
    if isinstance(kernel, Gram) and not kernel.offset and _pairs(kernel.factor) <= _FORMED_PAIRS:
        return sparse.csr_array(kernel.factor @ kernel.factor.T)
    return kernel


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


def _pairs(table: Any) -> float:
    """How many pairs of cells share a column, which bounds the entries of the product."""
    counts = (table != 0).sum(axis=0).astype(float)
    return float(counts @ counts)


def _sparse_overlap(table: sparse.csr_array) -> sparse.csr_array:
    columns = sparse.csc_array(table)
    sizes = np.diff(columns.indptr)
    partners = np.repeat(sizes, sizes)
    a = np.repeat(np.arange(columns.nnz), partners)
    b = np.arange(len(a)) + (np.repeat(columns.indptr[:-1], sizes) - np.cumsum(partners) + partners)[a]
    smaller = np.minimum(columns.data[a], columns.data[b])
    return sparse.csr_array((smaller, (columns.indices[a], columns.indices[b])), shape=(table.shape[0],) * 2)


def _jaccard(present: sparse.csr_array) -> Any:
    size = present.sum(axis=1)
    if _pairs(present) <= _FORMED_PAIRS:
        both = sparse.coo_array(present @ present.T)
        both.data /= size[both.row] + size[both.col] - both.data
        return sparse.csr_array(both)
    instead = "Use measure='shared' or 'cosine', which need not be multiplied out."
    limits.require_at_most(len(size), limits.DENSE_ITEMS, "The Jaccard measure", instead)
    both = gram(present)
    both /= np.maximum(size[:, None] + size - both, 1)
    return both
