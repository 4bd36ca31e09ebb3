"""`relax` and `certify`: the relaxations themselves, open to inspection."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import pandas as pd

from constraints.rules import Rules
from seriation.bounds.semidefinite import semidefinite_bound
from seriation.convex.relaxation import REGULARIZATION, Extra, Relaxed, SolverFailure
from seriation.core import limits
from seriation.core.run import Notes, Run
from seriation.errors import InputError, require_choice, require_whole
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.io.matrix import label_index
from seriation.methods.search import Solver
from seriation.model.problem import Problem
from seriation.model.similarity import spread
from seriation.pipeline.ordering import solve_in_pieces, solve_task, two_sum_rounder
from seriation.results.base import Task
from seriation.results.ordering import Ordering


@dataclass(frozen=True, eq=False, repr=False)
class Relaxation:
    """A solved relaxation.

    ``x`` holds the relaxed positions, on the scale 1..n. ``value`` is xᵀ(L − μP)x + μV in the units of 2-SUM,
    as exact as the solver was. ``lower_bound`` is proven, however inexact that was. ``status`` is the
    solver's, and ``problem`` is the cvxpy problem, whose variable holds x − (n + 1)/2.
    """

    x: pd.Series
    value: float
    lower_bound: float
    status: str
    problem: Any
    _data: Problem
    _solver: Solver
    _relaxed: Relaxed

    def round(self, samples: int = 0, seed: int = 0) -> Ordering:
        """The order of x, repaired to keep the constraints, or the best of that and `samples` random ones.

        From "birkhoff", a sample is the order of Πv for a random increasing v. From the others it is x with
        noise. Rounding knows nothing of the `extra` constraints.
        """
        require_whole("samples", samples, 0)
        solver, data = self._solver, self._data
        with Run(seed) as run:
            best = solver.stage("rounding", lambda: [solver.round_relaxed(self._relaxed, samples, run.rng(0))])[0]
        notes = solver.run.notes
        task = Task(solve_task, data, data.options("convex", "squared", seed, None), tuple(notes))
        solution = best.positions, self._relaxed.x, solver.bound, solver.stages[-1:]
        return Ordering._of(task, solver.rounder.rules, *solution, Notes(notes))

    def __repr__(self) -> str:
        figures = f"value {self.value:,.6g}, lower bound {self.lower_bound:,.6g}"
        return f"Relaxation of {len(self.x)} items: {figures} ({self.status})"


def _prepared(similarity: Any, constraints: Any, run: Run) -> tuple[Problem, Rules]:
    problem = Problem.of(as_matrix(similarity), run.notes, suspect_distance=False)
    return problem, Rules.compile(gather_constraints(constraints, problem.labels, run.notes), problem.labels)


def relax(
    similarity: Any,
    constraints: Any = (),
    *,
    formulation: str = "cuts",
    regularization: float = REGULARIZATION,
    solver: str = "SCS",
    extra: Extra | None = None,
    time_limit: float | None = None,
) -> Relaxation:
    """Solve the convex relaxation of 2-SUM over the permutahedron.

        minimise xᵀ(L − μP)x + μV   over x in the permutahedron, with x_a + 1 ≤ x_b for each "a before b".

    L is the Laplacian of the similarity, shifted up if it has negative entries, P centres a vector,
    V = n(n² − 1)/12, and μ = `regularization` · λ₂.

    The `formulation` ("cuts", "network" or "birkhoff") changes the cost and not the
    optimum. `solver` is any installed cvxpy solver of quadratic programs. `extra` takes the cvxpy positions,
    in input order and on the scale 1..n, and returns further cvxpy constraints.

    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen")
    >>> relaxation = seriation.relax(graves, "G1 first\\nG59 last", extra=lambda x: [x[29] <= 25])
    >>> bool(relaxation.x["G30"] < 25.01)
    True
    >>> relaxation.lower_bound < relaxation.round().two_sum
    True
    """
    import cvxpy as cp

    from seriation.convex.formulations import formulations

    require_choice("formulation", formulation, formulations())
    solver = solver.upper() if isinstance(solver, str) else solver
    require_choice("solver", solver, [name for name in cp.installed_solvers() if name != "SCIPY"])
    if not (isinstance(regularization, Real) and 0 <= float(regularization) <= 1):
        raise InputError(
            f"regularization is μ/λ₂, and must lie between 0 and 1, not {regularization!r}: beyond 1 the "
            f"problem is not convex. The default is {REGULARIZATION}; to push further, use seriate's 'auto'."
        )
    matrix = as_matrix(similarity)
    instead = f"formulation='cuts' takes up to {limits.CONVEX_ITEMS:,}, and seriate's method='auto' any number."
    most = formulations()[formulation].most_items
    limits.require_at_most(matrix.values.shape[0], most, f"The {formulation} formulation", instead)
    if matrix.values.shape[0] < 2:
        raise InputError("There is nothing to relax in a single item. Use seriate.")
    with Run(time_limit=time_limit) as run:
        problem, rules = _prepared(matrix, constraints, run)
        problem.note_weaknesses(run.notes)
        problem = problem.unlowered()
        worker = Solver(problem.similarity, two_sum_rounder(problem.similarity, rules, problem.labels, run))
        worker.spectral()
        try:
            relaxed = worker.relax(regularization, formulation=formulation, solver=solver, extra=extra)
        except SolverFailure as failure:
            remedy = "Check that the `extra` constraints are convex and can be met." if extra else "Try another solver."
            raise InputError(f"{solver} did not solve the relaxation ({failure}). {remedy}") from None
    x = pd.Series(relaxed.x, index=label_index(problem.labels, "item"), name="x")
    value, bound = (
        problem.in_given_units(relaxed.value),
        problem.bound_in_given_units(max(relaxed.bound, worker.fiedler_floor * spread(problem.n))),
    )
    return Relaxation(x, value, bound, relaxed.status, relaxed.problem, problem, worker, relaxed)


class _Certifier(Solver):
    def certify(self) -> None:
        """The strongest bound that the size and the time allow, trying the cheap ones first."""
        if self.n <= limits.EXACT_ITEMS - 4:
            self.exact()
            return
        self.spectral()
        if self._is_proven:
            return
        if len(self.rounder.rules) and self.n <= limits.CONVEX_ITEMS // 2:
            self._relaxation(rounds=10)
        if self.n <= limits.SEMIDEFINITE_ITEMS and self.similarity.degree.any():
            bound = semidefinite_bound(self.similarity, self.rounder.scheduler, self.fiedler.vector, self.run)
            self.bound = max(self.bound, bound)


def _bound(problem: Problem, rules: Rules, run: Run) -> float:
    rounder = two_sum_rounder(problem.similarity, rules.hard, problem.labels, run)
    return problem.bound_in_given_units(solve_in_pieces(problem.similarity, rounder, "certify", None, _Certifier).bound)


def certified(result: Ordering, time_limit: float, progress: bool | None) -> Ordering:
    """The same order with the bound of `certify`, and a note that gives the gap."""
    problem = result._problem
    with Run(time_limit=time_limit, progress=progress) as run:
        bound = _bound(problem, Rules.compile(result.constraints, problem.labels), run) if result.gap else -math.inf
    tighter = replace(result, lower_bound=min(result.two_sum, max(result.lower_bound, bound)))
    note = f"Certified gap: no order that keeps the hard constraints is better by more than {tighter.gap:.2%}."
    return replace(tighter, notes=[*result.notes, note])


def certify(
    similarity: Any, constraints: Any = (), *, time_limit: float | None = None, progress: bool | None = None
) -> float:
    """A number that the 2-SUM of no order keeping the hard constraints is below.

    Up to 12 connected items this is the optimum itself. Up to 150 it is a semidefinite bound, tightened until
    cuts no longer help or `time_limit` seconds pass. Beyond that it is the best of λ₂V, a count of neighbours
    and the relaxation. Each is derived from a dual point, and so is safe when a solver stops early.

    >>> import seriation
    >>> tests = seriation.datasets.load("psych24")
    >>> 5950 < seriation.certify(tests) < seriation.seriate(tests).two_sum < 6052
    True
    """
    with Run(time_limit=time_limit, progress=progress) as run:
        return _bound(*_prepared(similarity, constraints, run), run)
