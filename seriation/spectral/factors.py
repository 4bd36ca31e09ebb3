"""Ways to solve with a Laplacian: dense, banded and sparse factors, and multigrid."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from constraints.rules import Floats, positions_of
from seriation.model.similarity import Stored

Map = Callable[[Any], Floats]


def factorize(matrix: Any) -> Any:
    """SuperLU in symmetric mode and with no pivoting, so that the fill-reducing order is kept."""
    columns = sparse.csc_array((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
    options = {"SymmetricMode": True}
    return splu(columns, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, panel_size=4, options=options)


def cholesky_solve(factor: Floats, b: Floats) -> Floats:
    if b.ndim == 2:
        return linalg.cho_solve((factor, True), b, check_finite=False)
    # For one vector, two calls of the level-2 routine are several times as fast as LAPACK's solver.
    return linalg.blas.dtrsv(factor, linalg.blas.dtrsv(factor, b, lower=1), lower=1, trans=1, overwrite_x=1)


def sparse_solver(diagonal: Floats, similarity: Any) -> Map:
    return factorize(sparse.diags_array(diagonal, format="csr") - similarity).solve


def multigrid_cycle(diagonal: Floats, similarity: Any) -> Map:
    import pyamg

    matrix = sparse.csr_matrix(sparse.diags_array(diagonal, format="csr") - similarity)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    # Plain aggregation, because smoothing it makes the coarse graphs dense when there are long links.
    levels = pyamg.smoothed_aggregation_solver(matrix, smooth=None, improve_candidates=None, max_coarse=300)
    return levels.aspreconditioner(cycle="W").dot


def banded_solver(diagonal: Floats, similarity: Any) -> Map:
    """LAPACK's band Cholesky, which beats a general sparse one when the band is nearly full."""
    row = np.repeat(np.arange(len(diagonal), dtype=np.int32), np.diff(similarity.indptr))
    below = similarity.indices - row
    is_below = below > 0
    band = np.zeros((len(diagonal), below.max(initial=0) + 1))
    band[row[is_below], below[is_below]] = -similarity.data[is_below]
    band[:, 0] = diagonal
    factor = linalg.cholesky_banded(band.T, lower=True, overwrite_ab=True, check_finite=False)
    return lambda b: linalg.cho_solve_banded((factor, True), b, check_finite=False)


def breadth_first_sweep(similarity: Stored) -> tuple[Any, Floats]:
    """A breadth-first order of the items, and how far each row of a factor in that order would reach."""
    matrix, n = similarity.matrix, similarity.n
    graph = matrix
    if similarity.components.any():
        leaders = np.unique(similarity.components, return_index=True)[1]
        path = sparse.csr_array((np.ones(len(leaders) - 1), (leaders[:-1], leaders[1:])), shape=(n, n))
        graph = matrix + path + path.T
    far = similarity.reached_from_first[-1]
    sweep, parent = breadth_first_order(graph, far)
    place = positions_of(sweep)
    # An item's earliest neighbour in the sweep is its parent, which bounds the fill in its row.
    return sweep, (place - place[np.where(parent < 0, far, parent)]).astype(float)
