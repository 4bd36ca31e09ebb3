"""Measures of how much two rows have in common."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from seriation.core import limits
from seriation.model.kernels import Overlap, formed, gram, has_sparse_product
from seriation.model.measures.base import Measure
from seriation.model.profiles import shares_of


def _brainerd_robinson(table: sparse.csr_array) -> Any:
    return formed(Overlap(shares_of(table)))


def _jaccard(table: sparse.csr_array) -> Any:
    present = sparse.csr_array(table > 0, dtype=float)
    size = present.sum(axis=1)
    if has_sparse_product(present):
        both = sparse.coo_array(present @ present.T)
        both.data /= size[both.row] + size[both.col] - both.data
        return sparse.csr_array(both)
    instead = "Use measure='shared' or 'cosine', which need not be multiplied out."
    limits.require_at_most(len(size), limits.DENSE_ITEMS, "The Jaccard measure", instead)
    both = gram(present)
    both /= np.maximum(size[:, None] + size - both, 1)
    return both


BRAINERD_ROBINSON = Measure(_brainerd_robinson, needs_counts=True)
JACCARD = Measure(_jaccard, needs_counts=True, ignores_amounts=True)
