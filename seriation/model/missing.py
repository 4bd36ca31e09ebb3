"""Estimates for the cells and pairs that are not known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from constraints.rules import Floats
from seriation.core import limits
from seriation.core.notes import Notes
from seriation.errors import InputError, counted
from seriation.io.matrix import Matrix, writes_no_zeros
from seriation.model.measures.content import levelled

_NEIGHBOURS = 5
_ROWS_AT_ONCE = 256
_WELL_KNOWN = 0.7


def with_cells_estimated(matrix: Matrix, notes: Notes) -> Matrix:
    """A table's unknown cells as the mean of the nearest rows that know them. Blanks for unwritten zeros stay."""
    values = matrix.values
    if not np.isnan(values.data if sparse.issparse(values) else values).any():
        return matrix
    limits.require_at_most(np.prod(values.shape), limits.TABLE_CELLS, "Estimating", "Fill the gaps yourself.", "cells")
    values = values.toarray() if sparse.issparse(values) else values
    if matrix.has_blanks and writes_no_zeros(values):
        return matrix
    unknown = np.isnan(values)
    _require_something(matrix, unknown)
    is_signed = np.nanmin(values) < 0
    compared = (
        (values - np.nanmean(values, axis=0)) / (np.nanstd(values, axis=0) + 1e-300) if is_signed else np.sqrt(values)
    )
    filled = _from_neighbours(values, compared)
    are_whole = not (values[~unknown] % 1).any()
    notes.add(f"{counted(unknown.sum(), 'unknown cell')} estimated from the rows most like their own.")
    return replace(matrix, values=np.round(np.round(filled, 9)) if are_whole else filled, has_blanks=False)


def with_pairs_estimated(matrix: Matrix, kind: str, notes: Notes) -> Matrix:
    """A pair takes its mirror image if that is known. Otherwise a similarity is that of the items most like its two.

    A distance is the shortest way through known pairs. Where most are known, it is no more than that of the
    items most like its two, since a dissimilarity that levels off is overstated by a sum.
    """
    values, n = matrix.values, matrix.values.shape[0]
    lacks_pairs = kind == "distance" and sparse.issparse(values) and values.nnz < n * (n - 1)
    if not lacks_pairs and not np.isnan(values.data if sparse.issparse(values) else values).any():
        return matrix
    limits.require_at_most(n, limits.DENSE_ITEMS, "Estimating pairs", "Give a sparse similarity instead.")
    values = values.toarray() if sparse.issparse(values) else values.copy()
    if lacks_pairs:
        values[values == 0] = np.nan
    values = np.where(np.isnan(values), values.T, values)
    diagonal = np.nan_to_num(values.diagonal())
    np.fill_diagonal(values, np.nan)
    unknown = np.isnan(values)
    _require_something(matrix, unknown)
    estimate = np.full((n, n), np.inf)
    if kind == "similarity" or unknown.mean() < 1 - _WELL_KNOWN:
        np.fill_diagonal(values, 0 if kind == "distance" else np.nanmax(values))
        estimate = _from_neighbours(values, values)
        estimate = (estimate + estimate.T) / 2
    if kind == "distance":
        graph = csgraph.csgraph_from_dense(np.abs(values), null_value=np.nan)
        estimate = np.minimum(estimate, csgraph.dijkstra(graph, directed=False))
        if np.isinf(estimate).any():
            raise InputError(f"No known distances join all the items of {matrix.source}. Order each part by itself.")
    values = np.where(unknown, estimate, values)
    np.fill_diagonal(values, diagonal)
    if pairs := (unknown.sum() - n) // 2:
        notes.add(f"{counted(pairs, 'unknown pair')} estimated from the known ones.")
    return replace(matrix, values=values, has_blanks=False)


def _require_something(matrix: Matrix, unknown: Floats) -> None:
    for axis, name, labels in ((1, "row", matrix.row_labels), (0, "column", matrix.column_labels)):
        if (is_empty := unknown.all(axis=axis)).any():
            raise InputError(
                f"Nothing is known of the {name} {labels[int(is_empty.argmax())]!r} of {matrix.source}, so it cannot "
                "be estimated. Leave it out."
            )


def _from_neighbours(values: Floats, compared: Floats) -> Floats:
    """Rows are compared by their mean squared difference over the columns that both know.

    Those that tie for the last place among the nearest share it.
    """
    known = ~np.isnan(values)
    weight, x, filled = known.astype(float), np.nan_to_num(compared), values.copy()
    lacking, squares = np.flatnonzero(~known.all(axis=1)), x * x
    for rows in np.array_split(lacking, len(lacking) // _ROWS_AT_ONCE + 1):
        shared = weight[rows] @ weight.T
        apart = squares[rows] @ weight.T + weight[rows] @ squares.T - 2 * x[rows] @ x.T
        apart = np.where(shared > 0, levelled(apart / np.maximum(shared, 1), squares.max()), np.finfo(float).max)
        for column in np.flatnonzero(~known[rows].all(axis=0)):
            asking, donors = np.flatnonzero(~known[rows, column]), np.flatnonzero(known[:, column])
            size = min(_NEIGHBOURS, -(-len(donors) // 4))
            own = apart[np.ix_(asking, donors)]
            last = np.partition(own, size - 1, axis=1)[:, [size - 1]]
            is_nearer, is_tied = own < last, own == last
            share = (size - is_nearer.sum(axis=1)) / is_tied.sum(axis=1)
            given = values[donors, column]
            filled[rows[asking], column] = (is_nearer @ given + share * (is_tied @ given)) / size
    return filled
