"""Splitting a problem into the sets of items that can be ordered apart."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from constraints.rules import Ints, Rules
from seriation.core.run import Stage
from seriation.methods.base import Solution, along
from seriation.methods.search import Search
from seriation.model.losses.base import Loss, Squared
from seriation.model.problem import Problem
from seriation.model.similarity import Similarity, components_of, members_by_label, spread
from seriation.rounding import Rounder
from seriation.spectral.fiedler import with_input_order

Stages = Callable[[Search], None]
"""What a method does to one piece."""


def independent_pieces(component: Ints, rules: Rules) -> list[Ints]:
    """The data's components, merged where a constraint joins them. Lone items come last.

    Closing up an order around one piece brings its items no farther apart and keeps their order, so nothing is
    lost by ordering the pieces one after another. A rule that counts positions ties everything together.
    """
    if not component.any() or not rules.can_split:
        return [np.arange(len(component))]
    a, b = rules.links()
    pieces = members_by_label(components_of(component.max() + 1, component[a], component[b])[component])
    return sorted(pieces, key=lambda items: len(items) == 1)


def piece_by_piece(stages: Stages) -> Callable[[Problem, Rounder, type[Loss], Ints | None], Solution]:
    return lambda problem, rounder, loss, start: solve_in_pieces(problem.similarity, rounder, stages, loss, start)


def solve_in_pieces(
    similarity: Similarity, rounder: Rounder, stages: Stages, loss: type[Loss] = Squared, start: Ints | None = None
) -> Solution:
    """Order the independent pieces one after another. Their bounds add up."""
    pieces = independent_pieces(similarity.components, rounder.rules)
    if len(pieces) == 1:
        return _solve_piece(Search(loss(similarity), rounder, start), stages)
    positions, coordinate = np.zeros(similarity.n, dtype=np.int64), np.zeros(similarity.n)
    placed, bound, solutions = 0, 0.0, []
    for items in pieces:
        if len(items) == 1:
            positions[items] = placed + 1
        else:
            part, floor = similarity.subset(items).lowered()
            own_start = None if start is None else start[items]
            found = _solve_piece(Search(loss(part), rounder.among(items, part.two_sum), own_start), stages)
            positions[items], coordinate[items] = placed + found.positions, found.coordinate
            constant = floor * part.n * spread(part.n)
            bound += found.bound + constant
            solutions.append([stage._replace(objective=stage.objective + constant) for stage in found.stages])
        placed += len(items)
    return Solution(positions, coordinate, bound, _combined(solutions))


def _solve_piece(search: Search, stages: Stages) -> Solution:
    stages(search)
    positions = search.best.positions
    if search.rounder.rules.is_symmetric.all():
        positions = with_input_order(positions)
    return Solution(positions, along(positions, search.coordinate), search.bound, search.stages)


def _combined(pieces: list[list[Stage]]) -> list[Stage]:
    """The pieces' stages added up by name. A piece that skipped a stage counts with its best order."""
    by_name = [{stage.name: stage for stage in stages} for stages in pieces]
    names = dict.fromkeys(name for stages in sorted(by_name, key=len, reverse=True) for name in stages)
    skipped = [Stage("", min(stage.objective for stage in stages), 0.0) for stages in pieces]
    totals = []
    for name in names:
        parts = [stages.get(name, best) for stages, best in zip(by_name, skipped, strict=True)]
        totals.append(Stage(name, sum(p.objective for p in parts), sum(p.seconds for p in parts)))
    return totals
