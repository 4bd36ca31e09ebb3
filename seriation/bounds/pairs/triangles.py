"""Finding triangle inequalities, (±y_p ± y_q ± y_r)² ≥ 1, that a solution breaks."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from constraints.rules import Floats, Ints, Mask
from seriation.core.compiling import compiled

_loosely = partial(compiled, fastmath=True)
_single = np.float32
_GRAIN, _PLACES = 2**13, 2**15
"""Amounts are counted in so many grains to the unit, and a program has fewer variables than so many places."""
_LEAST_AMOUNT = 8
"""In grains: a thousandth."""
_PER_VARIABLE = 30
_PARTNERS = 300


def broken_triangles(vectors: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Triples of variables, and their signs.

    The worst ones all share a few variables and say much the same, so each variable gets only so many. Since few are
    taken, only a sample of a large program is searched.
    """
    singles, stride = vectors.astype(_single), 1 + len(vectors) // _PARTNERS
    triples, signs, amounts = _worst(singles @ singles.T, rng.integers(stride, size=len(vectors)), stride)
    worst = np.argsort(-amounts, kind="stable")
    taken = np.sort(worst[_fits(triples[worst], len(vectors), _PER_VARIABLE)])
    return triples[taken].astype(np.int64), signs[taken].astype(float)


@compiled
def _fits(triples: Any, size: int, most: int) -> Mask:
    """Which triples to take, in turn, so that no variable is in more than `most`."""
    uses, fits = np.zeros(size, np.int64), np.zeros(len(triples), np.bool_)
    for t in range(len(triples)):
        fits[t] = max(uses[triples[t, 0]], uses[triples[t, 1]], uses[triples[t, 2]]) < most
        for k in range(3):
            uses[triples[t, k]] += fits[t]
    return fits


@_loosely
def _worst_third(between: float, of_a: Any, of_b: Any) -> int:
    """The amount by which the worst triangle inequality is broken, in the high bits, and its place in the low.

    The processor finds the largest of many integers at once, but not where it stands.
    """
    top = np.int32(0)
    for k in range(len(of_a)):
        together, opposed = abs(of_a[k] + of_b[k]) - between, abs(of_a[k] - of_b[k]) + between
        amount = np.int32(((together if together > opposed else opposed) - _single(1)) * _single(_GRAIN))
        marked = np.int32(np.int32(amount * _PLACES) + np.int32(k))
        top = marked if marked > top else top
    return top


@_loosely
def _worst(gram: Any, skipped: Ints, stride: int) -> tuple[Any, Any, Any]:
    """For each variable and some of the later ones, the still later third that is worst, if it breaks anything."""
    size = len(gram)
    count = size * (size // (2 * stride) + 2)
    triples, signs = np.empty((count, 3), np.int32), np.empty((count, 3), np.int8)
    amounts, row = np.empty(count, np.int16), 0
    for a in range(size):
        for b in range(a + 1 + skipped[a], size - 1, stride):
            amount, k = divmod(_worst_third(gram[a, b], gram[a, b + 1 :], gram[b, b + 1 :]), _PLACES)
            if amount >= _LEAST_AMOUNT:
                c = b + 1 + k
                is_together = abs(gram[a, c] + gram[b, c]) - abs(gram[a, c] - gram[b, c]) >= 2 * gram[a, b]
                signs[row, 0], signs[row, 1] = 1, 1 if is_together else -1
                signs[row, 2] = -1 if gram[a, c] + signs[row, 1] * gram[b, c] > 0 else 1
                triples[row, 0], triples[row, 1], triples[row, 2], amounts[row] = a, b, c, amount
                row += 1
    return triples[:row], signs[:row], amounts[:row]
