"""Rows and columns of totals in a wide table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seriation.core.notes import Notes
from seriation.errors import listing_at
from seriation.io.layouts.records import key, names_total
from seriation.io.matrix import Matrix
from seriation.io.offers import Undecided

_MOST_OUTSIDE = 24


def summed_columns(values: Any, headings: Sequence[Hashable]) -> tuple[int, list[int]] | None:
    """A column that is called a total, and the run of most of the others that it adds up."""
    for total in (k for k, heading in enumerate(headings) if names_total(heading) and len(values) > 2):
        others, known = np.delete(np.arange(len(headings)), total), np.nan_to_num(values[:500], posinf=0, neginf=0)
        sums, stated = np.cumsum(np.column_stack([0 * known[:, 0], known[:, others]]), axis=1), known[:, total]
        edge = range(min(_MOST_OUTSIDE, len(others) // 2) + 1)
        for left, right in sorted(((a, b) for a in edge for b in edge if a + b in edge), key=sum):
            if stated.any() and np.allclose(
                sums[:, -1 - right] - sums[:, left], stated, 0.01 * (stated % 1).any(), 1e-6
            ):
                return total, others[left : len(others) - right].tolist()
    return None


def without_totals(matrix: Matrix) -> Matrix:
    """Drop a row, and a column, that holds the sums of the others."""
    if not isinstance(matrix.values, np.ndarray):
        return matrix
    matrix = replace(matrix, notes=(notes := Notes(matrix.notes)))
    if (row := _total_row(matrix, "row", notes)) is not None and matrix.rows:
        rows = matrix.rows[:row] + matrix.rows[row + 1 :]
        matrix = replace(matrix, values=np.delete(matrix.values, row, axis=0), rows=rows)
    sideways = replace(matrix, values=matrix.values.T, rows=matrix.columns, columns=matrix.rows)
    if (column := _total_row(sideways, "column", notes)) is not None and matrix.columns:
        columns = matrix.columns[:column] + matrix.columns[column + 1 :]
        matrix = replace(matrix, values=np.delete(matrix.values, column, axis=1), columns=columns)
    return matrix


def _total_row(matrix: Matrix, axis: str, notes: Notes) -> int | None:
    """A row called a total, or else the last or first, if the sums agree. `axis` is the user's word for it."""
    labels, values = matrix.rows, matrix.values
    if labels is None or len(labels) < 3:
        return None
    # "All" is what pandas calls its margins.
    named = [
        k
        for k, label in enumerate(labels)
        if isinstance(label, str) and (names_total(label) or label == "All" or key(label).startswith("total"))
    ]
    if not named and key(labels[-1]) in ("n", "count"):
        named = [len(labels) - 1]
    for row in named or [len(labels) - 1, 0]:
        stated = values[row]
        if not named and (len(labels) < (4 if row else 6) or (stated > 1).sum() < 3):
            continue
        given = np.isfinite(stated)
        # Figures that were rounded for print add up only nearly.
        tolerance = 0.01 if named and (values[np.isfinite(values)] % 1).any() else 1e-9
        with np.errstate(all="ignore"):
            differs = given & ~np.isclose(np.nansum(values, axis=0) - stated, stated, rtol=tolerance, atol=0)
        if not differs.any():
            notes.append(f"The {axis} {labels[row]!r} holds the sums of the others, and was dropped.")
            return row
        if names_total(labels[row]) and row in (0, len(labels) - 1):
            raise Undecided(
                f"The {axis} {labels[row]!r} of {matrix.source} looks like totals, but the sums disagree at "
                f"{listing_at(matrix.column_labels, np.flatnonzero(differs))}. Correct, remove or rename it.",
                [{"where": {f"{matrix.corner or 1}!": labels[row]}} if axis == "row" else {"ignore": [labels[row]]}],
            )
        if named and len(labels) > 4 and (2 * stated >= np.nansum(values, axis=0))[given].all():
            notes.warn(f"The {axis} {labels[row]!r} was used as data, but may hold totals. If so, leave it out.")
    if _ends_with_means(values):
        notes.warn(f"The {axis} {labels[-1]!r} holds the means of the others, and was dropped.")
        return len(labels) - 1
    return None


def _ends_with_means(values: Any) -> bool:
    """Whether a last row of fractions, below whole numbers, gives their means to at least one decimal."""
    last = values[-1]
    if min(values.shape) < 5 or not np.isfinite(last).all() or (last % 1 != 0).mean() < 0.5:
        return False
    with np.errstate(all="ignore"):
        counts = np.nan_to_num(values[:-1])
        return not (counts % 1).any() and np.allclose(counts.mean(axis=0), last, rtol=0, atol=0.051)
