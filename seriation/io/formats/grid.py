"""A file of any format as one rectangle of text, without its titles, footnotes, padding and blank rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from constraints.rules import Ints
from seriation.errors import InputError
from seriation.io.formats.delimited import delimited_cells
from seriation.io.formats.foreign import refuse_foreign_format
from seriation.io.formats.frames import parquet_rows
from seriation.io.formats.json_tables import json_rows
from seriation.io.formats.margins import table_rows
from seriation.io.formats.phylip import phylip_rows
from seriation.io.formats.source import Source
from seriation.io.formats.spellings import one_spelling
from seriation.io.formats.workbooks import workbook_rows

FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
"""Text that a spreadsheet would evaluate. We write it behind an apostrophe, and remove that on reading."""

Format = Callable[[Source], list[list[str]] | None]
"""Gives the rows of a file that it recognises by content, and None for any other."""

_BINARY: Sequence[Format] = (workbook_rows, parquet_rows)
_TEXT: Sequence[Format] = (json_rows, phylip_rows)


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as stripped text, with each row's line in the file."""

    source: Source
    cells: Any
    lines: Ints
    delimiter: str | None

    def rows(self, keep: Any) -> Grid:
        return replace(self, cells=self.cells[keep], lines=self.lines[keep])


def read_grid(source: Source, further: Sequence[Format] = ()) -> Grid:
    """`further` are formats of text that only the caller reads."""
    hints = source.hints
    if (known := source.parsed.get(key := (hints.sheet, hints.header is False))) is None:
        grid = _parsed(source, further)
        source.parsed[key] = (
            grid,
            replace(source.account, options=dict(source.account.options)),
            source.hints.header and not hints.header,
        )
        return grid
    grid, account, names_columns = known
    source.account = replace(account, options=dict(account.options))
    if names_columns:
        source.settle_header()
    return replace(grid, source=source)


def _parsed(source: Source, further: Sequence[Format]) -> Grid:
    rows = _rows_in(source, _BINARY)
    if rows is None:
        refuse_foreign_format(source)
        rows = _rows_in(source, [*further, *_TEXT])
    if rows is None:
        (flat, lengths, lines), delimiter = delimited_cells(source)
        source.account.options["delimiter"] = delimiter
    else:
        flat, lengths, lines = list(chain.from_iterable(rows)), list(map(len, rows)), list(range(1, len(rows) + 1))
        delimiter = None
        source.require_size(sum(map(len, flat)))
    sizes = np.array(lengths, dtype=np.int64)
    source.account.has_ragged_rows = bool(delimiter and len(sizes) and sizes.min() < sizes.max())
    source.require_cells(len(sizes) * sizes.max(initial=0))
    flat = list(map(str.strip, flat))
    if not (delimiter and source.text.isascii()) and (merged := one_spelling(set(flat), source.notes)):
        flat = [merged.get(cell, cell) for cell in flat]
    if delimiter and "'" in source.text:
        flat = [cell[1:] if cell[:1] == "'" and FORMULA_LIKE.match(cell) else cell for cell in flat]
    cells = np.full((len(sizes), sizes.max(initial=0)), "", dtype=object)
    cells[np.arange(cells.shape[1]) < sizes[:, None]] = np.fromiter(flat, object, len(flat))
    grid = Grid(source, cells, np.array(lines, dtype=np.int64), delimiter).rows((cells != "").any(axis=1))
    if not len(grid.cells):
        raise InputError(f"{source.name} is empty. Give a file that holds the data.")
    if source.account.format.endswith(("text", "workbook")):
        grid = grid.rows(table_rows(grid.cells, grid.lines, source))
    is_filled = [any(column) for column in grid.cells.T]
    grid = grid if all(is_filled) else replace(grid, cells=grid.cells[:, is_filled])
    source.account.columns = [(column[0], "not used", column[1:]) for column in grid.cells[:4].T.tolist()]
    return grid


def _rows_in(source: Source, formats: Sequence[Format]) -> list[list[str]] | None:
    return next((rows for read in formats if (rows := read(source)) is not None), None)
