"""A dendrogram, whose orders are those that keep every cluster together."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, positions_of
from seriation.errors import InputError


class Tree:
    """Cluster v is row v of the linkage, and a flip of 1 exchanges its two halves.

    With no flips, the order is ``leaves``, in which v runs from ``start[v]`` to ``stop[v]`` and splits at
    ``middle[v]``.
    """

    def __init__(self, linkage: Floats) -> None:
        self.linkage, self.n = linkage, len(linkage) + 1
        n, halves = self.n, linkage[:, :2].astype(np.int64)
        size, first = np.ones(2 * n - 1, dtype=np.int64), np.zeros(2 * n - 1, dtype=np.int64)
        for v, (a, b) in enumerate(halves.tolist()):
            size[n + v] = size[a] + size[b]
        for v, (a, b) in reversed(list(enumerate(halves.tolist()))):
            first[a], first[b] = first[n + v], first[n + v] + size[a]
        self.halves, self.leaves = halves, np.argsort(first[:n])
        self.start, self.middle, self.stop = first[n:], first[halves[:, 1]], first[n:] + size[n:]

    @classmethod
    def checked(cls, given: Any, n: int) -> Tree:
        try:
            linkage = (
                np.array(given, dtype=float).reshape(-1, 4) if np.size(given) == 0 else np.array(given, dtype=float)
            )
        except (TypeError, ValueError):
            linkage = np.zeros(0)
        if linkage.shape != (n - 1, 4):
            raise InputError(
                f"tree must be the name of a linkage method, or a SciPy linkage of these {n:,} items, which has "
                f"{n - 1:,} rows of 4 numbers."
            )
        halves = linkage[:, :2]
        if (
            not np.array_equal(np.sort(halves.ravel()), np.arange(2 * n - 2))
            or (n + np.arange(n - 1) <= halves.T).any()
        ):
            raise InputError("tree is no valid linkage: each row must join two items or earlier clusters, each once.")
        return cls(linkage)

    @cached_property
    def placing(self) -> sparse.csc_array:
        """Positions are linear in the flips: this is how far each flip moves each item."""
        sizes = self.stop - self.start
        cluster = np.repeat(np.arange(self.n - 1), sizes)
        place = np.arange(len(cluster)) + (self.start - np.cumsum(sizes) + sizes)[cluster]
        shift = np.where(place < self.middle[cluster], self.stop[cluster], self.start[cluster]) - self.middle[cluster]
        entries = shift.astype(float), self.leaves[place], np.r_[0, np.cumsum(sizes)]
        return sparse.csc_array(entries, shape=(self.n, self.n - 1))

    def positions(self, flips: Any) -> Ints:
        return positions_of(self.leaves) + np.rint(self.placing @ flips).astype(np.int64)

    def flips_towards(self, wish: Any) -> Floats:
        """The flips whose order is nearest to the wish: those that put the half with the lower mean first."""
        return 1.0 * (wish @ self.placing > 0)

    def members(self, cluster: int) -> Ints:
        return self.leaves[self.start[cluster] : self.stop[cluster]]

    @cached_property
    def _between(self) -> Ints:
        """The cluster that splits after each place."""
        return np.argsort(self.middle)

    def within(self, cluster: int) -> Ints:
        """The cluster and all those inside it."""
        return self._between[self.start[cluster] : self.stop[cluster] - 1]

    def joining(self, a: int, b: int) -> int:
        """The smallest cluster that holds two items."""
        low, high = sorted(self._place[[a, b]])
        return int(self._between[low:high].max())

    @cached_property
    def _place(self) -> Ints:
        return positions_of(self.leaves) - 1

    def flipped(self, positions: Ints) -> Floats:
        """The linkage whose leaves stand at these positions."""
        flips = self.flips_towards(positions)
        if not np.array_equal(self.positions(flips), positions):
            raise RuntimeError("The order split a cluster. This is a fault in seriation: please report it.")
        linkage = self.linkage.copy()
        linkage[flips > 0, :2] = linkage[flips > 0, 1::-1]
        return linkage
