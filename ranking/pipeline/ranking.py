"""`rank`: results → pairs → strengths → an order under the constraints → labelled result."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from ranking.model.comparisons import as_comparisons
from ranking.results.ranking import Ranking, solved
from ranking.routes.options import Options
from ranking.routes.task import Task
from seriation.core.run import Run
from seriation.io.coercion import gather_constraints


def rank(
    comparisons: Any,
    constraints: Any = (),
    *,
    method: str = "auto",
    similarity: str = "auto",
    contrast: float = 1.0,
    laplacian: str = "unnormalized",
    top: int | None = None,
    covariates: Any = (),
    cluster: Hashable | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Ranking:
    """Rank items from who beat whom, best first, keeping every hard constraint.

    Parameters
    ----------
    comparisons
        (winner, loser) pairs, a DataFrame of results, a `Comparisons`, or a path.
    constraints
        As for `seriation.seriate`. "Before" means better.
    method
        "auto" averages the expected places under two noise models, Bradley-Terry and a fixed error rate,
        by how well each predicts, and then removes clear upsets. "rating" orders by strength at the last date: a
        game's margin, or its sign, is the gap between two drifting strengths plus a home advantage and noise.
        "serialrank" sorts the Fiedler vector of
        S = (n·11ᵀ + CCᵀ)/2, where C holds each pair's mean outcome, and "convex" solves the relaxation of
        2-SUM on S. "exact" has the fewest upsets possible. The baselines are "point-score",
        "rank-centrality", "bradley-terry" and "least-squares".
    similarity, contrast, laplacian
        For "serialrank" and "convex": the S to use ("match", "glm" or "cardinal"), a power to raise its
        entries to, and "unnormalized" or "normalized".
    top
        Rank the best so many again, on the comparisons among themselves.
    covariates
        What else sways a game, for "auto" and "bradley-terry": "first" for the side named first, a heading whose values
        favour that side, or a pair of headings, which enters as (a − b)/(a + b). The first side's log odds are then
        s_a − s_b + Σ effect × value, and the order is by s. See `Ranking.effects`.
    cluster
        The heading of a column, such as the prompt, whose games depend on each other. The intervals of the leaderboard,
        the effects and `stability` then allow for that.
    seed, time_limit, progress
        As for `seriation.seriate`.

    Examples
    --------
    >>> import ranking, seriation
    >>> season = seriation.datasets.load("premier-league")
    >>> ranking.rank(season, method="serialrank").upsets
    72
    >>> ranking.rank(season, "Arsenal first").order[0]
    'Arsenal'
    """
    with Run(seed, time_limit, progress) as run:
        options = Options.of(
            method=method,
            similarity=similarity,
            contrast=contrast,
            laplacian=laplacian,
            top=top,
            covariates=covariates,
            cluster=cluster,
            seed=seed,
            time_limit=time_limit,
        )
        task = Task.of(as_comparisons(comparisons), options, run)
        return solved(task, gather_constraints(constraints, task.data._games.labels, run.notes), None, run)
