"""Which route a call takes."""

from __future__ import annotations

from constraints.rules import Rules
from seriation.model.problem import Distances, Problem
from seriation.routes.base import LeastLoss, Route
from seriation.routes.inferred import InferredLine
from seriation.routes.options import Options
from seriation.routes.shaped import FlippedTree, Ring, ShortLeafPath, ShortPath
from seriation.shapes.tree import Tree


def route_of(
    problem: Problem, options: Options, tree: Tree | None, distances: Distances, columns: Rules | None
) -> Route:
    """`options` are settled, and `columns` are the rules on a table's columns."""
    loss, method = options.loss or "squared", options.method
    if loss == "path" and tree is not None:
        return ShortLeafPath(problem, tree, distances)
    if loss == "path":
        return ShortPath(problem, distances, options.is_ring, LeastLoss(problem, method, "squared"))
    if options.is_ring:
        return Ring(problem, options)
    line = InferredLine(problem, options.uses_table, columns) if loss == "auto" else LeastLoss(problem, method, loss)
    return line if tree is None else FlippedTree(problem, tree, line, loss)
