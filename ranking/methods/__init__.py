"""The methods of `rank`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from seriation.core.registry import Registry

if TYPE_CHECKING:
    from ranking.methods.base import Method

METHODS: Registry[Method] = Registry(
    "method",
    ("auto", f"{__name__}.auto:AUTO", "the best ranking we can find"),
    ("rating", f"{__name__}.rating:RATING", "current strength, from dates, home advantage and margins"),
    ("serialrank", f"{__name__}.classical:SERIALRANK", "the paper's spectral algorithm"),
    ("convex", f"{__name__}.convex:CONVEX", "its semi-supervised variant"),
    ("exact", f"{__name__}.exact:EXACT", "the fewest upsets possible, for tens of items"),
    ("point-score", f"{__name__}.classical:POINT_SCORE", "wins less losses"),
    ("rank-centrality", f"{__name__}.classical:RANK_CENTRALITY", "a random walk towards winners"),
    ("bradley-terry", f"{__name__}.classical:BRADLEY_TERRY", "the logistic model's strengths"),
    ("least-squares", f"{__name__}.classical:LEAST_SQUARES", "strengths whose differences fit the outcomes"),
)
