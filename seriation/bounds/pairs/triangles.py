"""Finding triangle inequalities, (±y_p ± y_q ± y_r)² ≥ 1, that a solution breaks."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from constraints.rules import Floats, Ints
from seriation.core.compiling import compiled

_loosely = partial(compiled, fastmath=True)
_single = np.float32
_GRAIN, _PLACES = 2**13, 2**15
"""Amounts are counted in so many grains to the unit, and a program has fewer variables than so many places."""
_LEAST_AMOUNT = 8
"""In grains: a thousandth."""
_PER_VARIABLE = 10
_PARTNERS = 300


def broken_triangles(vectors: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The triples of variables that are worst, and their signs. Of a large program, only a sample is searched."""
    singles, stride = vectors.astype(_single), 1 + len(vectors) // _PARTNERS
    triples, signs, amounts = _worst(singles @ singles.T, rng.integers(stride, size=len(vectors)), stride)
    taken = np.argsort(-amounts, kind="stable")[: _PER_VARIABLE * len(vectors)]
    return triples[taken].astype(np.int64), signs[taken].astype(float)


@_loosely
def _worst_third(between: float, of_a: Any, of_b: Any) -> np.int32:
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
