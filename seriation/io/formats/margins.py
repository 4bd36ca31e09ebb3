"""What surrounds a table: titles, rows that group or explain its headings, and footnotes."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from constraints.rules import Ints
from seriation.io.formats.numbers import BLANKS, TICKS, UNKNOWN, is_number, is_text
from seriation.io.formats.source import Source

MOST_TITLES = 12
_FOOTNOTE = re.compile(r"(?i)```|[*#] |(sources?|notes?|key) ?:")


def _groups_headings(top: Any) -> bool:
    """Whether the first row only names groups of columns: it has gaps, and the next row is words above numbers."""
    if len(top) < 4 or not (top[0, 1:] == "").any() or not all(map(is_text, top[1, 1:])):
        return False
    return any(all(map(is_number, column[2:])) and column[1] not in TICKS for column in top.T[1:])


def _explains_headings(top: Any) -> bool:
    """Whether the second row gives units or headings again: words, found nowhere else, over columns of numbers."""
    if len(top) < 4 or sum(map(is_text, top[0])) < top.shape[1] / 2:
        return False
    if BLANKS.issuperset(top[1]):  # Dashes, for columns that have no unit.
        return True
    counted = [column for column in top.T[:60] if any(column[2:]) and all(is_number(c) for c in column[2:] if c)]
    words = [column[1] for column in counted if column[1] not in BLANKS]
    are_words = all(is_text(word) and word not in TICKS and word.lower() not in UNKNOWN for word in words)
    is_unlabelled = not top[1, 0] and all(top[2:, 0])
    are_enough = len(words) >= (1 if is_unlabelled else max(2, len(counted) / 2))
    return are_words and are_enough and set(words).isdisjoint(top[2:].ravel())


def table_rows(cells: Any, lines: Ints, source: Source) -> Ints:
    """The rows of the table itself. Each other one is noted."""
    filled = cells != ""
    left = filled.any(axis=0).argmax()
    extent = cells.shape[1] - filled[:, ::-1].argmax(axis=1) - left
    width = extent.max() if len(cells) < 2 * MOST_TITLES else np.quantile(extent, 0.75)
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1

    def is_prose(row: Any) -> bool:
        return extent[row] == 1 and width > 1 and is_text(cells[row, left])

    # Narrow rows are a title block if a blank line sets them off. Otherwise only lone text is.
    blocks = [gap for gap in gaps if gap <= MOST_TITLES and extent[:gap].max() < min(width, extent[gap])]
    first = max((gap for gap in blocks if filled[:gap, left].all() and is_text(cells[0, left])), default=0)
    first = first if first != 1 or extent[0] < max(3, width - 1) else 0  # That is a header, as R writes it.
    while first < min(len(cells) - 1, MOST_TITLES) and (
        is_prose(first) or (extent[first] == 2 and extent[first + 1 :].min() > 3 and is_text(cells[first, left + 1]))
    ):
        first += 1
    first += _groups_headings(cells[first : first + 50, filled.any(axis=0)])
    last = len(cells)
    if len(gaps) and first < gaps[-1] and len(gaps) < len(cells) / 2 and all(map(is_prose, range(gaps[-1], last))):
        last = gaps[-1]
    while last > first + 1 and is_prose(last - 1) and _FOOTNOTE.match(cells[last - 1, left]):
        last -= 1
    # A first line may only give the number of rows, and perhaps that of the columns.
    if last - first > 2 and extent[first] <= 2 < extent[first + 1] and cells[first, left] == str(last - first - 1):
        first += extent[first] == 1 or (cells[first, left + 1].isdecimal() and extent[first + 1 : last].min() > 3)
    rows = np.arange(first, last)
    if source.hints.header is not False and _explains_headings(cells[first : min(last, first + 50), left:]):
        rows = np.delete(rows, 1)
    for row in [*range(first), *range(first + 1, first + 1 + last - first - len(rows)), *range(last, len(cells))]:
        text = " ".join(filter(None, cells[row]))
        source.notes.add(f"Skipped line {lines[row]} of {source.name} as a title or note: {text[:50]!r}.")
    return rows
