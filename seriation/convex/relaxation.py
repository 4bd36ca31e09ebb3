"""The 2-SUM relaxation over the permutahedron (Lim and Wright, 2014), in cvxpy.

    minimise xᵀ(L − μP)x + μV   over x in the permutahedron, under the constraints,   0 ≤ μ ≤ λ₂.

Every order has xᵀPx = V, so the objective is 2-SUM on orders, while μ pushes the solution out from the centre.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.arcs import Arcs, without_implied
from constraints.rules import Floats, Ints, Rules
from constraints.search import difference_matrix
from seriation.convex.formulations import FORMULATIONS
from seriation.convex.formulations.base import Formulation, Sampler
from seriation.core.notes import silenced
from seriation.core.run import Run
from seriation.model.similarity import Similarity, Stored, spread

REGULARIZATION = 0.9
_SCS_SETTINGS: dict[str, Any] = {"eps_abs": 1e-5, "eps_rel": 1e-5, "max_iters": 20_000}
_SPARSE_ITEMS = 600
_SCS_SIGINT = -5

Extra = Callable[[Any], Any]


class SolverFailure(RuntimeError):
    """The solver gave no solution. The argument is its status or its own message."""


class Relaxed(NamedTuple):
    """The solution on the scale 1..n, and what is known of it.

    ``bound`` holds for every order that keeps the hard rules, and ``bound_under_extra`` for those of which
    ``keeps_extra`` is true as well.
    """

    x: Floats
    value: float
    bound: float
    bound_under_extra: float
    status: str
    problem: Any
    sampler: Sampler | None
    keeps_extra: Callable[[Ints], bool]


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
    values = (v.value.data if sparse.issparse(v.value) else v.value for v in problem.variables())
    if any(value is None or not np.isfinite(value).all() for value in values):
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
    formulation: str | type[Formulation] = "cuts",
    solver: str = "SCS",
    extra: Extra | None = None,
    labels: Sequence[Hashable] = (),
    rounds: int = 200,
) -> Relaxed:
    """Solve the relaxation, adding cuts for so many `rounds`. `mu` must be proven not to exceed λ₂.

    Where every rule also holds in reverse, the solution would be the centre. Then the two `ends` of the
    spectral order are put one before the other, which only picks a direction and so keeps the bound valid.
    """
    import cvxpy as cp

    from seriation.convex.extra import Added, checked_constraints
    from seriation.convex.positions import Positions

    n, centre = similarity.n, (similarity.n + 1) / 2
    if is_sparse := stays_sparse(similarity) and solver == "SCS" and isinstance(formulation, str):
        # Where x sums to zero, P is the identity. Off that plane the form is not convex, which SCS does not mind
        # as long as x stays on it. A user's formulation may not say so.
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
    shape = (FORMULATIONS[formulation] if isinstance(formulation, str) else formulation)(n)
    name = type(shape).__name__
    added = Added(extra(Positions(x + centre, labels)) if extra else [], x, centre - 1)
    constraints = [*hard, *checked_constraints(shape.constraints(x), f"{name}.constraints"), *added.constraints]

    # A factorisation cannot be interrupted, so when there is no time for one SCS iterates instead.
    is_hurried = not is_sparse and run.seconds_left < 2 * (n / 1_000) ** 2.5
    settings = {"linear_solver": "cpu_indirect"} if is_hurried and n > _SPARSE_ITEMS else {}
    for remaining in reversed(range(rounds)):
        run.step("relaxation")
        problem = cp.Problem(cp.Minimize(objective), constraints)
        solve_with(problem, solver, run, **settings)
        cuts = checked_constraints([] if (found := shape.cuts(x)) is None else found, f"{name}.cuts")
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
    rounding = 1e-12 * n * (n * np.abs(multipliers).sum() + unit * float(x.value @ x.value) + mu * n * n)

    def bound_with(slope: Floats, level: float) -> float:
        """Over the orders whose centred positions c also have slopeᵀc + level ≥ 0."""
        linear = least_over_permutations(gradient - force[:n] - unit * slope, np.arange(1, n + 1) - centre)
        return mu * spread(n) + max(0.0, linear + constant - unit * level - energy - rounding)

    return Relaxed(
        x=x.value + centre,
        value=energy + mu * spread(n),
        bound=bound_with(np.zeros(n), 0.0),
        bound_under_extra=bound_with(*added.proven_inequality(run.notes)),
        status="cuts_remaining" if cuts and problem.status == cp.OPTIMAL else str(problem.status),
        problem=problem,
        sampler=shape.sampler(),
        keeps_extra=lambda positions: added.is_kept_at(positions - centre),
    )


def least_over_permutations(slope: Floats, values: Floats) -> float:
    """The minimum of slopeᵀv over all rearrangements v of `values`, less its possible rounding error."""
    terms = np.sort(slope)[::-1] * np.sort(values)
    return float(terms.sum() - 4 * len(terms) * np.finfo(float).eps * np.abs(terms).sum())
