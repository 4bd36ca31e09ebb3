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
_WINDOW = 50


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
    exact mean goes to `mean`. Sorting them is the cost, so each row should come nearly sorted, and an item with
    many moves within its cell of a randomly shifted grid, which leaves the distribution as it is.
    """
    for item in items:
        first, stop = row_start[item], row_start[item + 1]
        width = 1.0 if stop - first <= 2 * _WINDOW else _WINDOW / (stop - first)
        low = 0.0 if width == 1 else place[item] - (place[item] + uniform[item, 1] * width) % width
        low, high, size = max(low, 0.0), min(low + width, 1.0), 0
        for entry in range(first, stop):
            edge = place[opponents[entry]]
            edges[size + 1], mass[size + 1] = edge, net[entry]
            size += (low <= edge) & (edge <= high)
        for k in range(2, size + 1):
            edge, lead, slot = edges[k], mass[k], k
            while slot > 1 and edges[slot - 1] > edge:
                edges[slot], mass[slot] = edges[slot - 1], mass[slot - 1]
                slot -= 1
            edges[slot], mass[slot] = edge, lead
        edges[0], edges[size + 1], mass[0] = low, high, 0.0
        least = 0.0
        for k in range(size):
            mass[k + 1] += mass[k]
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
            k, drawn = 0, uniform[item, 0] * total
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
