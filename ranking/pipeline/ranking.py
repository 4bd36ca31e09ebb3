"""`rank`: results → pairs → strengths → an order under the constraints → labelled result."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules
from ranking.core.choices import LAPLACIANS, SIMILARITIES
from ranking.methods import METHODS
from ranking.methods.dispatch import Plan
from ranking.model.comparisons import as_comparisons
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.weaknesses import note_weaknesses
from ranking.results.ranking import Ranking
from ranking.spectral.serialrank import SerialRank
from seriation.core.run import Run, Stage
from seriation.errors import InputError, require_choice, require_whole
from seriation.io.coercion import gather_constraints
from seriation.results.labelling import labelled_fields
from seriation.results.task import Task
from seriation.rounding import Rounder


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
        by how well each predicts, and then removes clear upsets. "serialrank" sorts the Fiedler vector of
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
    chosen = METHODS[method]
    require_choice("similarity", similarity, SIMILARITIES)
    require_choice("laplacian", laplacian, LAPLACIANS)
    if not (isinstance(contrast, Real) and 0 < float(contrast) <= 50):
        raise InputError(f"contrast is a power, and must be above 0 and at most 50, not {contrast!r}.")
    if top is not None:
        require_whole("top", top, 1)
    settings = {"similarity": similarity, "contrast": contrast, "laplacian": laplacian}
    options = {"method": method, **settings, "top": top, "seed": seed, "time_limit": time_limit}
    with Run(seed, time_limit, progress) as run:
        data = as_comparisons(comparisons)
        run.notes.add(*data._games.notes)
        if not chosen.uses_similarity and plan_of(options).serialrank != SerialRank():
            run.notes.warn(
                f"similarity, contrast and laplacian are for 'serialrank' and 'convex': {method!r} ignores them."
            )
        note_weaknesses(data._pairs, data._games.labels, run.notes)
        task = Task(_solve, data, options, tuple(run.notes))
        return _solve(task, gather_constraints(constraints, data._games.labels, run.notes), None, run)


def plan_of(options: dict[str, Any]) -> Plan:
    settings = SerialRank(options["similarity"], options["contrast"], options["laplacian"])
    return Plan(options["method"], settings, options["top"])


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def _solve(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ranking:
    data, options = task.data, task.options
    pairs, labels = data._pairs, data._games.labels
    rules = Rules.compile(constraints, labels)
    stages: list[Stage] = []
    positions, strength, bound = plan_of(options).rank(pairs, upset_rounder(pairs, rules, labels, run), stages, start)
    common = labelled_fields(labels, positions, pairs.components, rules, run.notes)
    index, upsets = common["position"].index, pairs.upsets(positions)
    return Ranking(
        **common,
        stages=stages,
        summary=data.summary,
        score=pd.Series(np.sort(strength)[-positions], index=index, name="score"),
        strength=pd.Series(strength, index=index, name="strength"),
        upsets=math.floor(upsets) if upsets.is_integer() else upsets,
        # Whichever way a pair stands, one side's wins are upsets.
        lower_bound=min(upsets, max(bound, float(np.minimum(pairs.a_wins, pairs.b_wins).sum()))),
        _task=task,
    )
