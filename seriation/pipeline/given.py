"""The problem of a call that has no `kind` or `measure`."""

from __future__ import annotations

from typing import Any

from constraints.rules import Rules
from seriation.core.run import Run
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.model.problem import Problem


def as_given(similarity: Any, constraints: Any, run: Run) -> tuple[Problem, Rules]:
    problem = Problem.of(as_matrix(similarity), run.notes, suspect_distance=False)
    return problem, Rules.compile(gather_constraints(constraints, problem.labels, run.notes), problem.labels)
