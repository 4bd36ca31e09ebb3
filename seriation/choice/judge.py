"""Judging orders without the truth: how well do an item's fellows in the order predict its row?

The prediction is a Gaussian-weighted mean of the other rows. It is wide, since an order that is folded back on
itself predicts well at short range.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints

_WIDTHS = (1 / 8, 1 / 16)
_BINS = 64
# A shortfall of this many standard errors costs an order a factor of √e in weight.
_TOLERANCE = 2.0


class Verdict(NamedTuple):
    """By how many standard errors each order predicts worse than the best, and what that one explains."""

    shortfall: Floats
    explained: float

    @property
    def weights(self) -> Floats:
        weights = np.exp(-0.5 * (self.shortfall / _TOLERANCE) ** 2)
        return weights / weights.sum()


def judge(rows: Any, orders: list[Ints], *, by_column: bool) -> Verdict:
    """With `by_column` the rows are measurements, each column with an error of its own size."""
    error = _column_errors if by_column else _row_errors
    errors = np.array([sum(error(rows, *_smoothed(rows, p, width)) for width in _WIDTHS) for p in orders])
    best = int(errors.mean(axis=1).round(12).argmin())
    excess = errors - errors[best]
    shortfall = excess.mean(axis=1) / np.maximum(excess.std(axis=1) / np.sqrt(rows.shape[0]), 1e-9)
    mean = rows.mean(axis=0)
    variance = float((rows * rows).sum() / rows.shape[0] - mean @ mean)
    left = float(_row_errors(rows, *_smoothed(rows, orders[best], _WIDTHS[-1])).mean())
    return Verdict(shortfall, 1 - left / variance if variance > 1e-12 else 0.0)


def _smoothed(rows: Any, positions: Ints, width: float) -> tuple[Ints, Floats, Floats]:
    """Each item's stretch of the order, each stretch's weighted sum of rows, and 1 / the others' weight."""
    n = len(positions)
    bins = min(n, _BINS)
    stretch = (positions - 1) * bins // n
    kernel = np.exp(-0.5 * ((np.arange(bins)[:, None] - np.arange(bins)) / max(bins * width, 0.6)) ** 2)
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
