"""The rating method: sort the strengths at the last date."""

from __future__ import annotations

from ranking.methods.base import Method, Piece, Ranked, by_group, places_of
from ranking.strengths.consensus import logistic_with_fitted_prior


def _rank(piece: Piece) -> Ranked:
    strength = piece.rated
    assert strength is not None
    place = by_group(piece.pairs, piece.rounder, lambda items, *_: (places_of(strength[items]), strength[items]))[0]
    return Ranked(piece.rounder.round(place).positions, strength)


RATING = Method(_rank, rates=True, logistic=logistic_with_fitted_prior)
