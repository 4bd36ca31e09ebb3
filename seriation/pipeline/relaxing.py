"""`relax`: the relaxation itself, open to inspection."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from constraints.rules import Rules, order_of
from seriation.convex.formulations import FORMULATIONS
from seriation.convex.formulations.base import Formulation
from seriation.convex.relaxation import REGULARIZATION, Extra, Relaxed, SolverFailure
from seriation.core import limits
from seriation.core.notes import Notes, worded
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
from seriation.model.weaknesses import note_weaknesses
from seriation.pipeline.given import as_given
from seriation.results.ordering import Ordering, ordering_of
from seriation.rounding import two_sum_rounder
from seriation.routes.options import Options
from seriation.routes.task import Task

_CLOSE = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Relaxation:
    """A solved relaxation.

    ``x`` holds the relaxed positions, on the scale 1..n. ``value`` is the objective there, in the units of 2-SUM: as
    exact as the solver was, and no proof of anything.

    Two bounds are proven, however inexact the solver was, on the 2-SUM of every order that keeps the hard constraints
    and `extra`. ``own_bound`` is what this relaxation proves. It is never above ``value``, so it is the one by which to
    compare relaxations, and if it is over 1% below, ``notes`` says why. ``lower_bound`` is the best of that and the
    quick bounds that every result has, so it can exceed ``value``.

    ``status`` is the solver's, and ``problem`` is the cvxpy problem, whose variable holds x − (n + 1)/2, or Y for
    "pairs".
    """

    x: pd.Series
    value: float
    own_bound: float
    lower_bound: float
    status: str
    problem: Any
    notes: list[str]
    _data: Problem
    _search: Search
    _relaxed: Relaxed

    def round(self, samples: int = 0, seed: int = 0) -> Ordering:
        """The order of x, repaired to keep the constraints, or the best of that and `samples` random ones.

        From "birkhoff", a sample is the order of Πv for a random increasing v. From "cuts" and "network"
        it is x with noise, and from "pairs" a random projection of the vectors.

        Rounding does not try to keep `extra`, and warns if its order breaks it. The result's ``lower_bound`` is that of
        any `Ordering`, and so takes no account of `extra`.
        """
        require_whole("samples", samples, 0)
        search, data = self._search, self._data
        with Run(seed) as run:
            best = search.stage("rounding", lambda: [round_relaxed(search, self._relaxed, samples, run.rng(0))])[0]
        (run := Run(seed)).notes.add(*search.run.notes)
        if not self._relaxed.keeps_extra(best.positions):
            run.notes.warn(
                "This order breaks `extra`, which binds only the relaxation, so its 2-SUM may be below the "
                "relaxation's bounds. To have an order keep something, give it as a constraint."
            )
        task = Task.of(data, Options(method="convex", seed=seed).settled(data), run)
        solution = Solution(best.positions, self._relaxed.x, search.bound, search.stages[-1:])
        return ordering_of(task, search.rounder.rules, solution, run)

    def __repr__(self) -> str:
        figures = f"value {self.value:,.6g}, own bound {self.own_bound:,.6g}, lower bound {self.lower_bound:,.6g}"
        return "\n  ".join([f"Relaxation of {len(self.x)} items: {figures} ({self.status})", *worded(self.notes)])


def relax(
    similarity: Any,
    constraints: Any = (),
    *,
    formulation: str | type[Formulation] = "cuts",
    regularization: float = REGULARIZATION,
    solver: str = "SCS",
    extra: Extra | None = None,
    time_limit: float | None = None,
) -> Relaxation:
    """Solve the convex relaxation of 2-SUM over the permutahedron.

        minimise xᵀ(L − μP)x + μV   over x in the permutahedron, with x_a + 1 ≤ x_b for each "a before b".

    L is the Laplacian of the similarity, shifted up if it has negative entries, P centres a vector,
    V = n(n² − 1)/12, and μ = `regularization` · λ₂.

    The `formulation` "cuts", "network" or "birkhoff" changes the cost and not the optimum. A subclass of `Formulation`
    puts a set of your own in the permutahedron's place. `solver` is any installed cvxpy solver of quadratic programs.

    ``formulation="pairs"`` is another, far tighter relaxation, for up to 30 items: the semidefinite one of `certify`,
    written plainly. Its variable is a matrix Y that stands for yyᵀ, where y = ±1 says which item of a pair is first.
    It has no regularization, and ignores soft constraints.

    `extra` takes the cvxpy positions x, on the scale 1..n and in the order of ``x.labels``, and returns a convex cvxpy
    constraint or a list of them. The bounds are then on the orders that keep these too. Under "pairs",
    ``x.before(a, b)`` is y_ab for two labels, and ``x.product((a, b), (c, d))`` is y_ab · y_cd. Lists give vectors.

    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen")
    >>> pinned = seriation.relax(graves, extra=lambda x: [x[0] == 1, x[58] == 59])
    >>> 0.99 * pinned.value < pinned.own_bound <= pinned.value
    True
    >>> free = seriation.relax(graves, "G1 before G59")
    >>> free.own_bound < free.lower_bound < pinned.lower_bound
    True
    """
    import cvxpy as cp

    name, most = _name_and_limit(formulation)
    if extra is not None and not callable(extra):
        raise InputError("`extra` must be a function of the positions, such as lambda x: [x[0] <= 5].")
    solver = solver.upper() if isinstance(solver, str) else solver
    require_choice("solver", solver, [name for name in cp.installed_solvers() if name != "SCIPY"])
    if not (isinstance(regularization, Real) and 0 <= float(regularization) <= 1):
        raise InputError(
            f"regularization is μ/λ₂, and must lie between 0 and 1, not {regularization!r}: beyond 1 the "
            f"problem is not convex. The default is {REGULARIZATION}; to push further, use seriate's 'auto'."
        )
    matrix = as_matrix(similarity)
    instead = f"formulation='cuts' takes up to {limits.CONVEX_ITEMS:,}, and seriate's method='auto' any number."
    limits.require_at_most(matrix.values.shape[0], most, f"The {name} formulation", instead)
    if matrix.values.shape[0] < 2:
        raise InputError("There is nothing to relax in a single item. Use seriate.")
    with Run(time_limit=time_limit) as run:
        problem, rules = as_given(matrix, constraints, run)
        note_weaknesses(problem, run.notes)
        problem = problem.unlowered()
        search = Search(Squared(problem.similarity), two_sum_rounder(problem.similarity, rules, problem.labels, run))
        sort_fiedler_vector(search)
        quick = search.bound
        # These notes are about the relaxation, so a rounded order does not inherit them.
        with run.noting_in(Notes()) as notes:
            try:
                if formulation == "pairs":
                    relaxed = _in_pairs(search, solver, extra, problem.labels)
                else:
                    options = {"formulation": formulation, "solver": solver, "extra": extra, "labels": problem.labels}
                    relaxed = solve_relaxed(search, regularization, **options)
            except SolverFailure as failure:
                remedy = _remedy(formulation, extra)
                raise InputError(f"{solver} did not solve the relaxation ({failure}). {remedy}") from None
    proven = max(relaxed.bound, relaxed.bound_under_extra)
    own, slack = min(proven, relaxed.value), _CLOSE * relaxed.value + 1e-5 * search.best.cost
    if formulation == "pairs" and not rules.is_hard.all():
        notes.add("The pairs formulation ignores soft constraints. Only rounding weighs them.")
    if own < relaxed.value - slack:
        notes.add(f"`own_bound` is {1 - own / relaxed.value:.1%} below `value`. {_cause(relaxed, formulation, rules)}")
    if max(quick, proven) > relaxed.value + slack:
        source = "a quick bound, from λ₂ or each item's neighbours," if quick > proven else "the proof, over orders,"
        notes.add(f"`lower_bound` exceeds `value`, as {source} beats this relaxation. Compare by `own_bound`.")
    return Relaxation(
        x=pd.Series(relaxed.x, index=label_index(problem.labels, "item"), name="x"),
        value=float(problem.in_given_units(relaxed.value)),
        own_bound=float(problem.bound_in_given_units(own)),
        lower_bound=float(problem.bound_in_given_units(max(quick, proven))),
        status=relaxed.status,
        problem=relaxed.problem,
        notes=[*run.notes, *notes],
        _data=problem,
        _search=search,
        _relaxed=relaxed,
    )


def _name_and_limit(formulation: Any) -> tuple[str, int]:
    if isinstance(formulation, str):
        require_choice("formulation", formulation, [*FORMULATIONS, "pairs"])
        return formulation, limits.PLAIN_PAIR_ITEMS if formulation == "pairs" else FORMULATIONS[formulation].most_items
    if not (isinstance(formulation, type) and issubclass(formulation, Formulation)):
        raise InputError(
            f"formulation must be one of {', '.join(FORMULATIONS)} and pairs, or a subclass of seriation.Formulation "
            f"(the class, not an instance), not {formulation!r}."
        )
    if inspect.isabstract(formulation):
        raise InputError(f"The formulation {formulation.__name__} needs a method constraints(self, x).")
    return formulation.__name__, formulation.most_items


def _remedy(formulation: Any, extra: Extra | None) -> str:
    theirs = ["the `extra` constraints"] * bool(extra)
    if not isinstance(formulation, str):
        theirs.append(f"the constraints of {formulation.__name__}, whose positions are centred,")
    return f"Check that {' and '.join(theirs)} can be met, or try another solver." if theirs else "Try another solver."


def _cause(relaxed: Relaxed, formulation: Any, rules: Rules) -> str:
    """Why the proof falls short of the value."""
    if relaxed.status != "optimal":
        return f"The solver stopped early ({relaxed.status})."
    if formulation != "pairs" and not rules.is_hard.all():
        return "Soft constraints pull on the solution, but a bound must hold for the orders that break them."
    if not isinstance(formulation, str):
        return f"{formulation.__name__} may cut off some orders, which the proof does not. If so, say that in `extra`."
    return "Unless the proof left out part of `extra`, the solver was inexact. Try the other of SCS and CLARABEL."


def _in_pairs(search: Search, solver: str, extra: Extra | None, labels: Sequence[Hashable]) -> Relaxed:
    from seriation.bounds.pairs.in_cvxpy import solve_plainly
    from seriation.bounds.pairs.settled import tighten

    least, ends = search.least_distances, order_of(search.fiedler.positions)[[0, -1]]
    if extra is None and search.rounder.rules.hard.is_symmetric.all():
        least = least.copy()
        least[ends[0], ends[1]] = 1
        tighten(least)
    start = search.pair_iterate(least)
    relaxed = solve_plainly(start.program, start.unit, solver, extra, labels, search.run)
    search.bound = max(search.bound, relaxed.bound)
    return relaxed
