"""The compiled steps of a descent with momentum, on positions that are continuous but spread as an order's are."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled_in_place


class Springs(NamedTuple):
    """The similarity in compressed rows, and the arcs of the rules, none of which pushes by more than its ``cap``.

    ``mobility`` is how far a unit of force moves each node in a step. It is 0 for the origin.
    """

    row_start: Any
    neighbours: Any
    weights: Any
    mobility: Floats
    tail: Ints
    head: Ints
    length: Ints
    cap: Floats


class Motion(NamedTuple):
    """``x`` runs from 0.5 to n + 0.5, and ``ahead`` is where momentum would take it. ``push`` is each arc's force.

    ``pressure`` is the force that keeps items spread, at the edges of some equal stretches. ``bins`` is scratch.
    """

    x: Floats
    ahead: Floats
    following: Floats
    push: Floats
    pressure: Floats
    bins: Floats


@partial(compiled_in_place, fastmath=True)
def glide(springs: Springs, motion: Motion, momentum: float, steps: int) -> None:
    """Each step follows the gradient, presses the arcs apart, and spreads the items evenly again."""
    row_start, neighbours, weights, mobility, tail, head, length, cap = springs
    x, ahead, following, push, pressure, bins = motion
    n, count = len(row_start) - 1, len(pressure) - 1
    per_place = count / n
    for _ in range(steps):
        for i in range(n):
            own, force = ahead[i], 0.0
            for entry in range(row_start[i], row_start[i + 1]):
                force += weights[entry] * (ahead[neighbours[entry]] - own)
            k = min(max(int((x[i] - 0.5) * per_place), 0), count - 1)
            within = (x[i] - 0.5) * per_place - k
            following[i] = own + mobility[i] * (force + pressure[k] + within * (pressure[k + 1] - pressure[k]))
        for i in range(n, len(x)):
            following[i] = ahead[i]
        for arc in range(len(push)):
            following[head[arc]] += mobility[head[arc]] * push[arc]
            following[tail[arc]] -= mobility[tail[arc]] * push[arc]
        for _ in range(2):
            for arc in range(len(push)):
                a, b = tail[arc], head[arc]
                wanted = push[arc] + (length[arc] + following[a] - following[b]) / (mobility[a] + mobility[b] + 1e-300)
                more = min(max(wanted, 0.0), cap[arc]) - push[arc]
                push[arc] += more
                following[b] += mobility[b] * more
                following[a] -= mobility[a] * more
        low, high = following[0], following[0]
        for i in range(n):
            low, high = min(low, following[i]), max(high, following[i])
        scale = count / (high - low + 1e-9)
        bins[:] = 0
        for i in range(n):
            k = min(int((following[i] - low) * scale), count - 1)
            bins[k + 1, 0] += 1
            bins[k, 1] += mobility[i]
        for k in range(count):
            bins[k + 1, 0] += bins[k, 0]
        for k in range(count + 1):
            before, after = max(k - 1, 0), min(k + 1, count)
            typical = (bins[before, 1] + bins[k, 1]) / max(bins[after, 0] - bins[before, 0], 1.0)
            if typical > 0:
                pressure[k] += 0.3 * (1 - momentum) * (0.5 + bins[k, 0] - low - k / scale) / typical
        for i in range(len(x)):
            if i != n:
                within = min(max((following[i] - low) * scale, 0.0), count - 1e-9)
                k = int(within)
                spread = 0.5 + bins[k, 0] + (within - k) * (bins[k + 1, 0] - bins[k, 0])
                ahead[i] = spread + momentum * (spread - x[i])
                x[i] = spread
