"""`rank`: results → pairs → strengths → an order under the constraints → labelled result."""

from __future__ import annotations

from numbers import Real
from typing import Any

from ranking.core.choices import LAPLACIANS, SIMILARITIES
from ranking.methods import METHODS
from ranking.model.comparisons import as_comparisons
from ranking.model.weaknesses import note_weaknesses
from ranking.pipeline.rating import note_long_span, rated
from ranking.pipeline.replicating import stability_of
from ranking.pipeline.solving import plan_of, solve_task
from ranking.results.ranking import Ranking
from ranking.spectral.serialrank import SerialRank
from seriation.core.run import Run
from seriation.errors import InputError, require_choice, require_whole
from seriation.io.coercion import gather_constraints
from seriation.results.task import Task


def rank(
    comparisons: Any,
    constraints: Any = (),
    *,
    method: str = "auto",
    similarity: str = "auto",
    contrast: float = 1.0,
    laplacian: str = "unnormalized",
    top: int | None = None,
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
    settings = {"similarity": similarity, "contrast": contrast, "laplacian": laplacian}
    options = {"method": method, **settings, "top": top, "seed": seed, "time_limit": time_limit}
    with Run(seed, time_limit, progress) as run:
        task = task_of(comparisons, options, run)
        return solve_task(task, gather_constraints(constraints, task.data._games.labels, run.notes), None, run)


def task_of(comparisons: Any, options: dict[str, Any], run: Run) -> Task:
    """The data and options, checked, with all that no constraint changes."""
    method, contrast, top = options["method"], options["contrast"], options["top"]
    chosen = METHODS[method]
    require_choice("similarity", options["similarity"], SIMILARITIES)
    require_choice("laplacian", options["laplacian"], LAPLACIANS)
    if not (isinstance(contrast, Real) and 0 < float(contrast) <= 50):
        raise InputError(f"contrast is a power, and must be above 0 and at most 50, not {contrast!r}.")
    if top is not None:
        require_whole("top", top, 1)
    data = as_comparisons(comparisons)
    run.notes.add(*data._games.notes)
    if not chosen.uses_similarity and plan_of(options).serialrank != SerialRank():
        run.notes.warn(
            f"similarity, contrast and laplacian are for 'serialrank' and 'convex': {method!r} ignores them."
        )
    if chosen.rates and top is not None:
        run.notes.warn(f"{method!r} ignores top, since a rating rests on all of an item's games.")
    note_weaknesses(data._pairs, data._sorted.labels, run.notes)
    if method == "auto":
        note_long_span(data, run.notes)
    evidence = rated(data, run) if chosen.rates else None
    return Task(solve_task, data, options, tuple(run.notes), evidence, resample=stability_of)
