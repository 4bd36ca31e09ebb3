"""The 2-SUM relaxation over the permutahedron (Lim and Wright, 2014), in cvxpy.

    minimise xᵀ(L − μP)x + μV   over x in the permutahedron, under the constraints,   0 ≤ μ ≤ λ₂.

Every order has xᵀPx = V, so the objective is 2-SUM on orders, while μ pushes the solution out from the centre.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.arcs import Arcs, without_implied
from constraints.rules import Floats, Ints, Rules
from constraints.search import difference_matrix
from seriation.convex.formulations import FORMULATIONS
from seriation.convex.formulations.base import Sampler
from seriation.core.notes import silenced
from seriation.core.run import Run
from seriation.model.similarity import Similarity, Stored, spread

REGULARIZATION = 0.9
_SCS_SETTINGS: dict[str, Any] = {"eps_abs": 1e-5, "eps_rel": 1e-5, "max_iters": 20_000}
_SPARSE_ITEMS = 600
_SCS_SIGINT = -5

Extra = Callable[[Any], Iterable[Any]]


class SolverFailure(RuntimeError):
    """The solver gave no solution. The argument is its status or its own message."""


class Relaxed(NamedTuple):
    """The solution on the scale 1..n, and what is known of it."""

    x: Floats
    value: float
    bound: float
    status: str
    problem: Any
    sampler: Sampler | None


def soft_slopes(rules: Rules, arcs: Arcs) -> Floats:
    """What each arc costs for each place that it is missed by: its weight, at a typical miss of n/3."""
    return 3 * rules.weight[arcs.owner] / rules.n


def stays_sparse(similarity: Similarity) -> bool:
    return isinstance(similarity, Stored) and similarity.is_sparse and similarity.n > _SPARSE_ITEMS


def has_time_to_relax(n: int, run: Run, is_sparse: bool = False) -> bool:
    """Setting the problem up cannot be interrupted. If dense, it takes a second at 1,000 items, and grows fast."""
    if run.seconds_left < (n / 10_000 if is_sparse else (n / 1_000) ** 2.5) - 0.3:
        run.note_time_limit()
        return False
    return not run.is_out_of_time()


def solve_with(problem: Any, solver: str, run: Run, **settings: Any) -> None:
    """Solve within the run's time, or raise `SolverFailure`."""
    options = {**_SCS_SETTINGS, **settings} if solver == "SCS" else {}
    clock = {"SCS": "time_limit_secs", "CLARABEL": "time_limit", "OSQP": "time_limit", "HIGHS": "time_limit"}
    if run.seconds_left < np.inf and solver in clock:
        options[clock[solver]] = max(run.seconds_left, 0.01)
    try:
        with silenced():
            problem.solve(solver=solver, **options)
    except Exception as error:  # Solvers raise whatever their own libraries do.
        if _was_interrupted(error):
            raise KeyboardInterrupt from None
        raise SolverFailure(str(error)) from error
    if any(v.value is None or not np.isfinite(v.value).all() for v in problem.variables()):
        raise SolverFailure(problem.status)


