"""`certify`: how far from optimal an order can be."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from constraints.rules import Rules
from seriation.bounds.spreading import spreading_bound
from seriation.core import limits
from seriation.core.run import Run
from seriation.methods.convex import relaxation_stage
from seriation.methods.exact import prove_optimum
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.problem import Problem
from seriation.pipeline.given import as_given
from seriation.results.base import with_bound
from seriation.results.ordering import Ordering, presentation_of
from seriation.rounding import two_sum_rounder

_ENUMERATED_ITEMS = 12


def _strongest_bound(search: Search) -> None:
    """The strongest bound that the size and the time allow, trying the cheap ones first."""
    if search.n <= _ENUMERATED_ITEMS:
        prove_optimum(search)
        return
    sort_fiedler_vector(search)
    if search.is_proven or not search.similarity.degree.any():
        return
    if len(search.rounder.rules) and search.n <= limits.CONVEX_ITEMS // 2:
        relaxation_stage(search, rounds=10)
    if search.n <= limits.PAIR_ITEMS and search.run.seconds_left > 0:
        _semidefinite_bounds(search)


def _semidefinite_bounds(search: Search) -> None:
    from seriation.bounds.pairs.ascent import ascend_with_cuts, proof_seconds
    from seriation.bounds.pairs.proof import EXACT_SIZE
    from seriation.bounds.pairs.settled import free_pairs

    run, least = search.run, search.least_distances
    size = free_pairs(least) + 1
    has_time = size <= limits.FREE_PAIRS + 1 and 2 * proof_seconds(size) < run.seconds_left
    # A large program in pairs may not converge in the time, and the smaller one is then the better.
    if search.n <= limits.SPREADING_ITEMS and (not has_time or (size > EXACT_SIZE and run.seconds_left < math.inf)):
        with run.within(0.2 if has_time else 1):
            search.bound = max(search.bound, spreading_bound(search.similarity, least, search.fiedler.vector, run))
    if has_time:
        search.bound = max(search.bound, ascend_with_cuts(search.pair_iterate(least), run)[0])


def _bound(problem: Problem, rules: Rules, run: Run) -> float:
    rounder = two_sum_rounder(problem.similarity, rules.hard, problem.labels, run)
    return problem.bound_in_given_units(solve_in_pieces(problem.similarity, rounder, _strongest_bound).bound)


def certified(result: Ordering, time_limit: float, progress: bool | None) -> Ordering:
    """The same order with the bound of `certify`, and a note that gives the gap."""
    problem = (shown := presentation_of(result)).problem
    with Run(time_limit=time_limit, progress=progress) as run:
        bound = _bound(problem, Rules.compile(result.constraints, problem.labels), run) if result.gap else -math.inf
    tighter = replace(result, lower_bound=min(result.two_sum, max(result.lower_bound, bound)))
    note = (
        f"Certified gap: no order that keeps the hard constraints has a 2-SUM over {tighter.gap:.2%} below this one's. "
        "2-SUM adds up how far apart like items stand, so that proves nothing about the true order."
    )
    if not shown.minimises_two_sum:
        note += (
            " This order was not chosen to make 2-SUM small, so a wide gap is no fault in it. For the least 2-SUM, use "
            "--loss squared on a line. To see how sure this order is, use --stability."
        )
    return with_bound(result, tighter.lower_bound, note)


def certify(
    similarity: Any, constraints: Any = (), *, time_limit: float | None = None, progress: bool | None = None
) -> float:
    """A number that the 2-SUM of no order keeping the hard constraints is below.

    Up to 12 connected items this is the optimum itself. Up to 150, or 500 if constraints settle most pairs, it comes
    from a semidefinite relaxation with a unit vector for each pair of items, which is tightened until that no longer
    helps or `time_limit` seconds pass. Beyond that it is the best of λ₂V, a count of neighbours and the convex
    relaxation. Each is derived from a dual point, and so is safe when a solver stops early.

    >>> import seriation
    >>> tests = seriation.datasets.load("psych24")
    >>> 6030 < seriation.certify(tests) < seriation.seriate(tests).two_sum < 6052
    True
    """
    with Run(time_limit=time_limit, progress=progress) as run:
        return _bound(*as_given(similarity, constraints, run), run)
