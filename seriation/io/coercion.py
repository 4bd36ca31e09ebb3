"""From whatever a caller passes as data or constraints to a `Matrix` and a list of constraints."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints import Constraint
from constraints.text import as_constraints
from seriation.core.notes import Notes
from seriation.errors import InputError
from seriation.io.constraint_files import read_constraints
from seriation.io.formats.frames import as_pandas
from seriation.io.matrix import Matrix, label_index, numeric
from seriation.io.reading import matrix_from_frame, read_matrix


def as_matrix(data: Any, labels: Iterable[Hashable] | None = None) -> Matrix:
    """An array, sparse matrix, DataFrame, graph or path. `labels` replace the labels of the items."""
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame) and isinstance(labels, str) and labels in data.columns:
        data, labels = data.set_index(labels), None
    if isinstance(data, Matrix):
        matrix = data
    elif isinstance(data, str | os.PathLike):
        matrix = read_matrix(data)
    elif isinstance(data, pd.DataFrame):
        matrix = matrix_from_frame(data)
    elif hasattr(data, "is_directed"):
        matrix = _from_graph(data)
    else:
        matrix = Matrix(numeric(data))
    if labels is None:
        return matrix
    rows = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    if len(rows) != matrix.values.shape[0]:
        raise InputError(f"There are {len(rows)} labels for {matrix.values.shape[0]} rows. Give one for each.")
    try:
        if aligned := matrix.aligned():
            return replace(aligned, rows=rows, columns=rows)
        others = (
            None if matrix.others is None else matrix.others.loc[list(matrix.row_labels)].set_axis(label_index(rows))
        )
        return replace(matrix, rows=rows, others=others)
    except TypeError:
        raise InputError("A label must be hashable, such as text or a number.") from None


def _from_graph(graph: Any) -> Matrix:
    nodes = list(graph)
    number = {node: k for k, node in enumerate(nodes)}
    edges = list(graph.edges(data="weight", default=1.0))
    weights = pd.to_numeric(pd.Series([weight for *_, weight in edges], dtype=object), errors="coerce")
    ends = np.array([(number[a], number[b]) for a, b, _ in edges], dtype=np.int64).reshape(-1, 2).T
    values = sparse.coo_array((weights.to_numpy(float), tuple(ends)), shape=(len(nodes), len(nodes)))
    if not graph.is_directed():
        values = values + values.T
    known = graph.graph.get("seriation", {"kind": "graph", "notes": []})
    return Matrix(numeric(values, "the graph"), nodes, nodes, known["kind"], "the graph", notes=known["notes"])


def gather_constraints(given: Any, items: Sequence[Hashable], notes: Notes) -> list[Constraint]:
    """Constraints in any accepted form, or from the file at a path, keeping the notes made on reading it."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):
        given = read_constraints(given, items)
    notes.add(*getattr(given, "notes", ()))
    return as_constraints(given)
