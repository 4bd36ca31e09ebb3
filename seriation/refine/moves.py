"""The compiled moves of the annealer: swaps, and rearrangements of several items.

With g = Lp, moving the items by δ changes 2-SUM by 2δᵀg + δᵀLδ. For a swap that is O(1) to price. On a ring
the places are complex numbers, and the same holds with conjugates.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled_in_place
from seriation.refine.guard import Guard, keeps_hard_rules, soft_cost

TABLE = 1024
"""The length of the tables of distances and of thresholds, which ten random bits index."""

_THRESHOLDS = -np.log((np.arange(TABLE) + 0.5) / TABLE)


class Graph(NamedTuple):
    """The similarity: in ``dense`` if that has any rows, and otherwise in compressed rows."""

    dense: Floats
    row_start: Ints
    neighbours: NDArray[np.int32]
    weights: Floats
    degree: Floats


class State(NamedTuple):
    """``order[s]`` is the item at position ``slots[s]``. Pinned items and their positions are left out.

    The loss sees that position as ``spots[s]``, which is complex if the order ``is_closed``.
    """

    order: Ints
    slots: Ints
    slot_of: Ints
    position: Ints
    gradient: Floats
    moved: Ints
    goal: Ints
    shift: Floats
    seen: Ints
    spots: Floats
    is_closed: bool


class Clusters(NamedTuple):
    """Items tied by gaps or groups, which can only travel together."""

    of_item: Ints
    start: Ints
    members: Ints


@compiled_in_place
def random_bits(counter: int) -> int:
    """63 random bits from a counter (the SplitMix64 finaliser), so that each call owns its stream."""
    z = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@compiled_in_place
def swap_items(
    graph: Graph, guard: Guard, state: State, distances: Ints, heat: float, proposals: int, seed: int
) -> None:
    """Propose swaps, and accept the feasible ones by the Metropolis rule."""
    dense, row_start, neighbours, weights, degree = graph
    order, slots, slot_of, position, gradient, moved = state[:6]
    size, is_dense, spots, is_closed = len(order), len(dense) > 0, state.spots, state.is_closed
    has_hard, has_soft = len(guard.sides) > 0, len(guard.soft) > 0
    turn, share = seed % size, 1 / size
    for step in range(proposals):
        bits = random_bits(seed + step)
        apart = distances[bits & (TABLE - 1)]
        allowed = heat * _THRESHOLDS[(bits >> 12) & (TABLE - 1)]
        # Sweeping along the order keeps the items in the processor's cache, which random places would not.
        turn = turn + 1 if turn + 1 < size else 0
        i = turn if is_closed else int((turn + 0.5) * share * (size - apart))
        j = i + apart if i + apart < size else i + apart - size
        a, b = order[i], order[j]
        k = spots[j] - spots[i]
        square = (k.conjugate() * k).real
        change = 2 * (k.conjugate() * (gradient[a] - gradient[b])).real + square * (degree[a] + degree[b])
        moved[0], moved[1] = a, b
        is_soft = has_soft and (
            guard.soft_start[a + 1] > guard.soft_start[a] or guard.soft_start[b + 1] > guard.soft_start[b]
        )
        if is_soft:
            allowed += soft_cost(guard, position, moved, 2, state.seen)
        # The pair's own similarity only adds to the price, so most swaps are refused without looking it up.
        if change >= allowed:
            continue
        if is_dense:
            change += 2 * square * dense[a, b]
        else:
            for entry in range(row_start[a], row_start[a + 1]):
                if neighbours[entry] == b:
                    change += 2 * square * weights[entry]
        if change >= allowed:
            continue
        position[a], position[b] = slots[j], slots[i]
        if (has_hard and not keeps_hard_rules(guard, position, moved, 2)) or (
            is_soft and change + soft_cost(guard, position, moved, 2, state.seen) >= allowed
        ):
            position[a], position[b] = slots[i], slots[j]
            continue
        order[i], order[j] = b, a
        slot_of[a], slot_of[b] = j, i
        gradient[a] += k * degree[a]
        gradient[b] -= k * degree[b]
        if is_dense:
            for other in range(len(gradient)):
                gradient[other] += k * (dense[b, other] - dense[a, other])
        else:
            for entry in range(row_start[a], row_start[a + 1]):
                gradient[neighbours[entry]] -= k * weights[entry]
            for entry in range(row_start[b], row_start[b + 1]):
                gradient[neighbours[entry]] += k * weights[entry]


@compiled_in_place
def swap_while_cooling(
    graph: Graph, guard: Guard, state: State, distances: Ints, heats: Floats, proposals: int, seeds: Ints
) -> None:
    """`swap_items` at each heat in turn. On a short order, a call from Python would cost more than its swaps."""
    for level in range(len(heats)):
        swap_items(graph, guard, state, distances[level], heats[level], proposals, seeds[level])


@compiled_in_place
def rearrange_items(
    graph: Graph,
    guard: Guard,
    state: State,
    clusters: Clusters,
    distances: Ints,
    longest_run: int,
    heat: float,
    proposals: int,
    seed: int,
) -> None:
    """Propose insertions, reversals and journeys of whole clusters, which swaps cannot make under rules."""
    dense, row_start, neighbours, weights, degree = graph
    order, slots, slot_of, position, gradient, moved, goal, shift, seen, spots, _ = state
    size, is_dense, has_soft = len(order), len(dense) > 0, len(guard.soft) > 0
    for step in range(proposals):
        bits, more = random_bits(seed + 2 * step), random_bits(seed + 2 * step + 1)
        apart = distances[bits & (TABLE - 1)]
        allowed = heat * _THRESHOLDS[(bits >> 12) & (TABLE - 1)]
        cluster = clusters.of_item[order[(bits >> 32) % size]]
        # First list the items that move in `moved`, and the slots that they move to in `goal`.
        if cluster >= 0 and more & 1:
            count = _plan_journey(state, clusters, cluster, apart if more & 2 else -apart)
        else:
            count = apart % longest_run + 1 if apart >= longest_run else apart + 1
            first = ((bits >> 32) * (size - count + 1)) >> 31
            kind = (more >> 2) & 7
            turn = 1 if kind < 2 else count - 1 if kind < 4 else (more >> 8) % count
            for k in range(count):
                moved[k] = order[first + k]
                goal[k] = first + (count - 1 - k if kind >= 6 else (k + turn) % count)
        if has_soft:
            allowed += soft_cost(guard, position, moved, count, seen)
        for k in range(count):
            shift[moved[k]] = spots[goal[k]] - spots[slot_of[moved[k]]]
            position[moved[k]] = slots[goal[k]]
        is_accepted = keeps_hard_rules(guard, position, moved, count)
        if is_accepted:
            change = soft_cost(guard, position, moved, count, seen) if has_soft else 0.0
            for k in range(count):
                item = moved[k]
                pull = 2 * gradient[item] + degree[item] * shift[item]
                if is_dense:
                    for other in range(k):
                        pull -= 2 * dense[item, moved[other]] * shift[moved[other]]
                else:
                    for entry in range(row_start[item], row_start[item + 1]):
                        pull -= weights[entry] * shift[neighbours[entry]]
                change += (pull * shift[item].conjugate()).real
            is_accepted = change < allowed
        for k in range(count):
            item = moved[k]
            by = shift[item]
            shift[item] = 0
            if not is_accepted:
                position[item] = slots[slot_of[item]]
                continue
            order[goal[k]], slot_of[item] = item, goal[k]
            gradient[item] += by * degree[item]
            if is_dense:
                for other in range(len(gradient)):
                    gradient[other] -= by * dense[item, other]
            else:
                for entry in range(row_start[item], row_start[item + 1]):
                    gradient[neighbours[entry]] -= by * weights[entry]


@compiled_in_place
def _plan_journey(state: State, clusters: Clusters, cluster: int, offset: int) -> int:
    """Shift a cluster by `offset` slots. Each item in its way steps back to the nearest slot it vacates."""
    order, slot_of, moved, goal = state.order, state.slot_of, state.moved, state.goal
    count = 0
    for member in range(clusters.start[cluster], clusters.start[cluster + 1]):
        item = clusters.members[member]
        slot = slot_of[item] + offset
        if slot < 0 or slot >= len(order):
            return 0
        moved[count], goal[count] = item, slot
        count += 1
        if clusters.of_item[order[slot]] != cluster:
            vacated = slot_of[item]
            while 0 <= vacated - offset < len(order) and clusters.of_item[order[vacated - offset]] == cluster:
                vacated -= offset
            moved[count], goal[count] = order[slot], vacated
            count += 1
    return count
