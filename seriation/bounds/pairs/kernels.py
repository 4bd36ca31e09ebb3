"""The inner loops of the low-rank solver, in single precision. The proof is made elsewhere, so none need be exact."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from constraints.rules import Floats
from seriation.core.compiling import compiled

Singles = NDArray[np.float32]

_loosely = partial(compiled, fastmath=True)
_single = np.float32
_MEMORY = 4


@_loosely
def _dot(first: Singles, second: Singles) -> Any:
    total = _single(0)
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@_loosely
def _add(target: Singles, factor: float, source: Singles) -> None:
    for k in range(len(target)):
        target[k] += _single(factor) * source[k]


@_loosely
def lagrangian(
    point: Singles, problem: Any, multipliers: Floats, penalty: float, slope: Singles, moved: Floats
) -> float:
    """The augmented Lagrangian at vectors of any length. Writes its `slope`, and the next multipliers to `moved`."""
    cost, pairs, offsets, triples, signs, equalities, ranges, levels = problem
    size, n = len(pairs) + 1, len(offsets)
    rank = len(point) // size
    given, pull = point.reshape(size, rank), slope.reshape(size, rank)
    vectors, shrink = np.empty((size, rank), _single), np.empty(size, _single)
    for v in range(size):
        square = _single(0)
        for r in range(rank):
            square += given[v, r] * given[v, r]
        shrink[v] = 1 / np.sqrt(square)
        for r in range(rank):
            vectors[v, r], pull[v, r] = given[v, r] * shrink[v], 0
    places = np.zeros((n + 1, rank))
    for item in range(n + 1):
        for r in range(rank):
            places[item, r] = (offsets[item] if item < n else 1.0) * vectors[0, r]
    for k in range(len(pairs)):
        a, b = pairs[k, 0], pairs[k, 1]
        for r in range(rank):
            places[a, r] -= vectors[k + 1, r] / 2
        for r in range(rank):
            places[b, r] += vectors[k + 1, r] / 2
    force = np.dot(cost, places)
    value = np.dot(force.ravel(), places.ravel())
    # Two passes, so that no triple waits for the sum of the one before.
    for t in range(len(triples)):
        a, b, c = triples[t, 0], triples[t, 1], triples[t, 2]
        first, second, third = signs[t, 0], signs[t, 1], signs[t, 2]
        square = _single(0)
        for r in range(rank):
            total = first * vectors[a, r] + second * vectors[b, r] + third * vectors[c, r]
            square += total * total
        weight = multipliers[t] + penalty * (square - 1)
        moved[t] = weight = weight if t < equalities else min(weight, 0.0)
        value += (weight * weight - multipliers[t] * multipliers[t]) / (2 * penalty)
    push = np.empty(rank, _single)
    for t in range(len(triples)):
        share = _single(moved[t])
        if share != 0:
            a, b, c = triples[t, 0], triples[t, 1], triples[t, 2]
            first, second, third = signs[t, 0], signs[t, 1], signs[t, 2]
            for r in range(rank):
                push[r] = share * (first * vectors[a, r] + second * vectors[b, r] + third * vectors[c, r])
            for r in range(rank):
                pull[a, r] += first * push[r]
            for r in range(rank):
                pull[b, r] += second * push[r]
            for r in range(rank):
                pull[c, r] += third * push[r]
    if len(levels):
        spans = np.dot(ranges, places)
        for k in range(len(levels)):
            t = len(triples) + k
            moved[t] = max(0.0, multipliers[t] + penalty * (np.dot(spans[k], spans[k]) - levels[k]))
            value += (moved[t] * moved[t] - multipliers[t] * multipliers[t]) / (2 * penalty)
            for r in range(rank):
                spans[k, r] *= moved[t]
        force = force + np.dot(ranges.T, spans)
    for item in range(n + 1):
        for r in range(rank):
            pull[0, r] += (offsets[item] if item < n else 1.0) * force[item, r]
    for k in range(len(pairs)):
        a, b = pairs[k, 0], pairs[k, 1]
        for r in range(rank):
            pull[k + 1, r] += (force[b, r] - force[a, r]) / 2
    for v in range(size):
        along = _single(0)
        for r in range(rank):
            along += pull[v, r] * vectors[v, r]
        for r in range(rank):
            pull[v, r] = _single(2) * shrink[v] * (pull[v, r] - along * vectors[v, r])
    return value


@_loosely
def descend(point: Singles, problem: Any, multipliers: Floats, penalty: float, steps: int) -> Floats:
    """L-BFGS on the point, in place. Returns the next multipliers.

    SciPy's spends several times as long on its own bookkeeping as a step of this problem takes.
    """
    moved, slope, next_slope = np.empty_like(multipliers), np.empty_like(point), np.empty_like(point)
    shifts, changes = np.zeros((_MEMORY, len(point)), _single), np.zeros((_MEMORY, len(point)), _single)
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
            direction[k] *= _single(scale)
        for age in range(min(stored, _MEMORY) - 1, -1, -1):
            slot = (stored - 1 - age) % _MEMORY
            _add(direction, share[slot] - _dot(changes[slot], direction) / curvature[slot], shifts[slot])
        fall, length = _dot(slope, direction), 1.0
        if fall > -1e-15:
            break
        _add(point, 1.0, direction)
        while True:
            next_value = lagrangian(point, problem, multipliers, penalty, next_slope, moved)
            next_fall = _dot(next_slope, direction)
            # Near the least value, rounding hides its fall, and the slope is the better witness.
            is_level = next_value <= value + 1e-6 * abs(value) and next_fall < -fall
            if is_level or next_value <= value + 1e-4 * length * fall or length < 1e-6:
                break
            _add(point, -0.75 * length, direction)
            length /= 4
        bend = length * (next_fall - fall)
        if bend > 1e-30:
            slot, stored = stored % _MEMORY, stored + 1
            for k in range(len(point)):
                shifts[slot, k] = _single(length) * direction[k]
            for k in range(len(point)):
                changes[slot, k] = next_slope[k] - slope[k]
            curvature[slot], scale = bend, bend / (_dot(changes[slot], changes[slot]) + 1e-30)
        value, slope, next_slope = next_value, next_slope, slope
    return moved
