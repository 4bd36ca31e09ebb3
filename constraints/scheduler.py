"""Quick construction of an order that keeps the hard rules and stays near a wished-for one."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from constraints.arcs import Arcs, Windows
from constraints.rules import Floats, Ints, Rules, order_of, positions_of

_POSITIONS_TRIED = 40


class Scheduler:
    """Builds orders under a set of hard rules.

    Precedence with windows is solved exactly. Gaps and groups are fixed greedily, one node at a time, until
    only precedence and windows are left; that can fail although an order exists.
    """

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.n = rules.n
        self.arcs = Arcs.of(rules, tighten=True)
        self._only_precedence = bool(rules.is_precedence.all())

    @cached_property
    def _depth(self) -> Ints:
        assert self.arcs.depth is not None, "a cycle must be reported before any order is built"
        return self.arcs.depth

    @cached_property
    def windows(self) -> Windows:
        return Windows(self.arcs, self._depth)

    def is_surely_infeasible(self) -> bool:
        """The polynomial tests. They miss no contradiction unless there are gaps or groups."""
        if self.arcs.depth is None:
            return True
        return not self._only_precedence and not (self.windows.is_consistent and self.windows.have_room())

    def near(
        self, wish: NDArray[np.number], *, lean: float = 0.5, attempts: int = 4, deadline: float = np.inf
    ) -> Ints | None:
        """Positions that keep the rules and follow `wish` where they can, or None if none were found.

        Where the wish puts b before a against a rule, `lean` near 1 delays b, near 0 brings a forward, and
        0.5 lets them meet halfway.
        """
        wished = positions_of(order_of(wish))
        if not len(self.rules) or self.rules.slack(wished).min() >= 0:
            return wished
        target = positions_of(np.lexsort((wished, self._depth[: self.n], self._monotone(wished, lean))))
        if self._only_precedence:
            return target
        troublesome: list[int] = []
        for attempt in range(attempts):
            try:
                stuck = self._fix_rigid_nodes(target, troublesome, attempt, deadline)
                if stuck is None:
                    return self._fill(target)
            finally:
                self.windows.undo(0)
            if time.monotonic() > deadline or troublesome == [stuck]:
                break
            troublesome = [stuck, *(node for node in troublesome if node != stuck)]
        return None

    def near_holding(self, wish: NDArray[np.number], feasible: Ints) -> Ints:
        """Like `near`, but gaps and groups stay where a known feasible order has them, so it cannot fail."""
        try:
            for node, partners in self._rigid_partners.items():
                if node >= self.n:
                    self.windows.fix(node, feasible[partners].max())
                elif min(partners) < self.n:
                    self.windows.fix(node, feasible[node])
            return self._fill(positions_of(order_of(wish)))
        finally:
            self.windows.undo(0)

    @cached_property
    def _forward_arcs(self) -> list[tuple[int, int]]:
        tail, head = self.arcs.tail[self.arcs.is_forward], self.arcs.head[self.arcs.is_forward]
        by_depth = order_of(self._depth[tail])
        return list(zip(tail[by_depth].tolist(), head[by_depth].tolist(), strict=True))

    def _monotone(self, wished: Ints, lean: float) -> Floats:
        """Values that never fall along a forward arc: a blend of the least above and the most below."""
        hubs = self.arcs.nodes - self.n
        above, below = wished.tolist() + [0] * hubs, wished.tolist() + [self.n] * hubs
        for tail, head in self._forward_arcs:
            above[head] = max(above[head], above[tail])
        for tail, head in reversed(self._forward_arcs):
            below[tail] = min(below[tail], below[head])
        return lean * np.array(above[: self.n]) + (1 - lean) * np.array(below[: self.n])

    @cached_property
    def _rigid_partners(self) -> dict[int, list[int]]:
        partners = defaultdict(set)
        rigid = self.arcs.is_rigid
        for tail, head in zip(self.arcs.tail[rigid].tolist(), self.arcs.head[rigid].tolist(), strict=True):
            partners[tail].add(head)
            partners[head].add(tail)
        return {node: sorted(others) for node, others in partners.items()}

    def _fix_rigid_nodes(self, target: Ints, first: list[int], attempt: int, deadline: float) -> int | None:
        """Fix one end of every rigid arc, which turns it into a window. Returns a node that fits nowhere."""
        windows, partners = self.windows, self._rigid_partners
        rng = np.random.default_rng(attempt)
        width = windows.latest - windows.earliest
        for node in first + sorted(partners, key=lambda node: (node < self.n, width[node], node)):
            others = partners[node]
            if any(np.array_equal(windows.earliest[ends], windows.latest[ends]) for ends in (node, others)):
                continue
            # A group's hub stands at its last position.
            wish = target[node] if node < self.n else np.median(target[others]) + (len(others) - 1) / 2
            wish += rng.normal() * max(0, attempt - 2)
            checkpoint = windows.checkpoint()
            for position in self._positions_around(node, wish, _POSITIONS_TRIED * (attempt + 1)):
                if time.monotonic() > deadline:
                    return node
                if windows.fix(node, position) and windows.have_room():
                    break
                windows.undo(checkpoint)
            else:
                return node
        return None

    def _positions_around(self, node: int, wish: float, count: int) -> Iterator[int]:
        earliest, latest = int(self.windows.earliest[node]), int(self.windows.latest[node])
        centre = min(max(round(wish), earliest), latest)
        nearby = range(max(earliest, centre - count), min(latest, centre + count) + 1)
        return iter(sorted(nearby, key=lambda position: abs(position - wish)))

    def _fill(self, target: Ints) -> Ints:
        """Give each position the ready item of smallest target, unless a deadline needs another."""
        n = self.n
        earliest, latest = self.windows.earliest[:n], self.windows.latest[:n]
        by_deadline = order_of(latest)
        place = positions_of(by_deadline) - 1
        deadlines, level, counts = np.unique(latest, return_inverse=True, return_counts=True)
        due = np.cumsum(counts)
        spare = deadlines - due  # How many items with later deadlines may still go ahead of each deadline.
        ready = np.full(n, np.inf)
        successors = self.arcs.forward_graph.succ
        # Every item also waits for its earliest position, as if for one more predecessor.
        waiting = [1] * n + [0] * (self.arcs.nodes - n)
        for node, predecessors in self.arcs.forward_graph.in_degree():
            waiting[node] += predecessors
        opening = defaultdict(list)
        for item, position in enumerate(earliest.tolist()):
            opening[position].append(item)

        def release(nodes: list[int]) -> None:
            while nodes:
                node = nodes.pop()
                waiting[node] -= 1
                if waiting[node] == 0 and node < n:
                    ready[place[node]] = target[node]
                elif waiting[node] == 0:
                    nodes.extend(successors[node])

        positions = np.empty(n, dtype=np.int64)
        current = 0
        for position in range(1, n + 1):
            release(opening.pop(position, []))
            current += deadlines[current] < position
            tightest = current + spare[current:].argmin()  # The last deadline, n, never has room to spare.
            item = by_deadline[ready[: due[tightest]].argmin()]
            positions[item] = position
            ready[place[item]] = np.inf
            spare[current : level[item]] -= 1
            release(list(successors.get(item, ())))
        return positions
