"""Numbers with their labels, as a user gave them and before anyone has decided what they mean."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.labels import ItemIndex
from seriation.core import limits
from seriation.errors import InputError, counted
from seriation.io.hints import Account
from seriation.io.offers import Undecided


@dataclass(frozen=True, eq=False)
class Matrix:
    """A float array or CSR matrix. An axis that came without labels has None.

    ``kind`` is what the layout implies: "table", or for a list of edges "graph" or "distances"; or "distance"
    where the format says so. NaN is a cell that is not known or, where ``has_blanks`` is set, that a file left
    empty. ``summary`` and ``account`` say how the file was understood. ``others`` has its other columns, by label.
    """

    values: Any
    rows: list[Hashable] | None = None
    columns: list[Hashable] | None = None
    kind: str | None = None
    source: str = "the data"
    has_blanks: bool = False
    corner: str | None = None
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    others: pd.DataFrame | None = None
    account: Account | None = None

    def __post_init__(self) -> None:
        for axis, labels in (("row", self.rows), ("column", self.columns)):
            if labels is not None and len(set(labels)) < len(labels):
                label = Counter(labels).most_common(1)[0][0]
                raise Undecided(
                    f"The {axis} label {label!r} is repeated in {self.source}. Add up such {axis}s with --duplicates "
                    "sum, or keep them apart with --duplicates keep (in Python, `duplicates` of `read`).",
                    [{"duplicates": way} for way in (("keep", "sum") if axis == "row" else ("sum", "keep"))],
                )

    @property
    def row_labels(self) -> Sequence[Hashable]:
        return range(self.values.shape[0]) if self.rows is None else self.rows

    @property
    def column_labels(self) -> Sequence[Hashable]:
        return range(self.values.shape[1]) if self.columns is None else self.columns

    def cell(self, row: int, column: int) -> str:
        """A cell's place, for a message."""
        return f"row {self.row_labels[row]!r}, column {self.column_labels[column]!r} of {self.source}"

    def with_blanks_as_zero(self) -> Matrix:
        if not self.has_blanks or not (blank := np.isnan(self.values)).any():
            return self
        notes = [*self.notes, f"{counted(blank.sum(), 'blank cell')} of the table read as 0."]
        return replace(self, values=np.where(blank, 0, self.values), has_blanks=False, notes=notes)

    def transposed(self, corner: str | None = None) -> Matrix:
        values = sparse.csr_array(self.values.T) if sparse.issparse(self.values) else self.values.T.copy()
        return replace(self, values=values, rows=self.columns, columns=self.rows, corner=corner, others=None)

    def aligned(self) -> Matrix | None:
        """The matrix with its columns in the order of its rows, or None if they are not the same items."""
        if self.rows is None or self.columns is None or len(self.rows) != len(self.columns):
            return None
        if self.rows == self.columns:
            return self
        index = ItemIndex(self.columns)
        order = [index.find(label) for label in self.rows]
        if None in order or len(set(order)) < len(order):
            return None
        return replace(self, values=self.values[:, order], columns=self.rows)

    def to_frame(self) -> pd.DataFrame:
        is_sparse = sparse.issparse(self.values)
        instead = "Keep it sparse, as an edge list or a Matrix Market file."
        limits.require_at_most(np.prod(self.values.shape), limits.TABLE_CELLS, "A table", instead, "cells")
        return pd.DataFrame(
            self.values.toarray() if is_sparse else self.values,
            index=label_index(self.row_labels, self.corner),
            columns=label_index(self.column_labels),
        )


def label_index(labels: Sequence[Hashable], name: str | None = None) -> pd.Index:
    """An index that holds the labels as they are: no tuple is unpacked, and no 1 becomes 1.0."""
    if isinstance(labels, range):
        return pd.RangeIndex(labels.start, labels.stop, labels.step, name=name)
    is_uniform = set(map(type, labels)) in ({int}, {str})
    return pd.Index(labels, dtype=None if is_uniform else object, name=name, tupleize_cols=False)


def first_cell(mask: Any) -> tuple[int, int] | None:
    """The row and column of the first true entry of a dense or sparse mask."""
    if sparse.issparse(mask):
        rows, columns = mask.nonzero()
        return (int(rows[0]), int(columns[0])) if len(rows) else None
    return divmod(int(mask.argmax()), mask.shape[1]) if mask.any() else None


def where(values: Any, test: Any) -> tuple[int, int] | None:
    """The first cell whose stored value passes a vectorised test."""
    if not sparse.issparse(values):
        return first_cell(test(values))
    hits = np.flatnonzero(test(values.data))
    if not len(hits):
        return None
    return int(np.searchsorted(values.indptr, hits[0], side="right")) - 1, int(values.indices[hits[0]])


def numeric(data: Any, source: str = "the data") -> Any:
    """An array-like or sparse matrix as floats, two-dimensional, within the limits, and safe to keep."""
    if not sparse.issparse(data):
        try:
            data = np.ma.filled(data.astype(float), np.nan) if np.ma.is_masked(data) else np.asarray(data)
        except ValueError:
            raise InputError(f"The rows of {source} differ in length. Give a rectangular matrix.") from None
    if 0 in data.shape:
        raise InputError(f"There is nothing to order: {source} is empty. Give at least one row and column.")
    if data.ndim != 2:
        hint = " For condensed distances, use scipy.spatial.distance.squareform." if data.ndim == 1 else ""
        raise InputError(f"Expected a matrix with rows and columns, but {source} has shape {data.shape}.{hint}")
    limits.require_at_most(max(data.shape), limits.ITEMS, "A matrix", "Order a part of it.", "rows or columns")
    if data.dtype.kind in "cMm":
        raise InputError(f"Expected real numbers, but {source} holds {data.dtype}. Convert them first.")
    if sparse.issparse(data):
        # Floats first, since summing the repeated entries of a small integer type could overflow.
        values = sparse.csr_array(data.astype(float, copy=True))
        values.sum_duplicates()
        values.eliminate_zeros()
        if values.nnz < 2**31:
            values.indices, values.indptr = (
                part.astype(np.int32, copy=False) for part in (values.indices, values.indptr)
            )
        return values
    limits.require_at_most(data.size, limits.TABLE_CELLS, "A dense matrix", "Use a sparse one.", "cells")
    try:
        return np.array(data, dtype=float, order="C")
    except (TypeError, ValueError):
        for (row, column), cell in np.ndenumerate(data):
            try:
                float(cell)
            except (TypeError, ValueError):
                raise InputError(
                    f"Found {str(cell)!r} in row {row}, column {column} of {source}, where a number belongs. "
                    "Correct it, or pass labels through `labels`."
                ) from None
        raise


def writes_no_zeros(values: Any) -> bool:
    """Whether these are counts with no zero among them, so that the blanks must be the zeros."""
    return not ((values <= 0) | (values > np.floor(values))).any()
