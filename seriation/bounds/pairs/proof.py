"""From any multipliers to a bound that holds, however they were found.

Adding each constraint times its multiplier to the cost gives yᵀSy + constant, which is at most the 2-SUM of every
feasible order. Since each y² = 1, for any diagonal D and m variables,

    2-SUM ≥ constant + trace D + m · λ_min(S − D).

The eigenvalue is estimated, and then a slightly smaller one is proven by a Cholesky factorisation.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from constraints.rules import Floats
from seriation.bounds.pairs.program import Program

_EPSILON = float(np.finfo(float).eps)
_SMALL_SIZE = 500
EXACT_SIZE = 2_500
"""Up to this many variables, LAPACK finds the eigenvalue in about a second."""
_ATTEMPTS = 8
_LANCZOS_STEPS = 150


class Dual:
    """The multipliers are for the triples and then the ranges. D is chosen to suit the `vectors`.

    With `further` = (W, c), W sparse and symmetric, the bound is on the orders that also have yᵀWy + c ≥ 0.
    """

    def __init__(
        self, program: Program, multipliers: Floats, vectors: Floats, further: tuple[Any, float] | None = None
    ) -> None:
        self.program, self._vectors = program, vectors
        self._further, level = further or (sparse.csr_array((program.size, program.size)), 0.0)
        on_triples, on_ranges = np.split(np.nan_to_num(multipliers, posinf=0, neginf=0), [len(program.triples)])
        on_triples[program.equalities :] = np.minimum(on_triples[program.equalities :], 0)
        on_ranges = np.maximum(on_ranges, 0)
        rows, levels = program.ranges
        self._sums, self._on_triples = program.sums(), on_triples
        self._on_places = np.pad(program.laplacian, (0, 1)) + (rows.T * on_ranges) @ rows
        self._diagonal = np.einsum("vr,vr->v", self._product(vectors), vectors)
        self.constant = float(self._diagonal.sum() - on_triples.sum() - on_ranges @ levels - level)
        # No sum has more terms than there are constraints on one variable, or items.
        reach, n = abs(program.placing).sum(axis=1), len(program.laplacian)
        magnitude = reach[:n] @ np.abs(program.laplacian) @ reach[:n] + on_ranges @ (
            (np.abs(rows) @ reach) ** 2 + levels
        )
        magnitude += 10 * np.abs(on_triples).sum() + 2 * np.abs(self._diagonal).sum()
        magnitude += abs(self._further).sum() + abs(level)
        terms = np.bincount(program.triples.ravel()).max(initial=0) + len(levels) + 3 * n + 64
        self._rounding = float(2 * terms * _EPSILON * magnitude)

    def _product(self, x: Floats) -> Floats:
        placing, sums = self.program.placing, self._sums
        on_sums = sums.T @ (self._on_triples * (sums @ x).T).T
        return placing.T @ (self._on_places @ (placing @ x)) + on_sums - self._further @ x

    def _slack(self, shift: float) -> Floats:
        """S − D − shift · I."""
        placing = self.program.placing
        matrix = placing.T @ np.ascontiguousarray(self._on_places @ placing)
        entries = sparse.coo_array(self._sums.T @ (sparse.diags_array(self._on_triples) @ self._sums) - self._further)
        matrix[entries.row, entries.col] += entries.data
        matrix[np.diag_indices(len(matrix))] -= self._diagonal + shift
        return matrix

    @cached_property
    def _lowest(self) -> float:
        if self.program.size > EXACT_SIZE:
            return self._roughly_lowest
        return float(linalg.eigvalsh(self._slack(0), subset_by_index=[0, 0], check_finite=False)[0])

    @cached_property
    def _roughly_lowest(self) -> float:
        if self.program.size <= _SMALL_SIZE:
            return self._lowest
        return _lowest_by_lanczos(lambda x: self._product(x) - self._diagonal * x, self._vectors)

    @property
    def estimate(self) -> float:
        """About what can be proven."""
        return self.constant + self.program.size * self._roughly_lowest

    def _factored(self, shift: float) -> tuple[float, Floats] | None:
        """The bound, and the factor of the slack, if that is positive definite."""
        matrix, size = self._slack(shift), self.program.size
        error = 2 * (size + 1) * _EPSILON * float(np.abs(matrix.diagonal()).sum() + size * abs(shift))
        factor, failure = linalg.lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        is_definite = not failure and np.isfinite(factor.diagonal()).all()
        return (self.constant + size * (shift - error) - self._rounding, factor) if is_definite else None

    def proven(self, deadline: float = np.inf) -> float:
        """A bound on 2-SUM, or 0. Each attempt allows more for an eigenvalue that was overestimated."""
        size = self.program.size
        doubt, floor = (1e-6, 1e-11) if size <= EXACT_SIZE else (0.5, 5e-4)
        allowance = doubt * abs(self._lowest) + floor * abs(self.constant) / size
        for attempt in range(_ATTEMPTS):
            if found := self._factored(self._lowest - allowance):
                return max(0.0, found[0])
            if attempt and time.monotonic() > deadline:
                break
            allowance *= 3 if time.monotonic() < deadline else 20
        return 0.0

    def proves(self, bound: float) -> bool:
        """Whether no order has a 2-SUM under `bound`. That takes one factorisation, and no eigenvalue."""
        found = self.constant > bound and self._factored(0.99 * (bound - self.constant) / self.program.size)
        return bool(found and found[0] >= bound)

    def if_settled(self, ceiling: float) -> Floats:
        """For each pair, bounds on the orders in which its first item comes first, and on those in which it does not.

        The slack Z is positive definite, so yᵀZy ≥ (uᵀy)² / uᵀZ⁻¹u for any u. With u = e ± e₀, uᵀy is ±2 or 0.
        """
        size = self.program.size
        # Giving up a little of the bound keeps Z far enough from singular to invert accurately.
        cushion = max(0.05 * (ceiling - self.constant - size * self._lowest), 1e-6 * ceiling) / size
        if not (found := self._factored(self._lowest - cushion)):
            return np.zeros((size - 1, 2))
        inverse = linalg.lapack.dpotri(found[1], lower=True)[0]
        spread = inverse.diagonal()[1:, None] + inverse[0, 0] + 2 * inverse[1:, :1] * [1, -1]
        # Rounding spoils an inverse in proportion to the matrix's condition number, which the cushion limits.
        condition = float((np.tril(found[1]) ** 2).sum()) / cushion
        return found[0] + 4 / (np.abs(spread) + 16 * _EPSILON * condition * np.trace(inverse))


def _lowest_by_lanczos(product: Callable[[Floats], Floats], vectors: Floats) -> float:
    """A fixed number of steps, since the lowest eigenvalues are too crowded for ARPACK to call any converged."""
    rng = np.random.default_rng(0)
    start = vectors @ rng.normal(size=vectors.shape[1]) + rng.normal(size=len(vectors))
    basis, along, across = np.zeros((_LANCZOS_STEPS + 1, len(vectors))), [], []
    basis[0] = start / np.linalg.norm(start)
    for k in range(_LANCZOS_STEPS):
        image = product(basis[k])
        along.append(basis[k] @ image)
        for _ in range(2):
            image -= (basis[: k + 1] @ image) @ basis[: k + 1]
        across.append(np.linalg.norm(image))
        basis[k + 1] = image / (across[-1] or 1)
    return float(linalg.eigvalsh_tridiagonal(along, across[:-1])[0])
