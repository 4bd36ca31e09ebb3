"""The methods that only sort a strength: SerialRank and the baselines."""

from __future__ import annotations

import math
from functools import partial

from constraints.rules import Floats
from ranking.methods.base import Method, by_strength
from ranking.model.pairs import Pairs, positions_by
from ranking.spectral.serialrank import SerialRank
from ranking.strengths.classical import bradley_terry, least_squares, likeliest_logistic, point_score, rank_centrality
from seriation.core.run import Run
from seriation.errors import counted

_LEAST_SQUARES_PAIRS = 100_000


def checked_serialrank(settings: SerialRank, pairs: Pairs, run: Run) -> Floats:
    """SerialRank's strengths, with a warning where they should not be trusted."""
    strength, n = settings.spectral(pairs, run), pairs.n
    opponents = 2 * len(pairs.a) / n
    # It likens items by their common opponents, of which a sparse schedule has almost none.
    if opponents < min((n - 1) / 2, 2 * math.log(n)):
        run.notes.warn(
            f"The comparisons are too sparse for SerialRank: an item met {opponents:.1f} of the other {n - 1:,} on "
            "average, so its order may be scrambled. Use method='auto'."
        )
    if run.is_thorough and run.seconds_left > 0:
        is_small = len(pairs.a) <= _LEAST_SQUARES_PAIRS
        name, simple = ("least-squares", least_squares) if is_small else ("point-score", point_score)
        own, other = (pairs.upsets(positions_by(values)) for values in (strength, simple(pairs, run)))
        if own > 1.25 * other + max(0.03 * pairs.decisive, pairs.meetings.mean()):
            run.notes.warn(
                f"SerialRank's order fits poorly: it has {counted(round(own, 3), 'upset')}, and that of "
                f"method={name!r} has {other:,.6g}. Use method='auto'."
            )
    return strength


SERIALRANK = Method(
    lambda piece: by_strength(piece, partial(checked_serialrank, piece.serialrank)), uses_similarity=True
)
POINT_SCORE = Method(partial(by_strength, strengths=point_score))
RANK_CENTRALITY = Method(partial(by_strength, strengths=rank_centrality))
BRADLEY_TERRY = Method(partial(by_strength, strengths=bradley_terry), logistic=likeliest_logistic)
LEAST_SQUARES = Method(partial(by_strength, strengths=least_squares))
