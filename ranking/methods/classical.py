"""The methods that only sort a strength: SerialRank and the baselines."""

from __future__ import annotations

from functools import partial

from ranking.methods.base import Method, by_strength
from ranking.strengths.classical import bradley_terry, least_squares, point_score, rank_centrality

SERIALRANK = Method(lambda piece: by_strength(piece, piece.serialrank.spectral), uses_similarity=True)
POINT_SCORE = Method(partial(by_strength, strengths=point_score))
RANK_CENTRALITY = Method(partial(by_strength, strengths=rank_centrality))
BRADLEY_TERRY = Method(partial(by_strength, strengths=bradley_terry))
LEAST_SQUARES = Method(partial(by_strength, strengths=least_squares))
