"""Deciding what a matrix means, and turning it into the similarity that the methods work on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.core import limits
from seriation.core.choices import KINDS, MISSING
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing, require_choice
from seriation.io.matrix import Matrix, where
from seriation.model.kernels import Implicit
from seriation.model.measures import MEASURES
from seriation.model.missing import with_cells_estimated
from seriation.model.similarity import Similarity, Stored, spread, stored_two_sum, without_diagonal
from seriation.model.symmetry import ESTIMATE, checked_square, range_off_diagonal, require_finite, worst_asymmetry

# The working similarity keeps this many bits, so that rescaling the data leaves it exactly as it was.
_KEPT_BITS = 36
# Noisy distances allow small short cuts. In contacts or counts, two weak links undercut every strong one.
_FAR_FROM_METRIC = 0.3


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked data. The user's similarity is ``given``, which equals ``scale * similarity + floor``."""

    data: Matrix
    kind: str
    measure: str | None
    given: Any
    similarity: Similarity
    scale: float
    floor: float

    @classmethod
    def of(
        cls,
        matrix: Matrix,
        notes: Notes,
        kind: str = "auto",
        measure: str = "auto",
        missing: str = "error",
        *,
        suspect_distance: bool = True,
    ) -> Problem:
        require_choice("kind", kind, KINDS)
        require_choice("way with missing values", missing, MISSING)
        require_choice("measure", measure, ["auto", *MEASURES])
        if measure != "auto" and kind not in ("auto", "table"):
            raise InputError(f"A measure compares the rows of a table, but kind is {kind!r}. Drop one of them.")
        notes.add(*matrix.notes)
        was_asked = kind != "auto"
        kind = kind if was_asked else "table" if measure != "auto" else _kind_of(matrix, notes)
        if kind == "table":
            matrix = with_cells_estimated(matrix, notes) if missing == "estimate" else matrix
            matrix = matrix.with_blanks_as_zero()
            notes.add(*matrix.notes)
            require_finite(matrix)
            table = sparse.csr_array(matrix.values)
            measure = _measure_for(matrix, table, measure, notes)
            return cls._with(matrix, kind, measure, MEASURES[measure].similarity(table), notes)
        matrix = checked_square(matrix, kind, notes, missing)
        given = _similarity_of_distance(matrix) if kind == "distance" else matrix.values.copy()
        if suspect_distance and not was_asked:
            _suspect_distance(matrix, notes)
        return cls._with(matrix, kind, None, given, notes)

    @classmethod
    def _with(cls, matrix: Matrix, kind: str, measure: str | None, given: Any, notes: Notes) -> Problem:
        if isinstance(given, Implicit):
            return cls(matrix, kind, measure, given, given, 1.0, -getattr(given, "offset", 0.0))
        given = without_diagonal(given)
        working, scale, floor = normalised(given)
        if floor < 0:
            notes.add(f"Some similarities are negative, so all were shifted up by {-floor:.4g}. No order changes.")
        return cls(matrix, kind, measure, given, working, scale, floor)

    @property
    def labels(self) -> Sequence[Hashable]:
        return self.data.row_labels

    @property
    def n(self) -> int:
        return self.similarity.n

    def unlowered(self) -> Problem:
        """The same problem with a positive floor left in the similarity, as the published relaxation has it."""
        if self.floor <= 0:
            return self
        top = self.scale + self.floor
        matrix = (self.scale * self.similarity.dense() + self.floor) / top
        return replace(self, similarity=Stored(without_diagonal(matrix)), scale=top, floor=0.0)

    def two_sum(self, positions: Ints) -> float:
        if isinstance(self.given, Implicit):
            return self.in_given_units(self.given.two_sum(positions))
        return stored_two_sum(self.given, positions)

    def in_given_units(self, two_sum: float) -> float:
        return self.scale * two_sum + self.floor * self.n * spread(self.n)

    def bound_in_given_units(self, bound: float) -> float:
        """A bound on the working similarity as one on the given, allowing for the bits that were dropped."""
        margin = 2.0 ** (2 - _KEPT_BITS) * bound * self.scale + 1e-14 * abs(self.floor) * self.n * spread(self.n)
        return self.in_given_units(bound) - margin

    def groups(self) -> Ints:
        """For each item, its connected component. Distances and shifted similarities relate every pair."""
        if self.floor or self.kind == "distance" or (self.measure and MEASURES[self.measure].distance):
            return np.zeros(self.n, dtype=np.int64)
        return self.similarity.components

    def summary(self, model: str | None) -> str:
        """What was read, and which `model` ordered it if that was chosen by the evidence."""
        how = f", compared by the {self.measure} measure" if self.kind == "table" else ""
        return _in_a_phrase(self.data, self.kind, f", ordered by {model}" if model else how)

    @property
    def basis(self) -> str:
        """What the similarity is, in a phrase."""
        return f"the {self.measure} measure" if self.measure else f"the given {self.kind}"


