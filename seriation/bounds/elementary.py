"""Lower bounds on 2-SUM that hold whatever a solver got wrong."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from constraints.rules import Floats
from seriation.model.kernels import Implicit
from seriation.model.similarity import Similarity, Stored
from seriation.spectral.factors import factorize
from seriation.spectral.laplacian import Laplacian

_EPSILON = float(np.finfo(float).eps)
_PROVEN_SPARSE_ITEMS = 20_000
_PROVEN_DENSE_ITEMS = 4_000


def least_squares_sum(count: Floats) -> Floats:
    """1 + 1 + 4 + 4 + 9 + … to `count` terms, the last one in part: the nearest that so many items can be."""
    pairs = np.floor(count / 2)
    return pairs * (pairs + 1) * (2 * pairs + 1) / 3 + (count - 2 * pairs) * (pairs + 1) ** 2


def neighbour_bound(similarity: Similarity) -> float:
    """Each item at best has all its similarity, in the heaviest pieces possible, on its nearest places."""
    if isinstance(similarity, Implicit):
        heaviest = float(similarity.diagonal.max())
    else:
        assert isinstance(similarity, Stored)
        heaviest = float(similarity.matrix.max())
    return heaviest and heaviest * float(least_squares_sum(similarity.degree / heaviest).sum()) / 2


def least_centred_eigenvalue(matrix: Floats) -> float:
    """A number no greater than xᵀMx for any unit x that sums to zero, allowing for LAPACK's rounding."""
    n = len(matrix)
    centred = matrix - matrix.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    size = float(np.abs(matrix).sum(axis=1).max())
    value = linalg.eigvalsh(centred + 2 * size / n, subset_by_index=[0, 0], check_finite=False)[0]
    return float(value) - 16 * n * _EPSILON * size


def proven_fiedler_value(laplacian: Laplacian, estimate: float) -> float:
    """A number that λ₂ is not below. Zero where a proof would be too slow, or fails.

    An iterative solver can only overestimate λ₂, so a value just under the estimate is tested by counting
    the eigenvalues beneath it, which a factorisation does (Sylvester's law of inertia).
    """
    similarity, n = laplacian.similarity, laplacian.n
    if estimate <= 0 or not isinstance(similarity, Stored):
        return 0.0
    trial = estimate * (1 - 1e-6)
    if not similarity.is_sparse or n <= 500:
        if n > _PROVEN_DENSE_ITEMS:
            return 0.0
        matrix = similarity.dense_laplacian() + 2 * estimate / n
        matrix[np.diag_indices(n)] -= trial
        error = 2 * (n + 1) * _EPSILON * float(np.abs(matrix.diagonal()).sum())
        is_definite = linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)[1] == 0
        return max(0.0, trial - error) if is_definite else 0.0
    if n > _PROVEN_SPARSE_ITEMS or not laplacian.is_factored:
        return 0.0
    try:
        factor = factorize(sparse.csr_array(similarity.laplacian() - trial * sparse.eye_array(n)))
    except RuntimeError:
        return 0.0
    lower, upper = factor.L, factor.U
    if not np.array_equal(factor.perm_r, factor.perm_c) or (upper.diagonal() <= 0).sum() != 1:
        return 0.0
    # With no pivoting the factors may have grown, and the rounding error with them.
    terms = np.diff(upper.indptr).max() + 2
    return max(0.0, trial - 4 * terms * _EPSILON * float((abs(lower) @ abs(upper).sum(axis=1)).max()))
