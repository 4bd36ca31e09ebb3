"""The compiled search for a short path: Or-opt, 2-opt and 3-opt moves between near items, and random kicks.

Every move cuts the order after the places p < q ≤ r, and exchanges the two pieces, either of which may be turned.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled_in_place
from seriation.refine.guard import Guard, keeps_hard_rules, soft_cost
from seriation.refine.moves import random_bits

_LONGEST_KICK = 30


class Walk(NamedTuple):
    """``order[p]`` is the item at position p. Both ends hold n, which is no distance from any item.

    A closed walk has its ``first`` item fixed, and again at the end. ``waiting`` stacks the items to look at, and
    ``journal`` the reversals since the last kick. ``tally`` has their numbers, and the work done.
    """

    distance: Floats
    nearest: Ints
    order: Ints
    position: Ints
    first: int
    waiting: Ints
    is_waiting: Ints
    journal: Ints
    tally: Ints
    seen: Ints


@compiled_in_place
def _apart(walk: Walk, i: int, j: int) -> float:
    a, b = walk.order[i], walk.order[j]
    return walk.distance[a, b] if max(a, b) < len(walk.distance) else 0.0


@compiled_in_place
def _reverse(walk: Walk, i: int, j: int) -> None:
    order, position = walk.order, walk.position
    walk.tally[2] += 1 + (j - i) // 8
    while i < j:
        order[i], order[j] = order[j], order[i]
        position[order[i]], position[order[j]] = i, j
        i, j = i + 1, j - 1


@compiled_in_place
def _undo(walk: Walk, length: int) -> None:
    while walk.tally[1] > length:
        walk.tally[1] -= 1
        _reverse(walk, walk.journal[walk.tally[1], 0], walk.journal[walk.tally[1], 1])


@compiled_in_place
def _exchange(walk: Walk, guard: Guard, p: int, q: int, r: int, turns: int, allowed: float) -> float:
    """Make the move if it is feasible and costs less than is allowed. Returns its cost, or infinity if not made.

    Bit 1 of `turns` turns the earlier piece, and bit 2 the later.
    """
    order, tally = walk.order, walk.tally
    if not walk.first <= p < q <= r < len(order) - 1 or tally[1] + 3 > len(walk.journal):
        return math.inf
    head, tail = (q, p + 1) if turns & 1 else (p + 1, q)
    change = _apart(walk, tail, r + 1) - _apart(walk, p, p + 1) - _apart(walk, r, r + 1)
    if q == r:
        change += _apart(walk, p, head)
    else:
        start, end = (r, q + 1) if turns & 2 else (q + 1, r)
        change += _apart(walk, p, start) + _apart(walk, end, head) - _apart(walk, q, q + 1)
    tally[2] += 1
    if change >= allowed:
        return math.inf
    moved, has_rules, mark = order[p + 1 :], len(guard.distance) > 0, tally[1]
    if has_rules:
        tally[2] += (r - p) // 2
        change -= soft_cost(guard, walk.position, moved, r - p, walk.seen)
    for i, j, is_needed in ((p + 1, q, turns & 1 == 0), (q + 1, r, turns & 2 == 0), (p + 1, r, True)):
        if is_needed:
            _reverse(walk, i, j)
            walk.journal[tally[1], 0], walk.journal[tally[1], 1] = i, j
            tally[1] += 1
    if has_rules:
        change += soft_cost(guard, walk.position, moved, r - p, walk.seen)
        if change >= allowed or not keeps_hard_rules(guard, walk.position, moved, r - p):
            _undo(walk, mark)
            return math.inf
    for place in (p, p + 1, p + r - q, p + r - q + 1, r, r + 1):
        if order[place] < len(walk.distance) and not walk.is_waiting[order[place]]:
            walk.waiting[tally[0]], walk.is_waiting[order[place]] = order[place], 1
            tally[0] += 1
    return change


@compiled_in_place
def _improve(walk: Walk, guard: Guard, item: int, least_gain: float) -> float:
    """Make the first move that helps by putting the item beside a near one, or at an end. Returns its cost, or 0."""
    i, n, near = walk.position[item], len(walk.distance), walk.nearest.shape[1]
    for way in (1, -1):
        back = (1 - way) // 2  # The cut on this side of a place x comes after x − back.
        for k in range(-2, near):
            j = walk.position[walk.nearest[item, k]] if k >= 0 else (n + 1) * (k + 2)
            gain = _apart(walk, i, i + way) - _apart(walk, i, j)
            if gain <= 0 and k >= 0:
                break
            if gain <= 0:
                continue
            low, high = min(i, j) - back, max(i, j) - back
            change = _exchange(walk, guard, low, high, high, 1, -least_gain)
            if change < 0:
                return change
            # Carry the item and up to two behind it to either side of the other.
            for length in range(1, 4):
                start, stop = (i - length, i) if way > 0 else (i - 1, i - 1 + length)
                for side in range(2):
                    is_turned = (side == 0) == (way > 0)
                    if j - side > stop:
                        change = _exchange(walk, guard, start, stop, j - side, 1 * is_turned, -least_gain)
                    else:
                        change = _exchange(walk, guard, j - side, start, stop, 2 * is_turned, -least_gain)
                    if change < 0:
                        return change
            # Exchange two pieces of any length and turn neither, which precedences often allow.
            if way * (j - i) > 1 and 0 < j <= n:
                for m in range(-1, near):
                    third = (n + 1) * (1 - back)
                    if m >= 0:
                        third = walk.position[walk.nearest[walk.order[j - way], m]]
                    if m >= 0 and gain + _apart(walk, j - way, j) <= _apart(walk, j - way, third):
                        break
                    p, r = (i, third - 1) if way > 0 else (third, i - 1)
                    change = _exchange(walk, guard, p, j - 1 + back, r, 0, -least_gain)
                    if change < 0:
                        return change
    return 0.0


@compiled_in_place
def descend(walk: Walk, guard: Guard, least_gain: float, is_final: bool, most_work: int) -> float:
    """Improve at the waiting items until none is left, and return the cost. Final moves cannot be undone."""
    total, tally = 0.0, walk.tally
    while tally[0] and tally[2] < most_work:
        tally[0] -= 1
        item = walk.waiting[tally[0]]
        walk.is_waiting[item] = 0
        total += _improve(walk, guard, item, least_gain)
        tally[1] *= not is_final
    return total


@compiled_in_place
def kick(walk: Walk, guard: Guard, least_gain: float, slack: float, most_work: int, seed: int) -> None:
    """Disturb the walk and descend, again and again. Each outcome is kept unless it is worse by some of `slack`."""
    n, tally, step = len(walk.distance), walk.tally, 0
    while tally[2] < most_work:
        bits, more, step = random_bits(seed + step), random_bits(seed + step + 1), step + 2
        tally[1], tally[2] = 0, tally[2] + 4
        reach = n if more & 15 == 0 else min(_LONGEST_KICK, n)
        own, other = 1 + (bits >> 4) % (1 + (more >> 4) % reach), (bits >> 24) % (1 + (more >> 24) % reach)
        if own + other > n - walk.first:
            continue
        p = walk.first + (bits >> 40) % (n - walk.first - own - other + 1)
        turns = 1 if not other else 0 if bits & 4 else bits & 3
        change = _exchange(walk, guard, p, p + own, p + own + other, turns, math.inf)
        if change < math.inf:
            change += descend(walk, guard, least_gain, False, 1 << 62)
            if change > slack * (more >> 44) / (1 << 19):
                _undo(walk, 0)
