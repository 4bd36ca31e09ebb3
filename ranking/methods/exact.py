"""The exact method: the fewest upsets, starting from what insertion finds."""

from __future__ import annotations

import numpy as np

from ranking.bounds.integer_program import fewest_upsets
from ranking.methods.auto import TIE_BREAK, consensus_places, kicks_for
from ranking.methods.base import Method, Piece, Ranked
from ranking.refine.insertion import Inserter
from seriation.core import limits
from seriation.errors import counted


def _rank(piece: Piece) -> Ranked:
    pairs, rounder = piece.pairs, piece.rounder
    instead = "Use method='auto', which also removes upsets."
    limits.require_at_most(pairs.n, limits.EXACT_RANKING_ITEMS, "The exact method", instead)
    place, strength, _ = consensus_places(piece, is_told=False)
    near = Inserter(pairs, TIE_BREAK * place, rounder).search([place], kicks_for(pairs.n, rounder))
    best, bound, is_proven = fewest_upsets(pairs, rounder, rounder.price(near.positions))
    # The weights are those of the whole problem, of which the note speaks.
    what = "upsets" if np.isinf(rounder.rules.weight).all() else "upsets and broken weight"
    notes = rounder.run.notes
    if is_proven:
        notes.add_once("Not proven", f"Proven: no order that keeps the hard constraints has fewer {what}.")
    else:
        notes[:] = [note for note in notes if not note.startswith("Proven")]  # That spoke of another group.
        notes.warn(
            f"Not proven: the search over {counted(pairs.n, 'item')} stopped at {best.cost:,.6g} {what}, "
            f"and showed only that at least {bound:,.6g} are needed."
        )
    return Ranked(best.positions, strength, bound if rounder.rules.is_hard.all() else 0.0)


EXACT = Method(_rank, is_optimal=True, departure="leaves fewer upsets")
