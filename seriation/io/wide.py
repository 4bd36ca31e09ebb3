"""Wide layouts: a row for each item, with or without headings and labels."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seriation.errors import InputError, listing_at
from seriation.io.grid import Grid
from seriation.io.numbers import is_number, is_text, to_numbers
from seriation.io.records import Records, key, names_total
from seriation.matrix import Matrix, numeric
from seriation.run import Notes

_NAMES_ROWS = re.compile(
    r"(|unnamed0|item|name|label|index|row|no|nr|num|number|code|key|site|grave|tomb|burial|context|unit|layer"
    r"|level|phase|period|year|sample|assemblage|feature|object|plot|team|player|case|subject|node|bin)s?"
    r"(id|no|nr|num|number|name|code)?"
)
_MISSING = re.compile(r"(?i)nan?|n/a|null|none|[+-]?inf(inity)?|#.*|.")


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
    ignored = [records.chosen({"ignore": name}, ["ignore"])["ignore"] for name in hints.ignore]
    used = [k for k in range(len(records.columns)) if k not in ignored]
    if header and not hints.ignore:
        used = _without_remarks(records, used)
    labelled = hints.row_labels
    if labelled is None:
        labelled = bool(used) and not is_bare and _has_labels(records, used, header)
    data = used[labelled:]
    if not data:
        raise InputError(f"{source.name} has no column of numbers. Check its `delimiter` (--delimiter).")
    if header and "" in (headings := [records.headings[k] for k in data]):
        raise InputError(f"Column {data[headings.index('')] + 1} of {source.name} has no heading. Give it one.")
    rows = None
    if labelled:
        records.encode(used[0])
        rows = records.columns[used[0]].tolist()

    def place(cell: int) -> str:
        row, column = divmod(cell, len(data))
        name = f" ({rows[row]!r})" if rows else ""
        return f"column {records.headings[data[column]]!r}, {records.place(row)}{name}"

    block = np.column_stack([records.columns[k] for k in data])
    values = to_numbers(block, place, decimal=hints.decimal, delimiter=grid.delimiter)
    corner = str(records.headings[used[0]]) if header and labelled else None
    summary = f"labels from {f'the column {corner!r}' if corner else 'the first column'}" if labelled else ""
    matrix = Matrix(
        numeric(values, source.name),
        rows,
        headings if header else None,
        source=source.name,
        has_blanks=True,
        corner=corner or None,
        summary=summary or ("" if header else "no labels, so the items are numbered from 0"),
        notes=source.notes,
    )
    return _without_totals(matrix)


def _without_remarks(records: Records, used: list[int]) -> list[int]:
    """Of columns that hold nothing but words, one may name the rows, and goes first. The rest are left out."""

    def is_wordy(column: int) -> bool:
        cells = list(filter(None, records.columns[column]))
        return bool(cells) and all(is_text(cell) and not _MISSING.fullmatch(cell) for cell in cells)

    def names_rows(column: int) -> bool:
        cells = records.columns[column]
        return len(set(cells) - {""}) == len(cells) and (column == used[0] or any(map(is_text, cells[:20])))

    def is_called_labels(column: int) -> bool:
        return bool(_NAMES_ROWS.fullmatch(key(records.headings[column])))

    first = used[0]
    if not is_called_labels(first) and not any(map(is_text, records.columns[first])):
        first = next((k for k in used if (is_wordy(k) or is_called_labels(k)) and names_rows(k)), first)
    remarks = [k for k in used if k != first and is_wordy(k)]
    if 2 * len(remarks) > len(used) - 1:
        remarks = []  # Too many to be remarks: the error for a cell that is no number will name one.
    if remarks:
        records.notes.warn(f"These columns hold words, and were left out: {listing_at(records.headings, remarks)}.")
    return [first, *(k for k in used if k != first and k not in remarks)]


def _is_run(cells: Any, least: int) -> bool:
    """Whether the cells are whole numbers that go up or down in equal steps."""
    if len(cells) < least or not all(re.fullmatch(r"\d{1,15}", str(cell)) for cell in cells):
        return False
    steps = set(np.diff([int(cell) for cell in cells]))
    return len(steps) == 1 and steps != {0}


def _has_header(grid: Grid) -> bool:
    cells = grid.cells
    corner, first, below = cells[0, 0], cells[0, 1:].tolist(), cells[1:, 0].tolist()
    texts = sum(map(is_text, first))
    are_distinct = len(set(first)) == len(first)
    if texts:
        # One word in a row of numbers is a typing error, to be reported as such.
        return bool(2 * texts >= sum(map(bool, first)) or (are_distinct and not is_number(corner)))
    if is_number(corner) or not are_distinct or not below:
        return False
    if not corner:
        return all(below) and not (len(below) == len(first) and not cells.diagonal().any() and first != below)
    if set(first) == set(below) or _NAMES_ROWS.fullmatch(key(corner)) or not any(map(is_text, below)):
        return True
    if len(cells) == len(first) or not all(cell.isdecimal() for cell in first):
        return False
    raise InputError(
        f"Cannot tell whether line {grid.lines[0]} of {grid.source.name} holds headings or data, since it is "
        "numbers. Say which with `header` (--header or --no-header)."
    )


def _has_labels(records: Records, used: list[int], header: bool) -> bool:
    """Whether the first column names the rows. Numbers can do that too."""
    column = records.columns[used[0]].tolist()
    heading, *others = (str(records.headings[k]) for k in used)
    texts, is_square = sum(map(is_text, column)), len(column) == len(used)
    if 2 * texts > len(column) or (header and (_NAMES_ROWS.fullmatch(key(heading)) or set(column) == set(others))):
        return True
    if not header:
        return (len(column) == len(others) and (texts > 0 or _is_run(column, 3))) or _is_run(column, 5)
    stems = {re.sub(r"\d+", "", name) for name in (heading, *others)}
    if len(set(column)) < len(column) or len(stems) == 1:
        return False
    if is_square and column == [records.columns[k][0] for k in used]:
        return False
    if any(re.fullmatch(r"0\d+", cell) for cell in column) or _is_run(column, 3):
        return True
    if not all(cell.isdecimal() or is_text(cell) for cell in column):
        return False
    records.notes.warn(
        f"The first column, {heading!r}, holds distinct numbers and was read as labels. "
        "If it is data, pass row_labels=False (--no-row-labels)."
    )
    return True


def wide_from_frame(frame: pd.DataFrame) -> Matrix:
    """A DataFrame's index names its rows, unless it is the default one and the first column does."""
    known = frame.attrs.get("seriation", {})
    notes = Notes(known.get("notes", ()))
    is_default = frame.index.equals(pd.RangeIndex(len(frame))) or (
        frame.index.name is None and frame.index.dtype.kind == "i"
    )
    if is_default and frame.shape[1] > 1 and len(frame) and not known:
        first, heading = frame.iloc[:, 0], frame.columns[0]
        is_named = isinstance(heading, str) and _NAMES_ROWS.fullmatch(key(heading)) and first.is_unique
        if (first.dtype.kind == "i" and is_named) or 2 * sum(map(is_text, first.tolist())) > len(first):
            frame = frame.iloc[:, 1:].set_axis(pd.Index(first), axis=0)
            notes.add(f"The column {heading!r} was taken as the labels of the rows.")
    if all(dtype.kind in "biufc" for dtype in frame.dtypes):
        is_sparse = frame.shape[1] and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in frame.dtypes)
        is_complex = any(dtype.kind == "c" for dtype in frame.dtypes)
        values = (
            frame.sparse.to_coo() if is_sparse else frame.to_numpy(complex if is_complex else float, na_value=np.nan)
        )
    else:

        def place(cell: int) -> str:
            row, column = divmod(cell, frame.shape[1])
            return f"row {frame.index.tolist()[row]!r}, column {frame.columns.tolist()[column]!r} of the DataFrame"

        values = to_numbers(frame.to_numpy(object), place, delimiter=",")
    rows, columns = (None if a.equals(pd.RangeIndex(len(a))) else a.tolist() for a in frame.axes)
    if (rows is None) != (columns is None) and set(map(str, rows or columns or ())) == set(map(str, range(len(frame)))):
        rows, columns = frame.index.tolist(), frame.columns.tolist()
    matrix = Matrix(
        numeric(values, "the DataFrame"),
        rows,
        columns,
        kind=known.get("kind"),
        source="the DataFrame",
        has_blanks=known.get("has_blanks", False),
        corner=frame.index.name if isinstance(frame.index.name, str) else None,
        notes=notes,
    )
    if not any(_names_total(label) for label in [*(rows or ())[-1:], *(columns or ())[-1:]]):
        return matrix
    return _without_totals(matrix)


