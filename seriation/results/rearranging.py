"""Putting a table's columns, and any other data, in the order of a result."""

from __future__ import annotations

import os
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from seriation.errors import InputError, listing
from seriation.views.arranged import Arranged


def rearranged(data: Any, view: Arranged) -> Any:
    if isinstance(data, pd.Series | pd.DataFrame):
        return _by_label(data, view)
    if isinstance(data, str | os.PathLike):
        raise InputError("apply takes data, not a path. Load the file first, with seriation.read.")
    values = sparse.csr_array(data) if sparse.issparse(data) else np.asarray(data)
    _require_rows(values.shape[0] if values.ndim else 0, view)
    values = values[view.rows]
    if values.ndim == 2 and values.shape[1] == len(view.columns):
        values = values[:, view.columns]
    return type(data)(values) if sparse.issparse(data) else values


def _by_label(data: Any, view: Arranged) -> Any:
    _require_rows(len(data), view)
    corner, order = view.data.corner, [view.data.row_labels[i] for i in view.rows]
    names = data[corner] if corner in getattr(data, "columns", ()) else data.index
    rows = _lookup(names, order)
    is_numbered = data.index.equals(pd.RangeIndex(len(data))) and names is data.index
    if rows is None and not is_numbered and (known := set(map(str, order))) & set(map(str, names)):
        strangers = listing(name for name in names if str(name) not in known)
        raise InputError(f"The rows of these data are not the items that were ordered: {strangers or 'some repeat'}.")
    data = data.iloc[view.rows if rows is None else rows]
    if isinstance(data, pd.Series):
        return data
    columns = _lookup(data.columns, [view.data.column_labels[j] for j in view.columns])
    if columns is None:
        is_alike = data.shape[1] == len(view.columns) and corner not in data.columns
        return data.iloc[:, view.columns] if is_alike else data
    return data.iloc[:, [*np.setdiff1d(np.arange(data.shape[1]), columns), *columns]]


def _require_rows(rows: int, view: Arranged) -> None:
    if rows != len(view.rows):
        raise InputError(f"The order has {len(view.rows)} items, but these data have {rows} rows.")


def _lookup(index: pd.Index, labels: list[Hashable]) -> list[int] | None:
    """Where each label stands in the index, or None unless all of them do."""
    where = {str(label): k for k, label in enumerate(index)} | {label: k for k, label in enumerate(index)}
    found = [where.get(label, where.get(str(label), -1)) for label in labels]
    return None if -1 in found else found
