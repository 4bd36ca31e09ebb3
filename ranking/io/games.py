"""Single results between numbered items, as the readers of each layout produce them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from ranking.io.provenance import Provenance
from seriation.core import limits
from seriation.core.notes import Notes
from seriation.errors import InputError, counted
from seriation.io.hints import Account
from seriation.io.layouts.calendar import Calendar
from seriation.io.matrix import Matrix, where
from seriation.model.similarity import without_diagonal


@dataclass(frozen=True, eq=False)
class Games:
    """Row r says that ``winner[r]`` beat ``loser[r]`` by ``margin[r]`` (0 is a draw), ``count[r]`` times.

    Rows that come from one ranking of many items share an ``event``, since they were sampled together.
    Where the data tell, ``lead`` is the winner's score less the loser's, ``ground`` is 1 if the winner was at home,
    −1 if the loser was and otherwise 0, and ``calendar`` has the dates. ``seat`` is 1 if the winner was named
    first and −1 if the loser was.
    """

    labels: Sequence[Hashable]
    winner: Ints
    loser: Ints
    margin: Floats
    count: Floats
    event: Ints | None = None
    lead: Floats | None = None
    ground: Floats | None = None
    calendar: Calendar | None = None
    seat: Floats | None = None
    provenance: Provenance | None = None
    account: Account | None = None
    noun: str = "comparison"
    origin: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, labels: Sequence[Hashable], a: Any, b: Any, outcome: Any = 1.0, count: Any = 1.0, **details: Any
    ) -> Games:
        """From outcomes for a, between −1 and 1. NaN marks a row with no result, which the caller reports.

        `lead` and `ground` are given for a.
        """
        limits.require_at_most(len(a), limits.COMPARISONS, "Ranking", "Add them up by pair.", "rows")
        outcome, count = (np.broadcast_to(np.asarray(x, dtype=float), len(a)) for x in (outcome, count))
        notes = list(details.pop("notes", ()))
        is_unplayed = np.isnan(outcome)
        is_self = (a == b) & ~is_unplayed
        if is_self.any():
            notes.append(f"Ignored {counted(is_self.sum(), 'comparison')} of an item with itself.")
        if details.get("provenance") is not None:
            details["seat"] = np.ones(len(a))
        for name in ("lead", "ground", "seat"):
            if details.get(name) is not None:
                details[name] = np.where(outcome < 0, -details[name], details[name])
        if not (keep := ~is_unplayed & ~is_self).all():
            a, b, outcome, count = (column[keep] for column in (a, b, outcome, count))
            details |= {
                name: details[name][keep]
                for name in ("lead", "ground", "seat", "event")
                if details.get(name) is not None
            }
            details |= {name: details[name].of(keep) for name in ("calendar", "provenance") if details.get(name)}
        winner, loser = (np.where(outcome < 0, x, y).astype(np.int64, copy=False) for x, y in ((b, a), (a, b)))
        if not len(labels):
            raise InputError("There are no comparisons to rank. Give at least one (winner, loser) pair.")
        return cls(labels, winner, loser, np.abs(outcome), count.copy(), notes=tuple(notes), **details)

    def tally(self) -> str:
        is_match = self.noun == "match"
        total = counted(round(self.count.sum(), 6), self.noun, "matches" if is_match else None)
        text = f"{total} between {counted(len(self.labels), 'team' if is_match else 'item')}"
        return f"{text}, {drawn:,.12g} drawn" if (drawn := self.count[self.margin == 0].sum()) else text


def _square(matrix: Matrix, name: str) -> tuple[Matrix, Any]:
    height, width = matrix.values.shape
    aligned = matrix.aligned()
    if height != width or (aligned is None and matrix.rows is not None and matrix.columns is not None):
        raise InputError(
            f"A {name} matrix has the same items down and across, but {matrix.source} ({height} by {width}) does "
            "not. Make its row and column labels agree."
        )
    matrix = aligned or replace(matrix, rows=matrix.rows or matrix.columns)
    values = matrix.values.copy()
    if not sparse.issparse(values):
        np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    matrix = replace(matrix, values=values).with_blanks_as_zero()
    if cell := where(matrix.values, lambda entries: ~np.isfinite(entries)):
        raise InputError(f"Found {matrix.values[cell]} in {matrix.cell(*cell)}. Put 0 for a pair that never met.")
    return matrix, sparse.csr_array(matrix.values)


def from_win_matrix(matrix: Matrix) -> Games:
    matrix, wins = _square(matrix, "win")
    if cell := where(wins, lambda entries: entries < 0):
        raise InputError(f"Wins cannot be negative, but {matrix.cell(*cell)} is {wins[cell]:g}. See from_matrix.")
    cells = sparse.coo_array(wins)
    origin = "from a matrix of how often each row beat each column"
    return Games.of(matrix.row_labels, cells.row, cells.col, 1, cells.data, origin=origin, notes=matrix.notes)


def from_outcome_matrix(matrix: Matrix) -> Games:
    matrix, outcomes = _square(matrix, "comparison")
    outcomes = without_diagonal(outcomes)
    if cell := where(outcomes, lambda entries: np.abs(entries) > 1 + 1e-9):
        raise InputError(
            f"Outcomes lie between -1 and 1, but {matrix.cell(*cell)} is {outcomes[cell]:g}. "
            "For counts of wins, use from_wins."
        )
    if cell := where(sparse.csr_array(outcomes + outcomes.T), lambda entries: np.abs(entries) > 1e-6):
        raise InputError(
            f"A comparison matrix must be antisymmetric, but {matrix.cell(*cell)} is {outcomes[cell]:g} and its "
            f"mirror image is {outcomes[cell[::-1]]:g}. Correct one, or use from_wins for counts of wins."
        )
    cells = sparse.triu(outcomes, 1, format="coo")
    origin = "from a matrix of outcomes for each row against each column"
    return Games.of(
        matrix.row_labels, cells.row, cells.col, np.clip(cells.data, -1, 1), origin=origin, notes=matrix.notes
    )


def from_any_matrix(matrix: Matrix) -> Games:
    """Outcomes if some entry is negative, and otherwise counts of wins."""
    is_signed = where(matrix.values, lambda entries: entries < 0)
    return from_outcome_matrix(matrix) if is_signed else from_win_matrix(_with_both_triangles(matrix))


def _with_both_triangles(matrix: Matrix) -> Matrix:
    """Win rates are often given for one triangle alone. Read as counts, the rows would never lose."""
    aligned = matrix.aligned() or matrix
    values, n = aligned.values, matrix.values.shape[0]
    if sparse.issparse(values) or values.shape != (n, n):
        return matrix
    upper = ~np.tri(n, dtype=bool)
    for empty in (upper, upper.T):
        if (values[empty] > 0).any() or not (values.T[empty] > 0).any():
            continue
        given = values.T[empty & ~np.isnan(values.T)]
        notes, is_blank = Notes(matrix.notes), np.isnan(values[empty]).all()
        are_rates = given.max() <= 1 and (given % 1).any()
        if is_blank and are_rates:
            notes.warn(f"One triangle of {matrix.source} is blank, so the other was read as each row's share of wins.")
            return replace(aligned, values=np.where(empty, 1 - values.T, values), has_blanks=True, notes=notes)
        if is_blank or are_rates:
            notes.warn(
                f"One triangle of {matrix.source} holds no wins, so no pair has a win on each side. "
                "If the other holds rates or percentages of wins, fill in both."
            )
            return replace(matrix, notes=notes)
    return matrix


def from_contests(
    labels: Sequence[Hashable],
    event: Ints,
    item: Ints,
    place: Any,
    voters: Floats | None = None,
    *,
    calendar: Calendar | None = None,
    provenance: Provenance | None = None,
    are_scores: bool = False,
    **details: Any,
) -> Games:
    """Every pair within each event: the lower place wins, and equal places draw. `are_scores` if they are negated."""
    _, first, repeats = np.unique(event * len(labels) + item, return_index=True, return_counts=True)
    if (repeats > 1).any():
        row = first[repeats.argmax()]
        raise InputError(f"{labels[item[row]]!r} appears twice in ranking number {event[row] + 1}. List it once.")
    by_place = np.lexsort((place, event))
    event, item, place = event[by_place], item[by_place], place[by_place]
    behind = np.searchsorted(event, event, side="right") - np.arange(len(event)) - 1
    instead = "Use fewer or shorter rankings."
    limits.require_at_most(behind.sum(), limits.COMPARISONS, "Ranking from contests", instead, "pairs")
    a = np.repeat(np.arange(len(event)), behind)
    b = a + 1 + np.arange(len(a)) - np.repeat(np.cumsum(behind) - behind, behind)
    count = 1.0 if voters is None else voters[event[a]]
    details |= {"calendar": calendar and calendar.of(by_place[a]), "lead": place[b] - place[a] if are_scores else None}
    details["provenance"] = provenance and provenance.of(by_place[a])
    return Games.of(labels, item[a], item[b], place[a] < place[b], count, event=event[a], **details)
