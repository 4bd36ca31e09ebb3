"""`seriate`: data → checked problem → spectral start → relaxation → rounding → refinement → labelled result."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints import Constraint
from constraints.rules import Floats, Ints, Rules
from seriation.core import limits
from seriation.core.run import Run, Stage
from seriation.errors import InputError, require_choice
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.io.matrix import where
from seriation.methods.pieces import independent_pieces
from seriation.methods.search import Solver
from seriation.model.losses.robust import RobustSolver
from seriation.model.problem import Problem
from seriation.model.similarity import Similarity, spread
from seriation.options import LOSSES, METHODS
from seriation.results.base import Task
from seriation.results.ordering import Ordering
from seriation.rounding import Rounder
from seriation.spectral.correspondence import first_axis
from seriation.spectral.fiedler import with_input_order

_LIMITED = {
    "exact": (limits.EXACT_ITEMS, "Use method='auto', and `certify` to learn how far from optimal its order can be."),
    "convex": (limits.CONVEX_ITEMS, "Use method='auto', which solves the relaxation's linearised form at any size."),
}


class Solution(NamedTuple):
    """What a method found, in the units of the similarity that it worked on."""

    positions: Ints
    coordinate: Floats
    bound: float
    stages: list[Stage]


def seriate(
    data: Any,
    constraints: Any = (),
    *,
    kind: str = "auto",
    measure: str = "auto",
    method: str = "auto",
    loss: str = "squared",
    labels: Iterable[Hashable] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Ordering:
    """Put items in order, so that similar ones stand close together and every hard constraint holds.

    With A the similarity and p the positions, this minimises 2-SUM(p) = Σ over i<j of A_ij (p_i − p_j)².

    Parameters
    ----------
    data
        An array, sparse matrix, DataFrame, NetworkX graph or path.
    constraints
        Constraints and (before, after) pairs, a DiGraph, constraint text, or the path of a file of them.
    kind
        "similarity", "distance" (A = max d − d) or "table". By default a symmetric matrix is a similarity
        and a rectangular one is a table of items by features.
    measure
        How a table's rows are compared: "shared" (the default for presence and absence),
        "brainerd-robinson" (the default for counts), "jaccard", "cosine" or "correlation".
    method
        "auto" for the best order we can find, or "spectral", "convex", "exact" or "ca".
    loss
        "robust" discounts similarities between items that end up far apart, as spurious ones do.
    labels
        A name for each row, in place of the data's own, or the heading of the column that holds them.
    seed, time_limit, progress
        The same seed gives the same order, unless `time_limit` (in seconds) cuts the work short.
        Long runs show progress on a terminal and in a notebook, unless `progress` is False.

    Examples
    --------
    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen").sample(frac=1, random_state=0)
    >>> result = seriation.seriate(graves, "G1 before G59")
    >>> result.two_sum
    26942.0
    >>> bool(result.position["G1"] < result.position["G59"])
    True
    """
    require_choice("method", method, METHODS)
    require_choice("loss", loss, LOSSES)
    if loss == "robust" and method in ("exact", "ca"):
        raise InputError(f"method={method!r} has no robust form. Use method='auto' with loss='robust'.")
    with Run(seed, time_limit, progress) as run:
        kind = "table" if method == "ca" and kind == "auto" else kind
        matrix = as_matrix(data, labels)
        if method in _LIMITED:
            most, instead = _LIMITED[method]
            limits.require_at_most(matrix.values.shape[0], most, f"The {method} method", instead)
        problem = Problem.of(matrix, run.notes, kind, measure)
        problem.note_weaknesses(run.notes)
        task = Task(solve_task, problem, problem.options(method, loss, seed, time_limit), tuple(run.notes))
        return solve_task(task, gather_constraints(constraints, problem.labels, run.notes), None, run)


def solve_task(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ordering:
    problem = task.data
    rounder = two_sum_rounder(problem.similarity, Rules.compile(constraints, problem.labels), problem.labels, run)
    return Ordering._of(task, rounder.rules, *find_order(problem, rounder, task.options, start), run.notes)


def find_order(problem: Problem, rounder: Rounder, options: dict[str, Any], start: Ints | None) -> Solution:
    method = options["method"]
    if method == "ca":
        return _correspondence(problem, rounder)
    solver = RobustSolver if options["loss"] == "robust" else Solver
    return solve_in_pieces(problem.similarity, rounder, method, start, solver)


def two_sum_rounder(similarity: Similarity, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    """A rounder in which a weight of 1 is worth one item's share of the 2-SUM of a random order."""
    unit = float(similarity.degree.sum()) * (similarity.n + 1) / 12
    return Rounder.checked(rules, labels, similarity.two_sum, unit, run)


def solve_in_pieces(
    similarity: Similarity, rounder: Rounder, method: str, start: Ints | None = None, solver: type[Solver] = Solver
) -> Solution:
    """Order the independent pieces one after another. Their bounds add up."""
    pieces = independent_pieces(similarity.components, rounder.rules)
    if len(pieces) == 1:
        return _solve_piece(solver(similarity, rounder, start), method)
    positions, coordinate = np.zeros(similarity.n, dtype=np.int64), np.zeros(similarity.n)
    placed, bound, solutions = 0, 0.0, []
    for items in pieces:
        if len(items) == 1:
            positions[items] = placed + 1
        else:
            part, floor = similarity.subset(items).lowered()
            own_start = None if start is None else start[items]
            found = _solve_piece(solver(part, rounder.among(items, part.two_sum), own_start), method)
            positions[items], coordinate[items] = placed + found.positions, found.coordinate
            constant = floor * part.n * spread(part.n)
            bound += found.bound + constant
            solutions.append([stage._replace(objective=stage.objective + constant) for stage in found.stages])
        placed += len(items)
    return Solution(positions, coordinate, bound, _combined(solutions))


def _solve_piece(solver: Solver, method: str) -> Solution:
    getattr(solver, method)()
    positions = solver.best.positions
    if solver.rounder.rules.is_symmetric.all():
        positions = with_input_order(positions)
    return Solution(positions, _along(positions, solver.coordinate), solver.bound, solver.stages)


def _along(positions: Ints, coordinate: Floats) -> Floats:
    """The continuous solution, reflected if need be to run the same way as the order."""
    return coordinate if coordinate @ (positions - positions.mean()) >= 0 else 2 * coordinate.mean() - coordinate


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


def _correspondence(problem: Problem, rounder: Rounder) -> Solution:
    if problem.kind != "table":
        raise InputError(f"Correspondence analysis needs a table of counts, not a {problem.kind}. Use 'auto'.")
    if cell := where(problem.data.values, lambda values: values < 0):
        raise InputError(f"Correspondence analysis needs counts, but {problem.data.cell(*cell)} is negative.")
    began = time.perf_counter()
    positions, axis = first_axis(sparse.csr_array(problem.data.values), rounder.run)
    positions = rounder.round_either_way(with_input_order(positions)).positions
    stages = [Stage("correspondence analysis", rounder.fit(positions), time.perf_counter() - began)]
    bound = solve_in_pieces(problem.similarity, rounder.unconstrained(), "spectral").bound
    return Solution(positions, _along(positions, axis), bound, stages)
