"""`rank`: results → pairs → strengths → an order under the constraints → labelled result."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules
from ranking.methods.dispatch import Method
from ranking.model.comparisons import as_comparisons
from ranking.model.pairs import Pairs
from ranking.options import LAPLACIANS, METHODS, SIMILARITIES
from ranking.results.ranking import Ranking
from ranking.spectral.serialrank import SerialRank, upset_unit
from seriation.core import limits
from seriation.core.run import Notes, Run, Stage
from seriation.errors import InputError, listing, listing_at, require_choice, require_whole
from seriation.io.coercion import gather_constraints
from seriation.results.base import Task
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
    require_choice("method", method, METHODS)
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
        run.notes.add(*data._results.notes)
        if method not in ("serialrank", "convex") and method_of(options).serialrank != SerialRank():
            run.notes.warn(
                f"similarity, contrast and laplacian are for 'serialrank' and 'convex': {method!r} ignores them."
            )
        _note_weaknesses(data._pairs, data._results.labels, run.notes)
        task = Task(_solve, data, options, tuple(run.notes))
        return _solve(task, gather_constraints(constraints, data._results.labels, run.notes), None, run)


def method_of(options: dict[str, Any]) -> Method:
    settings = SerialRank(options["similarity"], options["contrast"], options["laplacian"])
    return Method(options["method"], settings, options["top"])


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def _solve(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ranking:
    data, options = task.data, task.options
    pairs, labels = data._pairs, data._results.labels
    rules = Rules.compile(constraints, labels)
    stages: list[Stage] = []
    positions, strength = method_of(options).rank(pairs, upset_rounder(pairs, rules, labels, run), stages, start)
    common = Ranking._common_fields(labels, positions, pairs.components, rules, run.notes)
    index, upsets = common["position"].index, pairs.upsets(positions)
    return Ranking(
        **common,
        stages=stages,
        summary=data.summary,
        score=pd.Series(np.sort(strength)[-positions], index=index, name="score"),
        strength=pd.Series(strength, index=index, name="strength"),
        upsets=math.floor(upsets) if upsets.is_integer() else upsets,
        _task=task,
    )


def certified(result: Ranking, time_limit: float, progress: bool | None) -> Ranking:
    """The same ranking, with a note on how few upsets any order could have."""
    from ranking.bounds.integer_program import fewest_upsets

    pairs, labels = result._comparisons._pairs, result._comparisons._results.labels
    # Whichever way a pair stands, one side's wins are upsets.
    bound = float(np.minimum(pairs.a_wins, pairs.b_wins).sum())
    if 1 < pairs.n <= limits.EXACT_RANKING_ITEMS:
        with Run(time_limit=time_limit, progress=progress) as run:
            rounder = upset_rounder(pairs, Rules.compile(result.constraints, labels).hard, labels, run)
            bound = max(bound, fewest_upsets(pairs, rounder, rounder.price(result.position.to_numpy()))[1])
    note = (
        f"Certified gap: every order that keeps the hard constraints has at least {bound:,.10g} upsets, "
        f"and this one has {result.upsets - bound:,.10g} more."
    )
    return replace(result, notes=[*result.notes, note])


def _note_weaknesses(pairs: Pairs, labels: Sequence[Hashable], notes: Notes) -> None:
    sizes = np.bincount(pairs.components)
    if len(sizes) > 1:
        notes.warn(
            f"The items fall into {len(sizes):,} groups that never met, even through others "
            f"(sizes {listing(sorted(sizes.tolist(), reverse=True))}). Each is ranked within itself, but only "
            "constraints can rank one group against another."
        )
    played = pairs.totals(pairs.meetings, pairs.meetings)
    if pairs.n > 1 and len(idle := np.flatnonzero(played == 0)):
        notes.add(f"Never compared, so placed arbitrarily: {listing_at(labels, idle)}.")
    wins, losses = pairs.totals(pairs.a_wins, pairs.b_wins), pairs.totals(pairs.b_wins, pairs.a_wins)
    if played.any() and not wins.any():
        notes.warn("Every comparison is a draw, so every order fits as well as this one.")
    for word, is_so in (("Unbeaten", (losses == 0) & (wins > 0)), ("Winless", (wins == 0) & (losses > 0))):
        if is_so.any():
            notes.add(
                f"{word}, so the data bound the strength on one side only: {listing_at(labels, np.flatnonzero(is_so))}."
            )
