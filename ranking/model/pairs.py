"""Comparisons added up by pair of items: the form that every ranking method works on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from constraints.rules import Floats, Ints, order_of, positions_of


def _sorted_with_rows(keys: Ints) -> tuple[Ints, Ints]:
    """The keys in order, and where each came from. Sorting both in one number is far faster than argsort."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        rows = np.argsort(keys, kind="stable")
        return keys[rows], rows
    packed = np.sort(keys << bits | np.arange(len(keys)))
    return packed >> bits, packed & (1 << bits) - 1


@dataclass(frozen=True, eq=False)
class Pairs:
    """For each pair a < b that met, sorted by a: how often each won, and how often they met in all."""

    n: int
    a: Ints
    b: Ints
    a_wins: Floats
    b_wins: Floats
    meetings: Floats

    @classmethod
    def of(cls, n: int, winner: Ints, loser: Ints, margin: Floats, count: Floats) -> Pairs:
        """Add up single results. A margin of 1 is a win, 0 a draw, and one between is part of each."""
        if not count.all():
            winner, loser, margin, count = (column[count > 0] for column in (winner, loser, margin, count))
        keys, rows = _sorted_with_rows(np.minimum(winner, loser) * n + np.maximum(winner, loser))
        first = np.flatnonzero(np.diff(keys, prepend=-1))
        lead = np.where(winner < loser, margin, -margin)[rows]
        count = count[rows] if np.ptp(count if len(count) else 0) else count
        lead *= count
        if (np.floor(lead) != lead).any() or (np.floor(count) != count).any():
            # The last bits of a sum of fractions depend on its order, which must not be that of the rows.
            rows = np.lexsort((count, lead, keys))
            lead, count = lead[rows], count[rows]
        totals = (np.maximum(lead, 0), np.maximum(-lead, 0), count)
        a_wins, b_wins, meetings = (np.add.reduceat(total, first) for total in totals)
        return cls(n, *np.divmod(keys[first], n), a_wins, b_wins, meetings)

    @cached_property
    def net(self) -> Floats:
        return self.a_wins - self.b_wins

    @cached_property
    def decisive(self) -> float:
        """How many comparisons had a winner."""
        return float(self.a_wins.sum() + self.b_wins.sum())

    @cached_property
    def _row_start(self) -> Ints:
        return np.searchsorted(self.a, np.arange(self.n + 1))

    @cached_property
    def _narrow_indices(self) -> list[Any]:
        """Within the limits, 32 bits are enough. Products are faster with them, and csgraph would convert to them."""
        return [self.b.astype(np.int32), self._row_start.astype(np.int32)]

    def upper(self, values: Floats) -> sparse.csr_array:
        """The matrix with a value for each pair at (a, b), above the diagonal."""
        return sparse.csr_array((values, *self._narrow_indices), shape=(self.n, self.n))

    def both_ways(self, forward: Floats, backward: Floats) -> sparse.csr_array:
        """The matrix with `forward` at (a, b) and `backward` at (b, a). Zeros are not stored."""
        return sparse.csr_array(self.upper(forward) + self.upper(backward).T)

    def outcomes(self) -> sparse.csr_array:
        """The paper's C without its diagonal: each pair's mean outcome, from −1 to 1."""
        mean = self.net / self.meetings
        return self.both_ways(mean, -mean)

    def totals(self, for_a: Floats, for_b: Floats) -> Floats:
        """For each item, the sum of its values over the pairs that it is in."""
        return np.bincount(self.a, for_a, self.n) + np.bincount(self.b, for_b, self.n)

    def point_scores(self) -> Floats:
        """The sums of the rows of `outcomes`."""
        mean = self.net / self.meetings
        return self.totals(mean, -mean)

    def upsets(self, positions: Ints) -> float:
        """The weight of the comparisons won by the lower-placed item."""
        is_ahead = np.repeat(positions, np.diff(self._row_start)) < positions[self.b]
        return float(self.b_wins @ is_ahead + self.a_wins @ ~is_ahead)

    @cached_property
    def components(self) -> Ints:
        return connected_components(self.upper(self.meetings), directed=False)[1]

    @cached_property
    def strong_components(self) -> int:
        """How many strongly connected components the graph of wins has. With n, no wins form a cycle."""
        return int(connected_components(self.both_ways(self.a_wins, self.b_wins), connection="strong")[0])

    def among(self, items: Ints) -> Pairs:
        """The pairs within these items, which must be in rising order, renumbered as they are listed."""
        if len(items) == self.n:
            return self
        sizes = np.diff(self._row_start)[items]
        rows = np.arange(sizes.sum()) + np.repeat(self._row_start[items] - np.cumsum(sizes) + sizes, sizes)
        b = np.minimum(np.searchsorted(items, self.b[rows]), len(items) - 1)
        inside = items[b] == self.b[rows]
        a, rows = np.repeat(np.arange(len(items)), sizes)[inside], rows[inside]
        return Pairs(len(items), a, b[inside], self.a_wins[rows], self.b_wins[rows], self.meetings[rows])


def upset_unit(pairs: Pairs) -> float:
    """What a soft weight of 1 is worth: one item's share of the upsets of a random order."""
    return pairs.decisive / (2 * pairs.n) or 1.0


def positions_by(strength: Floats) -> Ints:
    """Strongest first. Strengths that differ only by rounding stay in the order of their numbers."""
    return positions_of(order_of(-np.round(strength / (np.abs(strength).max() or 1.0), 12)))
