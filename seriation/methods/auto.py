"""The default method: every stage in turn, until an order is proven optimal."""

from __future__ import annotations

from seriation.methods.base import Method
from seriation.methods.continuation import RELAXED_ITEMS, continued, only_glides
from seriation.methods.convex import relaxation_stage
from seriation.methods.exact import ENUMERATED_ITEMS, exact_stage
from seriation.methods.pieces import piece_by_piece
from seriation.methods.refinement import refinement_stage
from seriation.methods.reweighting import majorised, solved_as_two_sum
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Reweighted, Squared

_FRESH_ITEMS = 150
_CHEAP_REPAIR = 1.1


def run_every_stage(search: Search) -> None:
    _improve(search)
    if search.n > 1 and search.run.seconds_left > 0 and search.similarity.degree.any():
        # The relaxation huddles near the centre, and the Fiedler vector spends its range on the weakest items.
        loss, best = search.loss, search.best.positions
        last = Search(Squared(loss.tangent(best)), search.rounder) if isinstance(loss, Reweighted) else search
        search.coordinate = last.continuation.solution_at(best)


def _improve(search: Search) -> None:
    sort_fiedler_vector(search)
    if (start := search.start) is not None:
        search.stage("previous order", lambda: map(search.rounder.round, (start, search.n + 1 - start)))
    if search.is_proven:
        return
    if isinstance(search.loss, Reweighted):
        _reweighted_stages(search, search.loss)
    elif search.n <= ENUMERATED_ITEMS:
        exact_stage(search)
    elif not _is_repaired(search):
        is_relaxed = len(search.rounder.rules) and search.n <= RELAXED_ITEMS
        relaxed = relaxation_stage(search, rounds=2) if is_relaxed else []
        search.stage("continuation", lambda: continued(search, relaxed))
        refinement_stage(search, is_brief=only_glides(search))


def _is_repaired(search: Search) -> bool:
    """Mend an earlier order. If that costs little, a fresh search would only find its like again."""
    if search.start is None or search.n <= _FRESH_ITEMS or not search.run.is_resuming:
        return False
    search.stage("repair", lambda: [search.continuation.improve(found.positions, 3) for found in search.found])
    refinement_stage(search, is_brief=True)
    return search.best.cost <= _CHEAP_REPAIR * search.loss(search.start)


def _reweighted_stages(search: Search, loss: Reweighted) -> None:
    if search.run.is_out_of_time():
        return
    if len(search.rounder.rules):
        supported = loss.tangent(None, loss.start_weights[-1])
        search.stage("supported pairs", lambda: [solved_as_two_sum(search, supported, _improve)])
    search.stage("refinement", lambda: majorised(search, loss))


AUTO = Method(piece_by_piece(run_every_stage))
