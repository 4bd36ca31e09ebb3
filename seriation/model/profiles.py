"""A table's rows as points, so that rows which belong close together lie close together."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats
from seriation.core import limits
from seriation.model.similarity import scaled_rows

_MANY_ZEROS = 0.15


def holds_amounts(table: sparse.csr_array) -> bool:
    """Whether a table holds counts, shares or abundances, as opposed to measurements in units of their own."""
    if not table.nnz or table.data.min() < 0:
        return not table.nnz
    cells = table.shape[0] * table.shape[1]
    if table.nnz <= (1 - _MANY_ZEROS) * cells:
        return True
    if not (table.data % 1).any():
        return not (table.nnz == cells and _has_mixed_units(table.toarray()))
    totals = table.sum(axis=1)
    totals = totals[totals > 0]
    # Published shares are rounded, and often leave out a remainder.
    is_shares = any(0.8 * whole < totals.min() and totals.max() < 1.03 * whole for whole in (1, 100))
    return is_shares or bool(np.ptp(totals) <= 1e-6 * totals.max())


def _has_mixed_units(values: Floats) -> bool:
    """Counts of a type that is so much rarer than another would vary widely, and often be zero."""
    mean = values.mean(axis=0)
    is_steady = np.median(values.std(axis=0) / mean) < 0.5
    return bool(is_steady and mean.max() > 20 * mean.min() and np.ptp(values.sum(axis=1)) > 0.05 * mean.sum())


def shares_of(table: Any) -> sparse.csr_array:
    return sparse.csr_array(scaled_rows(table, table.sum(axis=1)))


def unit_rows(rows: Any) -> Any:
    return scaled_rows(rows, np.sqrt((rows * rows).sum(axis=1)))


def root_profiles(table: sparse.csr_array, like: sparse.csr_array | None = None) -> sparse.csr_array:
    """Each row of √(P / √m) at length 1, for the rows' shares P and their column means m, or those of `like`.

    The root damps large counts. A rare feature is usually a short-lived one, so dividing by m lifts it.
    """
    shares = shares_of(table)
    usual = (shares if like is None else shares_of(like)).mean(axis=0)
    return sparse.csr_array(unit_rows(scaled_rows(shares.T, usual**0.5).T.sqrt()))


def centred_columns(table: sparse.csr_array, *, scaled: bool, like: sparse.csr_array | None = None) -> Floats:
    """The columns that vary, less their means, and with a deviation of 1 each or of 1 at most.

    Those are the table's own, or else those of `like`.
    """
    instead = "Name a measure that keeps it sparse, such as 'cosine'."
    limits.require_at_most(np.prod(table.shape), limits.TABLE_CELLS, "A table of measurements", instead, "cells")
    usual = (table if like is None else like).toarray()
    varies = np.ptp(usual, axis=0) > 0
    usual = usual[:, varies]
    usual -= (mean := usual.mean(axis=0))
    deviation = np.sqrt((usual * usual).mean(axis=0))
    columns = usual if like is None else table.toarray()[:, varies] - mean
    columns /= np.maximum(deviation if scaled else deviation.max(initial=0), 1e-150)
    return columns
