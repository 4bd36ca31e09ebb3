"""The spectral method, with which the others start."""

from __future__ import annotations

from seriation.bounds.elementary import neighbour_bound
from seriation.methods.base import Method
from seriation.methods.pieces import piece_by_piece
from seriation.methods.reweighting import reweighted_spectral
from seriation.methods.search import Search
from seriation.model.losses.base import Reweighted
from seriation.model.similarity import spread


def sort_fiedler_vector(search: Search) -> None:
    """Sort the Fiedler vector, and repair that order to keep the rules."""
    search.stage("spectral", lambda: [search.rounder.round_either_way(search.fiedler.positions)])
    search.coordinate = search.fiedler.vector
    if search.fiedler.is_robinson:
        # No order beats a Robinson order (Laurent and Seminaroti, 2015).
        search.bound = search.similarity.two_sum(search.fiedler.positions)
    else:
        search.bound = max(search.fiedler_floor * spread(search.n), neighbour_bound(search.similarity))
    if isinstance(loss := search.loss, Reweighted) and not search.is_proven and not search.run.is_out_of_time():
        search.stage("reweighting", lambda: (reweighted_spectral(search, loss, w) for w in loss.start_weights))


SPECTRAL = Method(piece_by_piece(sort_fiedler_vector))
