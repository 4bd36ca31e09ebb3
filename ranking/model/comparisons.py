"""Who beat whom, from any of the forms that it is kept in."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import Ints, order_of, positions_of
from ranking.io.games import Games, from_any_matrix, from_contests, from_outcome_matrix, from_win_matrix
from ranking.io.reading import read_results, results_from_frame
from ranking.model.pairs import Pairs
from seriation.errors import InputError, counted
from seriation.io.coercion import as_matrix
from seriation.io.formats.frames import as_pandas
from seriation.io.layouts.records import Records
from seriation.io.matrix import label_index


class Comparisons:
    """Wins, draws and fractional outcomes between labelled items. Build one with a ``from_`` method or `read`.

    >>> Comparisons.from_rankings([["a", "b", "c"], ["b", {"a", "c"}]])
    Comparisons: 6 comparisons between 3 items, 1 drawn; from 2 rankings
    """

    def __init__(self, results: Games) -> None:
        self._games = results

    @classmethod
    def from_matrix(cls, C: Any, *, labels: Iterable[Hashable] | None = None) -> Comparisons:
        """From an antisymmetric matrix in [−1, 1]: positive where the row beat the column, 0 if unobserved."""
        return cls(from_outcome_matrix(as_matrix(C, labels)))

    @classmethod
    def from_wins(cls, W: Any, *, labels: Iterable[Hashable] | None = None) -> Comparisons:
        """From a matrix in which W[i, j] is how often i beat j."""
        return cls(from_win_matrix(as_matrix(W, labels)))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, **columns: Hashable | list[Hashable]) -> Comparisons:
        """From a table of results. Name the columns where their headings do not speak for themselves.

        The roles are ``winner`` and ``loser``; or the two sides ``a`` and ``b`` (or ``home`` and ``away``), with
        ``score_a`` and ``score_b``, ``outcome`` or ``margin``; or ``event`` and ``item``, with ``place`` or
        ``score``. ``count`` repeats a row, and ``date`` and ``neutral`` say when and where it was played.

        A list of columns makes a side a team, as in doubles. As ``score`` or ``place``, it is a table by task.
        """
        frame = as_pandas(frame)
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"from_frame takes a DataFrame, not {type(frame).__name__}. Pass pairs to rank directly.")
        return cls(results_from_frame(frame, columns))

    @classmethod
    def from_rankings(cls, orders: Iterable[Iterable[Any]]) -> Comparisons:
        """From whole contests, each listing its entrants best first. A set stands for entrants that tied."""
        number: dict[Hashable, int] = {}
        rows = []
        for event, order in enumerate(orders):
            if isinstance(order, str | Set | Mapping) or not isinstance(order, Iterable):
                raise InputError(f"Ranking number {event + 1} is {order!r}. Give a list of labels, best first.")
            for place, step in enumerate(order.tolist() if hasattr(order, "tolist") else order):
                tied = sorted(step, key=str) if isinstance(step, Set | list) else [step]
                rows += [(event, number.setdefault(label, len(number)), place) for label in tied]
        event_of, item, places = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        origin = f"from {counted(event_of.max(initial=-1) + 1, 'ranking')}"
        return cls(from_contests(list(number), event_of, item, places, origin=origin))

    @property
    def items(self) -> list[Hashable]:
        """The labels, in the order in which they first appear."""
        return list(self._games.labels)

    @property
    def summary(self) -> str:
        """What was understood, in a phrase."""
        return "; ".join(filter(None, (self._games.tally(), self._games.origin)))

    @cached_property
    def _number(self) -> Ints:
        """Each item's number in `_sorted`."""
        labels = self._games.labels
        is_plain = all(isinstance(label, str) for label in labels) or all(isinstance(label, Real) for label in labels)
        keys: Any = labels if is_plain else [(str(label), type(label).__name__) for label in labels]
        return positions_of(np.array(sorted(range(len(keys)), key=keys.__getitem__))) - 1

    @cached_property
    def _sorted(self) -> Games:
        """Methods see the items numbered by label, so that nothing depends on the order of the rows."""
        games, number = self._games, self._number
        if (np.diff(number) == 1).all():
            return games
        labels = [games.labels[k] for k in order_of(number).tolist()]
        return replace(games, labels=labels, winner=number[games.winner], loser=number[games.loser])

    @cached_property
    def _pairs(self) -> Pairs:
        results = self._sorted
        return Pairs.of(len(results.labels), results.winner, results.loser, results.margin, results.count)

    def _checksum(self, positions: Ints) -> float:
        """A number that other results would change, given the items' places. The order of the rows does not."""
        games = self._sorted
        own, other = (np.sin(positions[side] * 12.9898) for side in (games.winner, games.loser))
        setting = sum(np.nan_to_num(column) for column in (games.lead, games.ground) if column is not None)
        return float(games.count @ (2 + own * other + (own - other) * (games.margin + 0.37 * setting)))

    def to_frame(self) -> pd.DataFrame:
        """One row for each result, with the columns a, b, outcome (1 if a won, 0.5 for a draw) and count."""
        results, labels = self._games, label_index(self._games.labels)
        sides = {"a": labels[results.winner], "b": labels[results.loser]}
        return pd.DataFrame({**sides, "outcome": (1 + results.margin) / 2, "count": results.count})

    def __repr__(self) -> str:
        return f"Comparisons: {self.summary}"


def read(path: str | os.PathLike[str], **hints: Any) -> Comparisons:
    """Read a file of results, in any layout of docs/inputs.md. The hints are those of `seriation.read`."""
    return Comparisons(read_results(path, **hints))


def as_comparisons(given: Any) -> Comparisons:
    if isinstance(given, Comparisons):
        return given
    if isinstance(given, str | os.PathLike):
        return read(given)
    if isinstance(given := as_pandas(given), pd.DataFrame):
        return Comparisons.from_frame(given)
    shape: Any = getattr(given, "shape", ())
    is_square = len(shape) == 2 and shape[0] == shape[1] and given.dtype.kind in "biuf"
    # Three rows of (winner, loser, count) are square too, but rarely have a constant diagonal.
    if sparse.issparse(given) or (
        is_square and (shape[0] > 3 or (shape[0] == 3 and not np.ptp(1.0 * given.diagonal())))
    ):
        return Comparisons(from_any_matrix(as_matrix(given)))
    sides = _sides(given)
    records = Records("the comparisons", ["winner", "loser"], sides, range(len(sides[0])))
    labels, (winner, loser) = records.encode(0, 1)
    return Comparisons(Games.of(labels, winner, loser, notes=records.notes))


def _sides(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.shape[1] == 2:
        return list((given if given.dtype.kind in "iu" else given.astype(object)).T)
    if isinstance(given, Mapping) or hasattr(given, "is_directed") or not isinstance(given, Iterable):
        raise InputError(f"Cannot rank a {type(given).__name__}. Give (winner, loser) pairs, a DataFrame or a path.")
    pairs = sorted(given, key=str) if isinstance(given, Set) else list(given)
    for number, pair in enumerate(pairs):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(
                f"The comparison at index {number} is {pair!r}, not a (winner, loser) pair. For counts, draws or "
                "scores use a DataFrame, and for a matrix Comparisons.from_wins or from_matrix."
            )
    return [np.fromiter((pair[side] for pair in pairs), object, len(pairs)) for side in (0, 1)]