def _was_interrupted(error: Exception) -> bool:
    """SCS catches Ctrl-C itself. cvxpy reports that as any other failure, and keeps the status to itself."""
    solutions = (frame.f_locals.get("solution") for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(isinstance(s, dict) and s.get("info", {}).get("status_val") == _SCS_SIGINT for s in solutions)


def solve_relaxation(
    similarity: Similarity,
    rules: Rules,
    mu: float,
    ends: Ints,
    run: Run,
    *,
    formulation: str = "cuts",
    solver: str = "SCS",
    extra: Extra | None = None,
    rounds: int = 200,
) -> Relaxed:
    """Solve the relaxation, adding cuts for so many `rounds`. `mu` must be proven not to exceed λ₂.

    Where every rule also holds in reverse, the solution would be the centre. Then the two `ends` of the
    spectral order are put one before the other, which only picks a direction and so keeps the bound valid.
    """
    import cvxpy as cp

    n, centre = similarity.n, (similarity.n + 1) / 2
    if is_sparse := stays_sparse(similarity) and solver == "SCS":
        # Where x sums to zero, P is the identity. Off that plane the form is not convex, which SCS does not mind.
        quadratic = sparse.diags_array(similarity.degree - mu) - similarity.matrix  # type: ignore[attr-defined]
    else:
        quadratic = similarity.dense_laplacian() + mu / n
        quadratic[np.diag_indices(n)] -= mu
    unit = float(quadratic.diagonal().mean()) or 1.0

    rules = without_implied(rules)
    arcs = Arcs.of(rules)
    tail, head, length, slope = arcs.tail, arcs.head, arcs.length, soft_slopes(rules, arcs)
    if extra is None and rules.is_symmetric.all():
        tail, head, length, slope = map(np.append, (tail, head, length, slope), (*ends, 1, np.inf))
    differences = difference_matrix(tail, head, arcs.nodes)
    is_hard = np.isinf(slope)

    x = cp.Variable(n, name="centred_positions")
    hubs = [cp.Variable(arcs.nodes - n - 1, name="hubs")] if arcs.nodes > n + 1 else []
    nodes = cp.hstack([x, np.array([-centre]), *hubs])
    objective = cp.quad_form(x, cp.psd_wrap(quadratic / unit))
    if not is_hard.all():
        objective += slope[~is_hard] / unit @ cp.pos(length[~is_hard] - differences[~is_hard] @ nodes)
    hard = [differences[is_hard] @ nodes >= length[is_hard]] if is_hard.any() else []
    shape = FORMULATIONS[formulation](n)
    constraints = [*hard, *shape.constraints(x), *(extra(x + centre) if extra else ())]

    # A factorisation cannot be interrupted, so when there is no time for one SCS iterates instead.
    is_hurried = not is_sparse and run.seconds_left < 2 * (n / 1_000) ** 2.5
    settings = {"linear_solver": "cpu_indirect"} if is_hurried and n > _SPARSE_ITEMS else {}
    for remaining in reversed(range(rounds)):
        run.step("relaxation")
        problem = cp.Problem(cp.Minimize(objective), constraints)
        solve_with(problem, solver, run, **settings)
        cuts = shape.cuts(x)
        # Cuts through an inexact solution would go on for ever.
        is_inexact = problem.status != cp.OPTIMAL
        if ((cuts or is_inexact) and run.is_out_of_time()) or is_inexact or not cuts or not remaining:
            break
        constraints = constraints + cuts

    # For a convex objective and any multipliers y ≥ 0, every feasible order p costs at least the tangent at
    # x, less yᵀ(Dp − d). That is linear in p, so sorting minimises it, however inexact x and y may be.
    multipliers = np.zeros(is_hard.sum())
    if hard and hard[0].dual_value is not None:
        multipliers = unit * np.clip(np.nan_to_num(np.ravel(hard[0].dual_value)), 0, None)
    gradient = 2 * (quadratic @ x.value) + 2 * is_sparse * mu * x.value.mean()
    energy = float(gradient @ x.value) / 2
    force = differences[is_hard].T @ multipliers
    constant = multipliers @ length[is_hard] + centre * force[n] - (centre - 1) * np.abs(force[n + 1 :]).sum()
    linear = least_over_permutations(gradient - force[:n], shape.vertex)
    rounding = 1e-12 * n * (n * np.abs(multipliers).sum() + unit * float(x.value @ x.value) + mu * n * n)
    bound = mu * spread(n) + max(0.0, linear + constant - energy - rounding)
    status = "cuts_remaining" if cuts and problem.status == cp.OPTIMAL else str(problem.status)
    return Relaxed(x.value + centre, energy + mu * spread(n), bound, status, problem, shape.sampler())


def least_over_permutations(slope: Floats, values: Floats) -> float:
    """The minimum of slopeᵀv over all rearrangements v of `values`, less its possible rounding error."""
    terms = np.sort(slope)[::-1] * np.sort(values)
    return float(terms.sum() - 4 * len(terms) * np.finfo(float).eps * np.abs(terms).sum())
