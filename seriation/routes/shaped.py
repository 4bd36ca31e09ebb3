"""The routes to an order that is not a plain line: a path, a ring, or the leaves of a tree."""

from __future__ import annotations

import time
from copy import copy
from dataclasses import replace

import numpy as np

from constraints.rules import Ints, order_of
from seriation.bounds.elementary import neighbour_bound
from seriation.choice.rings import RingModel, best_ring
from seriation.core.run import Stage
from seriation.methods.base import Solution, along
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses import LOSSES
from seriation.model.losses.path import Path
from seriation.model.measures.content import items_by_content, levelled, rows_by_content
from seriation.model.problem import Distances, Problem
from seriation.model.similarity import Similarity, two_sum_unit
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder
from seriation.routes.base import Route
from seriation.routes.options import Options
from seriation.shapes.leaves import leaf_order
from seriation.shapes.path import short_path
from seriation.shapes.ring import angle_gaps, cut_open, refined_ring, ring_by_ring
from seriation.shapes.tree import Tree
from seriation.spectral.angles import drawn_angles, spectral_ring
from seriation.spectral.fiedler import with_input_order

_FEWEST_JUDGED = 6


def _spectral_outline(similarity: Similarity, rounder: Rounder) -> Solution:
    with rounder.run.quietly(), rounder.run.hastily():
        return solve_in_pieces(similarity, rounder.unconstrained(), sort_fiedler_vector)


def _renumbered(line: Route, order: Ints) -> Route:
    """A route that has not yet run, for the same problem with the items in this order."""
    problem, data, line = line.problem, line.problem.data, copy(line)
    rows, values, columns = [problem.labels[k] for k in order.tolist()], data.values[order], data.columns
    if problem.kind != "table":
        values, columns = values[:, order], rows
    elif getattr(line, "columns", None) is None:
        across = rows_by_content(values.T)
        values, columns = values[:, across], [data.column_labels[k] for k in across.tolist()]
    given = problem.given
    given = given.subset(order) if isinstance(given, Similarity) else given[order][:, order]
    data = replace(data, values=values, rows=rows, columns=columns, others=None)
    line.problem = replace(problem, data=data, given=given, similarity=problem.similarity.subset(order))
    return line


class _Shaped(Route):
    """A quick line, the outline, gives the bound on 2-SUM and perhaps a start. One stage then finds the shape."""

    def _stages(self, name: str, positions: Ints, began: float) -> list[Stage]:
        return [Stage(name, self.problem.similarity.two_sum(positions), time.perf_counter() - began)]


class ShortPath(_Shaped):
    """The shortest path or tour. If that breaks a rule, the order of the `line` is a further start."""

    def __init__(self, problem: Problem, distances: Distances, is_ring: bool, line: Route) -> None:
        super().__init__(problem)
        self.distances, self.is_ring, self.line = distances, is_ring, line

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        # The search breaks ties by the numbers of the items, so it gets them in an order that the rows do not set.
        order, run = items_by_content(self.distances.matrix, self.problem.labels), rounder.run
        back, line = order_of(order), _renumbered(self.line, order)
        similarity, start = line.problem.similarity, None if start is None else start[order]
        own = rounder.among(order, similarity.two_sum)
        outline, began = _spectral_outline(similarity, own), time.perf_counter()

        def more_starts() -> list[Ints]:
            with run.quietly(), run.hastily():
                return [line.solve(own, start).positions, *([] if start is None else [start])]

        first = spectral_ring(similarity, run) if self.is_ring else outline.positions
        distance = levelled(self.distances.matrix[np.ix_(order, order)])
        positions = short_path(Path(similarity, distance, self.is_ring), own, first, more_starts)[back]
        positions = with_input_order(positions) if rounder.rules.is_symmetric.all() else positions
        similarity = self.problem.similarity
        path = Path(similarity, self.distances.matrix, self.is_ring)
        coordinate = (
            drawn_angles(similarity, positions, run) if self.is_ring else along(positions, outline.coordinate[back])
        )
        model = f"the shortest {'tour' if self.is_ring else 'path'} found on {self.distances.basis}"
        stages = self._stages("ring" if self.is_ring else "path", positions, began)
        return Solution(positions, coordinate, outline.bound, stages, model, ("path_length", path))


