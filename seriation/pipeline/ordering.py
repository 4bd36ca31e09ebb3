"""`seriate`: data → checked problem → spectral start → relaxation → rounding → refinement → labelled result."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from constraints import Constraint
from constraints.rules import Ints, Rules
from seriation.core import limits
from seriation.core.run import Run
from seriation.errors import InputError
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.methods import METHODS
from seriation.methods.base import Solution
from seriation.model.losses import LOSSES
from seriation.model.losses.base import Squared
from seriation.model.problem import Problem
from seriation.model.similarity import Similarity
from seriation.model.weaknesses import note_weaknesses
from seriation.results.ordering import Ordering
from seriation.results.task import Task
from seriation.rounding import Rounder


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
    chosen = METHODS[method]
    if LOSSES[loss] is not Squared and not chosen.takes_any_loss:
        raise InputError(f"method={method!r} has no {loss} form. Use method='auto' with loss={loss!r}.")
    with Run(seed, time_limit, progress) as run:
        kind = "table" if chosen.needs_table and kind == "auto" else kind
        matrix = as_matrix(data, labels)
        limits.require_at_most(matrix.values.shape[0], chosen.most_items, f"The {method} method", chosen.beyond_that)
        problem = Problem.of(matrix, run.notes, kind, measure)
        note_weaknesses(problem, run.notes)
        task = Task(solve_task, problem, problem.options(method, loss, seed, time_limit), tuple(run.notes))
        return solve_task(task, gather_constraints(constraints, problem.labels, run.notes), None, run)


def solve_task(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ordering:
    problem = task.data
    rounder = two_sum_rounder(problem.similarity, Rules.compile(constraints, problem.labels), problem.labels, run)
    return Ordering._of(task, rounder.rules, *find_order(problem, rounder, task.options, start), run.notes)


def find_order(problem: Problem, rounder: Rounder, options: dict[str, Any], start: Ints | None) -> Solution:
    return METHODS[options["method"]].solve(problem, rounder, LOSSES[options["loss"]], start)


def two_sum_rounder(similarity: Similarity, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    """A rounder in which a weight of 1 is worth one item's share of the 2-SUM of a random order."""
    unit = float(similarity.degree.sum()) * (similarity.n + 1) / 12
    return Rounder.checked(rules, labels, similarity.two_sum, unit, run)


def as_given(similarity: Any, constraints: Any, run: Run) -> tuple[Problem, Rules]:
    """The problem of a call that has no `kind` or `measure`, and its rules."""
    problem = Problem.of(as_matrix(similarity), run.notes, suspect_distance=False)
    return problem, Rules.compile(gather_constraints(constraints, problem.labels, run.notes), problem.labels)
