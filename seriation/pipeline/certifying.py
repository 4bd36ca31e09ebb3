"""`certify`: how far from optimal an order can be."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from constraints.rules import Rules
from seriation.bounds.semidefinite import semidefinite_bound
from seriation.core import limits
from seriation.core.run import Run
from seriation.methods.convex import relaxation_stage
from seriation.methods.exact import prove_optimum
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.problem import Problem
from seriation.pipeline.ordering import as_given, two_sum_rounder
from seriation.results.ordering import Ordering


def _strongest_bound(search: Search) -> None:
    """The strongest bound that the size and the time allow, trying the cheap ones first."""
    if search.n <= limits.EXACT_ITEMS - 4:
        prove_optimum(search)
        return
    sort_fiedler_vector(search)
    if search.is_proven:
        return
    if len(search.rounder.rules) and search.n <= limits.CONVEX_ITEMS // 2:
        relaxation_stage(search, rounds=10)
    if search.n <= limits.SEMIDEFINITE_ITEMS and search.similarity.degree.any():
        bound = semidefinite_bound(search.similarity, search.rounder.scheduler, search.fiedler.vector, search.run)
        search.bound = max(search.bound, bound)


def _bound(problem: Problem, rules: Rules, run: Run) -> float:
    rounder = two_sum_rounder(problem.similarity, rules.hard, problem.labels, run)
    return problem.bound_in_given_units(solve_in_pieces(problem.similarity, rounder, _strongest_bound).bound)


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
        return _bound(*as_given(similarity, constraints, run), run)
