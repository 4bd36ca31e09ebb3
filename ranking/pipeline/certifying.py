"""How few upsets any ranking could have."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from constraints.rules import Rules
from ranking.bounds.integer_program import fewest_upsets
from ranking.pipeline.ranking import upset_rounder
from ranking.results.ranking import Ranking
from seriation.core import limits
from seriation.core.run import Run


def certified(result: Ranking, time_limit: float, progress: bool | None) -> Ranking:
    """The same ranking, with a note on how few upsets any order could have."""
    pairs, labels = result._comparisons._pairs, result._comparisons._games.labels
    # Whichever way a pair stands, one side's wins are upsets.
    bound = float(np.minimum(pairs.a_wins, pairs.b_wins).sum())
    if 1 < pairs.n <= limits.EXACT_RANKING_ITEMS:
        with Run(time_limit=time_limit, progress=progress) as run:
            rounder = upset_rounder(pairs, Rules.compile(result.constraints, labels).hard, labels, run)
            bound = max(bound, fewest_upsets(pairs, rounder, rounder.price(result.position.to_numpy()))[1])
    note = (
        f"Certified gap: every order that keeps the hard constraints has at least {bound:,.10g} upsets, "
        f"and this one has {result.upsets - bound:,.10g} more."
    )
    return replace(result, notes=[*result.notes, note])
