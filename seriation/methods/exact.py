"""The exact method: branch and bound, starting from what refinement finds."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from seriation.core import limits
from seriation.methods.base import Method
from seriation.methods.pieces import piece_by_piece
from seriation.methods.refinement import refinement_stage
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.rounding import Candidate

ENUMERATED_ITEMS = 9
"""Up to this many items, the exact search is quicker than annealing."""
PREFIX_ITEMS = 13
"""Up to this many, trying every opening under cheap bounds is quicker than solving a relaxation."""
_INSTEAD = "Use method='auto', and `certify` to learn how far from optimal its order can be."


def _is_short(search: Search) -> bool:
    """The relaxation knows nothing of soft rules, so with those the openings pay for a little longer."""
    return search.n <= PREFIX_ITEMS + 3 * (not search.rounder.rules.is_hard.all())


def prove_optimum(search: Search) -> None:
    if not _is_short(search):
        _require_little_freedom(search)
    sort_fiedler_vector(search)
    if not search.is_proven:
        if search.n > ENUMERATED_ITEMS:
            refinement_stage(search)
        exact_stage(search)


def _require_little_freedom(search: Search) -> None:
    from seriation.bounds.pairs.settled import free_pairs

    limits.require_at_most(search.n, limits.PAIR_ITEMS, "The exact method", _INSTEAD)
    is_timed = search.run.seconds_left < np.inf
    instead = _INSTEAD if is_timed else f"Add constraints, or a time limit to get the gap proven by then. {_INSTEAD}"
    most = limits.FREE_PAIRS if is_timed else limits.EXACT_FREE_PAIRS
    limits.require_at_most(free_pairs(search.least_distances), most, "The exact method", instead, "pairs in free order")


def exact_stage(search: Search) -> None:
    if not search.run.is_out_of_time():
        search.stage("exact", lambda: (_by_prefixes if _is_short(search) else _by_pairs)(search))


def _by_prefixes(search: Search) -> Iterable[Candidate]:
    from seriation.bounds.prefixes import search_exactly

    best, is_complete = search_exactly(search.similarity.dense(), search.rounder, search.best, search.run)
    # With soft rules the search minimises another objective, which bounds nothing of 2-SUM alone.
    if is_complete and search.rounder.rules.is_hard.all():
        search.bound = best.cost
    yield best


def _by_pairs(search: Search) -> Iterable[Candidate]:
    from seriation.bounds.pairs.ascent import ascend
    from seriation.bounds.pairs.branching import Branching, without_symmetry
    from seriation.bounds.pairs.proof import EXACT_SIZE

    matrix, rules = search.similarity.dense(), search.rounder.rules
    least = without_symmetry(matrix, search.least_distances, rules, search.best.positions)
    bound, root = ascend(search.pair_iterate(least), search.run)
    search.bound = max(search.bound, bound)
    branching = Branching(matrix, search.rounder, search.best)
    if root.program.size > EXACT_SIZE:
        search.run.notes.add("Too many pairs are in free order to branch on, so the gap is that of the relaxation.")
    else:
        left_open = branching.search(root, search.bound)
        if rules.is_hard.all():
            search.bound = max(
                search.bound, branching.best.cost if left_open is None else min(left_open, branching.best.cost)
            )
    yield branching.best


EXACT = Method(piece_by_piece(prove_optimum), takes_any_loss=False)
