"""Local search for few upsets, by insertions that keep the constraints."""

from __future__ import annotations

from itertools import permutations
from typing import Any

import numpy as np

from constraints.arcs import without_implied
from constraints.rules import Floats, Ints, order_of
from ranking.model.pairs import Pairs
from seriation.rounding import Candidate, Rounder, best_of, is_better

ENUMERATED_ITEMS = 7
_PASSES = 30
_ITEMS_PER_CALL = 2_000


class Inserter:
    """Minimises upsets, plus anchor_i − anchor_j for each i placed ahead of a j with a smaller anchor.

    With no anchor that is the linear ordering problem. The anchor is a consensus to stay near: an upset is
    removed only where that outweighs leaving it.
    """

    def __init__(self, pairs: Pairs, anchor: Floats, rounder: Rounder) -> None:
        self.pairs, self.anchor, self.run = pairs, anchor, rounder.run
        self._ideal = float(np.sort(anchor) @ np.arange(1, pairs.n + 1))
        self.rounder = rounder.judged_by(self._cost)
        wins = pairs.both_ways(pairs.net, -pairs.net)
        self._wins = wins.indptr.astype(np.int64), wins.indices.astype(np.int64), wins.data

    def _cost(self, positions: Ints) -> float:
        return self.pairs.upsets(positions) + self._ideal - float(self.anchor @ positions)

    def search(self, wishes: list[Floats], kicks: int) -> Candidate:
        """The best order reached from the wishes, and from so many random disturbances of the best so far."""
        starts = [self.rounder.round(wish) for wish in wishes]
        if self.pairs.n <= ENUMERATED_ITEMS:
            return self._enumerate(best_of(starts))
        if self.run.is_out_of_time():
            return best_of(starts)
        from seriation.refine.guard import Guard

        guard = Guard.of(without_implied(self.rounder.rules))
        best = best_of(self._descend(start.positions, guard) for start in starts)
        rng = self.run.rng(5)
        for _ in range(kicks):
            if self.run.is_out_of_time():
                break
            noise = rng.normal(size=self.pairs.n) * self.pairs.n * rng.uniform(0.02, 0.25)
            found = self._descend(self.rounder.round(best.positions + noise, thorough=False).positions, guard)
            best = found if is_better(found.cost, best.cost) else best
        return best

    def _descend(self, positions: Ints, guard: Any) -> Candidate:
        from ranking.refine.kernels import insert_items

        n = len(positions)
        order, position = order_of(positions), np.append(positions, 0)
        scratch = (np.zeros(n), np.zeros(n + 1, dtype=np.int64), np.zeros(len(self.rounder.rules.weight) + 1, np.int64))
        least_gain = 1e-9 * float(self.pairs.meetings.mean()) if len(self.pairs.a) else 1e-9
        for _ in range(_PASSES):
            self.run.step("removing upsets")
            moves = 0
            for items in np.array_split(order.copy(), 1 + n // _ITEMS_PER_CALL):
                if not self.run.is_out_of_time():
                    moves += insert_items(*self._wins, self.anchor, guard, items, order, position, *scratch, least_gain)
            if moves <= n // 1_000:
                break
        return self.rounder.price(position[:n])

    def _enumerate(self, known: Candidate) -> Candidate:
        pairs = self.pairs
        every = np.array(list(permutations(range(1, pairs.n + 1))))
        fits = np.where(every[:, pairs.a] < every[:, pairs.b], pairs.b_wins, pairs.a_wins).sum(axis=1)
        fits += self._ideal - every @ self.anchor
        for k in order_of(fits):
            if not is_better(fits[k], known.cost):
                break
            known = best_of([known, Candidate(fits[k] + self.rounder.rules.broken_weight(every[k]), every[k])])
        return known
