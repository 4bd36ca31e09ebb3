"""Reading comparisons: whether a file or DataFrame is a matrix or rows of results."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import pandas as pd

from ranking.core.choices import LAYOUTS
from ranking.io.formats.pgn import pgn_rows
from ranking.io.formats.preflib import is_preflib, read_preflib
from ranking.io.games import Games, from_any_matrix
from ranking.io.layouts.ballots import rank_readings
from ranking.io.layouts.choosing import games_from_records
from ranking.io.layouts.sides import are_called_sides
from seriation.errors import require_choice
from seriation.io.formats.arrays import read_array
from seriation.io.formats.grid import Grid, read_grid
from seriation.io.formats.numbers import TICKS, UNKNOWN, is_text
from seriation.io.formats.source import Source
from seriation.io.hints import Hints
from seriation.io.layouts.long import has_header_over_pairs
from seriation.io.layouts.records import Records
from seriation.io.layouts.wide import wide_from_frame, wide_matrix, wide_records

_TELLING = {"winner", "result", "ftr", "outcome", "score", "ft", "place", "rank", "position", "margin", "count"}


def read_results(path: str | os.PathLike[str], **hints: Any) -> Games:
    source = Source(path, Hints.of(hints))
    require_choice("layout", source.hints.layout, LAYOUTS)
    matrix = read_array(source)
    if matrix is None:
        if is_preflib(source):
            return replace(read_preflib(source), account=source.account)
        grid = read_grid(source, [pgn_rows])
        if not _is_matrix(grid):
            return games_from_records(Records.of_grid(grid, header=_has_header(grid)), source.hints.columns)
        records = wide_records(grid)
        if source.hints.layout == "auto" and len(records) and any(rank_readings(records, {})):
            return games_from_records(records, {})
        if re.match(r"(?i)los[es].*win", corner := str(records.headings[0])) and not source.hints.transpose:
            source.notes.warn(
                f"Each row of {source.name} was read as a winner, but its corner says {corner!r}. "
                "If the rows lost, pass `transpose` (--transpose)."
            )
        # In a matrix of wins, a pair that is not known has none.
        matrix = replace(wide_matrix(records, may_hold_strangers=False), has_blanks=True)
        source.account.options["layout"] = "matrix"
    games = from_any_matrix(matrix.transposed() if source.hints.transpose else matrix)
    return replace(games, account=source.account)


def _has_known_headings(headings: Iterable[Any]) -> bool:
    top = Records("", list(headings)[:30], [], [])
    # Short ones are as likely to be the items themselves.
    pairs = combinations((k for k, name in enumerate(top.keys) if len(name) > 2), 2)
    is_series = len({name.rstrip("0123456789") for name in top.keys[1:]}) == 1 and len(top.keys) > 3
    return not _TELLING.isdisjoint(top.keys) or (not is_series and any(are_called_sides(top, pair) for pair in pairs))


def _is_matrix(grid: Grid) -> bool:
    hints, cells = grid.source.hints, grid.cells
    if hints.layout != "auto" or hints.columns:
        return hints.layout == "matrix"
    height, width = cells.shape
    if width < 3 or abs(height - width) > 2:
        return False
    if _has_known_headings(cells[0]) and not set(cells[1:, 0]) <= set(cells[0]):
        return False
    words = (
        sum(is_text(c) and c not in TICKS and c.lower() not in UNKNOWN for c in column) for column in cells[1:, 1:].T
    )
    return all(2 * count <= height - 1 and count < height - 1 for count in words)


def _has_header(grid: Grid) -> bool:
    hints, cells = grid.source.hints, grid.cells
    if hints.header is not None:
        return hints.header
    is_named = any(not str(name).isdecimal() for name in hints.columns.values())
    is_new = set(cells[0]).isdisjoint(set(cells[1:2000].ravel()) - {""})
    if is_named or (_has_known_headings(cells[0]) and (is_new or not any(c.isdigit() for c in "".join(cells[0])))):
        return True
    if cells.shape[1] == 2:
        return has_header_over_pairs(grid)
    # A heading may come again below, in a repeated header or as a word such as "home".
    repeats = sum(cell in column for cell, column in zip(cells[0], cells[1:2000].T, strict=True) if cell)
    return all(is_text(cell) or not cell for cell in cells[0]) and (is_new or (cells.shape[1] > 4 and repeats != 1))


def results_from_frame(frame: pd.DataFrame, columns: Mapping[str, Any]) -> Games:
    is_numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    headings = set(map(str, frame.columns))
    # A matrix may also have a column of labels, and one of totals.
    names = frame.iloc[:, 0] if frame.index.dtype.kind == "i" and not is_numeric else frame.index
    has_own_rows = 1 < len(frame) <= frame.shape[1] <= len(frame) + 2 and len(set(map(str, names)) - headings) <= (
        len(frame) > 3
    )
    is_bare = is_numeric and 2 < len(frame) == frame.shape[1] and not _has_known_headings(frame.columns)
    records = Records.of_frame(frame)
    if not columns and (has_own_rows or (is_bare and not any(rank_readings(records, {})))):
        return from_any_matrix(wide_from_frame(frame))
    return games_from_records(records, columns)
