"""2-SUM as a quadratic program in pair variables.

For each pair a < b that the rules leave free, y = +1 if a comes first and −1 if b does. One more variable, y₀ = 1,
stands for every settled pair. The centred positions are linear in y, so 2-SUM is a quadratic form. Every order has

    (y_ab + y_bc − y_ac)² = 1   for any three items, or they would form a cycle;
    (±y_p ± y_q ± y_r)² ≥ 1     for any three variables, since the sum is odd;
    (p_b − p_a − middle)² ≤ half²   where a gap, group or window holds p_b − p_a within middle ± half.

The relaxation lets each y be a unit vector.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, Rules
from seriation.bounds.pairs.settled import is_before


@dataclass(frozen=True, eq=False)
class Program:
    """Variable k + 1 is the pair ``pairs[k]``.

    Each row of ``triples`` has three variables, each with the sign in ``signs``. The first ``equalities`` rows
    forbid cycles, and the others are cuts. ``limited`` lists the pairs of items, or of the origin and an item, that
    have a range.
    """

    laplacian: Floats
    least: Floats
    pairs: Ints
    triples: Ints
    signs: Floats
    equalities: int
    limited: Ints

    @classmethod
    def of(cls, laplacian: Floats, least: Floats, rules: Rules) -> Program:
        n, before = len(laplacian), is_before(least)
        is_free = ~(before | before.T | np.eye(n, dtype=bool))
        pairs = np.argwhere(np.triu(is_free))
        variable, sign = _numbering(pairs, least)
        # A cycle needs two free pairs, which share an item.
        trios = [np.zeros((0, 3), dtype=np.int64)]
        for item in range(n):
            partners = np.flatnonzero(is_free[item])
            b, c = (partners[k] for k in np.triu_indices(len(partners), 1))
            is_own = ~is_free[b, c] | (item < b)
            trios.append(np.sort(np.column_stack([np.full(len(b), item), b, c])[is_own], axis=1))
        items = np.concatenate(trios)
        ends = items[:, [0, 1, 0]], items[:, [1, 2, 2]]
        counted = rules.select(rules.is_hard & ~rules.is_precedence)
        limited = {(min(a, b), max(a, b)) for earlier, later, _ in counted.sides() for a in earlier for b in later}
        ranged = np.array(sorted(pair for pair in limited if pair[0] != pair[1]), dtype=np.int64).reshape(-1, 2)
        triples, signs = (np.ascontiguousarray(part) for part in (variable[ends], sign[ends] * [1, 1, -1]))
        return cls(laplacian, least, pairs, triples, signs, len(items), ranged)

    @property
    def size(self) -> int:
        return len(self.pairs) + 1

    @cached_property
    def numbering(self) -> tuple[Ints, Floats]:
        """For any two items a and b, the variable and the sign whose product is y_ab."""
        return _numbering(self.pairs, self.least)

    def signs_at(self, positions: Ints) -> Floats:
        """The variables' values in an order."""
        return np.r_[1.0, np.sign(positions[self.pairs[:, 1]] - positions[self.pairs[:, 0]])]

    @cached_property
    def offsets(self) -> Floats:
        """What the settled pairs add to each centred position."""
        before = is_before(self.least)
        return (before.sum(axis=0) - before.sum(axis=1)) / 2

    @cached_property
    def placing(self) -> sparse.csr_array:
        """From the variables to the centred positions, and last to y₀ itself."""
        n, numbers = len(self.laplacian), np.arange(1, self.size)
        rows = np.concatenate([*self.pairs.T, np.arange(n + 1)])
        columns = np.concatenate([numbers, numbers, np.zeros(n + 1, dtype=np.int64)])
        values = np.concatenate([np.repeat([-0.5, 0.5], len(numbers)), self.offsets, [1]])
        return sparse.csr_array((values, (rows, columns)), shape=(n + 1, self.size))

    @cached_property
    def ranges(self) -> tuple[Floats, Floats]:
        """Rows w over the centred positions and y₀, and levels h, such that every order has (wᵀx)² ≤ h."""
        n, (a, b) = len(self.laplacian), self.limited.T
        low, high = self.least[a, b], -self.least[b, a]
        rows, each = np.zeros((len(a), n + 1)), np.arange(len(a))
        rows[each, a] = -1
        rows[each[b < n], b[b < n]] = 1
        rows[:, n] = -(low + high) / 2 - (b == n) * (n + 1) / 2
        # A power of two scales exactly, and leaves a miss of one place about as large as a cycle.
        scale = 2.0 ** -np.round(np.log2(np.maximum(high - low, 1)) / 2)
        return rows * scale[:, None], ((high - low) / 2 * scale) ** 2

    def sums(self) -> sparse.csr_array:
        """From the variables to each triple's signed sum."""
        rows = np.repeat(np.arange(len(self.triples)), 3)
        return sparse.csr_array(
            (self.signs.ravel(), (rows, self.triples.ravel())), shape=(len(self.triples), self.size)
        )

    def rounding(self, vectors: Floats) -> Callable[[np.random.Generator], Floats]:
        """Draws wishes from a solution: the items' vectors along a random direction on the side of y₀."""
        places = self.placing @ vectors

        def draw(rng: np.random.Generator) -> Floats:
            wish = places @ rng.normal(size=places.shape[1])
            return wish[:-1] * np.sign(wish[-1])

        return draw

    def with_cuts(self, kept: Ints, triples: Ints, signs: Floats) -> tuple[Program, Ints]:
        """The program with the rows `kept`, which include every equality, and further cuts; and where those rows went.

        Cuts that say the same become one, as many do once pairs are settled.
        """
        triples, signs = np.concatenate([self.triples[kept], triples]), np.concatenate([self.signs[kept], signs])
        equalities = np.arange(self.equalities)
        signed = np.sort(2 * triples[self.equalities :] + (signs[self.equalities :] < 0), axis=1)
        names = (signed ^ (signed[:, :1] & 1)) @ (2 * self.size) ** np.arange(2, -1, -1)
        _, first, place = np.unique(names, return_index=True, return_inverse=True)
        rows = np.r_[equalities, self.equalities + first]
        program = replace(self, triples=triples[rows], signs=signs[rows])
        return program, np.r_[equalities, self.equalities + place][: len(kept)]

    def settling(self, least: Floats) -> tuple[Program, Ints, Ints]:
        """The program once more is settled, and which variables and triples are left in it."""
        a, b = self.pairs.T
        value = np.r_[1.0, 1.0 * (least[a, b] > 0) - (least[b, a] > 0)]
        is_free = value == 0
        number = np.where(is_free, np.cumsum(is_free), 0)
        rows = np.flatnonzero(is_free[self.triples].sum(axis=1) >= 2)
        old = self.triples[rows]
        signs, equalities = self.signs[rows] * np.where(is_free, 1, value)[old], int((rows < self.equalities).sum())
        program = Program(self.laplacian, least, self.pairs[is_free[1:]], number[old], signs, equalities, self.limited)
        return program, np.r_[0, np.flatnonzero(is_free)], rows


def _numbering(pairs: Ints, least: Floats) -> tuple[Ints, Floats]:
    (a, b), sign = pairs.T, np.where(is_before(least), 1.0, -1.0)
    variable = np.zeros(sign.shape, dtype=np.int64)
    variable[a, b] = variable[b, a] = np.arange(1, len(pairs) + 1)
    sign[a, b] = 1
    return variable, sign
