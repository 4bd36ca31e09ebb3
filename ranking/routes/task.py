"""What `rank` prepares from the data and the options, and a result keeps so that it can be solved again."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from constraints.rules import Floats, Ints, Rules, order_of
from ranking.methods import METHODS
from ranking.model.comparisons import Comparisons
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.ties import equal_records, equal_strengths, tied_sets
from ranking.model.weaknesses import note_weaknesses
from ranking.routes.options import Options
from ranking.routes.rating import note_long_span, rated
from ranking.spectral.serialrank import SerialRank
from ranking.strengths.rated import Rated
from seriation.core.run import Run, Stage
from seriation.errors import counted, listing
from seriation.rounding import Rounder


class Solution(NamedTuple):
    """By the items' numbers in the sorted data, which the methods use."""

    positions: Ints
    strength: Floats
    bound: float
    stages: list[Stage]
    ties: list[list[Hashable]]


@dataclass(frozen=True, eq=False)
class Task:
    """``rated`` is what a method that rates has fitted, and ``notes`` are those on the data."""

    data: Comparisons
    options: Options
    rated: Rated | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Comparisons, options: Options, run: Run) -> Task:
        name, method = options.method, METHODS[options.method]
        run.notes.add(*data._games.notes)
        if not method.uses_similarity and options.plan().serialrank != SerialRank():
            run.notes.warn(
                f"similarity, contrast and laplacian are for 'serialrank' and 'convex': {name!r} ignores them."
            )
        if method.rates and options.top is not None:
            run.notes.warn(f"{name!r} ignores top, since a rating rests on all of an item's games.")
        note_weaknesses(data._pairs, data._sorted.labels, run.notes)
        if name == "auto":
            note_long_span(data, run.notes)
        return cls(data, options, rated(data, run) if method.rates else None, tuple(run.notes))

    def solve(self, given: Rules, start: Ints | None, run: Run) -> Solution:
        """`given` and `start` are by the items' numbers in the input."""
        pairs, by_label, stages = self.data._pairs, order_of(self.data._number), list[Stage]()
        rules, plan = given.among(by_label), self.options.plan(self.rated and self.rated.strength)
        rounder = upset_rounder(pairs, rules, self.data._sorted.labels, run)
        positions, strength, bound = plan.rank(pairs, rounder, stages, None if start is None else start[by_label])
        return Solution(positions, strength, bound, stages, _ties(self, rules, strength, positions, run))


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def _ties(task: Task, rules: Rules, strength: Floats, positions: Ints, run: Run) -> list[list[Hashable]]:
    method, pairs, labels = METHODS[task.options.method], task.data._pairs, task.data._sorted.labels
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
