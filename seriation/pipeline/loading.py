"""`load`: from a stored ordering, and perhaps its data, to a result."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import order_of
from seriation.core.run import Run
from seriation.io.coercion import as_matrix
from seriation.model.kernels import Implicit
from seriation.model.problem import Problem
from seriation.results.loading import StoredResult, label_of
from seriation.results.ordering import Ordering
from seriation.results.ordering_presentation import OrderingKept
from seriation.results.presentation import DATES
from seriation.routes.options import Options
from seriation.routes.task import Task
from seriation.shapes.tree import Tree

_ROUGHLY = 0.25


def _went_by_rows(content: dict[str, Any], matrix: Any, problem: Problem) -> bool:
    """In 0.1.0, estimates and landmarks depended on the order of the rows, and so did the 2-SUM that was stored."""
    values = matrix.values
    has_gaps = (
        np.isnan(values).any()
        if not sparse.issparse(values)
        else problem.kind == "distance" or np.isnan(values.data).any()
    )
    has_landmarks = problem.measure == "neighbours" and isinstance(problem.given, Implicit)
    is_estimated = content["options"].get("missing") == "estimate" and has_gaps
    return content.get("library_version") == "0.1.0" and (is_estimated or has_landmarks)


def load(path: str | os.PathLike[str], data: Any = None) -> Ordering:
    """Open an ordering that was stored as JSON, by any release.

    Given its `data` too, with the rows in any order, it can be drawn and constrained further. Data with other
    items or features, or on which the order has another 2-SUM, are refused.

    >>> import json, pathlib, tempfile, seriation
    >>> tests = seriation.datasets.load("psych24")
    >>> result = seriation.seriate(tests)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "order.json")).write_text(json.dumps(result.to_dict()))
    ...     seriation.load(path, tests).order == result.order
    True
    """
    stored, matrix = StoredResult(path, "two_sum"), None if data is None else as_matrix(data)
    with stored.checked() as content, Run() as run:
        options, columns = content["options"], content["column_order"]
        with run.quietly():
            task = None if matrix is None else Task.of_matrix(matrix, Options(**options), run)
        fields, two_sum = stored.fields(task.problem.labels if task else None), float(content["two_sum"])
        numbers, position = fields["indices"], fields["position"]
        if task is not None:
            problem = task.problem
            if columns is not None:
                numbers = stored.numbers("column_order", problem.data.column_labels)
                columns = [problem.data.column_labels[j] for j in numbers]
            own, constant = problem.two_sum(position.to_numpy()), problem.in_given_units(0.0)
            tolerance = _ROUGHLY if _went_by_rows(content, matrix, problem) else 1e-9
            if not math.isclose(own, two_sum, rel_tol=tolerance, abs_tol=1e-12 * abs(constant)):
                raise stored.mismatch(f"its order has a 2-SUM of {own:,.10g} on them, and not {two_sum:,.10g}")
        linkage = np.array(content["linkage"], dtype=float).reshape(-1, 4) if "linkage" in content else None
        if linkage is not None:
            # The leaves are the numbers of the rows, which may stand in another order now.
            tree = Tree.checked(linkage, len(fields["order"]))
            linkage[:, :2] = np.r_[fields["indices"][order_of(tree.leaves)], np.arange(tree.n, 2 * tree.n)][tree.halves]
            if task is not None:
                with run.quietly():
                    run.notes.add(*task.notes)
                    task = Task.of(task.problem, replace(task.options, tree=linkage), run)
        losses = [(name, float(content[name])) for name in ("path_length", "circular_two_sum") if name in content]
        kept = OrderingKept(
            options=options if task is None else task.options.keywords(),
            stored=content,
            task=task,
            columns_in_order=numbers,
            minimised=losses[0] if losses else None,
            dates=pd.DataFrame({name: stored.series(name, position) for name in DATES}) if "date" in content else None,
            phase=stored.series("phase", position).astype(int) if "phase" in content else None,
        )
        return Ordering(
            **fields,
            model=content.get("model", f"the {options['method']} method and the {options['loss']} loss"),
            coordinate=stored.series("coordinate", position),
            two_sum=two_sum,
            lower_bound=float(content["lower_bound"]),
            column_order=columns and list(map(label_of, columns)),
            linkage=linkage,
            stages=[],
            summary=str(content["summary"]),
            _kept=kept,
        )
