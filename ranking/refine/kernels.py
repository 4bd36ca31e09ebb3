"""The compiled loops of `auto`: sampling rankings, and removing upsets by insertion.

Both take the net wins as compressed rows: item i is ``net[e]`` wins ahead of ``opponents[e]``, for e from
``row_start[i]`` up to ``row_start[i + 1]``.
"""

from __future__ import annotations

import math

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled_in_place
from seriation.refine.guard import Guard, keeps_hard_rules, soft_cost

_NEGLIGIBLE = 16.0


@compiled_in_place
def resample_places(
    row_start: Ints,
    opponents: Ints,
    net: Floats,
    items: Ints,
    place: Floats,
    mean: Floats,
    uniform: Floats,
    edges: Floats,
    mass: Floats,
) -> None:
    """One Gibbs sweep over the `items`' places in (0, 1), under a density of exp(−Σ net over pairs out of order).

    Given the others, an item's density is constant between its opponents. It is drawn from that, and its
    exact mean goes to `mean`. Each row must come nearly sorted by place, and is left sorted.
    """
    for item in items:
        first, size = row_start[item], row_start[item + 1] - row_start[item]
        for k in range(size):
            edges[k + 1] = place[opponents[first + k]]
        for k in range(1, size):
            edge, slot = edges[k + 1], k
            if edges[k] > edge:
                opponent, lead = opponents[first + k], net[first + k]
                while slot and edges[slot] > edge:
                    edges[slot + 1] = edges[slot]
                    opponents[first + slot], net[first + slot] = opponents[first + slot - 1], net[first + slot - 1]
                    slot -= 1
                edges[slot + 1], opponents[first + slot], net[first + slot] = edge, opponent, lead
        edges[0], edges[size + 1], mass[0] = 0.0, 1.0, 0.0
        least = 0.0
        for k in range(size):
            mass[k + 1] = mass[k] + net[first + k]
            least = min(least, mass[k + 1])
        total = moment = 0.0
        for k in range(size + 1):
            if mass[k] < least + _NEGLIGIBLE:
                weight = (edges[k + 1] - edges[k]) * math.exp(least - mass[k])
                total += weight
                moment += weight * (edges[k + 1] + edges[k]) / 2
            mass[k] = total
        mean[item] = place[item]
        if total > 0:
            k, drawn = 0, uniform[item] * total
            while k < size and mass[k] <= drawn:
                k += 1
            below = mass[k - 1] if k else 0.0
            place[item] = edges[k] + (edges[k + 1] - edges[k]) * (drawn - below) / (mass[k] - below)
            mean[item] = moment / total


@compiled_in_place
def insert_items(
    row_start: Ints,
    opponents: Ints,
    net: Floats,
    anchor: Floats,
    guard: Guard,
    items: Ints,
    order: Ints,
    position: Ints,
    lead: Floats,
    moved: Ints,
    seen: Ints,
    least_gain: float,
) -> int:
    """Move each of `items` to its best feasible place, if that strictly helps. Returns how many moved.

    Putting i ahead of j gains its net wins over j, plus anchor[j] − anchor[i].
    """
    n, has_soft, moves = len(order), len(guard.soft) > 0, 0
    for item in items:
        home, possible = position[item], 0.0
        for entry in range(row_start[item], row_start[item + 1]):
            lead[opponents[entry]] = net[entry]
            if net[entry] * (home - position[opponents[entry]]) > 0:
                possible += abs(net[entry])
        moved[0] = item
        own_soft = soft_cost(guard, position, moved, 1, seen) if has_soft else 0.0
        best_gain, best_steps, best_direction = least_gain, 0, 0
        for direction in range(-1, 2, 2):
            gain, steps = 0.0, 0
            while 1 <= position[item] + direction <= n and gain + possible + own_soft >= 0:
                other = order[position[item] + direction - 1]
                moved[0], moved[steps + 1] = item, moved[1]
                moved[1] = other
                steps += 1
                if has_soft:
                    gain += soft_cost(guard, position, moved, 2, seen)
                position[item] += direction
                position[other] -= direction
                if has_soft:
                    gain -= soft_cost(guard, position, moved, 2, seen)
                gain -= direction * (lead[other] + anchor[other] - anchor[item])
                if gain > best_gain and keeps_hard_rules(guard, position, moved, steps + 1):
                    best_gain, best_steps, best_direction = gain + least_gain, steps, direction
            for k in range(1, steps + 1):
                position[moved[k]] += direction
            position[item] = home
        for k in range(best_steps):
            at = home + k * best_direction
            other = order[at + best_direction - 1]
            order[at - 1], position[other] = other, at
        position[item] = home + best_steps * best_direction
        order[position[item] - 1] = item
        moves += best_steps > 0
        for entry in range(row_start[item], row_start[item + 1]):
            lead[opponents[entry]] = 0.0
    return moves
