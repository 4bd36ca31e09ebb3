"""Rules as a directed graph of differences, and the window of positions that it leaves each item."""

from __future__ import annotations

import copy
import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from constraints.rules import Ints, Mask, Rules

# networkx searches once from every node, so the full reduction is worth its time only up to here.
_REDUCTION_WORK = 3_000_000


@dataclass(frozen=True, eq=False)
class Arcs:
    """value(head) − value(tail) ≥ length, over the items 0..n−1, the origin n, and hubs after that.

    A rule with several items on both sides goes through a hub, which stands at the latest position of its
    earlier side. Two phases of k items therefore need 2k arcs, not k². ``is_forward`` marks the arcs that
    put their tail before their head, and ``owner`` the constraint behind each arc.
    """

    n: int
    nodes: int
    tail: Ints
    head: Ints
    length: Ints
    owner: Ints
    is_forward: Mask

    @classmethod
    def of(cls, rules: Rules, *, tighten: bool = False) -> Arcs:
        """The graph of the rules. `tighten` adds what hard groups imply, which the quick methods need."""
        n, nodes = rules.n, rules.n + 1
        sides = [(*side, owner) for side, owner in zip(rules.sides(), rules.owner.tolist(), strict=True)]
        if tighten:
            sides += list(_implied_by_groups(sides))
        rows: list[tuple[int, int, int, int, bool]] = []
        for earlier, later, distance, owner in sides:
            if distance == 0 and n not in earlier + later and set(earlier).isdisjoint(later):
                distance = 1  # Different items never share a position.
            forward = distance >= 1 and earlier != [n] and later != [n]
            if len(earlier) == 1 or len(later) == 1:
                rows += [(a, b, distance, owner, forward) for a in earlier for b in later]
            else:
                rows += [(a, nodes, 0, owner, forward) for a in earlier]
                rows += [(nodes, b, distance, owner, forward) for b in later]
                nodes += 1
        tail, head, length, owners, is_forward = np.array(rows, dtype=np.int64).reshape(-1, 5).T.copy()
        return cls(n, nodes, tail, head, length, owners, is_forward.astype(bool))

    @cached_property
    def is_rigid(self) -> Mask:
        """The arcs of gaps and groups: neither plain precedence nor a window. They make the problem hard."""
        is_window = (self.tail == self.n) | (self.head == self.n)
        return ~is_window & ~(self.is_forward & (self.length <= 1))

    @cached_property
    def forward_graph(self) -> nx.DiGraph:
        graph = nx.DiGraph()
        tails, heads = self.tail[self.is_forward].tolist(), self.head[self.is_forward].tolist()
        graph.add_edges_from(zip(tails, heads, strict=True))
        return graph

    @cached_property
    def depth(self) -> Ints | None:
        """For each node, the most forward arcs on a path to it. None if they hold a cycle."""
        depth = np.zeros(self.nodes, dtype=np.int64)
        try:
            for level, generation in enumerate(nx.topological_generations(self.forward_graph)):
                depth[generation] = level
        except nx.NetworkXUnfeasible:
            return None
        return depth

    def adjacency(self, *, backward: bool = False) -> dict[int, list[tuple[int, int]]]:
        """For each node that has any, the far ends and lengths of its arcs."""
        near, far = (self.head, self.tail) if backward else (self.tail, self.head)
        arcs = defaultdict(list)
        for a, b, length in zip(near.tolist(), far.tolist(), self.length.tolist(), strict=True):
            arcs[a].append((b, length))
        return dict(arcs)


def groups_among(sides: Iterable[tuple[Any, ...]]) -> list[frozenset[int]]:
    """The sets of items that rules, given by their two sides and distance, make contiguous."""
    return [frozenset(side) for side, other, distance, *_ in sides if side == other and distance == 1 - len(side) < 0]


def _implied_by_groups(
    sides: list[tuple[list[int], list[int], int, int]],
) -> Iterator[tuple[list[int], list[int], int, int]]:
    """An outsider that precedes one member of a contiguous group precedes them all."""
    groups_of = defaultdict(list)
    for group in groups_among(sides):
        for item in group:
            groups_of[item].append(group)
    if not groups_of:
        return

    def widened(side: list[int], opposite: list[int]) -> list[int]:
        touched = {group for item in side for group in groups_of.get(item, ())}
        return sorted(set(side).union(*(group for group in touched if group.isdisjoint(opposite))))

    for earlier, later, distance, owner in sides:
        if distance >= 1:
            all_later = widened(later, earlier)
            all_earlier = widened(earlier, all_later)
            if len(all_earlier) + len(all_later) > len(earlier) + len(later):
                yield all_earlier, all_later, 1, owner


