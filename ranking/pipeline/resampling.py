"""`stability`: how far each rank can be trusted."""

from __future__ import annotations

from typing import Any

from ranking.pipeline.ranking import rank
from seriation.results.intervals import Stability, require_repeats, stability_of


def stability(
    comparisons: Any, constraints: Any = (), *, repeats: int = 200, n_jobs: int = 1, seed: int = 0, **options: Any
) -> Stability:
    """How far each item's rank can be trusted, by the bootstrap. `options` are those of `rank`.

    Single comparisons are drawn again with replacement, or whole contests and votes where the data came as
    such, or whole clusters if there is a `cluster`. For "rating", the strengths are drawn from their posterior instead.
    Items and groups that a draw leaves unconnected are mixed in at random places. Repeats run as in
    `seriation.stability`.

    >>> import ranking, seriation
    >>> season = seriation.datasets.load("premier-league")
    >>> table = ranking.stability(season, repeats=40, method="point-score").to_frame()
    >>> bool(table.loc["Man United", "high"] < table.loc["QPR", "low"])
    True
    """
    require_repeats(repeats, n_jobs)
    return stability_of(rank(comparisons, constraints, seed=seed, **options), repeats, n_jobs, options.get("progress"))
