"""Finite ranges for the variables of linear inequalities Gu + h ≥ 0.

A solver leaves a small slope on each auxiliary variable, and only a range makes that harmless.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from constraints.rules import Floats

_PADDING = 1e-9
_MOST_FREE = 100


def enclosure(rows: sparse.csr_array, levels: Floats) -> tuple[Floats, Floats]:
    """Lower and upper ends that hold for every solution. They are infinite where none was found."""
    low, high = np.full(rows.shape[1], -np.inf), np.full(rows.shape[1], np.inf)
    _propagate(rows, levels, low, high)
    if np.isinf(high - low).any() and (reach := _reach(rows, levels, low, high)) < np.inf:
        low[np.isinf(low)], high[np.isinf(high)] = -reach, reach
        _propagate(rows, levels, low, high)
    return low, high


def largest_terms(slopes: Floats, low: Floats, high: Floats) -> Floats:
    """The most that each slope times its variable can be."""
    return slopes * np.where(slopes > 0, high, np.where(slopes < 0, low, 0))


def _propagate(rows: sparse.csr_array, levels: Floats, low: Floats, high: Floats) -> None:
    """Bound each term by what the others in its row can make up, in place, while that closes any end."""
    entries = sparse.coo_array(rows)
    entries.eliminate_zeros()
    row, column, slope, open_ends = entries.row, entries.col, entries.data, np.inf
    while open_ends > (open_ends := np.isinf(low).sum() + np.isinf(high).sum()):
        most = largest_terms(slope, low[column], high[column])
        is_open = np.isinf(most)
        most[is_open] = 0
        total, size, count = (np.bincount(row, part, len(levels))[row] for part in (most, np.abs(most), is_open))
        end = (most - total - levels[row] - _PADDING * (size + np.abs(levels[row]))) / slope
        is_bounded = count == is_open
        np.maximum.at(low, column[is_bounded & (slope > 0)], end[is_bounded & (slope > 0)])
        np.minimum.at(high, column[is_bounded & (slope < 0)], end[is_bounded & (slope < 0)])


def _reach(rows: sparse.csr_array, levels: Floats, low: Floats, high: Floats) -> float:
    """A bound M on the size of the variables with an open end, where it takes several rows at once to show one.

    A linear program proposes weights w ≥ 0 for a direction d. Then dᵀu ≤ wᵀh + (d + Gᵀw)ᵀu, whose last term is at most
    εM. With that for every open direction, M ≤ c + εM.
    """
    is_open, is_free = np.isinf(high - low), np.isinf(low) & np.isinf(high)
    if is_free.sum() > _MOST_FREE:
        return np.inf
    closed_size = np.maximum(*(np.abs(np.nan_to_num(end, posinf=0, neginf=0)) for end in (low, high)))
    # One direction serves all that have one end, since none can make up for another.
    directions = [1.0 * np.isinf(high) - np.isinf(low)]
    directions += [sign * (np.arange(len(low)) == k) for k in np.flatnonzero(is_free) for sign in (1.0, -1.0)]
    constant = share = 0.0
    for direction in directions:
        found = linprog(-direction, A_ub=-rows, b_ub=levels, bounds=(None, None))
        if not found.success:
            return np.inf
        weights = np.maximum(-found.ineqlin.marginals, 0)
        left = np.abs(direction + rows.T @ weights) + _PADDING * (abs(rows).T @ weights)
        level = weights @ (levels + _PADDING * np.abs(levels)) + left[~is_open] @ closed_size[~is_open]
        constant, share = max(constant, level), max(share, left[is_open].sum())
    return 2 * (constant + closed_size[is_open].sum()) if share < 0.25 else np.inf
