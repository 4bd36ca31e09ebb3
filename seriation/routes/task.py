"""What `seriate` prepares from the data and the options, and a result keeps so that it can be solved again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from constraints.rules import Ints, Rules
from seriation.core import limits
from seriation.core.run import Run
from seriation.errors import InputError
from seriation.io.coercion import gather_constraints
from seriation.io.matrix import Matrix
from seriation.methods import METHODS
from seriation.methods.base import Solution
from seriation.model.measures.content import items_by_content, levelled
from seriation.model.problem import Distances, Problem
from seriation.model.profiles import holds_amounts
from seriation.model.weaknesses import note_weaknesses
from seriation.rounding import Rounder, two_sum_rounder
from seriation.routes.base import Route
from seriation.routes.dispatch import route_of
from seriation.routes.options import Options
from seriation.shapes.columns import turned_by_columns
from seriation.shapes.tree import Tree

_UNEVEN = 10


@dataclass(frozen=True, eq=False)
class Task:
    """``options`` are settled, ``columns`` are the rules on a table's columns, and ``notes`` are those on the data."""

    problem: Problem
    options: Options
    tree: Tree | None
    columns: Rules | None
    route: Route
    notes: tuple[str, ...]

    @classmethod
    def of_matrix(cls, matrix: Matrix, options: Options, run: Run) -> Task:
        method = METHODS[options.method]
        kind = "table" if method.needs_table and options.kind == "auto" else options.kind
        limits.require_at_most(
            matrix.values.shape[0], method.most_items, f"The {options.method} method", method.beyond_that
        )
        if options.loss == "robust" and matrix.values.shape[0] != matrix.values.shape[1]:
            instead = "Give a sparse similarity instead of the table."
            limits.require_at_most(
                matrix.values.shape[0], limits.DENSE_ITEMS, "The robust loss on a tall table", instead
            )
        problem = Problem.of(matrix, run.notes, kind, options.measure, options.missing)
        note_weaknesses(problem, run.notes)
        if options.loss == "auto" and options.method != "auto":
            run.notes.add(f"Only method='auto' chooses a loss, so {options.method!r} used the squared one.")
        options = options.settled(problem)
        if options.uses_table and (options.loss == "path" or isinstance(options.tree, str)):
            _warn_of_uneven_rows(problem, run)
        return cls.of(problem, options, run)

    @classmethod
    def of(cls, problem: Problem, options: Options, run: Run) -> Task:
        """From options that are already settled."""
        distances = Distances(problem, options.uses_table)
        tree, columns = _tree(problem, options, distances), _column_rules(problem, options, run)
        options = replace(
            options,
            tree=options.tree if tree is None or isinstance(options.tree, str) else tree.linkage.tolist(),
            column_constraints=None if columns is None else "\n".join(map(str, columns.constraints)),
        )
        route = route_of(problem, options, tree, distances, columns)
        return cls(problem, options, tree, columns, route, tuple(run.notes))

    def solve(self, rules: Rules, start: Ints | None, run: Run) -> Solution:
        problem = self.problem
        found = self.route.solve(two_sum_rounder(problem.similarity, rules, problem.labels, run), start)
        is_dated = found.posterior is not None and found.posterior.timescale is not None
        if self.columns is not None and rules.is_symmetric.all() and not is_dated:
            return turned_by_columns(problem.data, found, self.options.is_ring, rules, self.columns)
        return found


def _warn_of_uneven_rows(problem: Problem, run: Run) -> None:
    table = sparse.csr_array(problem.data.values)
    small, large = np.quantile(table.sum(axis=1), [0.1, 0.9])
    if holds_amounts(table) and large > _UNEVEN * small > 0:
        run.notes.warn(
            "A path or a tree compares the counts as they are, so it will mostly sort these rows by their very "
            "different totals. To compare their shares, pass measure='hellinger' (--measure hellinger)."
        )


def _tree(problem: Problem, options: Options, distances: Distances) -> Tree | None:
    if (given := options.tree) is None:
        return None
    limits.require_at_most(problem.n, limits.TREE_ITEMS, "A tree", "Order the items without one.")
    if isinstance(given, str):
        from scipy.cluster.hierarchy import linkage
        from scipy.spatial.distance import squareform

        # SciPy breaks ties by the numbers of the items, so it gets them in an order that the rows do not set.
        order, n = items_by_content(distances.matrix, problem.labels), problem.n
        condensed = levelled(squareform(distances.matrix[np.ix_(order, order)], checks=False))
        given = linkage(condensed, given) if n > 1 else np.zeros((0, 4))
        given[:, :2] = np.r_[order, n : 2 * n][given[:, :2].astype(int)]
    return Tree.checked(given, problem.n)


def _column_rules(problem: Problem, options: Options, run: Run) -> Rules | None:
    labels = problem.data.column_labels
    if not (given := gather_constraints(options.column_constraints, labels, run.notes)):
        return None
    if problem.kind != "table":
        raise InputError(
            f"Only a table has columns of its own, and this is a {problem.kind}. Use `constraints`, or pass "
            "kind='table'."
        )
    rules = Rules.compile(given, labels)
    Rounder.checked(rules, labels, lambda _: 0.0, 1.0, run)  # A conflict should not wait for the rows.
    return rules
