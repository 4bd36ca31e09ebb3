"""What the readers of workbooks share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from seriation.core import limits

Rows = list[list[str]]
_MOST_ROWS = 2**20


class Sheet(NamedTuple):
    """A sheet that is read only if it is wanted."""

    is_filled: Callable[[], bool]
    rows: Callable[[], Rows]


Sheets = dict[str, Sheet]


def require_extent(rows: int, cells: int) -> None:
    limits.require_at_most(rows, _MOST_ROWS, "A sheet", "Save it again, or as CSV.", "rows")
    limits.require_at_most(cells, limits.FILE_CELLS, "A sheet", "Use a long layout.", "cells")


def with_merged_cells(rows: Rows, ranges: Iterable[tuple[int, int, int, int]]) -> Rows:
    """Give each cell of a range (top, bottom, left, right, the ends excluded) the range's value.

    Words that are merged across columns stay single, since they are a title or head a group of columns.
    """
    width, cells = max(map(len, rows), default=0), 0
    for top, bottom, left, right in ranges:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        right = min(right, width)
        if not value or (right - left > 1 and any(map(str.isalpha, value)) and len(value) > 1):
            continue
        for row in rows[top:bottom]:
            require_extent(0, cells := cells + right)
            row += [""] * (right - len(row))
            row[left:right] = [value] * (right - left)
    return rows