class ShortLeafPath(_Shaped):
    """The flips of a tree that make the path through its leaves shortest."""

    def __init__(self, problem: Problem, tree: Tree, distances: Distances) -> None:
        super().__init__(problem)
        self.tree, self.distances = tree, distances

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        problem, began = self.problem, time.perf_counter()
        path = Path(problem.similarity, self.distances.matrix)
        # The leaf order needs no start, and an eigenvector would take longer than it does.
        positions = leaf_order(
            self.tree, path, np.arange(1, problem.n + 1), rounder, problem.similarity, problem.labels
        )
        model, bound = (
            f"the tree, flipped for the path loss on {self.distances.basis}",
            neighbour_bound(problem.similarity),
        )
        stages = self._stages("tree", positions, began)
        return Solution(positions, 1.0 * positions, bound, stages, model, ("path_length", path))


class FlippedTree(_Shaped):
    """The flips of a tree that start from the order of a `line`, and then lower its `loss` if it has one."""

    def __init__(self, problem: Problem, tree: Tree, line: Route, loss: str) -> None:
        super().__init__(problem)
        # Which model the line takes can turn on the numbers of the items, so the rows must not set those.
        self.tree, self.loss, self.order = tree, loss, items_by_content(problem.similarity.dense(), problem.labels)
        self.line = _renumbered(line, self.order)

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        problem, run = self.problem, rounder.run
        with run.quietly(), run.hastily():
            own = rounder.among(self.order, self.line.problem.similarity.two_sum)
            outline = self.line.solve(own, None if start is None else start[self.order])
        back = order_of(self.order)
        outline = outline._replace(positions=outline.positions[back], coordinate=outline.coordinate[back])
        began, loss = time.perf_counter(), None if self.loss == "auto" else LOSSES[self.loss](problem.similarity)
        positions = leaf_order(self.tree, loss, outline.positions, rounder, problem.similarity, problem.labels)
        how = f"for the {self.loss} loss on {problem.basis}" if loss else f"towards {outline.model}"
        coordinate, stages = along(positions, outline.coordinate), self._stages("tree", positions, began)
        return Solution(positions, coordinate, outline.bound, stages, f"the tree, flipped {how}")


class Ring(_Shaped):
    """An order that returns on itself, by circular 2-SUM or by whichever model predicts the data best."""

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem)
        self.options = options
        self._model: RingModel | None = None

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        problem, similarity, run, bound = (
            self.problem,
            self.problem.similarity,
            rounder.run,
            _spectral_outline(self.problem.similarity, rounder).bound,
        )
        began, is_chosen = time.perf_counter(), self.options.loss == "auto" and problem.n >= _FEWEST_JUDGED
        if self._model is None and is_chosen and similarity.degree.any():
            self._model = best_ring(problem, self.options.uses_table, run)
        self._model = self._model or RingModel(problem.basis, spectral_ring(similarity, run), similarity)
        name, positions, local, tour = self._model
        if tour is not None:
            positions = short_path(tour, rounder, positions)
        elif local.components.any():
            positions = nearest_order(ring_by_ring(local, positions, rounder), rounder, two_sum_unit(similarity))
        elif self.options.method == "spectral":
            opened = cut_open(positions, angle_gaps(local, positions, run), rounder.rules)
            positions = rounder.judged_by(local.ring_sum).round(opened).positions
        else:
            positions = refined_ring(local, positions, rounder, two_sum_unit(similarity), start)
        minimised = ("path_length", tour) if tour else ("circular_two_sum", local.ring_sum)
        angles, stages = drawn_angles(local, positions, run), self._stages("ring", positions, began)
        return Solution(positions, angles, bound, stages, f"a ring, through {name}", minimised)
