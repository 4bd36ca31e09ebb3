"""Tables that are written short: marks in place of 1 and 0, or a triangle without its diagonal."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import BLANKS

_PRESENT_AND_ABSENT = (("y", "n"), ("present", "absent"), ("+", "."), ("+", "0"), ("*", "."), ("•", "."), ("●", "○"))


def with_marks_as_numbers(grid: Grid) -> Grid:
    """Among numbers a + is an amount that only its author knows. Where it is the only mark, it means present."""
    block = grid.cells[1:, 1:]
    if min(block.shape) < 3 or grid.source.hints.codes:
        return grid
    for present, absent in _PRESENT_AND_ABSENT:
        if all(cell.lower() in (present, absent) or cell in BLANKS for cell in block.flat):
            is_present = np.char.lower(block.astype(str)) == present
            if is_present.any():
                cells = grid.cells.copy()
                cells[1:, 1:] = np.where(is_present, "1", "0")
                grid.source.notes.add(f"Each {block[is_present][0]!r} in {grid.source.name} was read as 1.")
                return replace(grid, cells=cells)
    return grid


def with_whole_triangle(grid: Grid) -> Grid:
    """R prints distances without the first item's row and the last item's column, since both would be empty."""
    cells = grid.cells
    size = len(cells)
    if size < 4 or cells.shape[1] != size or not np.array_equal(cells[1:-1, 0], cells[0, 2:]):
        return grid
    if any(cells[1:, 1:][np.triu_indices(size - 1, 1)]):
        return grid
    whole = np.full((size + 1, size + 1), "", dtype=object)
    whole[0] = [*cells[0], cells[-1, 0]]
    whole[1, 0], whole[2:, :-1] = cells[0, 1], cells[1:]
    return replace(grid, cells=whole, lines=np.insert(grid.lines, 0, grid.lines[0]))
