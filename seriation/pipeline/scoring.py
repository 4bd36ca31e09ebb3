"""Judging a given order: 2-SUM, the Robinson property, and the criteria of R's `seriation`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import Floats, Ints, positions_of
from seriation.core import limits
from seriation.core.notes import Notes
from seriation.io.coercion import as_matrix
from seriation.io.orders import indices_of
from seriation.model.problem import Problem
from seriation.model.robinson import has_free_block, is_robinson_in
from seriation.model.symmetry import checked_square


def two_sum(similarity: Any, order: Iterable[Hashable]) -> float:
    """Σ over i<j of A_ij (p_i − p_j)², where p holds the positions in `order` (labels, first to last).

    A table is turned into a similarity as `seriate` does by default.

    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen")
    >>> seriation.two_sum(graves, graves.index)  # Hodson's order
    38520.0
    """
    problem = Problem.of(as_matrix(similarity), Notes(), suspect_distance=False)
    return problem.two_sum(positions_of(indices_of(order, problem.labels)))


def _arranged(data: Any, kind: str, order: Any) -> Floats:
    matrix = as_matrix(data)
    limits.require_at_most(matrix.values.shape[0], limits.CRITERIA_ITEMS, "This check", "Use two_sum.")
    matrix = checked_square(matrix, kind, Notes())
    indices = indices_of(order, matrix.row_labels)
    values = matrix.values.toarray() if sparse.issparse(matrix.values) else matrix.values
    return values[np.ix_(indices, indices)]


def is_robinson(similarity: Any, order: Iterable[Hashable] | None = None, *, strict: bool = False) -> bool:
    """Whether, in `order`, no similarity rises on the way out from the diagonal (an R-matrix).

    With `strict`, also whether that order and its reverse are the only such ones (a strict R-matrix).

    >>> is_robinson([[9, 2, 1], [2, 9, 2], [1, 2, 9]], strict=True)
    True
    >>> is_robinson([[9, 2, 1], [2, 9, 1], [1, 1, 9]], strict=True)  # The first two can be exchanged.
    False
    """
    values = _arranged(similarity, "similarity", order)
    return is_robinson_in(values, np.arange(len(values))) and not (strict and has_free_block(values))


def criteria(distance: Any, order: Iterable[Hashable] | None = None) -> pd.Series:
    """Twelve measures of how well `order` (by default, the given one) suits a matrix of distances d.

    They are defined as in R's `seriation`, and listed in docs/mathematics.md. Higher is better for the two
    gradients and for inertia, and lower for the rest. R's ``2SUM`` is Σ over i≠j of (i − j)²/(1 + d_ij).

    >>> import seriation
    >>> scores = seriation.criteria(1 - seriation.datasets.load("psych24"))
    >>> float(scores["AR_events"]), round(float(scores["Path_length"]), 3)
    (1896.0, 13.833)
    """
    d = _arranged(distance, "distance", order)
    np.fill_diagonal(d, 0)
    n = len(d)
    apart = np.abs(np.subtract.outer(np.arange(n), np.arange(n))).astype(float)
    steps, band = d.diagonal(1), max(1, n // 5)
    rises, falls, gained, lost = _monotonicity(d) + _monotonicity(d[::-1, ::-1])
    triples = n * (n - 1) * (n - 2) / 3
    return pd.Series(
        {
            "2SUM": (apart**2 / (1 + d)).sum(),
            "AR_events": falls,
            "AR_deviations": lost,
            "RGAR": falls / triples if triples else np.nan,
            "BAR": (np.maximum(band + 1 - apart, 0) * d).sum() / 2,
            "Gradient_raw": rises - falls,
            "Gradient_weighted": gained - lost,
            "Inertia": (d * apart**2).sum(),
            "Least_squares": ((d - apart) ** 2).sum(),
            "LS": (d * (n - apart)).sum(),
            "Path_length": steps.sum(),
            "Lazy_path_length": steps @ np.arange(n - 1, 0, -1),
        },
        dtype=float,
        name="criteria",
    )


def _monotonicity(d: Floats) -> Floats:
    """Over all i < j < k: how often d_ik is above d_ij, how often below, and by how much in all, each way."""
    totals = np.zeros(4)
    for i in range(len(d) - 2):
        row = d[i, i + 1 :]
        m = len(row)
        weights = 2 * np.arange(m) - (m - 1)
        absolute, signed = np.sort(row) @ weights, row @ weights
        _, rank, counts = np.unique(row, return_inverse=True, return_counts=True)
        falls = _inversions(rank)
        rises = (m * m - counts @ counts) / 2 - falls
        totals += np.array([rises, falls, (absolute + signed) / 2, (absolute - signed) / 2])
    return totals


def _inversions(rank: Ints) -> float:
    """How many pairs stand in strictly falling order, from Kendall's τ, which SciPy finds in m log m steps."""
    from scipy.stats import kendalltau

    m, counts = len(rank), np.bincount(rank)
    unequal = (m * m - counts @ counts) / 2
    if not unequal:
        return 0.0
    balance = kendalltau(np.arange(m), rank, method="asymptotic" if m > 2 else "exact").statistic
    return float(np.rint((unequal - balance * np.sqrt(unequal * m * (m - 1) / 2)) / 2))
