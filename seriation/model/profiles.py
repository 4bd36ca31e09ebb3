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


def root_profiles(table: sparse.csr_array, rarity: float) -> sparse.csr_array:
    """Each row of √(P / m^rarity) at length 1, for the rows' shares P and their column means m.

    The root damps large counts. A rare feature is usually a short-lived one, so dividing by m lifts it.
    """
    shares = shares_of(table)
    return sparse.csr_array(unit_rows(scaled_rows(shares.T, shares.mean(axis=0) ** rarity).T.sqrt()))


def centred_columns(table: sparse.csr_array, *, scaled: bool) -> Floats:
    """The columns that vary, less their means, and with a deviation of 1 each or of 1 at most."""
    instead = "Name a measure that keeps it sparse, such as 'cosine'."
    limits.require_at_most(np.prod(table.shape), limits.TABLE_CELLS, "A table of measurements", instead, "cells")
    columns = table.toarray()
    columns = columns[:, np.ptp(columns, axis=0) > 0]
    columns -= columns.mean(axis=0)
    deviation = np.sqrt((columns * columns).mean(axis=0))
    columns /= np.maximum(deviation if scaled else deviation.max(initial=0), 1e-150)
    return columns


def principal_components(rows: Any, count: int) -> Floats:
    """The rows' leading principal coordinates, by a randomised range finder, which keeps sparse rows sparse."""
    mean = rows.mean(axis=0)
    across = np.random.default_rng(0).normal(size=(rows.shape[1], min(count + 8, *rows.shape)))
    for _ in range(4):
        basis = np.linalg.qr(rows @ across - mean @ across)[0]
        across = rows.T @ basis - np.outer(mean, basis.sum(axis=0))
    variances, turn = np.linalg.eigh(across.T @ across)
    return (basis @ (turn * np.sqrt(np.maximum(variances, 0))))[:, ::-1][:, :count]
