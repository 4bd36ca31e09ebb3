"""A file as a rectangle of text, without its titles, footnotes, padding and blank rows."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from constraints.rules import Ints
from seriation.core import limits
from seriation.errors import InputError, counted
from seriation.io.formats.numbers import TICKS, is_number, is_text
from seriation.io.formats.source import Source
from seriation.io.formats.workbook import workbook_rows

FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
"""Text that a spreadsheet would evaluate. We write it behind an apostrophe, and remove that on reading."""

_DELIMITERS = "\t;,|"
_MOST_TITLES = 12
_FOOTNOTE = re.compile(r"(?i)```|[*#] |(sources?|notes?|key) ?:")


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as stripped text, with each row's line in the file."""

    source: Source
    cells: Any
    lines: Ints
    delimiter: str | None

    def rows(self, keep: Any) -> Grid:
        return replace(self, cells=self.cells[keep], lines=self.lines[keep])


def read_grid(source: Source) -> Grid:
    if source.is_zip:
        rows, delimiter = workbook_rows(source), None
        flat, lengths, lines = list(chain.from_iterable(rows)), list(map(len, rows)), list(range(1, len(rows) + 1))
    else:
        flat, lengths, lines, delimiter = _delimited_cells(source)
    sizes = np.array(lengths, dtype=np.int64)
    _require_cells(len(sizes) * sizes.max(initial=0), source)
    flat = list(map(str.strip, flat))
    if delimiter and "'" in source.text:
        flat = [cell[1:] if cell[:1] == "'" and FORMULA_LIKE.match(cell) else cell for cell in flat]
    cells = np.full((len(sizes), sizes.max(initial=0)), "", dtype=object)
    cells[np.arange(cells.shape[1]) < sizes[:, None]] = np.fromiter(flat, object, len(flat))
    grid = Grid(source, cells, np.array(lines, dtype=np.int64), delimiter).rows((cells != "").any(axis=1))
    if not len(grid.cells):
        raise InputError(f"{source.name} is empty. Give a file that holds the data.")
    grid = _without_margins(grid)
    return replace(grid, cells=grid.cells[:, (grid.cells != "").any(axis=0)])


def _require_cells(cells: float, source: Source) -> None:
    instead = "Use a long layout, an edge list or a .npy file."
    limits.require_at_most(cells, limits.FILE_CELLS, f"A text table such as {source.name}", instead, "cells")


def _delimited_cells(source: Source) -> tuple[list[str], list[int], list[int], str]:
    """All the cells in one list, which is much quicker than a list of rows; each row's length and line; the mark."""
    text, delimiter = source.text, source.hints.delimiter
    preamble = re.match(r"(?:(?:sep=(.)|#(?: .*)?|[ \t]*)\n)*", text)
    assert preamble is not None
    skipped, text = preamble.group().count("\n"), text[preamble.end() :]
    if comments := len(re.findall("(?m)^#", preamble.group())):
        source.notes.add(f"Skipped {counted(comments, 'comment line')} at the top of {source.name}.")
    delimiter = delimiter or preamble[1] or _delimiter(text)
    _require_cells(text.count(delimiter) + text.count("\n"), source)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    elif '"' not in text:  # Then splitting does the same as the reader below, in a third of the time.
        lengths = [line.count(delimiter) + 1 for line in text.split("\n")]
        cells = text.replace("\n", delimiter).split(delimiter)
        return cells, lengths, list(range(skipped + 1, skipped + len(lengths) + 1)), delimiter
    # Not strict, since padding may follow a closing quote.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    cells, lengths, lines, start = [], [], [], 1
    try:
        for row in reader:
            if reader.line_num > start and (text.count('"') % 2 or reader.line_num > start + 20):
                raise csv.Error("a quotation mark is not closed")
            cells += row
            lengths.append(len(row))
            lines.append(skipped + start)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Cannot read line {skipped + start} of {source.name}: {error}. Correct that line.") from None
    return cells, lengths, lines, delimiter


def _delimiter(text: str) -> str:
    """The mark that leaves the most cells free of other marks. A decimal comma is not another mark."""
    sample = [line[:20_000] for line in islice(filter(str.strip, io.StringIO(text)), 60)]

    def clean_cells(delimiter: str) -> int:
        rows = [row for line in sample if len(row := next(csv.reader([line], delimiter=delimiter))) > 1]
        if 2 * len(rows) < len(sample) - _MOST_TITLES or (delimiter == " " and len(rows) < len(sample) / 2):
            return 0
        cells = (cell.strip() for row in rows for cell in row[:50])
        return len(rows) + sum(not re.search("[\t;,|]", cell) or is_number(cell) for cell in cells if cell)

    best = max(_DELIMITERS, key=clean_cells)
    marked = sum(best in line for line in sample)
    return " " if 2 * marked < len(sample) and clean_cells(" ") > 2 * clean_cells(best) else best


def _groups_headings(top: Any) -> bool:
    """Whether the first row only names groups of columns: it has gaps, and the next row is words above numbers."""
    if len(top) < 4 or not (top[0, 1:] == "").any() or not all(map(is_text, top[1, 1:])):
        return False
    return any(all(map(is_number, column[2:])) and column[1] not in TICKS for column in top.T[1:])


def _without_margins(grid: Grid) -> Grid:
    """Drop the titles above the table and the notes below it, saying so."""
    cells, lines = grid.cells, grid.lines
    filled = cells != ""
    left = filled.any(axis=0).argmax()
    extent = cells.shape[1] - filled[:, ::-1].argmax(axis=1) - left
    width = extent.max() if len(cells) < 2 * _MOST_TITLES else np.quantile(extent, 0.75)
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1

    def is_prose(row: Any) -> bool:
        return extent[row] == 1 and width > 1 and is_text(cells[row, left])

    # Narrow rows are a title block if a blank line sets them off. Otherwise only lone text is.
    blocks = [gap for gap in gaps if gap <= _MOST_TITLES and extent[:gap].max() < min(width, extent[gap])]
    first = max((gap for gap in blocks if filled[:gap, left].all() and is_text(cells[0, left])), default=0)
    first = first if first != 1 or extent[0] < max(3, width - 1) else 0  # That is a header, as R writes it.
    while first < min(len(cells) - 1, _MOST_TITLES) and (
        is_prose(first) or (extent[first] == 2 and extent[first + 1 :].min() > 3 and is_text(cells[first, left + 1]))
    ):
        first += 1
    first += _groups_headings(cells[first : first + 50, filled.any(axis=0)])
    last = len(cells)
    if len(gaps) and first < gaps[-1] and len(gaps) < len(cells) / 2 and all(map(is_prose, range(gaps[-1], last))):
        last = gaps[-1]
    while last > first + 1 and is_prose(last - 1) and _FOOTNOTE.match(cells[last - 1, left]):
        last -= 1
    for row in [*range(first), *range(last, len(cells))]:
        text = " ".join(filter(None, cells[row]))
        grid.source.notes.add(f"Skipped line {lines[row]} of {grid.source.name} as a title or note: {text[:50]!r}.")
    grid = grid.rows(slice(first, last))
    size = grid.cells[0, left]
    if extent[first] == 1 and len(grid.cells) > 2 and size == str(len(grid.cells) - 1) and extent[first + 1] > 2:
        return grid.rows(slice(1, None))  # A first line that only gives the size, as in LOLIB and PHYLIP.
    return grid
