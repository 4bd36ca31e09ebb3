"""Where the data leave the order open."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Ints
from seriation.core.notes import Notes
from seriation.errors import listing, listing_at
from seriation.model.problem import Problem
from seriation.model.similarity import Similarity, Stored, members_by_label

_FEWEST_JUDGED = 20
# Were distances to fall off as a Gaussian, the farthest twentieth would make 28% of the cost.
_FEW, _MUCH = 0.05, 0.4


def note_weaknesses(problem: Problem, notes: Notes) -> None:
    """Say where the data leave the order open."""
    labels, degree, sizes = problem.labels, problem.similarity.degree, np.bincount(problem.groups())
    if len(sizes) > 1:
        notes.warn(
            f"The data fall into {len(sizes):,} groups with no similarity between them "
            f"(sizes {listing(sorted(sizes.tolist(), reverse=True))}). Each is ordered within itself, "
            "but only constraints can order the groups or set their directions."
        )
        if len(alone := np.flatnonzero(degree == 0)):
            notes.add(f"Similar to nothing, so placed arbitrarily: {listing_at(labels, alone)}.")
    elif problem.n > 2 and not degree.any():
        notes.warn("All pairs of items are equally alike, so every order fits as well as this one.")
    values = problem.data.values
    if problem.kind == "table":
        if len(empty := np.flatnonzero(abs(values).sum(axis=0) == 0)):
            notes.add(f"All-zero columns, kept last: {listing_at(problem.data.column_labels, empty)}.")
        if len(empty := np.flatnonzero(abs(values).sum(axis=1) == 0)) and len(sizes) == 1:
            notes.add(f"All-zero rows, whose places mean little: {listing_at(labels, empty)}.")
        if problem.measure == "correlation" and len(flat := np.flatnonzero(_row_range(values) == 0)):
            notes.add(f"Constant rows, which have no correlation and so no true place: {listing_at(labels, flat)}.")
    if twins := identical_rows(values):
        sets = listing((" = ".join(str(labels[i]) for i in rows[:5]) for rows in twins), 4)
        notes.add(f"Identical rows, whose order the data cannot settle: {sets}.")


def _row_range(values: Any) -> Any:
    return (values.max(axis=1) - values.min(axis=1)).toarray() if sparse.issparse(values) else np.ptp(values, axis=1)


def identical_rows(values: Any) -> list[Ints]:
    # Rows are summed in one fixed order here, so equal rows get equal keys to the last bit.
    probe = np.random.default_rng(0).random(values.shape[1])
    keys = values @ probe if sparse.issparse(values) else np.einsum("ij,j->i", values, probe)
    _, label, counts = np.unique(keys, return_inverse=True, return_counts=True)
    rows = np.flatnonzero((counts[label] > 1) & (keys != 0))
    sets = members_by_label(np.unique(label[rows], return_inverse=True)[1]) if len(rows) else []
    return [rows[members] for members in sets if len(members) > 1]


def note_far_links(similarity: Similarity, positions: Ints, notes: Notes) -> None:
    """2-SUM bends a whole order to shorten a few spurious links, which still stand out afterwards."""
    if not isinstance(similarity, Stored) or similarity.n < _FEWEST_JUDGED or not similarity.entries:
        return
    matrix, n = similarity.matrix, similarity.n
    if similarity.is_sparse:
        apart = np.abs(np.repeat(positions, np.diff(matrix.indptr)) - positions[matrix.indices])
        weight = np.bincount(apart, matrix.data, n)
    else:
        rows = range(0, n, 1 + n // 300)
        weight = np.sum([np.bincount(np.abs(positions - positions[i]), matrix[i], n) for i in rows], axis=0)
    # From the longest links down: the similarity so far, and its cost.
    weight, cost = (np.r_[0, np.cumsum(x[::-1])] for x in (weight, weight * np.arange(n) ** 2.0))
    if (share := np.interp(_FEW * weight[-1], weight, cost) / (cost[-1] or 1.0)) > _MUCH:
        notes.add(
            f"The farthest {_FEW:.0%} of the similarity makes {share:.0%} of the 2-SUM. If such links may be "
            'spurious, loss="auto" (--loss auto) also tries models that discount them.'
        )
