"""Reading comparisons: which layout a file or DataFrame has."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ranking.core.choices import LAYOUTS
from ranking.io.formats.preflib import is_preflib, read_preflib
from ranking.io.games import Games, from_any_matrix
from ranking.io.layouts.matches import has_known_headings, results_from_records
from seriation.errors import require_choice
from seriation.io.formats.arrays import read_array
from seriation.io.formats.grid import Grid, read_grid
from seriation.io.formats.numbers import TICKS, is_text
from seriation.io.formats.source import Hints, Source
from seriation.io.layouts.long import has_header_over_pairs
from seriation.io.layouts.records import Records
from seriation.io.layouts.wide import matrix_from_grid, wide_from_frame


def read_results(path: str | os.PathLike[str], **hints: Any) -> Games:
    source = Source(path, Hints.of(hints))
    require_choice("layout", source.hints.layout, LAYOUTS)
    matrix = read_array(source)
    if matrix is None:
        if not source.is_zip and is_preflib(source):
            return read_preflib(source)
        grid = read_grid(source)
        if not _is_matrix(grid):
            return results_from_records(Records.of_grid(grid, header=_has_header(grid)), source.hints.columns)
        matrix = matrix_from_grid(grid)
    return from_any_matrix(matrix.transposed() if source.hints.transpose else matrix)


def _is_matrix(grid: Grid) -> bool:
    hints, cells = grid.source.hints, grid.cells
    if hints.layout != "auto" or hints.columns:
        return hints.layout == "matrix"
    height, width = cells.shape
    if width < 3 or abs(height - width) > 2 or has_known_headings(cells[0]):
        return False
    words = (sum(is_text(cell) and cell not in TICKS for cell in column) for column in cells[1:, 1:].T)
    return all(2 * count <= height - 1 and count < height - 1 for count in words)


def _has_header(grid: Grid) -> bool:
    hints, cells = grid.source.hints, grid.cells
    if hints.header is not None:
        return hints.header
    if has_known_headings(cells[0]) or any(not str(name).isdecimal() for name in hints.columns.values()):
        return True
    if cells.shape[1] == 2:
        return has_header_over_pairs(grid)
    is_wordy = all(is_text(cell) or not cell for cell in cells[0])
    return is_wordy and set(cells[0]).isdisjoint(set(cells[1:2000].ravel()) - {""})


def results_from_frame(frame: pd.DataFrame, columns: Mapping[str, Any]) -> Games:
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    headings = set(map(str, frame.columns))
    # A matrix may also have a column of labels, and one of totals.
    names = frame.iloc[:, 0] if frame.index.dtype.kind == "i" and not is_numeric else frame.index
    has_own_rows = 1 < len(frame) <= frame.shape[1] <= len(frame) + 2 and len(set(map(str, names)) - headings) <= (
        len(frame) > 3
    )
    is_bare = is_numeric and 2 < len(frame) == frame.shape[1] and not has_known_headings(frame.columns)
    if not columns and (has_own_rows or is_bare):
        return from_any_matrix(wide_from_frame(frame))
    return results_from_records(Records.of_frame(frame), columns)
