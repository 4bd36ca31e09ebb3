"""`rank`: results → pairs → strengths → an order under the constraints → labelled result."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Floats, Ints, Rules, order_of
from ranking.core.choices import LAPLACIANS, SIMILARITIES
from ranking.methods import METHODS
from ranking.methods.dispatch import Plan
from ranking.model.comparisons import as_comparisons
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.ties import equal_records, equal_strengths, tied_sets
from ranking.model.weaknesses import note_weaknesses
from ranking.pipeline.rating import note_long_span, rated
from ranking.results.ranking import Ranking
from ranking.spectral.serialrank import SerialRank
from seriation.core.run import Run, Stage
from seriation.errors import InputError, counted, listing, require_choice, require_whole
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
        if chosen.rates and top is not None:
            run.notes.warn(f"{method!r} ignores top, since a rating rests on all of an item's games.")
        note_weaknesses(data._pairs, data._sorted.labels, run.notes)
        if method == "auto":
            note_long_span(data, run.notes)
        evidence = rated(data, run) if chosen.rates else None
        task = Task(_solve, data, options, tuple(run.notes), evidence)
        return _solve(task, gather_constraints(constraints, data._games.labels, run.notes), None, run)


def plan_of(options: dict[str, Any], strength: Floats | None = None) -> Plan:
    settings = SerialRank(options["similarity"], options["contrast"], options["laplacian"])
    return Plan(options["method"], settings, options["top"], strength)


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def _solve(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ranking:
    data, number = task.data, task.data._number
    pairs, by_label = data._pairs, order_of(number)
    given = Rules.compile(constraints, data._games.labels)
    rules, plan = given.among(by_label), plan_of(task.options, task.evidence and task.evidence.strength)
    stages: list[Stage] = []
    rounder = upset_rounder(pairs, rules, data._sorted.labels, run)
    positions, strength, bound = plan.rank(pairs, rounder, stages, None if start is None else start[by_label])
    ties = _ties(task, rules, strength, positions, run)
    common = labelled_fields(data._games.labels, positions[number], pairs.components[number], given, run.notes)
    index, upsets = common["position"].index, pairs.upsets(positions)
    return Ranking(
        **common,
        stages=stages,
        summary=data.summary,
        score=pd.Series(np.sort(strength)[-positions][number], index=index, name="score"),
        strength=pd.Series(strength[number], index=index, name="strength"),
        upsets=math.floor(upsets) if upsets.is_integer() else upsets,
        ties=ties,
        # Whichever way a pair stands, one side's wins are upsets.
        lower_bound=min(upsets, max(bound, float(np.minimum(pairs.a_wins, pairs.b_wins).sum()))),
        _task=task,
    )


def _ties(task: Task, rules: Rules, strength: Floats, positions: Ints, run: Run) -> list[list[Hashable]]:
    method, pairs, labels = METHODS[task.options["method"]], task.data._pairs, task.data._sorted.labels
    if method.uses_similarity:
        kind = equal_records(pairs, pairs.components)
    elif method.departure:
        # Equal records have equal strengths, which leaves few to look at.
        kind = equal_records(pairs, equal_strengths(pairs, strength, 1e-6))
    else:
        kind = equal_strengths(pairs, strength)
    sets = [items[order_of(positions[items])] for items in tied_sets(pairs, kind, rules)]
    ties = [[labels[k] for k in items.tolist()] for items in sorted(sets, key=lambda items: positions[items[0]])]
    if ties:
        run.notes.add(
            f"The results cannot separate {counted(len(ties), 'set')} of items, so the order within each is "
            f"arbitrary: {listing((f'{{{listing(tie, 4)}}}' for tie in ties), 4)}."
        )
    return ties
