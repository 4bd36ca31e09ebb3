"""The relaxation written plainly, for a few items: the oracle of the fast solver, and a model to extend."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from seriation.bounds.pairs.program import Program
from seriation.bounds.pairs.proof import Dual
from seriation.convex.relaxation import Extra, Relaxed, solve_with
from seriation.core.run import Run


def solve_plainly(program: Program, unit: float, solver: str, extra: Extra | None, run: Run) -> Relaxed:
    """`unit` is about the optimum. The variable Y stands for yyᵀ, so its first column stands for y."""
    import cvxpy as cp

    n, placing, sums = len(program.laplacian), program.placing.toarray(), program.sums().toarray()
    rows, levels = program.ranges

    Y = cp.Variable((program.size, program.size), PSD=True, name="Y")

    def squares(forms: np.ndarray) -> cp.Expression:
        """The square of each linear form of y."""
        outer = [sparse.kron(row, row) for row in (sparse.csr_array(form[None]) for form in forms)]
        return sparse.vstack(outer) @ cp.vec(Y, order="C")

    positions = placing[:n] @ Y[:, 0] + (n + 1) / 2
    two_sum = cp.sum(cp.multiply(placing[:n].T @ program.laplacian @ placing[:n], Y))
    no_cycles = [squares(sums) == 1] if len(sums) else []
    in_range = [squares(rows @ placing) <= levels] if len(rows) else []
    constraints = [cp.diag(Y) == 1, *no_cycles, *in_range, *(extra(positions) if extra else ())]
    problem = cp.Problem(cp.Minimize(two_sum / unit), constraints)
    solve_with(problem, solver, run)

    values, axes = np.linalg.eigh(Y.value)
    vectors = axes * np.sqrt(np.maximum(values, 0))
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
    duals = [np.zeros(c.size) if c.dual_value is None else np.ravel(c.dual_value) for c in (*no_cycles, *in_range)]
    bound = Dual(program, unit * np.concatenate([np.zeros(0), *duals]), vectors).proven()
    return Relaxed(
        positions.value, float(two_sum.value), bound, str(problem.status), problem, program.rounding(vectors)
    )
