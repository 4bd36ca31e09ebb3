"""Quick construction of an order that keeps the hard rules and stays near a wished-for one."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from constraints.arcs import Arcs, Windows, groups_among
from constraints.nesting import Level, Whole, levels_of, wholes_of
from constraints.rules import Floats, Ints, Rules, order_of, positions_of

_POSITIONS_TRIED = 40


class Scheduler:
    """Builds orders under a set of hard rules.

    Precedence with windows is solved exactly. Groups are gathered into blocks, and then they and the gaps
    are fixed greedily until only precedence and windows are left; that can fail although an order exists.
    Building an order changes nothing here, so threads may share a scheduler.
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
        if self._only_precedence:
            return False
        has_room = self.windows.is_consistent and self.windows.have_room()
        return not (has_room and all(whole.is_possible for whole in self._wholes))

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
        if self._only_precedence:
            return positions_of(np.lexsort((wished, self._depth[: self.n], self._monotone(wished, lean))))
        troublesome: list[int] = []
        for attempt in range(attempts):
            target = self._target(wished, lean, attempt)
            if self.rules.slack(target).min() >= 0:
                return target
            windows = self.windows.copy()
            stuck = self._fix_rigid_nodes(windows, target, troublesome, attempt, deadline)
            if stuck is None:
                return self._fill(windows, target)
            if time.monotonic() > deadline or (troublesome == [stuck] and len(self._levels) == 1):
                break
            troublesome = [stuck, *(node for node in troublesome if node != stuck)]
        return None

    @cached_property
    def _wholes(self) -> list[Whole]:
        return wholes_of(groups_among(self.rules.sides()))

    @cached_property
    def _levels(self) -> list[Level]:
        return levels_of(self._wholes, self.n)

    @cached_property
    def _layouts(self) -> dict[int, list[dict[int, int]]]:
        """For the hub of a group that overlaps others: where all their hubs stand, in each direction."""
        hubs_of = defaultdict(list)
        for node, members in self._rigid_partners.items():
            if node > self.n:
                hubs_of[frozenset(members)].append(node)
        layouts: dict[int, list[dict[int, int]]] = {}
        for whole in self._wholes:
            if len(whole.groups) > 1:
                both = [
                    {hub: end for group, end in whole.ends(way).items() for hub in hubs_of[group]} for way in (1, -1)
                ]
                layouts |= dict.fromkeys(both[0], both)
        return layouts

    def _target(self, wished: Ints, lean: float, attempt: int) -> Ints:
        """An order near the wish in which precedences hold and groups are contiguous, as far as that is simple."""
        if len(self._levels) == 1:
            return self._gathered(wished, lean, attempt)
        earliest, latest = self.windows.earliest[: self.n], self.windows.latest[: self.n]
        rng = np.random.default_rng(attempt)
        target = self._gathered(wished + rng.normal(size=self.n) * max(0, attempt - 1), lean, attempt)
        # Blocks that fill the order leave no holes to slide into, so a window is met by changing their sequence.
        for block, _ in self._levels:
            size = np.bincount(block)[block]
            for _ in range(3):
                first = np.full(self.n, self.n)
                np.minimum.at(first, block, target)
                early, late = np.maximum(earliest - (first[block] + size - 1), 0), np.maximum(first[block] - latest, 0)
                shift = np.zeros((2, self.n))
                np.maximum.at(shift[0], block, early)
                np.maximum.at(shift[1], block, late)
                needed = (shift[0] - shift[1])[block]
                if not needed.any():
                    break
                target = self._gathered(target + needed + np.sign(needed) * size * rng.uniform(0.5, 1), lean, attempt)
        return target

    def _gathered(self, wish: Floats, lean: float, attempt: int) -> Ints:
        """Sort the outermost blocks by their mean wish, then the blocks inside each, and so on."""
        n, outer = self.n, np.zeros(self.n, dtype=np.int64)
        for block, rows in self._levels:
            sizes = np.maximum(np.bincount(block, minlength=n), 1)
            mean = np.bincount(block, wish, n) / sizes
            for row in rows:
                is_forward = (np.diff(mean[row]).sum() >= 0) != (attempt % 2 == 1)
                mean[row] = np.sort(mean[row])[:: 1 if is_forward else -1] + np.arange(len(row)) * (
                    1e-6 if is_forward else -1e-6
                )
            key = np.bincount(block, self._monotone(mean[block], lean), n) / sizes
            depth = np.full(n, len(self._depth))
            np.minimum.at(depth, block, self._depth[:n])
            order = np.lexsort((wish, block, mean[block], depth[block], key[block].round(8), outer))
            wish = positions_of(order)
            outer[order] = np.cumsum(np.diff(block[order], prepend=-1) != 0)
        return wish

    def near_holding(self, wish: NDArray[np.number], feasible: Ints) -> Ints:
        """Like `near`, but gaps and groups stay where a known feasible order has them, so it cannot fail."""
        windows = self.windows.copy()
        for node, partners in self._rigid_partners.items():
            if node >= self.n:
                windows.fix(node, feasible[partners].max())
            elif min(partners) < self.n:
                windows.fix(node, feasible[node])
        return self._fill(windows, positions_of(order_of(wish)))

    @cached_property
    def _forward_arcs(self) -> list[tuple[int, int]]:
        tail, head = self.arcs.tail[self.arcs.is_forward], self.arcs.head[self.arcs.is_forward]
        by_depth = order_of(self._depth[tail])
        return list(zip(tail[by_depth].tolist(), head[by_depth].tolist(), strict=True))

    def _monotone(self, wished: Floats, lean: float) -> Floats:
        """Values that never fall along a forward arc: a blend of the least above and the most below."""
        hubs = self.arcs.nodes - self.n
        above, below = wished.tolist() + [-np.inf] * hubs, wished.tolist() + [np.inf] * hubs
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

    def _fix_rigid_nodes(
        self, windows: Windows, target: Ints, first: list[int], attempt: int, deadline: float
    ) -> int | None:
        """Fix one end of every rigid arc, which turns it into a window. Returns a node that fits nowhere."""
        partners = self._rigid_partners
        rng = np.random.default_rng(attempt)
        width = windows.latest - windows.earliest
        for node in first + sorted(partners, key=lambda node: (node < self.n, width[node], node)):
            others = partners[node]
            if any(np.array_equal(windows.earliest[ends], windows.latest[ends]) for ends in (node, others)):
                continue
            # A group's hub stands at its last position.
            wish = target[node] if node < self.n else np.median(target[others]) + (len(others) - 1) / 2
            wish += rng.normal() * max(0, attempt - 2) * (node < self.n)
            layouts = self._layouts.get(node, [{node: 0}])
            if len(layouts) > 1:
                places = np.array([target[partners[hub]].mean() for hub in layouts[0]])
                layouts = layouts[:: 1 if (places - places.mean()) @ list(layouts[0].values()) >= 0 else -1]
            checkpoint = windows.checkpoint()
            for position, layout in product(
                _positions_around(windows, node, wish, _POSITIONS_TRIED * (attempt + 1)), layouts
            ):
                if time.monotonic() > deadline:
                    return node
                start = position - layout[node]
                if all(windows.fix(other, start + offset) for other, offset in layout.items()) and windows.have_room():
                    break
                windows.undo(checkpoint)
            else:
                return node
        return None

    def _fill(self, windows: Windows, target: Ints) -> Ints:
        """Give each position the ready item of smallest target, unless a deadline needs another."""
        n = self.n
        earliest, latest = windows.earliest[:n], windows.latest[:n]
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


def _positions_around(windows: Windows, node: int, wish: float, count: int) -> Iterator[int]:
    earliest, latest = int(windows.earliest[node]), int(windows.latest[node])
    centre = min(max(round(wish), earliest), latest)
    nearby = range(max(earliest, centre - count), min(latest, centre + count) + 1)
    return iter(sorted(nearby, key=lambda position: abs(position - wish)))
