"""From a task and constraints to an ordering."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from constraints import Constraint
from constraints.rules import Ints, Rules
from seriation.choice.choosing import chosen_order, weigh_evidence
from seriation.core.run import Run
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.methods import METHODS
from seriation.methods.base import Solution
from seriation.model.losses import LOSSES
from seriation.model.problem import Problem
from seriation.model.similarity import Similarity, two_sum_unit
from seriation.results.ordering import Ordering
from seriation.results.task import Task
from seriation.rounding import Rounder
from seriation.shapes.columns import turned_by_columns


def solve_task(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ordering:
    problem = task.data
    rounder = two_sum_rounder(problem.similarity, Rules.compile(constraints, problem.labels), problem.labels, run)
    found, form = find_order(task, rounder, start), task.form
    if form.columns and rounder.rules.is_symmetric.all():
        found = turned_by_columns(problem.data, found, form.is_ring, rounder.rules, form.columns)
    return Ordering._of(task, rounder.rules, found, run)


def find_order(task: Task, rounder: Rounder, start: Ints | None) -> Solution:
    problem, options = task.data, task.options

    def line(loss: str, rounder: Rounder) -> Solution:
        if loss != "auto":
            return METHODS[options["method"]].solve(problem, rounder, LOSSES[loss], start)
        if task.evidence is None:
            task.evidence = weigh_evidence(problem, problem.kind == "table" and options["measure"] == "auto", rounder)
        return chosen_order(problem, task.evidence, rounder, start)

    return task.form.solve(problem, options, rounder, start, line)


def two_sum_rounder(similarity: Similarity, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, similarity.two_sum, two_sum_unit(similarity), run)


def as_given(similarity: Any, constraints: Any, run: Run) -> tuple[Problem, Rules]:
    """The problem of a call that has no `kind` or `measure`, and its rules."""
    problem = Problem.of(as_matrix(similarity), run.notes, suspect_distance=False)
    return problem, Rules.compile(gather_constraints(constraints, problem.labels, run.notes), problem.labels)
