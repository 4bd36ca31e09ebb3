"""`seriate`: data → checked problem → spectral start → relaxation → rounding → refinement → labelled result."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from seriation.choice.rings import note_ring
from seriation.core import limits
from seriation.core.run import Run
from seriation.errors import InputError, require_choice
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.io.matrix import Matrix
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.problem import Problem
from seriation.model.weaknesses import note_far_links, note_weaknesses
from seriation.pipeline.replicating import stability_of
from seriation.pipeline.solving import solve_task
from seriation.results.ordering import Ordering
from seriation.results.task import Task
from seriation.shapes.form import Form, require_sense


def seriate(
    data: Any,
    constraints: Any = (),
    *,
    kind: str = "auto",
    measure: str = "auto",
    method: str = "auto",
    loss: str | None = None,
    shape: str = "line",
    tree: Any = None,
    column_constraints: Any = None,
    missing: str = "error",
    labels: Iterable[Hashable] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Ordering:
    """Put items in order, so that similar ones stand close together and every hard constraint holds.

    With A the similarity and p the positions, the plain model minimises 2-SUM(p) = Σ over i<j of A_ij (p_i − p_j)².
    Given just a table, several models propose an order. Those that best predict each row from the rows around it
    are blended, and the constraints then move their own items and the items like them.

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
        How a table's rows are compared, if that is not to be chosen: "neighbours", "shared", "brainerd-robinson",
        "jaccard", "cosine", "correlation", "euclidean", "hellinger", "chi-square" or "bray-curtis".
    method
        "auto" for the best order we can find, or "spectral", "convex", "exact" or "ca".
    loss
        "squared" is 2-SUM. "robust" discounts similarities between items that end up far apart, as spurious ones
        do. "path" is the sum of the dissimilarities between neighbours, which for a table with no `measure` are
        Euclidean. "auto" lets the data choose among models. The default is "auto" for a ring, and for a table with
        no `measure` or `method`. Otherwise it is "squared".
    shape
        "ring" puts the positions around a circle, and the chord between two is their distance. The order is that
        ring cut open where the constraints are kept best, and among equal places at its widest gap.
    tree
        A SciPy linkage, or the name of a linkage method such as "average". Every cluster stays together, and the loss
        chooses among the flips. With "path" that is the optimal leaf order.
    column_constraints
        Constraints on a table's columns. They hold in ``column_order``, and turn the rows if nothing else does.
    missing
        "estimate" accepts cells and pairs that are not known (NaN, or NA in a file), and estimates them from the
        items most like their own.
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
    >>> bool(result.position["G1"] < result.position["G59"])
    True
    >>> seriation.seriate(graves, loss="squared").two_sum
    26942.0
    """
    with Run(seed, time_limit, progress) as run:
        choices = {"kind": kind, "measure": measure, "method": method, "loss": loss, "shape": shape, "tree": tree}
        others = {"column_constraints": column_constraints, "missing": missing, "seed": seed, "time_limit": time_limit}
        task = task_of(as_matrix(data, labels), run, **choices, **others)
        problem, form = task.data, task.form
        result = solve_task(task, gather_constraints(constraints, problem.labels, run.notes), None, run)
        if loss in (None, "auto") and method == "auto" and not (form.is_ring or form.tree) and result.gap:
            if loss is None and problem.kind != "table":
                note_far_links(problem.similarity, result.position.to_numpy(), run.notes)
            note_ring(problem, problem.kind == "table" and measure == "auto", result.position.to_numpy(), run)
        return replace(result, notes=list(run.notes))


def task_of(
    matrix: Matrix,
    run: Run,
    *,
    kind: str,
    measure: str,
    method: str,
    loss: str | None,
    seed: int,
    time_limit: float | None,
    shape: str = "line",
    tree: Any = None,
    column_constraints: Any = None,
    missing: str = "error",
) -> Task:
    """The data and options, checked, with all that no constraint changes."""
    chosen = METHODS[method]
    if loss is not None:
        require_choice("loss", loss, ["auto", *LOSSES])
    named_loss = "squared" if loss is None or loss == "auto" else loss
    require_sense(shape, tree, method, loss)
    if named_loss != "squared" and not chosen.takes_any_loss:
        raise InputError(f"method={method!r} has no {loss} form. Use method='auto' with loss={loss!r}.")
    kind = "table" if chosen.needs_table and kind == "auto" else kind
    limits.require_at_most(matrix.values.shape[0], chosen.most_items, f"The {method} method", chosen.beyond_that)
    problem = Problem.of(matrix, run.notes, kind, measure, missing)
    note_weaknesses(problem, run.notes)
    if loss == "auto" and method != "auto":
        run.notes.add(f"Only method='auto' chooses a loss, so {method!r} used the squared one.")
    is_bare_table = problem.kind == "table" and measure == "auto"
    is_chosen = method == "auto" and (loss == "auto" or (loss is None and (is_bare_table or shape == "ring")))
    options = problem.options(method, named_loss, seed, time_limit)
    form = Form.of(problem, is_bare_table, shape, tree, column_constraints, run)
    if is_chosen or loss == "path" or tree is not None:
        options |= {"loss": "auto" if is_chosen else named_loss, "measure": measure}
    options |= {"shape": shape} if form.is_ring else {}
    options |= {"tree": tree if isinstance(tree, str) else form.tree.linkage.tolist()} if form.tree else {}
    options |= {"column_constraints": "\n".join(map(str, form.columns.constraints))} if form.columns else {}
    options |= {"missing": missing} if missing != "error" else {}
    return Task(solve_task, problem, options, tuple(run.notes), form=form, resample=stability_of)
