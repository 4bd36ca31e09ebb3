"""Robinson matrices: similarities that never rise on the way out from the diagonal."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Ints

_SAMPLE = 64


def is_robinson_in(matrix: Any, order: Ints) -> bool:
    """Whether a symmetric array, or a non-negative CSR matrix with no stored zeros, is Robinson in `order`."""
    # Nearly every matrix fails in its first few items, long before the whole is worth permuting.
    if len(order) > 2 * _SAMPLE and not is_robinson_in(matrix, order[:_SAMPLE]):
        return False
    if not sparse.issparse(matrix):
        steps = np.diff(matrix[np.ix_(order, order)], axis=1)
        return not (np.triu(steps, 1) > 0).any() and not (np.tril(steps, -2) < 0).any()
    arranged = matrix[order][:, order]
    backward = np.arange(len(order))[::-1]
    return _falls_to_the_right(arranged) and _falls_to_the_right(arranged[backward][:, backward])


def _falls_to_the_right(matrix: Any) -> bool:
    upper = sparse.triu(matrix, 1, format="csr")
    upper.sort_indices()
    row = np.repeat(np.arange(upper.shape[0]), np.diff(upper.indptr))
    has_no_holes = np.array_equal(upper.indices, row + 1 + np.arange(upper.nnz) - upper.indptr[row])
    return has_no_holes and not ((np.diff(upper.data) > 0) & (np.diff(row) == 0)).any()


def has_free_block(matrix: Any) -> bool:
    """Whether some run of items, short of all, looks the same from every item outside it.

    Such a run can be reversed in a Robinson matrix, which is then not strict.
    """
    n = len(matrix)
    index = np.arange(n)
    # The first and last outsider that tells each item from the next.
    differs = (matrix[:-1] != matrix[1:]) & (index != index[:-1, None]) & (index != index[1:, None])
    first = np.where(differs, index, n).min(axis=1)
    last = np.where(differs, index, -1).max(axis=1)
    for start in range(n - 1):
        is_free = (np.minimum.accumulate(first[start:]) >= start) & (
            np.maximum.accumulate(last[start:]) <= index[start + 1 :]
        )
        if is_free[: -1 if start == 0 else None].any():
            return True
    return False
