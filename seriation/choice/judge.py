"""Judging orders without the truth: how well do an item's fellows in the order predict its row?

The prediction is a Gaussian-weighted mean of the other rows. It is wide, since an order that is folded back on
itself predicts well at short range.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints

_WIDTHS = (1 / 8, 1 / 16)
_BINS = 64
# An order that goes twice round a ring predicts well at long range, so rings are also judged at the shortest.
_RING_WIDTHS = (1 / 16, 1 / 32, 1 / 256)
# In standard errors. Real measurements seldom have one best order, so there a rival must win by far.
_LEVEL, _BY_FAR = 2.0, 5.0


def best_line(rows: Any, orders: list[Ints], are_measurements: bool) -> int:
    """The number of the order that predicts best. For measurements, the first stays unless it is far behind.

    Wide weights cannot see whether near items are in order, so narrow ones choose among those that are level.
    """
    error = _column_errors if are_measurements else _row_errors
    wide = shortfalls(np.array([sum(error(rows, *_smoothed(rows, p, width)) for width in _WIDTHS) for p in orders]))
    if are_measurements:
        return int(wide.argmin()) if wide[0] > _BY_FAR else 0
    level = np.flatnonzero(wide <= _LEVEL)
    narrow = [error(rows, *_smoothed(rows, orders[k], 1 / 256, 4 * _BINS)).mean() for k in level]
    return int(level[np.round(narrow, 12).argmin()])


def shortfalls(errors: Floats) -> Floats:
    """From each order's error on each item, by how many standard errors it trails the best."""
    excess = errors - errors[int(errors.mean(axis=1).round(12).argmin())]
    return excess.mean(axis=1) / np.maximum(excess.std(axis=1) / np.sqrt(errors.shape[1]), 1e-9)


def ring_errors(rows: Any, positions: Ints, *, is_closed: bool = True) -> Floats:
    """Each item's error, at the width that suits this order best."""
    errors = (_row_errors(rows, *_smoothed(rows, positions, width, 4 * _BINS, is_closed)) for width in _RING_WIDTHS)
    return min(errors, key=np.mean)


def _smoothed(
    rows: Any, positions: Ints, width: float, bins: int = _BINS, is_closed: bool = False
) -> tuple[Ints, Floats, Floats]:
    """Each item's stretch of the order, each stretch's weighted sum of rows, and 1 / the others' weight."""
    n = len(positions)
    bins = min(n, bins)
    stretch = (positions - 1) * bins // n
    apart = np.abs(np.arange(bins)[:, None] - np.arange(bins))
    kernel = np.exp(-0.5 * ((np.minimum(apart, bins - apart) if is_closed else apart) / max(bins * width, 0.6)) ** 2)
    sums = sparse.csr_array((np.ones(n), (stretch, np.arange(n)))) @ rows
    return stretch, kernel @ sums, 1 / ((kernel @ np.bincount(stretch))[stretch] - 1)


def _row_errors(rows: Any, stretch: Ints, sums: Floats, share: Floats) -> Floats:
    """|row − share·(sum − row)|², multiplied out so that sparse rows stay sparse."""
    products = (rows @ sums.T)[np.arange(len(stretch)), stretch]
    own, theirs = (rows * rows).sum(axis=1), (sums * sums).sum(axis=1)[stretch]
    return (1 + share) ** 2 * own - 2 * share * (1 + share) * products + share**2 * theirs


def _column_errors(rows: Floats, stretch: Ints, sums: Floats, share: Floats) -> Floats:
    """Each row's Gaussian deviance, to which a column of noise adds the same under every order."""
    squares = (rows - share[:, None] * (sums[stretch] - rows)) ** 2
    variance = np.maximum(squares.mean(axis=0), 1e-12)
    # An order can fit any one column by merely sorting it, so the best column is no evidence.
    if len(variance) > 1:
        variance[variance.argmin()] = np.partition(variance, 1)[1]
    return squares @ (1 / variance) - (squares.mean(axis=0) / variance).sum() + np.log(variance).sum()
