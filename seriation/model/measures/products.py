"""Measures that are dot products of two rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from seriation.core import limits
from seriation.model import kernels
from seriation.model.kernels import Gram, formed, gram
from seriation.model.measures.base import Measure
from seriation.model.profiles import unit_rows
from seriation.model.similarity import scaled_rows


def _largest_as_one(table: sparse.csr_array) -> Any:
    return scaled_rows(table, abs(table).max(axis=1).toarray().ravel())


def _cosines(table: Any) -> Any:
    table = unit_rows(table)
    if table.shape[0] <= kernels.FORMED_ITEMS:
        return gram(table)
    return formed(Gram(table, offset=float(table.min() < 0)))


def _correlations(table: sparse.csr_array) -> Any:
    instead = "Use measure='cosine', which keeps a sparse table sparse."
    limits.require_at_most(table.shape[0] * table.shape[1], limits.TABLE_CELLS, "Correlation", instead, "cells")
    rows = _largest_as_one(table).toarray()
    rows -= rows.mean(axis=1, keepdims=True)
    rows[np.ptp(rows, axis=1) == 0] = 0
    return _cosines(rows)


SHARED = Measure(lambda table: formed(Gram(table)), needs_counts=True)
COSINE = Measure(lambda table: _cosines(_largest_as_one(table)))
CORRELATION = Measure(_correlations)
