"""Pictures of rankings. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from ranking.results.leaderboard import LEVEL
from ranking.results.ranking import Ranking, presentation_of
from ranking.views.leaderboard import draw_leaderboard
from seriation.errors import require_whole
from seriation.plots import hasse, intervals, side_by_side

__all__ = ["comparisons", "hasse", "history", "intervals", "leaderboard", "side_by_side"]


def comparisons(result: Ranking, ax: Any = None) -> Any:
    """Each pair's record, best first: blue where the row beat the column, and orange where it lost.

    Upsets are the orange above the diagonal. Wins and losses are written in if they fit. From 800 items, each pixel
    is the record of a block of pairs.
    """
    return result.plot(ax)


def history(result: Ranking, items: Iterable[Hashable] | None = None, ax: Any = None) -> Any:
    """The strength of some items over time, with its uncertainty: by default, of the best five.

    It takes a result of ``method="rating"`` on dated games. Each date's estimate draws on later games too.
    """
    return presentation_of(result).history(items, ax)


def leaderboard(result: Ranking, ax: Any = None, *, level: float = LEVEL, top: int | None = None) -> Any:
    """The ratings of `Ranking.leaderboard`, with their intervals and tiers: of the best `top`, or at most 80."""
    if top is not None:
        require_whole("top", top, 1)
    return draw_leaderboard(result.leaderboard(level), level, top, ax)
