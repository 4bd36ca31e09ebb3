"""Continuation: linearise the relaxation's concave term at the current order p, solve, round, and repeat.

    minimise xᵀLx − 2μ pᵀx   under the constraints.

L keeps its sparsity, but a conic solver's factorisation would fill in along constraints between far-apart
items. So each step is solved in its dual, which has one bounded multiplier for each constraint and needs
only the factor of L that the spectral start has already made.
"""

from __future__ import annotations

import numpy as np

from constraints.arcs import Arcs, without_implied
from constraints.rules import Floats, Ints
from constraints.search import difference_matrix
from seriation.convex.relaxation import soft_slopes
from seriation.model.similarity import spread
from seriation.rounding import Candidate, Rounder, best_of
from seriation.spectral.laplacian import Laplacian

STEPS = 8
_DUAL_ITERATIONS = 60


class Continuation:
    """Improves orders of one problem. Without constraints it is rounded inverse iteration."""

    def __init__(self, laplacian: Laplacian, rounder: Rounder) -> None:
        self.laplacian, self.rounder, self.run = laplacian, rounder, laplacian.run
        rules = without_implied(rounder.rules)
        self.arcs = Arcs.of(rules)
        self._differences = difference_matrix(self.arcs.tail, self.arcs.head, self.arcs.nodes)
        self.slopes = soft_slopes(rules, self.arcs)

    def improve(self, positions: Ints, steps: int = STEPS) -> Candidate | None:
        """The best order of so many steps, which do not always descend. None if there was no time for one."""
        found = []
        multipliers = np.zeros(len(self.slopes))
        for _ in range(steps):
            if self.run.is_out_of_time():
                break
            self.run.step("continuation")
            x, multipliers = self._step(positions, multipliers)
            found.append(self.rounder.round(x, thorough=False))
            if np.array_equal(found[-1].positions, positions):
                break
            positions = found[-1].positions
        return best_of(found) if found else None

    def solution_at(self, positions: Ints) -> Floats:
        """The continuous solution of one step from these positions, on their scale."""
        return self._step(positions, np.zeros(len(self.slopes)))[0] + (len(positions) + 1) / 2

    def _step(self, positions: Ints, multipliers: Floats) -> tuple[Floats, Floats]:
        arcs, differences, n = self.arcs, self._differences, self.laplacian.n
        centre = (n + 1) / 2
        response = self.laplacian.solve(positions - centre)
        # This μ makes the free solution as wide as an order, so that pins and gaps keep their meaning.
        mu = spread(n) / float(response @ (positions - centre))
        if not len(multipliers):
            return mu * response, multipliers
        free = np.concatenate([mu * response, np.full(arcs.nodes - n, -centre)])
        into_hub = arcs.head > n
        np.maximum.at(free, arcs.head[into_hub], free[arcs.tail[into_hub]])
        shortfall = arcs.length - differences @ free

        def displacement(y: Floats) -> Floats:
            # Hubs have no similarity, so each is held where it stands by a spring as weak as μ.
            force = differences.T @ y
            return np.concatenate([mu * self.laplacian.solve_roughly(force[:n]), [0], force[n + 1 :]])

        def dual(y: Floats) -> tuple[float, Floats]:
            gained = differences @ displacement(y)
            return float(y @ (gained / 2 - shortfall)), gained - shortfall

        def stop_if_late(_: Floats) -> None:
            if self.run.is_out_of_time():
                raise StopIteration

        from scipy.optimize import Bounds, minimize

        multipliers = minimize(
            dual,
            multipliers,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, self.slopes / (2 * mu)),
            callback=stop_if_late,
            options={"maxiter": _DUAL_ITERATIONS, "maxfun": 2 * _DUAL_ITERATIONS, "gtol": 0.05},
        ).x
        return (free + displacement(multipliers))[:n], multipliers