def without_implied(rules: Rules) -> Rules:
    """Drop the hard "a before b" rules that others imply: the transitive reduction.

    Very large graphs lose only their repeated rules and those with a detour of two steps.
    """
    pairs = np.flatnonzero(rules.is_hard & rules.is_precedence & (np.diff(rules.start[::2]) == 2))
    if len(pairs) < 2:
        return rules
    n = rules.n
    tail, head = rules.members[rules.start[2 * pairs]], rules.members[rules.start[2 * pairs] + 1]
    needed = np.unique(tail * n + head, return_index=True)[1]
    if np.bincount(tail, minlength=n) @ np.bincount(head, minlength=n) < 100 * _REDUCTION_WORK:
        step = sparse.csr_array((np.ones(len(pairs)), (tail, head)), shape=(n, n))
        needed = needed[(step @ step)[tail[needed], head[needed]] == 0]
    edges = list(zip(tail[needed].tolist(), head[needed].tolist(), strict=True))
    if min(n, 2 * len(edges)) * len(edges) <= _REDUCTION_WORK:
        reduction = nx.transitive_reduction(nx.DiGraph(edges))
        needed = needed[[reduction.has_edge(*edge) for edge in edges]]
    keep = np.ones(len(rules), dtype=bool)
    keep[pairs] = False
    keep[pairs[needed]] = True
    return rules.select(keep)


class Windows:
    """The earliest and latest position of each node, kept consistent with every arc as nodes are fixed.

    Threads share the original, so it is read-only. Nodes are fixed on a `copy`.
    """

    def __init__(self, arcs: Arcs, depth: Ints) -> None:
        self.n = arcs.n
        self.earliest = np.ones(arcs.nodes, dtype=np.int64)
        self.latest = np.full(arcs.nodes, arcs.n, dtype=np.int64)
        self.earliest[arcs.n] = self.latest[arcs.n] = 0
        self._depth = depth.tolist()
        self._successors, self._predecessors = arcs.adjacency(), arcs.adjacency(backward=True)
        self._trail: list[tuple[Ints, int, int]] = []
        self.is_consistent = self._spread(self._successors, 1) and self._spread(self._predecessors, -1)
        self._trail.clear()
        self.earliest.flags.writeable = self.latest.flags.writeable = False

    def copy(self) -> Windows:
        own = copy.copy(self)
        own.earliest, own.latest, own._trail = self.earliest.copy(), self.latest.copy(), []
        return own

    def checkpoint(self) -> int:
        return len(self._trail)

    def undo(self, checkpoint: int) -> None:
        while len(self._trail) > checkpoint:
            bounds, node, value = self._trail.pop()
            bounds[node] = value

    def fix(self, node: int, position: int) -> bool:
        """Fix a node. False if that is outside its window, or leaves another node no position."""
        if not self.earliest[node] <= position <= self.latest[node]:
            return False
        for bounds in (self.earliest, self.latest):
            self._trail.append((bounds, node, bounds[node]))
            bounds[node] = position
        return self._spread([node], 1) and self._spread([node], -1)

    def _spread(self, changed: Iterable[int], direction: int) -> bool:
        """Push earliest positions along the arcs, or latest ones against them."""
        bounds, arcs = (self.earliest, self._successors) if direction > 0 else (self.latest, self._predecessors)
        # Taking nodes by depth settles an acyclic graph in one pass, however long its chains.
        queued = set(changed)
        queue = sorted((direction * self._depth[node], node) for node in queued)
        while queue:
            _, node = heapq.heappop(queue)
            queued.remove(node)
            for other, length in arcs.get(node, ()):
                bound = bounds[node] + direction * length
                if direction * (bound - bounds[other]) > 0:
                    self._trail.append((bounds, other, bounds[other]))
                    bounds[other] = bound
                    if self.earliest[other] > self.latest[other]:
                        return False
                    if other not in queued:
                        queued.add(other)
                        heapq.heappush(queue, (direction * self._depth[other], other))
        return True

    def have_room(self) -> bool:
        """Whether the items can all take different positions in their windows (earliest deadline first)."""
        earliest, latest = self.earliest[: self.n], self.latest[: self.n]
        width = latest - earliest + 1
        # An item with at least as many positions as there are tighter items always finds one left.
        by_width = np.argsort(width, kind="stable")
        crowded = np.flatnonzero(width[by_width] <= np.arange(self.n))
        if not len(crowded):
            return True
        tight = by_width[: crowded[-1] + 1]
        waiting = sorted(zip(earliest[tight].tolist(), latest[tight].tolist(), strict=True), reverse=True)
        deadlines: list[int] = []
        position = 0
        while waiting or deadlines:
            position = position + 1 if deadlines else waiting[-1][0]
            while waiting and waiting[-1][0] <= position:
                heapq.heappush(deadlines, waiting.pop()[1])
            if heapq.heappop(deadlines) < position:
                return False
        return True
