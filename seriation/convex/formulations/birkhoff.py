"""The permutahedron as an image of the doubly stochastic matrices (Fogel et al., 2013)."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np

from seriation.convex.formulations.base import Formulation, Sampler
from seriation.core import limits


class Birkhoff(Formulation):
    """x = Π (1..n), where Π is non-negative and its rows and columns sum to one. Needs n² variables."""

    most_items = limits.BIRKHOFF_ITEMS

    def constraints(self, x: Any) -> list[Any]:
        self._matrix = matrix = cp.Variable((self.n, self.n), nonneg=True)
        return [cp.sum(matrix, axis=0) == 1, cp.sum(matrix, axis=1) == 1, x == matrix @ self.vertex]

    def sampler(self) -> Sampler | None:
        return lambda rng: self._matrix.value @ np.sort(rng.random(self.n))
