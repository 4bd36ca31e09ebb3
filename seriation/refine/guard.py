"""Rules as compiled loops see them: does a move keep the hard ones, and what does it cost in soft ones?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of
from seriation.core.compiling import compiled_in_place


class Guard(NamedTuple):
    """The arrays of `Rules`, indexed by item.

    Item i must stay clear of the sides ``sides[side_start[i]:side_start[i+1]]``, each the opposite of one
    that it is on. ``soft[soft_start[i]:soft_start[i+1]]`` are its soft constraints. Positions handed to the
    functions below have one more entry than there are items: the origin's 0.
    """

    start: Ints
    members: Ints
    distance: Ints
    side_start: Ints
    sides: Ints
    soft_start: Ints
    soft: Ints
    rule_start: Ints
    weight: Floats

    @classmethod
    def of(cls, rules: Rules) -> Guard:
        side = np.repeat(np.arange(2 * len(rules)), np.diff(rules.start))
        hard = rules.is_hard[side // 2]
        return cls(
            rules.start,
            rules.members,
            rules.distance,
            *_by_item(rules.n, rules.members[hard], side[hard] ^ 1),
            *_by_item(rules.n, rules.members[~hard], rules.owner[side[~hard] // 2]),
            np.searchsorted(rules.owner, np.arange(len(rules.weight) + 1)),
            rules.weight,
        )


def _by_item(n: int, items: Ints, values: Ints) -> tuple[Ints, Ints]:
    by_item = order_of(items)
    return np.searchsorted(items[by_item], np.arange(n + 1)), values[by_item]


@compiled_in_place
def keeps_hard_rules(guard: Guard, position: Ints, moved: Ints, count: int) -> bool:
    """Whether every hard rule on the first `count` items of `moved` holds."""
    for k in range(count):
        item = moved[k]
        for entry in range(guard.side_start[item], guard.side_start[item + 1]):
            side = guard.sides[entry]
            direction = 1 if side & 1 else -1
            for member in range(guard.start[side], guard.start[side + 1]):
                if direction * (position[guard.members[member]] - position[item]) < guard.distance[side >> 1]:
                    return False
    return True


@compiled_in_place
def soft_cost(guard: Guard, position: Ints, moved: Ints, count: int, seen: Ints) -> float:
    """The weight broken among the soft constraints on those items.

    `seen` is scratch space, zero at first, with an entry for each constraint and a counter at the end.
    """
    seen[-1] += 1
    cost = 0.0
    for k in range(count):
        for entry in range(guard.soft_start[moved[k]], guard.soft_start[moved[k] + 1]):
            constraint = guard.soft[entry]
            if seen[constraint] == seen[-1]:
                continue
            seen[constraint] = seen[-1]
            for rule in range(guard.rule_start[constraint], guard.rule_start[constraint + 1]):
                latest, earliest = 0, len(position)
                for member in range(guard.start[2 * rule], guard.start[2 * rule + 1]):
                    latest = max(latest, position[guard.members[member]])
                for member in range(guard.start[2 * rule + 1], guard.start[2 * rule + 2]):
                    earliest = min(earliest, position[guard.members[member]])
                if earliest - latest < guard.distance[rule]:
                    cost += guard.weight[constraint]
                    break
    return cost