def _names_total(label: Any) -> bool:
    return names_total(label) or label == "All"  # As pandas calls its margins.


def _without_totals(matrix: Matrix) -> Matrix:
    return _without_total_row(_without_total_row(matrix, "row").transposed(), "column").transposed(matrix.corner)


def _without_total_row(matrix: Matrix, axis: str) -> Matrix:
    """Drop a first or last row that is the sum of the others. `axis` is what the user would call it."""
    labels = matrix.rows
    if labels is None or len(labels) < 3 or not isinstance(matrix.values, np.ndarray):
        return matrix
    for row in (len(labels) - 1, 0):
        stated, is_named = matrix.values[row], _names_total(labels[row])
        if not is_named and (row == 0 or len(labels) < 5 or not (stated > 1).sum() > 2):
            continue
        rest = np.delete(matrix.values, row, axis=0)
        given = np.isfinite(stated)
        # Figures that were rounded for print add up only nearly.
        is_whole = (stated[given] % 1 == 0).all() and (rest[np.isfinite(rest)] % 1 == 0).all()
        differs = given & ~np.isclose(
            np.nansum(rest, axis=0), stated, rtol=1e-9 if is_whole or not is_named else 0.01, atol=0
        )
        if not differs.any():
            matrix.notes.append(f"The {axis} {labels[row]!r} holds the sums of the others, and was dropped.")
            return replace(matrix, values=rest, rows=labels[:row] + labels[row + 1 :])
        if is_named and labels[row] != "All":
            raise InputError(
                f"The {axis} {labels[row]!r} of {matrix.source} looks like totals, but the sums disagree at "
                f"{listing_at(matrix.column_labels, np.flatnonzero(differs))}. Correct, remove or rename it."
            )
    return matrix
