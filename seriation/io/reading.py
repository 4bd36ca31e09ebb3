"""Reading data to seriate: which layout a file or DataFrame has."""

from __future__ import annotations

import os
from typing import Any

import networkx as nx
import pandas as pd
from scipy import sparse

from seriation.core.choices import LAYOUTS
from seriation.errors import require_choice
from seriation.io.formats.arrays import read_array
from seriation.io.formats.grid import read_grid
from seriation.io.formats.source import Hints, Source
from seriation.io.layouts.long import long_records, matrix_from_frame_if_long, matrix_from_records
from seriation.io.layouts.wide import matrix_from_grid, wide_from_frame
from seriation.io.matrix import Matrix


def read_matrix(path: str | os.PathLike[str], **hints: Any) -> Matrix:
    source = Source(path, Hints.of(hints))
    require_choice("layout", source.hints.layout, LAYOUTS)
    matrix = read_array(source)
    if matrix is None:
        grid = read_grid(source)
        records = long_records(grid)
        matrix = matrix_from_grid(grid) if records is None else matrix_from_records(records, source.hints)
    return matrix.transposed() if source.hints.transpose else matrix


def matrix_from_frame(frame: pd.DataFrame) -> Matrix:
    return matrix_from_frame_if_long(frame) or wide_from_frame(frame)


def read(path: str | os.PathLike[str], **hints: Any) -> Any:
    """Read a file into data that `seriate` takes.

    Tables and labelled matrices become a DataFrame, edge lists a NetworkX graph, and sparse formats a SciPy
    sparse array. Labels are text, spelled as in the file. The layout is detected where it is plain, and
    otherwise an `InputError` names the hint that settles it: ``layout``, ``columns``, ``ignore``, ``sheet``,
    ``transpose``, ``header``, ``row_labels``, ``delimiter``, ``decimal`` or ``encoding``.

    >>> import pathlib, tempfile, seriation
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "finds.csv")
    ...     _ = path.write_text("grave;pin;bead\\n007;1,5;0\\n008;2;\\n")
    ...     seriation.read(path).to_dict("index")
    {'007': {'pin': 1.5, 'bead': 0.0}, '008': {'pin': 2.0, 'bead': 0.0}}
    """
    matrix = read_matrix(path, **hints)
    known = {"kind": matrix.kind, "notes": list(matrix.notes), "has_blanks": matrix.has_blanks}
    if matrix.kind in ("graph", "distances"):
        graph = (
            nx.Graph(seriation=known) if (matrix.values != matrix.values.T).nnz == 0 else nx.DiGraph(seriation=known)
        )
        labels, entries = matrix.row_labels, sparse.coo_array(matrix.values)
        graph.add_nodes_from(labels)
        edges = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        graph.add_weighted_edges_from((labels[a], labels[b], weight) for a, b, weight in edges)
        return graph
    if sparse.issparse(matrix.values) and matrix.rows is None:
        return matrix.values
    if matrix.values.shape[0] != matrix.values.shape[1] or (matrix.rows and matrix.columns and not matrix.aligned()):
        matrix = matrix.with_blanks_as_zero()
    frame = matrix.to_frame()
    frame.attrs["seriation"] = known | {"notes": list(matrix.notes)}
    return frame
