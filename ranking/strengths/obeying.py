"""The likeliest strengths among those that agree with the constraints."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from constraints.arcs import Arcs
from constraints.rules import Floats, Ints, Rules, order_of
from constraints.search import difference_matrix
from ranking.model.pairs import positions_by
from ranking.strengths.regression import DENSE_ITEMS
from seriation.convex.relaxation import SolverFailure, solve_with
from seriation.core.run import Run
from seriation.rounding import Rounder

Expansion = Callable[[Floats], tuple[Floats, Any]]
"""From a point, whose first entries are the strengths, to the slope and curvature of the log posterior there."""


def obeying(mode: Floats, expansion: Expansion, rounder: Rounder) -> tuple[Floats, Ints]:
    """The strengths, and positions that keep all the rounder's rules and along which the strengths never rise.

    Precedences are linear in the strengths. Pins, gaps and groups are not, so those are kept by rounding, and the
    strengths are then fitted under that whole order.
    """
    from scipy.optimize import isotonic_regression

    rules, n, run = rounder.rules, rounder.rules.n, rounder.run
    point, precedences = mode, rules.select(rules.is_precedence)
    if precedences.broken_weight(positions_by(mode[:n])):
        point = _fitted(point, expansion, precedences, run)
    # Where constraints pool some items, the data's own strengths order them.
    wish = positions_by(point[:n].round(5) + 1e-6 * np.tanh(mode[:n] / 10))
    positions = rounder.judged_by(lambda p: float(p @ (point[:n] - point[:n].mean()))).round(wish).positions
    order = order_of(positions)
    if np.diff(point[order]).max(initial=0) > 1e-4:
        point = _fitted(point, expansion, Rules.precedences(n, order[:-1], order[1:]), run)
    falling = isotonic_regression(point[order], increasing=False).x
    if point is not mode:
        # The solver leaves pooled strengths a hair apart.
        pool = np.r_[0, np.cumsum(np.diff(falling) < -1e-5)]
        falling = (np.bincount(pool, falling) / np.bincount(pool))[pool]
    return falling[positions - 1], positions


def _fitted(point: Floats, expansion: Expansion, precedences: Rules, run: Run) -> Floats:
    """Newton's method, in which each step is a quadratic program. Very many items get one, with no interactions."""
    import cvxpy as cp

    arcs, n, size = Arcs.of(precedences), precedences.n, len(point)
    differences, is_large = difference_matrix(arcs.head, arcs.tail, arcs.nodes), n > DENSE_ITEMS
    for number in range(1 if is_large else 20):
        slope, curvature = expansion(point)
        unit = curvature.diagonal()[:n].mean()
        curvature = sparse.diags_array(curvature.diagonal()) if is_large else curvature
        step, hubs = cp.Variable(size), cp.Variable(arcs.nodes - n)
        loss = cp.quad_form(step, sparse.csc_array(curvature / unit + 1e-7 * sparse.eye_array(size)), True) / 2
        kept = differences @ cp.hstack([point[:n] + step[:n], hubs]) >= 0
        try:
            solve_with(cp.Problem(cp.Minimize(loss - slope / unit @ step), [kept]), "CLARABEL", run)
        except SolverFailure as failure:
            run.notes.warn(f"The convex solver failed ({failure}), so ratings that broke a constraint were averaged.")
            break
        # The first step reaches the feasible set. Far from the mode, a later one may overshoot.
        change = step.value
        while number and expansion(point + change)[0] @ change < -0.5 * abs(slope @ change) - 1e-9 * unit:
            change = change / 2
        point = point + change
        if np.abs(change).max() < 1e-3:
            break
    return point
