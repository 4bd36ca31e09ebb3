"""SerialRank's semi-supervised variant: the relaxation of 2-SUM on its similarity."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints
from ranking.methods.base import Method, Piece, Ranked, by_group, places_of
from ranking.methods.classical import checked_serialrank
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.similarities import similarity_matrix
from ranking.spectral.serialrank import SerialRank
from seriation.convex.relaxation import SolverFailure, has_time_to_relax
from seriation.core import limits
from seriation.methods.convex import solve_relaxed
from seriation.methods.search import Search
from seriation.model.losses.base import Squared
from seriation.model.similarity import Stored, without_diagonal
from seriation.rounding import Rounder


def _rank(piece: Piece) -> Ranked:
    def estimate(_: Ints, group: Pairs, rounder: Rounder) -> tuple[Floats, Floats]:
        strength = checked_serialrank(piece.serialrank, group, rounder.run)
        return places_of(_relaxed(piece.serialrank, group, strength, rounder)), strength

    place, strength = by_group(piece.pairs, piece.rounder, estimate)
    return Ranked(piece.rounder.round(place).positions, strength)


def _relaxed(settings: SerialRank, pairs: Pairs, strength: Floats, rounder: Rounder) -> Floats:
    """The relaxation of 2-SUM on the similarity, under the rounder's rules, given the spectral strengths."""
    run, n = rounder.run, pairs.n
    instead = "Use top= to refine only the best items, or method='auto'."
    limits.require_at_most(n, limits.CONVEX_ITEMS, "The convex method", instead)
    if n < 3 or not has_time_to_relax(n, run):
        return strength
    matrix = similarity_matrix(pairs, settings.similarity_name(pairs, run), settings.contrast)
    similarity = Stored(without_diagonal(matrix / matrix.max())).lowered()[0]
    # 2-SUM cannot tell best from worst, and would keep "last before second to last" by turning the whole
    # table over. So the solution must lean the way of the spectral ranking, as a feasible order does.
    downhill = (strength.mean() - strength) / np.linalg.norm(strength - strength.mean())
    lean = float(downhill @ rounder.round(-strength).positions)
    unit = float(similarity.degree.sum()) * (n + 1) / 12 / upset_unit(pairs)
    search = Search(Squared(similarity), rounder.judged_by(similarity.two_sum, unit or 1.0))
    try:
        return (n + 1) / 2 - solve_relaxed(search, extra=lambda x: [downhill @ x >= lean - abs(lean) / 2], rounds=10).x
    except SolverFailure as failure:
        if not run.is_out_of_time():
            run.notes.warn(f"The convex solver failed ({failure}). This is the spectral ranking instead.")
        return strength


CONVEX = Method(_rank, uses_similarity=True, before_top="serialrank", departure="placed by the relaxation")
