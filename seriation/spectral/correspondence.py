"""The axes of a correspondence analysis.

The first is the lowest solution of L v = λ diag(r) v for the similarity N diag(c)⁻¹ Nᵀ, where r and c are the
row and column totals of the table N. So it shares the eigensolver, and a tall table is never multiplied out.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator, svds

from constraints.rules import Floats, Ints, positions_of
from seriation.core.run import Run
from seriation.model.kernels import Gram, formed, row_components
from seriation.model.similarity import as_similarity, members_by_label, scaled_rows
from seriation.spectral.eigenvectors import lowest_modes
from seriation.spectral.fiedler import fiedler
from seriation.spectral.laplacian import Laplacian


def first_axis(table: sparse.csr_array, run: Run) -> tuple[Ints, Floats]:
    """The rows' positions, one connected component after another, and their standard coordinates."""
    table = table / (table.max() or 1.0)
    mass = table.sum(axis=1)
    factor = sparse.csr_array(scaled_rows(table.T, np.sqrt(table.sum(axis=0))).T)
    component = row_components(table)
    axis = np.zeros(len(mass))
    for rows in members_by_label(component):
        if len(rows) > 1:
            similarity = as_similarity(formed(Gram(factor[rows])))
            vector, is_repeated = fiedler(lowest_modes(Laplacian(similarity, run), 2, mass=mass[rows]))
            axis[rows] = vector / np.sqrt(np.average(vector**2, weights=mass[rows]))
            if is_repeated:
                run.notes.warn("The first two axes of the analysis are equally strong, so this order is one of many.")
    # The second key keeps identical rows side by side, should a different row tie with them.
    fingerprint = table @ np.random.default_rng(0).random(table.shape[1])
    return positions_of(np.lexsort((fingerprint, axis.round(9), component))), axis


def leading_axes(table: sparse.csr_array, count: int) -> tuple[Floats, Floats, Floats]:
    """The principal coordinates of the rows and of the columns on the first axes, and their shares of the inertia.

    No row or column may be empty.
    """
    shares = table / table.sum()
    rows, columns = np.sqrt(shares.sum(axis=1)), np.sqrt(shares.sum(axis=0))
    scaled = sparse.csr_array(scaled_rows(scaled_rows(shares, rows).T, columns).T)
    if np.prod(table.shape) <= 4_000_000:
        dense = scaled.toarray() - np.outer(rows, columns)
        try:
            left, values, right = np.linalg.svd(dense, full_matrices=False)
        except np.linalg.LinAlgError:  # LAPACK's fast method fails on a few sound matrices, which its slow one takes.
            left, values, right = linalg.svd(dense, full_matrices=False, lapack_driver="gesvd")
    else:
        residuals = aslinearoperator(scaled) - aslinearoperator(rows[:, None]) @ aslinearoperator(columns[None])
        left, values, right = svds(residuals, count, rng=0)
    best, inertia = np.argsort(-values)[:count], float((scaled.data**2).sum() - 1)
    values = values[best] * (inertia > 1e-12)
    return (
        left[:, best] * values / rows[:, None],
        right[best].T * values / columns[:, None],
        values**2 / max(inertia, 1e-12),
    )
