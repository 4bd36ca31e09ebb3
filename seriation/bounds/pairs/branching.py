"""The proven minimum of 2-SUM, by branching on which of two items comes first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, Rules
from seriation.bounds.pairs.cutting import cut, polish
from seriation.bounds.pairs.low_rank import Iterate
from seriation.bounds.pairs.settled import free_pairs, is_before, tighten
from seriation.rounding import Candidate, Rounder, best_of

_PATIENCE = 4
"""A node is split once the ceiling is more than this many rounds of cuts away, at the present rate."""
_SOLVE_AGAIN = 0.7
"""A node that is left with under this share of its gap, or of its free pairs, is solved again before it is split."""
_FINEST_STEP = 5_000


class _Node(NamedTuple):
    """The orders that keep ``least``, none with a 2-SUM under ``bound``, and a wider node's solution."""

    bound: float
    least: Floats
    start: Iterate


def without_symmetry(matrix: Floats, least: Floats, rules: Rules, positions: Ints) -> Floats:
    """Settle pairs that some optimum keeps anyway: items that are alike in every way, and the direction."""
    n, least = len(matrix), least.copy()
    is_twin, is_named = np.zeros(n, dtype=bool), np.isin(np.arange(n), rules.members)
    for a in np.flatnonzero(~is_named):
        differs = (matrix[a] != matrix) & ~np.eye(n, dtype=bool)
        differs[:, a] = False
        twins = np.flatnonzero(~differs.any(axis=1) & ~is_named & (positions > positions[a]))
        least[a, twins] = 1
        is_twin[twins], is_twin[a] = True, is_twin[a] or len(twins) > 0
    if rules.is_symmetric.all() and len(single := np.flatnonzero(~is_twin)) > 1:
        # The two items nearest the ends say most about the others.
        least[single[positions[single].argmin()], single[positions[single].argmax()]] = 1
    tighten(least)
    return least


def _quantum(matrix: Floats) -> float:
    """A step of which every similarity is a multiple, as counts and rounded figures have, or 0."""
    values = np.unique(matrix[matrix > 0])
    steps = np.arange(1, _FINEST_STEP) / values.max(initial=1e-300)
    for value in values:
        steps = steps[np.abs(steps * value - np.round(steps * value)) <= 2.0**-35 * steps * value]
    return 1 / steps[0] if len(steps) and len(values) else 0.0


class Branching:
    """Depth first, so that few solutions are held at once."""

    def __init__(self, matrix: Floats, rounder: Rounder, known: Candidate) -> None:
        self.rounder, self.best, self._rng = rounder, known, rounder.run.rng(15)
        rules = rounder.rules
        self._quantum = _quantum(matrix) if rules.is_hard.all() else 0.0
        soft = rules.select(~rules.is_hard)
        rows = [
            (a, b, distance, owner)
            for (earlier, later, distance), owner in zip(soft.sides(), soft.owner, strict=True)
            for a in earlier
            for b in later
        ]
        self._soft = np.array(rows, dtype=np.int64).reshape(-1, 4).T

    @property
    def _ceiling(self) -> float:
        """No order that costs this much is better than the best."""
        cost = self.best.cost
        return min(cost * (1 - 1e-11), cost * (1 + 1e-9) - self._quantum)

    def _weight_lost(self, least: Floats) -> float:
        a, b, distance, owner = self._soft
        return float(self.rounder.rules.weight[np.unique(owner[-least[b, a] < distance])].sum())

    def search(self, root: Iterate, bound: float) -> float | None:
        """None once `best` is proven. If time runs out first, the least 2-SUM that an open node could hold."""
        nodes, run = [_Node(bound, root.program.least, root)], self.rounder.run
        while nodes:
            node = nodes[-1]
            ceiling = self._ceiling - self._weight_lost(node.least)
            if node.bound >= ceiling:
                nodes.pop()
            elif run.is_out_of_time():
                return min(node.bound for node in nodes)
            else:
                run.step("exact search")
                nodes += self._children(nodes.pop(), ceiling)
        return None

    def _children(self, node: _Node, ceiling: float) -> list[_Node]:
        if not free_pairs(node.least):
            self.best = best_of([self.best, self.rounder.price(is_before(node.least).sum(axis=0) + 1)])
            return []
        run = self.rounder.run
        iterate = node.start.settling(node.least)
        iterate = cut(iterate, lambda value, rise: not 0 <= ceiling - value <= _PATIENCE * rise, run, self._rng)
        self.best = best_of([self.best, self.rounder.round(iterate.wish(), thorough=False)])
        ceiling = self._ceiling - self._weight_lost(node.least)
        dual, iterate = polish(ceiling, iterate, run)
        if dual is None or (bound := max(node.bound, dual.proven())) >= ceiling:
            return []
        pairs, ways = iterate.program.pairs, np.fmax(dual.if_settled(ceiling), bound)
        is_out = ways >= ceiling
        forced = np.concatenate([pairs[is_out[:, 1]], pairs[is_out[:, 0], ::-1]])
        if not (narrowed := _with_pairs(node.least, forced, bound, iterate)):
            return []
        left = min((ceiling - bound) / (ceiling - node.bound), free_pairs(narrowed[0].least) / len(pairs))
        return narrowed if left < _SOLVE_AGAIN else self._split(narrowed[0], ways)

    def _split(self, node: _Node, ways: Floats) -> list[_Node]:
        """The two ways of a pair that is still free, with the bounds in `ways`. The likelier is searched first."""
        iterate, before = node.start, is_before(node.least)
        pairs, lean = iterate.program.pairs, iterate.vectors[1:] @ iterate.vectors[0]
        k = int(np.where((before | before.T)[tuple(pairs.T)], -1, self._urgency(iterate, lean)).argmax())
        return [
            child
            for way in ((1, 0) if lean[k] > 0 else (0, 1))
            for child in _with_pairs(node.least, pairs[k, None, :: 1 - 2 * way], ways[k, way], iterate)
        ]

    def _urgency(self, iterate: Iterate, lean: Floats) -> Floats:
        """First the pairs of soft rules, of which the bound knows nothing, then undecided pairs of heavy items."""
        program, (a, b, *_) = iterate.program, self._soft
        is_soft = np.zeros(program.least.shape, dtype=bool)
        is_soft[a, b] = is_soft[b, a] = True
        heaviness = np.sqrt(program.laplacian.diagonal()[program.pairs].min(axis=1) + 1e-12)
        doubt = (1.01 - np.abs(lean)) * heaviness / heaviness.max()
        return doubt + 2 * is_soft[tuple(program.pairs.T)]


def _with_pairs(least: Floats, pairs: Ints, bound: float, start: Iterate) -> list[_Node]:
    """The node in which each pair stands in the order given, unless no order is left."""
    least = least.copy()
    least[tuple(pairs.T)] = 1
    return [_Node(bound, least, start)] if tighten(least) else []