class Distances:
    """The dissimilarities that a path or a tree sees. With `uses_table`, they are Euclidean."""

    def __init__(self, problem: Problem, uses_table: bool) -> None:
        name = "euclidean" if uses_table else problem.measure
        self._problem, self._condensed = problem, MEASURES[name].distance if name else None
        self.basis = f"the {name} distance" if self._condensed else problem.basis

    @cached_property
    def matrix(self) -> Floats:
        from scipy.spatial.distance import squareform

        problem, given, values = self._problem, self._problem.given, self._problem.data.values
        limits.require_at_most(problem.n, limits.DENSE_ITEMS, "A path or a tree", "Use another loss, and no tree.")
        if self._condensed:
            return squareform(self._condensed(sparse.csr_array(values)))
        given = given.dense() + problem.floor if isinstance(given, Implicit) else _dense(given, "", "")
        if problem.kind == "table":
            top = given.max()
        else:
            # With a correlation's diagonal for the top, this is the usual 1 − r.
            own = values.diagonal() if problem.kind == "similarity" else 0
            top = max(range_off_diagonal(values)[1], np.nanmax(np.nan_to_num(own, posinf=0)))
        return without_diagonal(np.maximum(top - given, 0))


def described(matrix: Matrix, kind: str) -> tuple[str, Notes]:
    """What a matrix would be taken for, and the notes on that, without any work on it."""
    notes = Notes(matrix.notes)
    if kind == "auto" and (kind := _kind_of(matrix, notes)) == "similarity":
        _suspect_distance(matrix.aligned() or matrix, notes)
    return _in_a_phrase(matrix, kind), notes


def _in_a_phrase(matrix: Matrix, kind: str, how: str = "") -> str:
    items, features = counted(matrix.values.shape[0], "item"), counted(matrix.values.shape[1], "feature")
    what = f"a table of {items} by {features}" if kind == "table" else f"a {kind} between {items}"
    return what + how + (f"; {matrix.summary}" if matrix.summary else "")


def _suspect_distance(matrix: Matrix, notes: Notes) -> None:
    if matrix.kind is None and _looks_like_distance(matrix.values):
        detours = _shorter_detours(matrix.values)
        sign = "The diagonal is zero and the rest positive" if detours else "The values are a metric"
        (notes.warn if detours < _FAR_FROM_METRIC else notes.add)(
            f"{sign}, as in a matrix of distances, but they were read as similarities. If larger means farther "
            'apart, pass kind="distance" (--kind distance).'
        )


def _kind_of(matrix: Matrix, notes: Notes) -> str:
    if matrix.kind is not None:
        return {"graph": "similarity", "distances": "distance"}.get(matrix.kind, matrix.kind)
    height, width = matrix.values.shape
    if matrix.aligned():
        return "similarity"
    if matrix.rows is None or matrix.columns is None:
        return "similarity" if height == width else "table"
    if height == width and not worst_asymmetry(matrix.values) and not where(matrix.values, np.isnan):
        notes.add("The matrix is symmetric, so it was read as a similarity, though its columns have other labels.")
        return "similarity"
    rows, columns = set(map(str, matrix.rows)), set(map(str, matrix.columns))
    if 2 * len(rows & columns) > max(height, width) and not all(map(str.isdecimal, rows & columns)):
        notes.warn(
            f"Rows and columns share most labels but not {listing(sorted(rows ^ columns))}, so this was read "
            "as a table. If it is a similarity, make the labels agree."
        )
    return "table"


