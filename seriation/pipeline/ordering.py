"""`seriate`: data → checked problem → spectral start → relaxation → rounding → refinement → labelled result."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from seriation.choice.rings import note_ring
from seriation.core.run import Run
from seriation.io.coercion import as_matrix, gather_constraints
from seriation.model.weaknesses import note_far_links
from seriation.results.ordering import Ordering, solved
from seriation.routes.options import Options
from seriation.routes.task import Task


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
    Given just a table, that is done among near neighbours, and the order is the centre of a prior on each item's time:
    x ~ N(ρx₀, (1 − ρ²)K), where K makes like items move together. The constraints are evidence about those times,
    and the result is the feasible order nearest to their posterior mean.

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
        Euclidean. "auto" is the model of times above. The default is "auto" for a ring, and for a table with
        no `measure` or `method`. Otherwise it is "squared".
    shape
        "ring" puts the positions around a circle, and the chord between two is their distance. The order is that
        ring cut open where the constraints are kept best, and among equal places at its widest gap.
    tree
        A SciPy linkage, or the name of a linkage method such as "average". Every cluster stays together, and the loss
        chooses among the flips. With "path" that is the optimal leaf order.
    column_constraints
        Constraints on a table's columns. They hold in ``column_order``, and turn the rows if nothing else does.
        A `Dated` here says when a type was in use, which is evidence about the dates of the rows.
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
        options = Options(
            kind=kind,
            measure=measure,
            method=method,
            loss=loss,
            seed=seed,
            time_limit=time_limit,
            shape=shape,
            tree=tree,
            column_constraints=column_constraints,
            missing=missing,
        )
        task = Task.of_matrix(as_matrix(data, labels), options, run)
        problem = task.problem
        result = solved(task, gather_constraints(constraints, problem.labels, run.notes), None, run)
        if loss in (None, "auto") and method == "auto" and not (options.is_ring or task.tree) and result.gap:
            if loss is None and problem.kind != "table":
                note_far_links(problem.similarity, result.position.to_numpy(), run.notes)
            note_ring(problem, task.options.uses_table, result.position.to_numpy(), run)
        return replace(result, notes=list(run.notes))
