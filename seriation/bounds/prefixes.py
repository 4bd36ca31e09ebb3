"""The proven minimum of 2-SUM under the rules, by branch and bound on the first items of the order."""

from __future__ import annotations

from itertools import permutations

import numpy as np

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled
from seriation.core.run import Run
from seriation.rounding import Candidate, Rounder


def search_exactly(matrix: Floats, rounder: Rounder, known: Candidate, run: Run) -> tuple[Candidate, bool]:
    """The best order, `known` unless one is strictly better, and whether the search ran to its end."""
    n, rules = len(matrix), rounder.rules
    inner = _inner_bounds(matrix, np.argsort(-matrix, axis=1))
    best = known.positions.copy()
    cost = known.cost
    arrays = rules.start, rules.members, rules.distance, rules.owner, rules.weight
    # One call for each opening of the order lets the clock and Ctrl-C be seen in between.
    for opening in permutations(range(n), max(0, (n - 8) // 2)):
        if run.is_out_of_time():
            return rounder.price(best), False
        run.step("exact search")
        cost = _branch(matrix, inner, np.array(opening, dtype=np.int64), *arrays, cost, best)
    return rounder.price(best), True


@compiled
def _inner_bounds(matrix: Floats, strongest: Ints) -> Floats:
    """For each set of items, as a bit mask, a lower bound on their 2-SUM among themselves.

    Some item comes first, and at best has the others in order of falling similarity.
    """
    n = len(matrix)
    bounds = np.zeros(1 << n)
    for items in range(1, 1 << n):
        least = np.inf
        for first in range(n):
            rest = items & ~(1 << first)
            if rest != items:
                cost, apart = bounds[rest], 0
                for other in strongest[first]:
                    if rest >> other & 1:
                        apart += 1
                        cost += matrix[first, other] * apart * apart
                least = min(least, cost)
        bounds[items] = least
    return bounds


@compiled
def _weight_lost(
    position: Ints, placed: int, start: Ints, members: Ints, distance: Ints, owner: Ints, weight: Floats
) -> float:
    """The weight of the constraints that every completion breaks. An unplaced item has position −1."""
    lost, last_broken = 0.0, -1
    for rule in range(len(distance)):
        latest, earliest = 0, len(position) - 1
        for member in range(start[2 * rule], start[2 * rule + 1]):
            place = position[members[member]]
            latest = max(latest, place if place >= 0 else placed + 1)
        for member in range(start[2 * rule + 1], start[2 * rule + 2]):
            if position[members[member]] >= 0:
                earliest = min(earliest, position[members[member]])
        if earliest - latest < distance[rule] and owner[rule] != last_broken:
            lost, last_broken = lost + weight[owner[rule]], owner[rule]
    return lost


@compiled
def _branch(
    matrix: Floats,
    inner: Floats,
    opening: Ints,
    start: Ints,
    members: Ints,
    distance: Ints,
    owner: Ints,
    weight: Floats,
    best_cost: float,
    best: Ints,
) -> float:
    """Search every order that begins with `opening`, writing any improvement into `best`."""
    n = len(matrix)
    # moment[t, k, j] = Σ A_ij (t + 1 − p_i)^k over the first t items i. From these three, the cost of item j
    # at any later position follows.
    moment = np.zeros((n + 1, 3, n))
    cost = np.zeros(n + 1)
    choice = np.zeros(n + 1, dtype=np.int64) - 1
    position = np.zeros(n + 1, dtype=np.int64) - 1
    position[n] = 0
    falling = np.zeros(n)
    depth, unplaced = 0, (1 << n) - 1
    while depth >= 0:
        item = choice[depth]
        if item >= 0:
            position[item] = -1
            unplaced |= 1 << item
        item += 1
        while item < n and (position[item] > 0 or (depth < len(opening) and item != opening[depth])):
            item += 1
        if item == n:
            choice[depth] = -1
            depth -= 1
            continue
        choice[depth], position[item] = item, depth + 1
        unplaced &= ~(1 << item)
        cost[depth + 1] = cost[depth] + moment[depth, 2, item]
        bound = cost[depth + 1] + inner[unplaced]
        for other in range(n):
            if position[other] < 0:
                mass = moment[depth, 0, other] + matrix[item, other]
                moment[depth + 1, 0, other] = mass
                moment[depth + 1, 1, other] = moment[depth, 1, other] + mass
                moment[depth + 1, 2, other] = moment[depth, 2, other] + 2 * moment[depth, 1, other] + mass
                bound += moment[depth + 1, 2, other]
        to_beat = best_cost * (1 - 1e-12)
        # Only one item can come next. At best the rest follow in the order of their moments.
        for k in range(2):
            if bound >= to_beat:
                break
            count = 0
            for other in range(n):
                if position[other] < 0:
                    slot = count
                    while slot and falling[slot - 1] < moment[depth + 1, k, other]:
                        falling[slot] = falling[slot - 1]
                        slot -= 1
                    falling[slot] = moment[depth + 1, k, other]
                    count += 1
            for slot in range(count):
                bound += falling[slot] * slot * (2 if k else slot)
        if bound < to_beat:
            bound += _weight_lost(position, depth + 1, start, members, distance, owner, weight)
        if bound < to_beat and unplaced:
            depth += 1
        elif bound < to_beat:
            best_cost = bound
            for other in range(n):
                best[other] = position[other]
    return best_cost
