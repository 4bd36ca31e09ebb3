"""The relaxation solved in short vectors, by an augmented Lagrangian (Burer and Monteiro, 2003)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from constraints.rules import Floats, Ints
from seriation.bounds.pairs.kernels import descend, worst_triangles
from seriation.bounds.pairs.program import Program
from seriation.bounds.pairs.proof import Dual

_VIOLATION = 0.02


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

    def advanced(self, penalty: float, steps: int) -> Iterate:
        """So many steps of descent, and then one of the multipliers."""
        program, n = self.program, len(self.program.laplacian)
        cost = np.pad(program.laplacian / self.unit, (0, 1))
        parts = cost, program.pairs, program.offsets, program.triples, program.signs, program.equalities
        problem = tuple(np.ascontiguousarray(part) if np.ndim(part) else part for part in (*parts, *program.ranges))
        vectors = self.vectors.copy()
        multipliers = descend(vectors.ravel(), problem, self.multipliers, penalty / n**3, steps)
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
        return replace(self, vectors=vectors, multipliers=multipliers)

    def shaken(self, rng: np.random.Generator, noise: float = 0.03) -> Iterate:
        """Descent cannot leave the span of the vectors, and that of a solution is narrow."""
        shape = self.vectors.shape
        return replace(self, vectors=self.vectors + noise / np.sqrt(shape[1]) * rng.normal(size=shape))

    def with_cuts(self, most: int) -> Iterate:
        """With the triangle inequalities that are most violated, and without those that no longer bind."""
        program, count = self.program, len(self.program.triples)
        triples, signs, squares = worst_triangles(self.vectors @ self.vectors.T)
        worst = np.argpartition(squares, most)[:most] if most < len(squares) else np.arange(len(squares))
        worst = worst[squares[worst] < 1 - _VIOLATION]
        kept = np.flatnonzero((np.arange(count) < program.equalities) | (self.multipliers[:count] < 0))
        multipliers = np.concatenate([self.multipliers[kept], np.zeros(len(worst)), self.multipliers[count:]])
        return replace(self, program=program.with_cuts(kept, triples[worst], signs[worst]), multipliers=multipliers)

    def settling(self, least: Floats) -> Iterate:
        program, variables, rows = self.program.settling(least)
        multipliers = np.r_[self.multipliers[rows], self.multipliers[len(self.program.triples) :]]
        return Iterate(program, self.vectors[variables], multipliers, self.unit)

    def dual(self) -> Dual:
        return Dual(self.program, self.unit * self.multipliers, self.vectors)

    def wish(self) -> Floats:
        """The centred positions that the vectors stand for."""
        return self.program.placing[:-1] @ (self.vectors @ self.vectors[0])
