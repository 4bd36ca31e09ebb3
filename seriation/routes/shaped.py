"""The routes to an order that is not a plain line: a path, a ring, or the leaves of a tree."""

from __future__ import annotations

import time

import numpy as np

from constraints.rules import Ints
from seriation.bounds.elementary import neighbour_bound
from seriation.choice.rings import RingModel, best_ring
from seriation.core.run import Stage
from seriation.methods.base import Solution, along
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses import LOSSES
from seriation.model.losses.path import Path
from seriation.model.problem import Distances, Problem
from seriation.model.similarity import two_sum_unit
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder
from seriation.routes.base import Route
from seriation.routes.options import Options
from seriation.shapes.leaves import leaf_order
from seriation.shapes.path import short_path
from seriation.shapes.ring import angle_gaps, cut_open, refined_ring, ring_by_ring
from seriation.shapes.tree import Tree
from seriation.spectral.angles import drawn_angles, spectral_ring

_FEWEST_JUDGED = 6


class _Shaped(Route):
    """A quick line, the outline, gives the bound on 2-SUM and perhaps a start. One stage then finds the shape."""

    def _outline(self, rounder: Rounder, line: Route | None = None) -> Solution:
        with rounder.run.quietly(), rounder.run.hastily():
            if line is not None:
                return line.solve(rounder, None)
            return solve_in_pieces(self.problem.similarity, rounder.unconstrained(), sort_fiedler_vector)

    def _stages(self, name: str, positions: Ints, began: float) -> list[Stage]:
        return [Stage(name, self.problem.similarity.two_sum(positions), time.perf_counter() - began)]


class ShortPath(_Shaped):
    """The shortest path or tour. If that breaks a rule, the order of the `line` is a further start."""

    def __init__(self, problem: Problem, distances: Distances, is_ring: bool, line: Route) -> None:
        super().__init__(problem)
        self.distances, self.is_ring, self.line = distances, is_ring, line

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        similarity, run, outline = self.problem.similarity, rounder.run, self._outline(rounder)
        began, path = time.perf_counter(), Path(similarity, self.distances.matrix, self.is_ring)

        def more_starts() -> list[Ints]:
            with run.quietly(), run.hastily():
                return [self.line.solve(rounder, start).positions, *([] if start is None else [start])]

        first = spectral_ring(similarity, run) if self.is_ring else outline.positions
        positions = short_path(path, rounder, first, more_starts)
        coordinate = drawn_angles(similarity, positions, run) if self.is_ring else along(positions, outline.coordinate)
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
        self.tree, self.line, self.loss = tree, line, loss

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        problem, run = self.problem, rounder.run
        with run.quietly(), run.hastily():
            outline = self.line.solve(rounder, start)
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
            self._outline(rounder).bound,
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
