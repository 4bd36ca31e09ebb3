"""How few upsets any ranking could have."""

from __future__ import annotations

from constraints.rules import Rules
from ranking.bounds.integer_program import fewest_upsets
from ranking.results.ranking import Ranking, presentation_of
from ranking.routes.task import upset_rounder
from seriation.core import limits
from seriation.core.run import Run
from seriation.results.base import with_bound


def certified(result: Ranking, time_limit: float, progress: bool | None) -> Ranking:
    """The same ranking, with the best `lower_bound` that the time allows, and a note that gives it."""
    shown = presentation_of(result)
    pairs, labels = shown.pairs, shown.labels
    bound = result.lower_bound
    if result.gap and pairs.n <= limits.EXACT_RANKING_ITEMS:
        with Run(time_limit=time_limit, progress=progress) as run:
            rounder = upset_rounder(pairs, Rules.compile(result.constraints, labels).hard, labels, run)
            bound = max(bound, fewest_upsets(pairs, rounder, rounder.price(shown.positions))[1])
    note = (
        f"Certified gap: every order that keeps the hard constraints has at least {bound:,.10g} upsets, "
        f"and this one has {result.upsets - bound:,.10g} more."
    )
    return with_bound(result, bound, note)
