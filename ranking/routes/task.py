"""What `rank` prepares from the data and the options, and a result keeps so that it can be solved again."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of
from ranking.methods import METHODS
from ranking.model.comparisons import Comparisons
from ranking.model.design import Design
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.ties import equal_records, equal_strengths, tied_sets
from ranking.model.weaknesses import note_weaknesses
from ranking.routes.options import Options
from ranking.routes.rating import note_long_span, rated
from ranking.routes.regression import (
    is_worth_checking,
    note_clusters,
    note_effects,
    reading_notes,
    regression_of,
    require_separable,
    warn_of_first_side,
)
from ranking.spectral.serialrank import SerialRank
from ranking.strengths.consensus import logistic_with_fitted_prior
from ranking.strengths.rated import Rated
from ranking.strengths.regression import Regression
from seriation.core.notes import Notes
from seriation.core.run import Run, Stage
from seriation.errors import counted, listing
from seriation.rounding import Rounder

if TYPE_CHECKING:
    from ranking.strengths.rating import Rating


class Solution(NamedTuple):
    """By the items' numbers in the sorted data, which the methods use."""

    positions: Ints
    strength: Floats
    bound: float
    stages: list[Stage]
    ties: list[list[Hashable]]


@dataclass(frozen=True, eq=False)
class Task:
    """``rated`` is what a rating method found, ``fitted`` any regression so far, and ``notes`` are on the data."""

    data: Comparisons
    options: Options
    rated: Rated | None
    fitted: Regression | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Comparisons, options: Options, run: Run) -> Task:
        name, method = options.method, METHODS[options.method]
        run.notes.add(*reading_notes(data._games, options))
        if not method.uses_similarity and options.plan().serialrank != SerialRank():
            run.notes.warn(
                f"similarity, contrast and laplacian are for 'serialrank' and 'convex': {name!r} ignores them."
            )
        if method.rates and options.top is not None:
            run.notes.warn(f"{name!r} ignores top, since a rating rests on all of an item's games.")
        note_weaknesses(data._pairs, data._sorted.labels, run.notes)
        if name == "auto":
            note_long_span(data, run.notes)
        ratings = rated(data, run) if method.rates else None
        fitted = _checked_regression(data, options, run)
        return cls(data, options, ratings, fitted, tuple(run.notes))

    @property
    def rating(self) -> Rating | None:
        """The model of strength over time, if there is one."""
        return self.rated and self.rated.model

    @cached_property
    def regression(self) -> Regression:
        if self.fitted is not None:
            return self.fitted
        with Run(self.options.seed) as run:
            return _regression(Design.of(self.data._sorted), self.data, self.options, run)

    @property
    def strength(self) -> Floats | None:
        """Strengths that rest on the single games, and so are fitted before any method sees their sums."""
        return self.regression.strength if self.options.covariates else self.rated and self.rated.strength

    def solve(self, given: Rules, start: Ints | None, run: Run) -> Solution:
        """`given` and `start` are by the items' numbers in the input."""
        pairs, by_label, stages = self.data._pairs, order_of(self.data._number), list[Stage]()
        rules, plan = given.among(by_label), self.options.plan(self.strength)
        rounder = upset_rounder(pairs, rules, self.data._sorted.labels, run)
        positions, strength, bound = plan.rank(pairs, rounder, stages, None if start is None else start[by_label])
        _note_departure(self, rules, strength, positions, run.notes)
        return Solution(positions, strength, bound, stages, _ties(self, rules, strength, positions, run))


def _regression(design: Design, data: Comparisons, options: Options, run: Run) -> Regression:
    return regression_of(design, data._pairs, METHODS[options.method].logistic or logistic_with_fitted_prior, run)


def _checked_regression(data: Comparisons, options: Options, run: Run) -> Regression | None:
    """The one that the options ask for, or that it takes to see whether they should."""
    games, pairs, is_asked = data._sorted, data._pairs, options.covariates or options.cluster is not None
    if not (is_asked or (is_worth_checking(games, options) and run.seconds_left > 0)):
        return None
    require_separable(design := Design.of(games, options.covariates, options.cluster), pairs, options)
    fit = _regression(design, data, options, run)
    if is_asked:
        note_effects(fit, options, run.notes)
    warn_of_first_side(fit, games, pairs, options, run)
    note_clusters(fit, games, options, run.notes)
    return fit


def _note_departure(task: Task, rules: Rules, strength: Floats, positions: Ints, notes: Notes) -> None:
    method, group = METHODS[task.options.method], task.data._pairs.components
    order = np.lexsort((positions, group))
    is_against = (np.diff(strength[order]) > 1e-6 * np.abs(strength).max()) & (np.diff(group[order]) == 0)
    if method.logistic is None or not is_against.any():
        return
    above, below = (task.data._sorted.labels[k] for k in order[is_against.argmax() :][:2])
    reasons = {
        "it also counts who beat whom directly": method.departure and task.strength is None,
        "the leaders were ranked again": task.options.top and not method.rates,
        "it keeps the constraints": len(rules),
    }
    notes.add(
        f"The order departs from the strengths, first by putting {above} above {below}, since "
        f"{' and '.join(reason for reason, holds in reasons.items() if holds)}. For a table by rating, see "
        "leaderboard() (--leaderboard)."
    )


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def _ties(task: Task, rules: Rules, strength: Floats, positions: Ints, run: Run) -> list[list[Hashable]]:
    method, pairs, labels = METHODS[task.options.method], task.data._pairs, task.data._sorted.labels
    if method.uses_similarity:
        kind = equal_records(pairs, pairs.components)
    elif method.departure and task.strength is None:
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
