"""Where along an order each feature first appears, is commonest, and last appears."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from constraints.rules import Ints
from seriation.model.profiles import holds_amounts, shares_of

_BINS, _WIDTH = 200, 1 / 25


def ranges_of(table: sparse.csr_array) -> Ints:
    """For rows in order, three places from 1 for each column, or zeros for one that never appears.

    The peak is that of its smoothed share. A measurement counts as present where it is above its mean.
    """
    if holds_amounts(table):
        table = shares_of(table)
    else:
        table = sparse.csr_array(np.maximum((table.toarray() - table.mean(axis=0)).round(12), 0))
    n, columns = table.shape[0], sparse.csc_array(table)
    bins = min(n, _BINS)
    stretch = np.arange(n) * bins // n
    kernel = np.exp(-0.5 * ((np.arange(bins)[:, None] - np.arange(bins)) / (bins * _WIDTH)) ** 2)
    smooth = kernel @ (sparse.csr_array((np.ones(n), (stretch, np.arange(n)))) @ table)
    smooth /= (kernel @ np.bincount(stretch))[:, None]
    found = np.zeros((3, table.shape[1]), dtype=np.int64)
    for j, rows in enumerate(np.split(columns.indices, columns.indptr[1:-1])):
        if len(rows):
            found[:, j] = 1 + np.array([rows.min(), rows[smooth[stretch[rows], j].argmax()], rows.max()])
    return found
