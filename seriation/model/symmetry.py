"""Checks on the numbers of a matrix: finite, square, symmetric, and with both triangles filled in."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from seriation.core.notes import Notes
from seriation.errors import InputError
from seriation.io.matrix import Matrix, where
from seriation.model.missing import with_pairs_estimated
from seriation.model.similarity import off_diagonal, without_diagonal

_ASYMMETRY = 1e-6
ESTIMATE = 'pass missing="estimate" (--missing estimate)'


def require_finite(matrix: Matrix) -> None:
    if cell := where(matrix.values, lambda values: ~np.isfinite(values)):
        value = matrix.values[cell]
        what = "a blank" if matrix.has_blanks and np.isnan(value) else "NaN" if np.isnan(value) else "infinity"
        remedy = f"If it is not known, {ESTIMATE}." if np.isnan(value) else "Correct it."
        raise InputError(f"Found {what} in {matrix.cell(*cell)}. {remedy}")
    if cell := where(matrix.values, lambda values: np.abs(values) > 1e150):
        raise InputError(f"The number in {matrix.cell(*cell)} is too large to square. Rescale the data.")


def checked_square(matrix: Matrix, kind: str, notes: Notes, missing: str = "error") -> Matrix:
    """A similarity or distance: aligned by label, mirrored if it is a triangle, finite and symmetric."""
    height, width = matrix.values.shape
    if height != width:
        raise InputError(
            f"A {kind} must be square, but {matrix.source} has {height} rows and {width} columns. "
            "If its rows are items and its columns features, pass kind='table' (--kind table)."
        )
    matrix = matrix.aligned() or matrix
    labels = matrix.columns if matrix.rows is None else matrix.rows
    matrix = replace(matrix, values=_filled_in(matrix, notes), rows=labels, columns=labels)
    matrix = with_pairs_estimated(matrix, kind, notes) if missing == "estimate" else matrix
    require_finite(matrix)
    values = matrix.values
    if _is_exactly_symmetric(values):
        return replace(matrix, has_blanks=False)
    if cell := worst_asymmetry(values):
        raise InputError(
            f"A {kind} must be symmetric, but {matrix.cell(*cell)} is {values[cell]:g} and its mirror image is "
            f"{values[cell[::-1]]:g}. Average the matrix with its transpose or, if its rows are items and its "
            "columns features, pass kind='table' (--kind table)."
        )
    return replace(matrix, values=(values + values.T) / 2, has_blanks=False)


def _filled_in(matrix: Matrix, notes: Notes) -> Any:
    values = matrix.values
    if sparse.issparse(values):
        row = np.repeat(np.arange(values.shape[0], dtype=values.indices.dtype), np.diff(values.indptr))
        has_upper, has_lower = (values.indices > row).any(), (values.indices < row).any()
        mirrored = values if has_upper == has_lower else values + without_diagonal(values).T
    else:
        missing = np.isnan(values)
        if len(values) > 1 and (missing.diagonal().all() or (matrix.has_blanks and missing.diagonal().any())):
            values = values.copy()
            np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
        filled = (values != 0) & ~missing
        has_upper, has_lower = np.triu(filled, 1).any(), np.tril(filled, -1).any()
        mirrored = values
        if has_upper != has_lower:
            lower = np.tri(len(values), dtype=bool)
            is_empty = values[~lower] if has_lower else values[~lower.T]
            # A stray NaN among zeros is a fault to report, not an empty triangle.
            if matrix.has_blanks or np.isnan(is_empty).all() or not np.isnan(is_empty).any():
                mirrored = np.where(lower == has_lower, values, values.T)
    if mirrored is not values:
        notes.add("Only one triangle of the matrix was filled in, so it was mirrored.")
    return mirrored


def _is_exactly_symmetric(values: Any) -> bool:
    if not sparse.issparse(values):
        return np.array_equal(values, values.T)
    mirror = values.tocsc()
    return all(np.array_equal(getattr(values, part), getattr(mirror, part)) for part in ("indptr", "indices", "data"))


def worst_asymmetry(values: Any) -> tuple[int, int] | None:
    """The cell that differs most from its mirror image, unless that difference is only rounding."""
    with np.errstate(invalid="ignore", over="ignore"):
        difference = values - values.T
        worst = difference.max()
    if not worst > 0 or worst <= _ASYMMETRY * max(map(abs, range_off_diagonal(values))):
        return None
    return divmod(int(difference.argmax()), values.shape[1])


def range_off_diagonal(values: Any) -> tuple[float, float]:
    n = values.shape[0]
    if n < 2:
        return 0.0, 0.0
    if not sparse.issparse(values):
        entries = off_diagonal(np.ascontiguousarray(values))
    elif len(entries := without_diagonal(values).data) < n * (n - 1):
        return float(entries.min(initial=0)), float(entries.max(initial=0))
    return float(entries.min()), float(entries.max())
