"""The nearest positions that keep the hard constraints: minimise Σ w_i (x_i − target_i)² in cvxpy."""

from __future__ import annotations

import numpy as np

from constraints.arcs import Arcs
from constraints.rules import Floats, Rules
from constraints.search import difference_matrix
from seriation.convex.relaxation import solve_with
from seriation.core.run import Run


def projected(target: Floats, weights: Floats, hard: Rules, run: Run) -> Floats:
    """Only items that a constraint names can move. Rounding mends whatever the solver leaves inexact."""
    import cvxpy as cp

    arcs, n = Arcs.of(hard), hard.n
    nodes, ends = np.unique(np.r_[arcs.tail, arcs.head, n], return_inverse=True)
    items, origin = nodes[nodes < n], int(np.searchsorted(nodes, n))
    differences = difference_matrix(ends[: len(arcs.tail)], ends[len(arcs.tail) : -1], len(nodes))
    x = cp.Variable(len(nodes))
    distance = cp.sum_squares(cp.multiply(np.sqrt(weights[items]), x[:origin] - target[items] / n))
    problem = cp.Problem(cp.Minimize(distance), [differences @ x >= arcs.length / n, x[origin] == 0])
    solve_with(problem, "SCS", run, max_iters=2_000)
    found = target.astype(float)
    # Digits beyond the solver's accuracy would break ties differently on each machine.
    found[items] = (n * x.value[:origin]).round(2) + 1e-3 * target[items] / n
    return found