def _measure_for(matrix: Matrix, table: sparse.csr_array, measure: str, notes: Notes) -> str:
    if table.nnz and not 1e-100 < abs(table).max() < 1e100:
        raise InputError(f"The numbers in {matrix.source} are too small or large to multiply. Rescale them.")
    negative = where(table, lambda values: values < 0)
    if negative and measure == "auto":
        # Among counts, a negative number is more likely a code for "unknown" than a measurement.
        is_suspect = not (table.data % 1).any() and len(np.unique(table.data[table.data < 0])) == 1
        (notes.warn if is_suspect else notes.add)(
            f"The table was read as measurements, not counts, since {matrix.cell(*negative)} is {table[negative]:g}."
        )
        return "neighbours"
    if negative and MEASURES[measure].needs_counts:
        raise InputError(
            f"Counts cannot be negative, but {matrix.cell(*negative)} is {table[negative]:g}. "
            "For signed data, name no measure, or 'neighbours', 'euclidean', 'correlation' or 'cosine' (--measure)."
        )
    if measure != "auto":
        return measure
    return "shared" if table.nnz == 0 or np.ptp(table.data) == 0 else "brainerd-robinson"


def _dense(values: Any, why: str, instead: str) -> Any:
    if not sparse.issparse(values):
        return values
    limits.require_at_most(values.shape[0], limits.DENSE_ITEMS, why, instead)
    return values.toarray()


def _similarity_of_distance(matrix: Matrix) -> Any:
    n, values = matrix.values.shape[0], matrix.values
    if sparse.issparse(values) and values.nnz < (0.99 if matrix.kind else 0.5) * n * (n - 1):
        raise InputError(
            f"Many pairs have no entry in {matrix.source}, so their distances are not known. Give them all, or "
            f"{ESTIMATE}."
        )
    if cell := where(values, lambda entries: entries < -1e-9 * abs(entries).max(initial=0)):
        raise InputError(f"A distance cannot be negative, but {matrix.cell(*cell)} is {values[cell]:g}. Check `kind`.")
    distance = _dense(values, "A distance", "Give a sparse similarity instead.")
    return range_off_diagonal(distance)[1] - distance


def _looks_like_distance(values: Any) -> bool:
    n = values.shape[0]
    if n < 3 or values.diagonal().any():
        return False
    return bool((values > 0).sum() >= 0.9 * n * (n - 1) and values.min() >= 0)


def _shorter_detours(values: Any) -> float:
    """Among up to 150 of the items, the share of all the direct ways that detours would save."""
    some = np.unique(np.linspace(0, values.shape[0] - 1, 150).astype(int))
    part = values[some][:, some]
    part = part.toarray() if sparse.issparse(part) else part
    shortest = (part[:, :, None] + part[None, :, :]).min(axis=1)
    return float(np.maximum(part - 1.001 * shortest, 0).sum() / (part.sum() or 1.0))


def normalised(given: Any) -> tuple[Stored, float, float]:
    """The similarity mapped onto [0, 1], and the scale and floor that map it back."""
    floor, top = range_off_diagonal(given)
    scale = top - floor or 1.0
    if floor:
        why = "A similarity with negative entries, which must be shifted and so made dense,"
        working = _dense(given, why, "Set the negative entries to zero.") - floor
        np.fill_diagonal(working, 0)
    else:
        working = given.copy()
    entries = working.data if sparse.issparse(working) else working
    entries /= scale
    bits, dropped = entries.view(np.int64), 52 - _KEPT_BITS
    bits += 1 << (dropped - 1)
    bits &= -1 << dropped
    return Stored(working), scale, floor
