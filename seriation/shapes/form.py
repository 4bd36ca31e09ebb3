"""What kind of order is wanted, and finding it when that is not a plain line."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from constraints.rules import Floats, Ints, Rules
from seriation.bounds.elementary import neighbour_bound
from seriation.choice.rings import RingModel, best_ring
from seriation.core import limits
from seriation.core.choices import LINKAGES, SHAPES
from seriation.core.run import Run, Stage
from seriation.errors import InputError, require_choice
from seriation.io.coercion import gather_constraints
from seriation.methods.base import Solution, along
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses import LOSSES
from seriation.model.losses.path import Path
from seriation.model.problem import Problem
from seriation.model.similarity import two_sum_unit
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder
from seriation.shapes.leaves import leaf_order
from seriation.shapes.path import short_path
from seriation.shapes.ring import angle_gaps, cut_open, refined_ring, ring_by_ring
from seriation.shapes.tree import Tree
from seriation.spectral.angles import drawn_angles, spectral_ring

_FEWEST_JUDGED = 6

Line = Callable[[str, Rounder], Solution]
"""The plain line under a loss."""


def require_sense(shape: str, tree: Any, method: str, loss: str | None) -> None:
    require_choice("shape", shape, SHAPES)
    if isinstance(tree, str):
        require_choice("linkage method", tree, LINKAGES)
    if shape == "ring" and tree is not None:
        raise InputError("A tree has two ends, so it cannot be a ring. Drop `tree` or shape='ring'.")
    if shape == "ring" and loss == "robust":
        raise InputError("A ring has no robust loss. Its default, loss='auto', already ignores far similarities.")
    if (tree is not None or loss == "path") and method != "auto":
        raise InputError(f"method={method!r} knows no {'path' if tree is None else 'tree'}. Use method='auto'.")
    if shape == "ring" and method not in ("auto", "spectral"):
        raise InputError(f"method={method!r} finds only lines. For a ring, use method='auto' or 'spectral'.")


@dataclass(eq=False)
class Form:
    """``columns`` are the rules on a table's columns. The rest of the fields keep work that no constraint changes."""

    is_ring: bool = False
    tree: Tree | None = None
    columns: Rules | None = None
    distances: tuple[Floats, str] | None = None
    ring: RingModel | None = None

    @classmethod
    def of(cls, problem: Problem, is_bare_table: bool, shape: str, tree: Any, on_columns: Any, run: Run) -> Form:
        form = cls(shape == "ring")
        if tree is not None:
            limits.require_at_most(problem.n, limits.TREE_ITEMS, "A tree", "Order the items without one.")
            if isinstance(tree, str):
                from scipy.cluster.hierarchy import linkage
                from scipy.spatial.distance import squareform

                form.distances = problem.distances(is_bare_table)
                tree = linkage(squareform(form.distances[0], checks=False), tree) if problem.n > 1 else []
            form.tree = Tree.checked(tree, problem.n)
        labels = problem.data.column_labels
        if on_columns is not None and (given := gather_constraints(on_columns, labels, run.notes)):
            if problem.kind != "table":
                raise InputError(
                    f"Only a table has columns of its own, and this is a {problem.kind}. Use `constraints`, or pass "
                    "kind='table'."
                )
            form.columns = Rules.compile(given, labels)
            Rounder.checked(form.columns, labels, lambda _: 0.0, 1.0, run)  # A conflict should not wait for the rows.
        return form

    def solve(
        self, problem: Problem, options: dict[str, Any], rounder: Rounder, start: Ints | None, line: Line
    ) -> Solution:
        loss, run, similarity = options["loss"], rounder.run, problem.similarity
        if not (self.is_ring or self.tree or loss == "path"):
            return line(loss, rounder)
        uses_table = problem.kind == "table" and options["measure"] == "auto"
        with run.quietly(), run.hastily():
            if self.tree and loss != "path":
                outline = line(loss, rounder)
            elif self.tree:
                # The leaf order needs no start, and an eigenvector would take longer than it does.
                unordered = np.arange(1, problem.n + 1)
                outline = Solution(unordered, 0.0 * unordered, neighbour_bound(similarity), [])
            else:
                outline = solve_in_pieces(similarity, rounder.unconstrained(), sort_fiedler_vector)
        began, path, basis = time.perf_counter(), None, problem.basis
        if loss == "path":
            distance, basis = self.distances = self.distances or problem.distances(uses_table)
            path = Path(similarity, distance, self.is_ring)
        if self.tree:
            judged = path or (None if loss == "auto" else LOSSES[loss](similarity))
            positions = leaf_order(self.tree, judged, outline.positions, rounder, similarity, problem.labels)
            model = "the tree, flipped " + (f"for the {loss} loss on {basis}" if judged else f"towards {outline.model}")
            found = Solution(positions, 1.0 * positions if path else along(positions, outline.coordinate), 0, [], model)
        elif path:

            def more_starts() -> list[Ints]:
                with run.quietly(), run.hastily():
                    return [line("squared", rounder).positions, *([] if start is None else [start])]

            positions = short_path(
                path, rounder, spectral_ring(similarity, run) if self.is_ring else outline.positions, more_starts
            )
            coordinate = (
                drawn_angles(similarity, positions, run) if self.is_ring else along(positions, outline.coordinate)
            )
            model = f"the shortest {'tour' if self.is_ring else 'path'} found on {basis}"
            found = Solution(positions, coordinate, 0, [], model)
        else:
            found = self._round_the_ring(problem, options, uses_table, rounder, start)
        name = "tree" if self.tree else "ring" if self.is_ring else "path"
        stage = Stage(name, similarity.two_sum(found.positions), time.perf_counter() - began)
        minimised = ("path_length", path) if path else found.minimised
        return found._replace(bound=outline.bound, stages=[stage], minimised=minimised)

    def _round_the_ring(
        self, problem: Problem, options: dict[str, Any], uses_table: bool, rounder: Rounder, start: Ints | None
    ) -> Solution:
        run, similarity = rounder.run, problem.similarity
        if self.ring is None and options["loss"] == "auto" and problem.n >= _FEWEST_JUDGED and similarity.degree.any():
            self.ring = best_ring(problem, uses_table, run)
        self.ring = self.ring or RingModel(problem.basis, spectral_ring(similarity, run), similarity)
        name, positions, local, tour = self.ring
        if tour is not None:
            positions = short_path(tour, rounder, positions)
        elif local.components.any():
            positions = nearest_order(ring_by_ring(local, positions, rounder), rounder, two_sum_unit(similarity))
        elif options["method"] == "spectral":
            opened = cut_open(positions, angle_gaps(local, positions, run), rounder.rules)
            positions = rounder.judged_by(local.ring_sum).round(opened).positions
        else:
            positions = refined_ring(local, positions, rounder, two_sum_unit(similarity), start)
        minimised = ("path_length", tour) if tour else ("circular_two_sum", local.ring_sum)
        return Solution(positions, drawn_angles(local, positions, run), 0, [], f"a ring, through {name}", minimised)
