"""The exact method: branch and bound, starting from what refinement finds."""

from __future__ import annotations

from collections.abc import Iterable

from seriation.core import limits
from seriation.methods.base import Method
from seriation.methods.pieces import piece_by_piece
from seriation.methods.refinement import refinement_stage
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.rounding import Candidate

ENUMERATED_ITEMS = 9
"""Up to this many items, the exact search is quicker than annealing."""


def prove_optimum(search: Search) -> None:
    sort_fiedler_vector(search)
    if not search.is_proven:
        if search.n > ENUMERATED_ITEMS:
            refinement_stage(search)
        exact_stage(search)


def exact_stage(search: Search) -> None:
    def branch() -> Iterable[Candidate]:
        from seriation.bounds.branching import search_exactly

        best, is_complete = search_exactly(search.similarity.dense(), search.rounder, search.best, search.run)
        # With soft rules the search minimises another objective, which bounds nothing of 2-SUM alone.
        if is_complete and search.rounder.rules.is_hard.all():
            search.bound = best.cost
        yield best

    if not search.run.is_out_of_time():
        search.stage("exact", branch)


EXACT = Method(
    piece_by_piece(prove_optimum),
    takes_any_loss=False,
    most_items=limits.EXACT_ITEMS,
    beyond_that="Use method='auto', and `certify` to learn how far from optimal its order can be.",
)
