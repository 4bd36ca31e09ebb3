"""`relax`: the relaxation itself, open to inspection."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from constraints.rules import order_of
from seriation.convex.formulations import FORMULATIONS
from seriation.convex.relaxation import REGULARIZATION, Extra, Relaxed, SolverFailure
from seriation.core import limits
from seriation.core.run import Run
from seriation.errors import InputError, require_choice, require_whole
from seriation.io.coercion import as_matrix
from seriation.io.matrix import label_index
from seriation.methods.base import Solution
from seriation.methods.convex import round_relaxed, solve_relaxed
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Squared
from seriation.model.problem import Problem
from seriation.model.similarity import spread
from seriation.model.weaknesses import note_weaknesses
from seriation.pipeline.given import as_given
from seriation.results.ordering import Ordering, ordering_of
from seriation.rounding import two_sum_rounder
from seriation.routes.options import Options
from seriation.routes.task import Task


@dataclass(frozen=True, eq=False, repr=False)
class Relaxation:
    """A solved relaxation.

    ``x`` holds the relaxed positions, on the scale 1..n. ``value`` is xᵀ(L − μP)x + μV in the units of 2-SUM,
    as exact as the solver was. ``lower_bound`` is proven, however inexact that was. ``status`` is the
    solver's, and ``problem`` is the cvxpy problem, whose variable holds x − (n + 1)/2, or Y for "pairs".
    """

    x: pd.Series
    value: float
    lower_bound: float
    status: str
    problem: Any
    _data: Problem
    _search: Search
    _relaxed: Relaxed

    def round(self, samples: int = 0, seed: int = 0) -> Ordering:
        """The order of x, repaired to keep the constraints, or the best of that and `samples` random ones.

        From "birkhoff", a sample is the order of Πv for a random increasing v. From "cuts" and "network"
        it is x with noise, and from "pairs" a
        random projection of the vectors. Rounding knows nothing of the `extra` constraints.
        """
        require_whole("samples", samples, 0)
        search, data = self._search, self._data
        with Run(seed) as run:
            best = search.stage("rounding", lambda: [round_relaxed(search, self._relaxed, samples, run.rng(0))])[0]
        (run := Run(seed)).notes.add(*search.run.notes)
        task = Task.of(data, Options(method="convex", seed=seed).settled(data), run)
        solution = Solution(best.positions, self._relaxed.x, search.bound, search.stages[-1:])
        return ordering_of(task, search.rounder.rules, solution, run)

    def __repr__(self) -> str:
        figures = f"value {self.value:,.6g}, lower bound {self.lower_bound:,.6g}"
        return f"Relaxation of {len(self.x)} items: {figures} ({self.status})"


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

    ``formulation="pairs"`` is another, far tighter relaxation, for up to 30 items: the semidefinite one of `certify`,
    written plainly. Its variable is a matrix Y that stands for yyᵀ, where y = ±1 says which item of a pair is first.
    It has no regularization, and ignores soft constraints.

    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen")
    >>> relaxation = seriation.relax(graves, "G1 first\\nG59 last", extra=lambda x: [x[29] <= 25])
    >>> bool(relaxation.x["G30"] < 25.01)
    True
    >>> relaxation.lower_bound < relaxation.round().two_sum
    True
    """
    import cvxpy as cp

    require_choice("formulation", formulation, [*FORMULATIONS, "pairs"])
    most = limits.PLAIN_PAIR_ITEMS if formulation == "pairs" else FORMULATIONS[formulation].most_items
    solver = solver.upper() if isinstance(solver, str) else solver
    require_choice("solver", solver, [name for name in cp.installed_solvers() if name != "SCIPY"])
    if not (isinstance(regularization, Real) and 0 <= float(regularization) <= 1):
        raise InputError(
            f"regularization is μ/λ₂, and must lie between 0 and 1, not {regularization!r}: beyond 1 the "
            f"problem is not convex. The default is {REGULARIZATION}; to push further, use seriate's 'auto'."
        )
    matrix = as_matrix(similarity)
    instead = f"formulation='cuts' takes up to {limits.CONVEX_ITEMS:,}, and seriate's method='auto' any number."
    limits.require_at_most(matrix.values.shape[0], most, f"The {formulation} formulation", instead)
    if matrix.values.shape[0] < 2:
        raise InputError("There is nothing to relax in a single item. Use seriate.")
    with Run(time_limit=time_limit) as run:
        problem, rules = as_given(matrix, constraints, run)
        note_weaknesses(problem, run.notes)
        problem = problem.unlowered()
        search = Search(Squared(problem.similarity), two_sum_rounder(problem.similarity, rules, problem.labels, run))
        sort_fiedler_vector(search)
        try:
            if formulation == "pairs":
                relaxed = _in_pairs(search, solver, extra)
            else:
                relaxed = solve_relaxed(search, regularization, formulation=formulation, solver=solver, extra=extra)
        except SolverFailure as failure:
            remedy = "Check that the `extra` constraints are convex and can be met." if extra else "Try another solver."
            raise InputError(f"{solver} did not solve the relaxation ({failure}). {remedy}") from None
    x = pd.Series(relaxed.x, index=label_index(problem.labels, "item"), name="x")
    value, bound = (
        problem.in_given_units(relaxed.value),
        problem.bound_in_given_units(max(relaxed.bound, search.fiedler_floor * spread(problem.n))),
    )
    return Relaxation(x, value, bound, relaxed.status, relaxed.problem, problem, search, relaxed)


def _in_pairs(search: Search, solver: str, extra: Extra | None) -> Relaxed:
    from seriation.bounds.pairs.in_cvxpy import solve_plainly
    from seriation.bounds.pairs.settled import tighten

    least, ends = search.least_distances, order_of(search.fiedler.positions)[[0, -1]]
    if extra is None and search.rounder.rules.hard.is_symmetric.all():
        least = least.copy()
        least[ends[0], ends[1]] = 1
        tighten(least)
    start = search.pair_iterate(least)
    relaxed = solve_plainly(start.program, start.unit, solver, extra, search.run)
    search.bound = max(search.bound, relaxed.bound)
    return relaxed
