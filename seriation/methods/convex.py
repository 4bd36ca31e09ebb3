"""The convex method: solve the relaxation in cvxpy, and round it."""

from __future__ import annotations

from typing import Any

import numpy as np

from constraints.rules import order_of
from seriation.convex.relaxation import (
    REGULARIZATION,
    Relaxed,
    SolverFailure,
    has_time_to_relax,
    solve_relaxation,
    stays_sparse,
)
from seriation.core import limits
from seriation.methods.base import Method
from seriation.methods.pieces import piece_by_piece
from seriation.methods.reweighting import solved_as_two_sum
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Reweighted
from seriation.rounding import Candidate, best_of

_INSTEAD = "Use method='auto', which solves the relaxation's linearised form at any size."


def round_relaxation(search: Search) -> None:
    """The spectral order stands in only if the relaxation cannot be had."""
    if not stays_sparse(search.similarity):
        limits.require_at_most(search.n, limits.CONVEX_ITEMS, "The convex method on a dense similarity", _INSTEAD)
    sort_fiedler_vector(search)
    if not isinstance(loss := search.loss, Reweighted):
        search.found = relaxation_stage(search, rounds=30) or search.found
    elif not search.is_proven:
        tangent = loss.tangent(search.best.positions)
        search.found = search.stage("relaxation", lambda: [solved_as_two_sum(search, tangent, round_relaxation)])


def relaxation_stage(search: Search, rounds: int) -> list[Candidate]:
    if search.n < 3 or not has_time_to_relax(search.n, search.run, stays_sparse(search.similarity)):
        return []
    try:
        samples = 0 if search.rounder.scheduler.arcs.is_rigid.any() else 8
        return search.stage(
            "relaxation",
            lambda: [round_relaxed(search, solve_relaxed(search, rounds=rounds), samples, search.run.rng(0))],
        )
    except SolverFailure as failure:
        if not search.run.is_out_of_time():
            search.run.notes.warn(
                f"The convex solver failed ({failure}). This is the best order found without the relaxation."
            )
        return []


def solve_relaxed(search: Search, regularization: float = REGULARIZATION, **options: Any) -> Relaxed:
    """Solve the relaxation, and take its bound and its solution."""
    ends = order_of(search.fiedler.positions)[[0, -1]]
    mu = regularization * search.fiedler_floor
    relaxed = solve_relaxation(search.similarity, search.rounder.rules, mu, ends, search.run, **options)
    search.bound, search.coordinate = max(search.bound, relaxed.bound), relaxed.x
    return relaxed


def round_relaxed(search: Search, relaxed: Relaxed, samples: int, rng: np.random.Generator) -> Candidate:
    """Sort the solution, and so many random variations of it, and keep the best."""
    width = float(np.ptp(relaxed.x)) or 1.0
    spectral = search.fiedler.positions / search.n - 0.5
    # Where no constraint or similarity reaches, the solution is flat, and the spectral order decides.
    nudge = 1e-4 * width * spectral * (1 if spectral @ relaxed.x >= 0 else -1)
    found = [search.rounder.round(relaxed.x + nudge)]
    for _ in range(samples):
        if relaxed.sampler is not None:
            wish = relaxed.sampler(rng)
        else:
            wish = relaxed.x + nudge + rng.normal(size=search.n) * width * 10 ** rng.uniform(-3.5, -1.5)
        found.append(search.rounder.round(wish, thorough=False))
    return best_of(found)


CONVEX = Method(piece_by_piece(round_relaxation), most_items=limits.SPARSE_CONVEX_ITEMS, beyond_that=_INSTEAD)
