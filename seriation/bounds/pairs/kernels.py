"""The inner loops of the low-rank solver. Nothing here needs to be exact: the proof is made elsewhere."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled

_loosely = partial(compiled, fastmath=True)
_MEMORY = 6


@_loosely
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@_loosely
def _add(target: Floats, factor: float, source: Floats) -> None:
    for k in range(len(target)):
        target[k] += factor * source[k]


@_loosely
def lagrangian(point: Floats, problem: Any, multipliers: Floats, penalty: float, slope: Floats, moved: Floats) -> float:
    """The augmented Lagrangian at vectors of any length. Writes its `slope`, and the next multipliers to `moved`."""
    cost, pairs, offsets, triples, signs, equalities, ranges, levels = problem
    size, n = len(pairs) + 1, len(offsets)
    rank = len(point) // size
    vectors, lengths, pull = np.empty((size, rank)), np.empty(size), np.zeros((size, rank))
    for v in range(size):
        lengths[v] = np.sqrt(_dot(point[v * rank : (v + 1) * rank], point[v * rank : (v + 1) * rank]))
        for r in range(rank):
            vectors[v, r] = point[v * rank + r] / lengths[v]
    places = np.zeros((n + 1, rank))
    for item in range(n + 1):
        _add(places[item], offsets[item] if item < n else 1.0, vectors[0])
    for k in range(len(pairs)):
        for r in range(rank):
            places[pairs[k, 0], r] -= vectors[k + 1, r] / 2
            places[pairs[k, 1], r] += vectors[k + 1, r] / 2
    force = np.dot(cost, places)
    value = _dot(force.ravel(), places.ravel())
    total = np.empty(rank)
    for t in range(len(triples)):
        a, b, c = triples[t, 0], triples[t, 1], triples[t, 2]
        first, second, third = signs[t, 0], signs[t, 1], signs[t, 2]
        square = 0.0
        for r in range(rank):
            total[r] = first * vectors[a, r] + second * vectors[b, r] + third * vectors[c, r]
            square += total[r] * total[r]
        weight = multipliers[t] + penalty * (square - 1)
        weight = weight if t < equalities else min(weight, 0.0)
        moved[t] = weight
        value += (weight * weight - multipliers[t] * multipliers[t]) / (2 * penalty)
        if weight:
            for r in range(rank):
                pull[a, r] += weight * first * total[r]
            for r in range(rank):
                pull[b, r] += weight * second * total[r]
            for r in range(rank):
                pull[c, r] += weight * third * total[r]
    if len(levels):
        spans = np.dot(ranges, places)
        for k in range(len(levels)):
            t = len(triples) + k
            moved[t] = max(0.0, multipliers[t] + penalty * (_dot(spans[k], spans[k]) - levels[k]))
            value += (moved[t] * moved[t] - multipliers[t] * multipliers[t]) / (2 * penalty)
            for r in range(rank):
                spans[k, r] *= moved[t]
        _add(force.ravel(), 1.0, np.dot(ranges.T, spans).ravel())
    for item in range(n + 1):
        _add(pull[0], offsets[item] if item < n else 1.0, force[item])
    for k in range(len(pairs)):
        for r in range(rank):
            pull[k + 1, r] += (force[pairs[k, 1], r] - force[pairs[k, 0], r]) / 2
    for v in range(size):
        along = _dot(pull[v], vectors[v])
        for r in range(rank):
            slope[v * rank + r] = 2 * (pull[v, r] - along * vectors[v, r]) / lengths[v]
    return value


@_loosely
def descend(point: Floats, problem: Any, multipliers: Floats, penalty: float, steps: int) -> Floats:
    """L-BFGS on the point, in place. Returns the next multipliers.

    SciPy's spends several times as long on its own bookkeeping as a step of this problem takes.
    """
    moved, slope, next_slope = np.empty_like(multipliers), np.empty_like(point), np.empty_like(point)
    shifts, changes = np.zeros((_MEMORY, len(point))), np.zeros((_MEMORY, len(point)))
    curvature, share, stored = np.zeros(_MEMORY), np.zeros(_MEMORY), 0
    value = lagrangian(point, problem, multipliers, penalty, slope, moved)
    scale = 0.1 / np.sqrt(_dot(slope, slope) + 1e-30)
    direction = np.empty_like(point)
    for _ in range(steps):
        for k in range(len(point)):
            direction[k] = -slope[k]
        for age in range(min(stored, _MEMORY)):
            slot = (stored - 1 - age) % _MEMORY
            share[slot] = _dot(shifts[slot], direction) / curvature[slot]
            _add(direction, -share[slot], changes[slot])
        for k in range(len(point)):
            direction[k] *= scale
        for age in range(min(stored, _MEMORY) - 1, -1, -1):
            slot = (stored - 1 - age) % _MEMORY
            _add(direction, share[slot] - _dot(changes[slot], direction) / curvature[slot], shifts[slot])
        fall, length = _dot(slope, direction), 1.0
        if fall > -1e-15:
            break
        _add(point, 1.0, direction)
        while True:
            next_value = lagrangian(point, problem, multipliers, penalty, next_slope, moved)
            if next_value <= value + 1e-4 * length * fall or length < 1e-6:
                break
            _add(point, -0.75 * length, direction)
            length /= 4
        bend = length * (_dot(next_slope, direction) - fall)
        if bend > 1e-30:
            slot, stored = stored % _MEMORY, stored + 1
            for k in range(len(point)):
                shifts[slot, k], changes[slot, k] = length * direction[k], next_slope[k] - slope[k]
            curvature[slot], scale = bend, bend / _dot(changes[slot], changes[slot])
        value, slope, next_slope = next_value, next_slope, slope
    return moved


@_loosely
def worst_triangles(gram: Floats) -> tuple[Ints, Floats, Floats]:
    """For each two variables, the third and the signs whose sum is shortest, and that sum's squared length."""
    size = len(gram)
    count = size * (size - 1) // 2
    triples, signs, squares = np.zeros((count, 3), dtype=np.int64), np.ones((count, 3)), np.full(count, 9.0)
    row = 0
    for a in range(size):
        for b in range(a + 1, size):
            least, third = 9.0, -1
            for c in range(b + 1, size):
                together = gram[a, b] - abs(gram[a, c] + gram[b, c])
                opposed = -gram[a, b] - abs(gram[a, c] - gram[b, c])
                if min(together, opposed) < least:
                    least, third = min(together, opposed), c
            if third >= 0:
                is_together = gram[a, b] - abs(gram[a, third] + gram[b, third]) <= least
                signs[row, 1] = 1 if is_together else -1
                signs[row, 2] = -1 if gram[a, third] + signs[row, 1] * gram[b, third] > 0 else 1
                triples[row, 0], triples[row, 1], triples[row, 2], squares[row] = a, b, third, 3 + 2 * least
            row += 1
    return triples, signs, squares
