"""How few upsets any ranking could have."""

from __future__ import annotations

from dataclasses import replace

from constraints.rules import Rules
from ranking.bounds.integer_program import fewest_upsets
from ranking.pipeline.solving import upset_rounder
from ranking.results.ranking import Ranking
from seriation.core import limits
from seriation.core.run import Run


def certified(result: Ranking, time_limit: float, progress: bool | None) -> Ranking:
    """The same ranking, with the best `lower_bound` that the time allows, and a note that gives it."""
    pairs, labels = result._comparisons._pairs, result._comparisons._sorted.labels
    bound = result.lower_bound
    if result.gap and pairs.n <= limits.EXACT_RANKING_ITEMS:
        with Run(time_limit=time_limit, progress=progress) as run:
            rounder = upset_rounder(pairs, Rules.compile(result.constraints, labels).hard, labels, run)
            bound = max(bound, fewest_upsets(pairs, rounder, rounder.price(result._sorted_positions))[1])
    note = (
        f"Certified gap: every order that keeps the hard constraints has at least {bound:,.10g} upsets, "
        f"and this one has {result.upsets - bound:,.10g} more."
    )
    return replace(result, lower_bound=bound, notes=[*result.notes, note], _is_certified=True)
