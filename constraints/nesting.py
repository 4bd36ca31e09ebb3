"""How contiguous groups fit inside and across each other, so that they can be moved as blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import networkx as nx
import numpy as np

from constraints.rules import Ints

Group = frozenset[int]


class Level(NamedTuple):
    """A partition of the items into blocks, each named by its smallest item, that refines the level above.

    ``rows`` lists the blocks that overlapping groups hold in a fixed sequence, up to reversal.
    """

    block: Ints
    rows: list[list[int]]


class Whole(NamedTuple):
    """Groups that overlap, with none containing another, and the parts that they cut their items into.

    The parts can stand only in this sequence or its reverse. Two wholes are disjoint, or one lies in a part of the
    other. If the groups cannot all be contiguous, the parts are well formed but mean nothing.
    """

    groups: list[Group]
    parts: list[Group]

    @property
    def is_possible(self) -> bool:
        """Whether every group is contiguous in the one sequence that their overlaps allow."""
        place = {item: k for k, item in enumerate(item for part in self.parts for item in part)}
        spans = ([place[item] for item in group] for group in self.groups)
        return all(max(span) - min(span) < len(span) for span in spans)

    def ends(self, direction: int) -> dict[Group, int]:
        """Each group's last place, counted from the start of the whole when that runs in this direction."""
        parts = self.parts[::direction]
        end_of = {item: end for part, end in zip(parts, accumulate(map(len, parts)), strict=True) for item in part}
        return {group: max(end_of[item] for item in group) for group in self.groups}


def wholes_of(groups: Iterable[Group]) -> list[Whole]:
    overlaps = nx.Graph()
    holding: dict[int, list[Group]] = defaultdict(list)
    for group in sorted(set(groups), key=sorted):
        overlaps.add_node(group)
        crossed = {other for item in group for other in holding[item] if not (other < group or group < other)}
        overlaps.add_edges_from((group, other) for other in sorted(crossed, key=sorted))
        for item in group:
            holding[item].append(group)
    connected = (
        list(nx.dfs_preorder_nodes(overlaps, min(part, key=sorted))) for part in nx.connected_components(overlaps)
    )
    return [Whole(groups, _sequence(groups)) for groups in connected]


def levels_of(wholes: list[Whole], n: int) -> list[Level]:
    """From the outermost blocks down to single items."""
    levels: list[Level] = []
    depth = np.zeros(n, dtype=np.int64)
    for parts in sorted((whole.parts for whole in wholes), key=lambda parts: (-sum(map(len, parts)), len(parts))):
        items = sorted(frozenset().union(*parts))
        top = int(depth[items].max())
        depth[items] = top + (2 if len(parts) > 1 else 1)
        levels += [Level(np.arange(n), []) for _ in range(len(levels), top + 3)]
        levels[top].block[items] = items[0]
        if len(parts) > 1:
            for part in parts:
                levels[top + 1].block[list(part)] = min(part)
            levels[top + 1].rows.append([min(part) for part in parts])
    return levels[: depth.max(initial=0) + 1] or [Level(np.arange(n), [])]


def _sequence(groups: list[Group]) -> list[Group]:
    """The classes into which the groups, each overlapping an earlier one, cut their items, in the order forced."""
    parts, seen = [groups[0]], set(groups[0])
    for group in groups[1:]:
        touched = [k for k, part in enumerate(parts) if not part.isdisjoint(group)]
        left, right, new = touched[0], touched[-1], group - seen
        seen |= new
        extends_right = new and right == len(parts) - 1 and all(part <= group for part in parts[left + 1 :])
        if extends_right or (not new and left < right):
            parts[left : left + 1] = [parts[left] - group, parts[left] & group]
            right += 1
        if not extends_right:
            parts[right : right + 1] = [parts[right] & group, parts[right] - group]
        parts = [part for part in ([*parts, new] if extends_right else [new, *parts]) if part]
    return parts
