"""An order of the items that goes by their numbers alone, for wherever a tie must be broken or a sample drawn."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints

_ROWS_AT_ONCE = 500


def levelled(values: Floats, scale: float | None = None) -> Floats:
    """Values that differ only by the order in which their terms were added become equal."""
    unit = 2.0 ** np.ceil(np.log2((np.abs(values).max(initial=0) if scale is None else scale) or 1.0)) * 2.0**-36
    return np.round(values / unit) * unit


def _bent(values: Floats) -> Floats:
    """A function under which different lists of numbers seldom have the same sum."""
    return values / (0.618 + np.abs(values))


def rows_by_content(table: Any) -> Ints:
    """The rows of a dense or sparse table. Those that are equal stand together."""
    bent = table.copy()
    entries = bent.data if sparse.issparse(bent) else bent
    entries[:] = _bent(entries)
    # A column is known by its cells, and only among columns that agree in those by where it stands.
    weights = 2 + np.sin(97 * bent.sum(axis=0)) + 1e-4 * np.sin(np.arange(table.shape[1]) + 1.0)
    return np.argsort(levelled(bent @ weights), kind="stable")


def items_by_content(distance: Floats, labels: Sequence[Hashable] | None = None) -> Ints:
    """The items of a matrix of distances. Those that the distances cannot tell apart go by their labels."""
    n, top = len(distance), distance.max(initial=0) or 1.0

    def keys(weights: Floats) -> Floats:
        blocks = (distance[start : start + _ROWS_AT_ONCE] for start in range(0, n, _ROWS_AT_ONCE))
        return np.concatenate([_bent(block / top) @ weights for block in blocks])

    own = keys(np.ones(n))
    names = np.arange(n) if labels is None or isinstance(labels, range) else np.array(list(map(str, labels)))
    return np.lexsort((names, levelled(keys(2 + np.sin(97 * own))), levelled(own)))
