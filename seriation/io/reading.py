"""Reading data to seriate: which layout a file or DataFrame has."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from seriation.core.choices import LAYOUTS
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing, require_choice
from seriation.io.formats.arrays import read_array
from seriation.io.formats.grid import Grid, read_grid
from seriation.io.formats.numbers import TICKS, is_text
from seriation.io.formats.source import Source
from seriation.io.hints import Hints
from seriation.io.layouts import long
from seriation.io.layouts.guesses import ways_out
from seriation.io.layouts.readings import Reading, choose
from seriation.io.layouts.records import Records, names_total
from seriation.io.layouts.shorthand import with_marks_as_numbers, with_whole_triangle
from seriation.io.layouts.wide import fingerprint, wide_from_frame, wide_matrix, wide_reading, wide_records
from seriation.io.matrix import Matrix
from seriation.io.offers import Outcome, Undecided, with_one_warning


def read_matrix(path: str | os.PathLike[str], **hints: Any) -> Matrix:
    source = Source(path, Hints.of(hints))
    require_choice("layout", source.hints.layout, LAYOUTS)
    return source.read(_matrix_of, _outcome_of)


def _outcome_of(matrix: Matrix) -> Outcome:
    (height, width), values = matrix.values.shape, matrix.values
    if height < 2:
        raise InputError("There is nothing to order.")
    sums = np.nan_to_num(values.data if sparse.issparse(values) else values).clip(-1e200, 1e200)
    what = "linked" if matrix.kind in ("graph", "distances") else f"by {counted(width, 'feature')}"
    summary = f"{counted(height, 'item')} {what}, sum {sums.sum():,.10g}, first item {matrix.row_labels[0]}"
    identity = frozenset(matrix.row_labels), width, f"{sums.sum():.9g}"
    return Outcome(
        summary, identity, int(np.count_nonzero(sums)), bool(matrix.account and matrix.account.is_contradicted)
    )


def _matrix_of(source: Source) -> Matrix:
    matrix = read_array(source) or _matrix_from_grid(read_grid(source))
    return matrix.transposed() if source.hints.transpose else matrix


def _matrix_from_grid(grid: Grid) -> Matrix:
    hints = grid.source.hints
    grid = with_whole_triangle(with_marks_as_numbers(grid))
    is_long = hints.layout in long.ROLES or bool(hints.columns.keys() - {"item"})
    is_wide = hints.layout in ("wide", "bare") or (not is_long and (hints.features or hints.row_labels is not None))
    records = (None if is_wide else _narrow_records(grid, is_long)) or wide_records(grid)
    roles = ["item"] if is_wide else [role for roles in long.ROLES.values() for role in roles]
    records, told = records.with_joined(records.chosen(hints.columns, roles))
    if len(records) and not is_long and not is_wide:
        long.refuse_precedences(records)
    readings: list[Reading] = []
    try:
        if is_wide or not len(records):
            return wide_matrix(records, told.get("item"))
        if not (readings := _readings(records, told, is_long)):
            raise InputError(f"{records.name} needs rows with two labels each. Check its layout and delimiter.")
        reading = choose(readings, records, partial(_are_alike, records))
        if reading.layout == "wide":
            return wide_matrix(records, told.get("item"))
        return long.long_matrix(records.without_totals(), reading)
    except InputError as error:
        raise Undecided(str(error), ways_out(records, error, readings) if len(records) else ()) from None


def _readings(records: Records, told: dict[str, int], is_long: bool) -> list[Reading]:
    has_total = len(records) > 1 and any(map(names_total, (cells[-1] for cells in records.columns[:3])))
    readings = list(long.long_readings(records.rows(slice(-1)) if has_total else records, told))
    if is_long:
        return readings
    return [*readings, wide_reading(records) if readings else Reading(0, "wide")]


def _are_alike(records: Records, first: Reading, second: Reading) -> bool:
    """One graph from either end, or one table whose items are named by their numbers or by their depths."""
    if first.layout == second.layout == "long" and first.roles | {"item": 0} == second.roles | {"item": 0}:
        own, other = (records.sample.profiles[reading.roles["item"]] for reading in (first, second))
        return own.determines(other) and other.determines(own)
    return first.layout == second.layout == "edges" and set(first.roles.values()) == set(second.roles.values())


def _narrow_records(grid: Grid, is_long: bool) -> Records | None:
    """A list of pairs shows whether it has a header in other ways than a table does."""
    hints, cells = grid.source.hints, grid.cells
    if hints.header is not None or cells.shape[1] < 2:
        return None
    top = Records("", cells[0].tolist(), list(cells[1:200].T), grid.lines[1:200])
    is_named = any(not str(name).isdecimal() for name in (*hints.columns.values(), *hints.ignore, *hints.where))
    if is_named or (len(top) and cells.shape[1] < 12 and long.has_long_headings(top)):
        return Records.of_grid(grid)
    if not is_long and not (cells.shape[1] <= 3 and len(top) and top.profiles[1].is_wordy):
        return None
    has_word = is_text(cells[0, -1]) and cells[0, -1] not in TICKS
    return Records.of_grid(grid, header=has_word if cells.shape[1] > 2 else long.has_header_over_pairs(grid))


def matrix_from_frame(frame: pd.DataFrame) -> Matrix:
    return wide_from_frame(frame) if "seriation" in frame.attrs else with_one_warning(partial(_from_frame, frame))


def _from_frame(frame: pd.DataFrame) -> Matrix:
    if not len(frame) or not 1 < frame.shape[1] <= long.WIDEST or frame.index.dtype.kind != "i":
        return wide_from_frame(frame)
    records = Records.of_frame(frame)
    long.refuse_precedences(records)
    readings = _readings(records, {}, is_long=False)
    if not any(profile.is_wordy for profile in records.sample.profiles) and any(r.is_doubtful for r in readings):
        notes = Notes((matrix := wide_from_frame(frame)).notes)
        if records.has_header:
            notes.warn(
                "This DataFrame was read as a table with a row for each item. If it lists pairs, call its columns "
                "item, feature and count, or a, b and weight."
            )
        return replace(matrix, notes=notes)
    try:
        reading = choose(readings, records, partial(_are_alike, records))
    except Undecided:
        raise InputError(
            f"Cannot tell how to read the DataFrame, whose columns are {listing(records.headings, 25)}. Make the "
            "items its index, or call its columns item, feature and count, or a, b and weight."
        ) from None
    return wide_from_frame(frame) if reading.layout == "wide" else long.long_matrix(records.without_totals(), reading)


def read(path: str | os.PathLike[str], **hints: Any) -> Any:
    """Read a file into data that `seriate` takes.

    Tables and labelled matrices become a DataFrame, edge lists a NetworkX graph, and sparse formats a SciPy
    sparse array. Labels are text, spelled as in the file. The format and layout are told from the contents.
    Where that is in doubt, an `InputError` lists hints that work, and what each gives. All the hints are in
    docs/inputs.md: among them ``columns``, ``features``, ``where``, ``codes``, ``aliases`` and ``duplicates``.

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
    frame.attrs["seriation"] = known | {"notes": list(matrix.notes), "axes": fingerprint(frame)}
    return frame
