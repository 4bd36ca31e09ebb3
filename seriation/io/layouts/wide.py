"""Wide layouts: a row for each item, with or without headings and labels."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.core.notes import Notes
from seriation.errors import InputError
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import TICKS, is_number, is_text, to_numbers
from seriation.io.layouts.records import Records
from seriation.io.layouts.row_labels import Columns, is_called_labels
from seriation.io.layouts.totals import without_totals
from seriation.io.matrix import Matrix, numeric


def matrix_from_grid(grid: Grid) -> Matrix:
    source, hints = grid.source, grid.source.hints
    is_bare = hints.layout == "bare"
    header = hints.header if hints.header is not None else not is_bare and _has_header(grid)
    cells = grid.cells
    if header and len(cells) > 1 and cells[0, 0] and not cells[0, -1] and all(map(is_number, cells[1:, -1])):
        cells = cells.copy()  # R writes no heading above the labels.
        cells[0] = np.roll(cells[0], 1)
    records = Records.of_grid(replace(grid, cells=cells), header=header)
    if not len(records):
        raise InputError(f"{source.name} has a header but no rows. Give a file that holds the data.")
    columns = Columns(records, header)
    label = records.chosen(hints.columns, ["item"]).get("item", 0 if hints.row_labels else None)
    if label is None and hints.row_labels is None and not is_bare:
        label = columns.label_column()
    data = columns.data_columns(label) if hints.row_labels is not False else list(range(len(records.columns)))
    if not data:
        raise InputError(f"{source.name} has no column of numbers. Check its `delimiter` (--delimiter).")
    if header and "" in (headings := [records.headings[k] for k in data]):
        raise InputError(f"Column {data[headings.index('')] + 1} of {source.name} has no heading. Give it one.")
    rows = None if label is None else records.labels(label)
    corner = str(records.headings[label]) if header and label is not None else None
    summary = f"labels from {f'the column {corner!r}' if corner else 'the first column'}" if rows else ""
    matrix = Matrix(
        numeric(_numbers(records, data, rows), source.name),
        rows,
        headings if header else None,
        source=source.name,
        has_blanks=True,
        corner=corner or None,
        summary=summary or ("" if header else "no labels, so the items are numbered from 0"),
        notes=source.notes,
    )
    return without_totals(matrix)


def _numbers(records: Records, data: list[int], rows: Any) -> Floats:
    def place(cell: int) -> str:
        row, column = divmod(cell, len(data))
        name = f" ({rows[row]!r})" if rows and rows[row] != records.lines[row] else ""
        return f"column {records.headings[data[column]]!r}, {records.place(row)}{name}"

    block = np.column_stack([records.columns[k] for k in data])
    remedy = "Correct it, or leave its column out" + (" with `ignore` (--ignore)." if records.is_file else ".")
    # Ticks down the diagonal, and only there, cross out an item against itself.
    is_crossed_out = block.dtype == object and len(data) > 2 and TICKS.issuperset(block.diagonal())
    is_crossed_out = is_crossed_out and sum(cell in TICKS for cell in block.ravel()) == len(block)
    spelled = dict.fromkeys(TICKS, "" if is_crossed_out else "1")
    return to_numbers(
        block, place, decimal=records.decimal, delimiter=records.delimiter, spelled=spelled, remedy=remedy
    )


def _has_header(grid: Grid) -> bool:
    cells = grid.cells
    corner, first, below = cells[0, 0], cells[0, 1:].tolist(), cells[1:, 0].tolist()
    ticks = () if TICKS.isdisjoint(cells[1:50].ravel()) else TICKS
    texts = sum(is_text(cell) and cell not in ticks for cell in first)
    are_distinct = len(set(first)) == len(first)
    if texts:
        # One word in a row of numbers is a typing error, to be reported as such.
        return bool(2 * texts >= sum(map(bool, first)) or (are_distinct and not is_number(corner)))
    if is_number(corner) or not are_distinct or not below:
        return False
    if not corner:
        return all(below) and not (len(below) == len(first) and not cells.diagonal().any() and first != below)
    if set(first) == set(below) or is_called_labels(corner) or not any(map(is_text, below)):
        return True
    if len(cells) == len(first) or not all(cell.isdecimal() for cell in first):
        return False
    raise InputError(
        f"Cannot tell whether line {grid.lines[0]} of {grid.source.name} holds headings or data, since it is "
        "numbers. Say which with `header` (--header or --no-header)."
    )


def wide_from_frame(frame: pd.DataFrame) -> Matrix:
    """A DataFrame's index names its rows, unless it only numbers them and a column does."""
    known = frame.attrs.get("seriation", {})
    notes = Notes(known.get("notes", ()))
    is_sparse = frame.shape[1] and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in frame.dtypes)
    if frame.size and not known and not is_sparse:
        frame = _data_under_labels(frame, notes)
    rows, columns = (None if axis.equals(pd.RangeIndex(len(axis))) else axis.tolist() for axis in frame.axes)
    if (rows is None) != (columns is None) and set(map(str, rows or columns or ())) == set(map(str, range(len(frame)))):
        rows, columns = frame.index.tolist(), frame.columns.tolist()
    if frame.index.nlevels == 1 and frame.index.hasnans:
        raise InputError(f"Row {frame.index.isna().argmax()} of the DataFrame has no label. Give it one, or drop it.")
    kinds = {dtype.kind for dtype in frame.dtypes}
    if is_sparse:
        values = frame.sparse.to_coo()
    elif kinds <= set("biufc") or not frame.size:
        values = frame.to_numpy(complex if "c" in kinds else float, na_value=np.nan)
    else:
        values = _numbers(Records.of_frame(frame), list(range(frame.shape[1])), rows)
    values = numeric(values, "the DataFrame")
    # pandas reads a blank as NaN. In counts that have no zeros, that is how the zeros were written.
    has_blanks = known.get("has_blanks") or (not is_sparse and not ((values <= 0) | (values > np.floor(values))).any())
    corner = frame.index.name if isinstance(frame.index.name, str) else None
    return without_totals(
        Matrix(values, rows, columns, known.get("kind"), "the DataFrame", has_blanks, corner, notes=notes)
    )


def _data_under_labels(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    is_numbered = frame.index.name is None and frame.index.dtype.kind == "i"
    has_header = any(isinstance(heading, str) for heading in frame.columns)
    if frame.shape[1] < 2 or not ((is_numbered and has_header) or any(dtype.kind == "O" for dtype in frame.dtypes)):
        return frame
    columns = Columns(replace(Records.of_frame(frame), notes=notes), has_header)
    label = columns.label_column() if is_numbered else None
    data = frame.iloc[:, columns.data_columns(label)]
    if label is None:
        return data
    notes.add(f"The column {str(frame.columns[label])!r} was taken as the labels of the rows.")
    return data.set_axis(pd.Index(frame.iloc[:, label]), axis=0)
