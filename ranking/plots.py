"""Pictures of rankings. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from ranking.results.ranking import Ranking, presentation_of
from seriation.plots import hasse, intervals, side_by_side

__all__ = ["comparisons", "hasse", "history", "intervals", "side_by_side"]


def comparisons(result: Ranking, ax: Any = None) -> Any:
    """Each pair's record, best first: blue where the higher-placed item did better, and orange for upsets.

    Beyond 400 items, each pixel is the record of a block of pairs.
    """
    return result.plot(ax)


def history(result: Ranking, items: Iterable[Hashable] | None = None, ax: Any = None) -> Any:
    """The strength of some items over time, with its uncertainty: by default, of the best five.

    It takes a result of ``method="rating"`` on dated games. Each date's estimate draws on later games too.
    """
    return presentation_of(result).history(items, ax)
