"""Reading comparisons: whether a file or DataFrame is a matrix or rows of results."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ranking.core.choices import LAYOUTS
from ranking.io.formats.pgn import pgn_rows
from ranking.io.formats.preflib import is_preflib, read_preflib
from ranking.io.games import Games, from_any_matrix
from ranking.io.layouts.ballots import rank_readings
from ranking.io.layouts.choosing import games_from_records
from ranking.io.layouts.sides import are_called_sides, winner_first
from seriation.core.notes import Unheard
from seriation.errors import InputError, require_choice
from seriation.io.formats.arrays import read_array
from seriation.io.formats.grid import Grid, read_grid
from seriation.io.formats.numbers import TICKS, UNKNOWN, is_text
from seriation.io.formats.source import Source
from seriation.io.hints import Account, Hints
from seriation.io.layouts.long import has_header_over_pairs
from seriation.io.layouts.records import Records, key, names_total
from seriation.io.layouts.wide import wide_from_frame, wide_matrix, wide_records
from seriation.io.matrix import Matrix
from seriation.io.offers import Options, Outcome, Undecided, read_or_offer, with_one_warning

_TELLING = {"winner", "result", "ftr", "outcome", "score", "ft", "place", "rank", "position", "margin", "count"}


def read_results(path: str | os.PathLike[str], **hints: Any) -> Games:
    source = Source(path, Hints.of(hints))
    require_choice("layout", source.hints.layout, LAYOUTS)
    return source.read(_games_of, outcome_of)


def outcome_of(games: Games) -> Outcome:
    wins = np.bincount(games.winner, games.count * games.margin, len(games.labels))
    if len(games.labels) < 2 or not wins.any():
        raise InputError("Nobody wins.")
    results = np.bincount(games.loser, games.count, len(wins)) * np.pi + wins
    is_contradicted = games.account is not None and games.account.is_contradicted
    summary = f"{games.tally()}, {games.labels[int(wins.argmax())]} wins most"
    return Outcome(
        summary, frozenset(zip(games.labels, results.round(6), strict=True)), games.count.sum(), is_contradicted
    )


def _games_of(source: Source) -> Games:
    if (matrix := read_array(source)) is not None:
        return _of_matrix(matrix, source)
    if is_preflib(source):
        return replace(read_preflib(source), account=source.account)
    grid = read_grid(source, [pgn_rows])
    try:
        if (matrix := _matrix_in(grid)) is not None:
            source.account.options["layout"] = "matrix"
            return _of_matrix(matrix, source)
    except InputError as error:
        others = [{"layout": "rows"}] * (source.hints.layout == "auto")
        raise Undecided(str(error), [*getattr(error, "ways", ()), *others]) from None
    return games_from_records(Records.of_grid(grid, header=_has_header(grid)), source.hints.columns)


def _of_matrix(matrix: Matrix, source: Source) -> Games:
    games = from_any_matrix(matrix.transposed() if source.hints.transpose else matrix)
    return replace(games, account=source.account)


def _matrix_in(grid: Grid) -> Matrix | None:
    source = grid.source
    if not _is_matrix(grid):
        return None
    records = wide_records(grid)
    if source.hints.layout == "auto" and len(records) and any(rank_readings(records, {})):
        source.hints = replace(source.hints, header=records.has_header)
        return None
    if re.match(r"(?i)los[es].*win", corner := str(records.headings[0])) and not source.hints.transpose:
        source.notes.warn(
            f"Each row of {source.name} was read as a winner, but its corner says {corner!r}. "
            "If the rows lost, pass `transpose` (--transpose)."
        )
    # In a matrix of wins, a pair that is not known has none.
    return replace(wide_matrix(records, may_hold_strangers=False), has_blanks=True)


def _has_known_headings(headings: Iterable[Any]) -> bool:
    top = Records("", list(headings)[:30], [], [])
    # Short ones are as likely to be the items themselves.
    pairs = combinations((k for k, name in enumerate(top.keys) if len(name) > 2), 2)
    is_series = len({name.rstrip("0123456789") for name in top.keys[1:]}) == 1 and len(top.keys) > 3
    return not _TELLING.isdisjoint(top.keys) or (
        not is_series and any(are_called_sides(top, pair) or winner_first(top, pair) for pair in pairs)
    )


def _is_matrix(grid: Grid) -> bool:
    hints, cells = grid.source.hints, grid.cells
    if hints.layout != "auto" or hints.columns:
        return hints.layout == "matrix"
    height, width = cells.shape
    if width < 3 or abs(height - width) > 2:
        return False
    down, across = ({key(cell) for cell in cells if not names_total(cell)} for cells in (cells[1:, 0], cells[0, 1:]))
    if _has_known_headings(cells[0]) and not set(cells[1:, 0]) <= set(cells[0]):
        return False
    # Its items stand both down and across, or else only one way, beside a square of numbers.
    is_named = [2 * sum(map(is_text, edge)) > len(edge) for edge in (cells[0, 1:], cells[1:, 0])]
    if 2 * len(down & across) < len(down) and height - is_named[0] != width - is_named[1] and cells[0, 0]:
        return False
    if all(is_named) and not down & across and len(set(cells.diagonal()[1:])) > 2:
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
    rows = set(map(str, names)) if 1 < len(frame) <= frame.shape[1] <= len(frame) + 2 else set()
    has_own_rows = bool(rows & headings) and len(rows - headings) <= (len(frame) > 3)
    is_bare = is_numeric and 2 < len(frame) == frame.shape[1] and not _has_known_headings(frame.columns)
    records = Records.of_frame(frame)
    if not columns and (has_own_rows or (is_bare and not any(rank_readings(records, {})))):
        return with_one_warning(lambda: from_any_matrix(wide_from_frame(frame)))

    def attempt(options: Options, is_trial: bool) -> Games:
        if options.keys() - {"columns"}:
            raise InputError("A DataFrame takes only the roles of its columns.")
        own = replace(records, notes=Unheard(), account=Account(), used=set()) if is_trial else records
        return games_from_records(own, options.get("columns", {}))

    shown = [
        (str(h), "", list(map(str, cells[:3]))) for h, cells in zip(records.headings, records.columns, strict=True)
    ]
    return read_or_offer(attempt, {"columns": columns}, outcome_of, Account(columns=shown), 8 * frame.size)
