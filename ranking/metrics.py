"""Judging a ranking. An order is a list of labels, best first, or a result."""

from __future__ import annotations

from typing import Any

import numpy as np

from constraints.rules import Ints, positions_of
from ranking.model.comparisons import as_comparisons
from seriation.errors import require_whole
from seriation.io.orders import indices_of, labels_of

__all__ = ["kendall_tau", "max_displacement", "top_k_upsets", "upsets"]


def _positions_in(order: Any, other: Any) -> Ints:
    return positions_of(indices_of(order, labels_of(other)))


def kendall_tau(order: Any, other: Any) -> float:
    """The share of pairs on which two orders agree, less the share on which they disagree.

    >>> round(kendall_tau("abcd", "abdc"), 3)
    0.667
    """
    from scipy.stats import kendalltau

    positions = _positions_in(order, other)
    return float(kendalltau(positions, np.arange(len(positions))).statistic) if len(positions) > 1 else 1.0


def max_displacement(order: Any, other: Any) -> int:
    """The most places by which any item differs between two orders.

    >>> max_displacement("abcd", "bcda")
    3
    """
    positions = _positions_in(order, other)
    return int(np.abs(positions - np.arange(1, len(positions) + 1)).max(initial=0))


def upsets(comparisons: Any, order: Any) -> float:
    """The number, or total weight, of single comparisons won by the lower-placed item.

    >>> upsets([("a", "b"), ("b", "a"), ("c", "a")], "abc")
    2.0
    """
    data = as_comparisons(comparisons)
    return data._pairs.upsets(positions_of(indices_of(order, data._sorted.labels)))


def top_k_upsets(comparisons: Any, order: Any, k: int) -> float:
    """Of the pairs within the best k that met, the share in which the lower-placed item did better overall.

    This is the paper's loss l_k. It is 0 if no such pair met.

    >>> top_k_upsets([("a", "b"), ("c", "b"), ("d", "a")], "abcd", 3)
    0.5
    """
    require_whole("k", k, 1)
    data = as_comparisons(comparisons)
    pairs, positions = data._pairs, positions_of(indices_of(order, data._sorted.labels))
    a, b = positions[pairs.a], positions[pairs.b]
    inside = np.maximum(a, b) <= k
    return float(((a - b) * pairs.net > 0)[inside].mean()) if inside.any() else 0.0
