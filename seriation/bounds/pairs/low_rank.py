"""The relaxation solved in short vectors, by an augmented Lagrangian (Burer and Monteiro, 2003)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from constraints.rules import Floats, Ints
from seriation.bounds.pairs.kernels import descend
from seriation.bounds.pairs.program import Program
from seriation.bounds.pairs.proof import Dual
from seriation.bounds.pairs.triangles import broken_triangles

_MOST_RANK = 128
_FAINT = 1e-4
"""An axis is unused if the vectors have less than this share of their squared length along it."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """Unit vectors, and multipliers in units of ``unit``, which is about the optimum."""

    program: Program
    vectors: Floats
    multipliers: Floats
    unit: float

    @classmethod
    def near(cls, program: Program, positions: Ints, unit: float, rng: np.random.Generator) -> Iterate:
        # The compiled loops take sixteen numbers at a time.
        rank = 16 if program.size < 100 else 32
        vectors = rng.normal(size=(program.size, rank)) / np.sqrt(rank)
        vectors[:, 0] += 2 * program.signs_at(positions)
        return cls(program, vectors, np.zeros(len(program.triples) + len(program.limited)), unit)

    def advanced(self, penalty: float, steps: int, times: int = 1) -> Iterate:
        """So many steps of descent and then one of the multipliers, so many times."""
        program, n = self.program, len(self.program.laplacian)
        cost, pairs = np.pad(program.laplacian / self.unit, (0, 1)), np.ascontiguousarray(program.pairs)
        # With unsigned numbers, numba need not check for negative indices.
        triples, signs = program.triples.astype(np.uint32, "C"), program.signs.astype(np.float32, "C")
        problem = cost, pairs, program.offsets, triples, signs, program.equalities, *program.ranges
        vectors, multipliers = self.vectors.astype(np.float32, "C"), self.multipliers
        for _ in range(times):
            multipliers = descend(vectors.ravel(), problem, multipliers, penalty / n**2, steps)
            vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        exact = vectors.astype(float)
        return replace(self, vectors=exact / np.linalg.norm(exact, axis=1, keepdims=True), multipliers=multipliers)

    def shaken(self, rng: np.random.Generator, noise: float = 0.03) -> Iterate:
        """Descent cannot leave the span of the vectors, and that of a solution is narrow."""
        shape = self.vectors.shape
        return replace(self, vectors=self.vectors + noise / np.sqrt(shape[1]) * rng.normal(size=shape))

    def widened(self) -> Iterate:
        """With more axes if the vectors use all that they have, since the value is then above the relaxation's."""
        squares = np.linalg.eigvalsh(self.vectors.T @ self.vectors)
        if len(squares) >= _MOST_RANK or squares[0] < _FAINT * squares.sum():
            return self
        return replace(self, vectors=np.pad(self.vectors, [(0, 0), (0, 16)]))

    def with_cuts(self, rng: np.random.Generator) -> Iterate:
        """With triangle inequalities that are broken, and without those that no longer bind."""
        program, count = self.program, len(self.program.triples)
        kept = np.flatnonzero((np.arange(count) < program.equalities) | (self.multipliers[:count] < 0))
        program, rows = program.with_cuts(kept, *broken_triangles(self.vectors, rng))
        on_triples = np.bincount(rows, self.multipliers[kept], len(program.triples))
        return replace(self, program=program, multipliers=np.r_[on_triples, self.multipliers[count:]])

    def settling(self, least: Floats) -> Iterate:
        program, variables, rows = self.program.settling(least)
        multipliers = np.r_[self.multipliers[rows], self.multipliers[len(self.program.triples) :]]
        return Iterate(program, self.vectors[variables], multipliers, self.unit)

    def dual(self) -> Dual:
        return Dual(self.program, self.unit * self.multipliers, self.vectors)

    def wish(self) -> Floats:
        """The centred positions that the vectors stand for."""
        return self.program.placing[:-1] @ (self.vectors @ self.vectors[0])
