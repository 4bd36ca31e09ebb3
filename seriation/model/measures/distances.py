"""Measures that are a distance d between two rows, turned into the similarity max d − d."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats
from seriation.core import limits
from seriation.model.measures.base import Measure
from seriation.model.profiles import shares_of
from seriation.model.similarity import scaled_rows


def _by_distance(metric: str, transform: Callable[[Any], Any], *, needs_counts: bool = True) -> Measure:
    def distance(table: sparse.csr_array) -> Floats:
        from scipy.spatial.distance import pdist

        what, instead = "A measure that is a distance", "Use measure='neighbours', which stays sparse."
        limits.require_at_most(table.shape[0], limits.DENSE_ITEMS, what, instead)
        limits.require_at_most(np.prod(table.shape), limits.TABLE_CELLS, what, instead, "cells")
        # Bray-Curtis is 0/0 between two empty rows.
        return np.nan_to_num(pdist(transform(table).toarray(), metric), copy=False)

    def similarity(table: sparse.csr_array) -> Floats:
        from scipy.spatial.distance import squareform

        distances = distance(table)
        return squareform(distances.max(initial=0) - distances)

    return Measure(similarity, needs_counts, distance)


def _chi_square_profiles(table: sparse.csr_array) -> Any:
    return scaled_rows(shares_of(table).T, np.sqrt(table.sum(axis=0) / (table.sum() or 1.0))).T


EUCLIDEAN = _by_distance("euclidean", lambda table: table, needs_counts=False)
HELLINGER = _by_distance("euclidean", lambda table: shares_of(table).sqrt())
CHI_SQUARE = _by_distance("euclidean", _chi_square_profiles)
BRAY_CURTIS = _by_distance("braycurtis", lambda table: table)
