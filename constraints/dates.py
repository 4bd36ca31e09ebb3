"""Dates as arrays: which items they put before which, and which of them an order contradicts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from constraints.dated import Dated, as_number
from constraints.errors import ConstraintError
from constraints.kinds import Constraint

Ints = NDArray[np.int64]
Floats = NDArray[Any]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Dates:
    """An entry for each `Dated`, whose number among the constraints is its ``owner``.

    ``low`` and ``high`` rise with the order: they are the given values times ``sense``. An ``error`` of 0 is none,
    and a hard date has an infinite ``weight``.
    """

    owner: Ints
    item: Ints
    low: Floats
    high: Floats
    error: Floats
    weight: Floats
    sense: int = 1
    is_calendar: bool = False

    @classmethod
    def of(cls, constraints: Sequence[Constraint], number: Callable[[Hashable, Constraint], int]) -> Dates:
        given = {k: c for k, c in enumerate(constraints) if isinstance(c, Dated)}
        kinds = {isinstance(c.low, datetime) or isinstance(c.high, datetime): c for c in given.values()}
        if len(kinds) > 1:
            raise ConstraintError(f"'{kinds[False]}' is a number, but '{kinds[True]}' a calendar date. Use one scale.")
        sense = -1 if any(c._is_descending for c in given.values()) else 1
        rows = [(as_number(c.low), as_number(c.high), c.error or 0, c.weight or np.inf) for c in given.values()]
        values = np.array(rows, dtype=float).reshape(-1, 4).T
        low, high = np.sort(sense * values[:2], axis=0)
        items = np.array([number(c.item, c) for c in given.values()], dtype=np.int64)
        return cls(np.array(list(given), dtype=np.int64), items, low, high, values[2], values[3], sense, True in kinds)

    def __len__(self) -> int:
        return len(self.owner)

    def select(self, keep: Mask | Ints) -> Dates:
        arrays = ("owner", "item", "low", "high", "error", "weight")
        return replace(self, **{name: getattr(self, name)[keep] for name in arrays})

    @property
    def binding(self) -> Dates:
        """Those that every order must keep."""
        return self.select((self.error == 0) & np.isinf(self.weight))

    def hard_precedences(self) -> Iterator[tuple[Ints, Ints]]:
        """Sets of earlier and later items that between them imply every pair of the binding dates."""
        dates = self.binding
        return ((np.unique(dates.item[a]), np.unique(dates.item[b])) for a, b in separated(dates.low, dates.high))

    def soft_precedences(self) -> tuple[Ints, Ints, Floats]:
        """Earlier and later items and a weight, for a search that can price only pairs.

        Each date is paired with the 1st, 4th, 16th and so on that lie wholly after it, and likewise before it.
        These share its weight, so an item that strays far breaks about that much.
        """
        dates = self.select(self.error == 0)
        found = [np.zeros((2, 0), dtype=np.int64)]
        strides = 4 ** np.arange(int(np.log(max(len(dates) - 1, 1)) / np.log(4)) + 1)
        for way, start, end in ((1, dates.low, dates.high), (-1, -dates.high, -dates.low)):
            by_start = np.argsort(start, kind="stable")
            place = np.searchsorted(start[by_start], end, side="right")[:, None] + strides - 1
            own, stride = np.nonzero(place < len(dates))
            found.append(np.array([own, by_start[place[own, stride]]])[::way])
        earlier, later = np.unique(np.hstack(found), axis=1)
        weight = np.minimum(dates.weight[earlier], dates.weight[later]) / len(strides)
        is_soft = np.isfinite(weight) & (dates.item[earlier] != dates.item[later])
        return dates.item[earlier[is_soft]], dates.item[later[is_soft]], weight[is_soft]

    def contradicted(self, positions: Ints) -> Ints:
        """The owners of the hard dates that stand against each other, and of the lightest soft ones that must go."""
        dates = self.select(self.error == 0)
        dates = dates.select(np.lexsort((-dates.low, positions[dates.item])))
        is_hard = np.isinf(dates.weight)
        floor = np.maximum.accumulate(np.where(is_hard, dates.low, -np.inf))
        ceiling = np.minimum.accumulate(np.where(is_hard, dates.high, np.inf)[::-1])[::-1]
        is_crossed = (dates.high < floor) | (dates.low > ceiling)
        soft = dates.select(~is_hard & ~is_crossed)
        return np.union1d(dates.owner[is_crossed], soft.owner[~_heaviest_consistent(soft)])


def _heaviest_consistent(dates: Dates) -> Mask:
    """The heaviest subset of a sequence in which no date lies wholly before an earlier one.

    A dynamic program: ``best[s]`` is the weight of the best subset so far whose latest start is ``starts[s]``.
    """
    is_kept = np.ones(len(dates), dtype=bool)
    if (np.maximum.accumulate(dates.low) <= dates.high).all():
        return is_kept
    starts, first = np.unique(dates.low, return_inverse=True)
    stop = np.searchsorted(starts, dates.high, side="right")
    best, came_from = np.zeros(len(starts)), np.zeros(len(dates), dtype=np.int64)
    for k, weight in enumerate(dates.weight):
        came_from[k] = best[: first[k] + 1].argmax()
        best[first[k]] = best[came_from[k]]
        best[first[k] : stop[k]] += weight
    state = best.argmax()
    for k in reversed(range(len(dates))):
        is_kept[k] = first[k] <= state < stop[k]
        state = came_from[k] if state == first[k] else state
    return is_kept


def separated(starts: Floats, ends: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Sets of earlier and later items that between them imply every pair.

    A cut is a place where an end is followed by a start, so a precedes b if the first cut after a's end is no later
    than the last before b's start. Each cut joins the items that touch it. Halving the cuts joins the others, less
    those that a third item lies between.
    """
    events = np.concatenate([starts, ends])
    is_end = np.arange(len(events)) >= len(starts)
    by_time = np.lexsort((is_end, events))
    is_cut = np.r_[False, is_end[by_time][:-1] & ~is_end[by_time][1:]]
    passed = np.empty(len(events), dtype=np.int64)
    passed[by_time] = np.cumsum(is_cut)
    cuts, before_start, after_end = int(is_cut.sum()), passed[: len(starts)] - 1, passed[len(starts) :]
    # From each cut on, the first cut by which some item has both started and ended.
    reach = np.full(cuts + 2, cuts)
    np.minimum.at(reach, before_start[before_start >= 0], after_end[before_start >= 0])
    reach = np.minimum.accumulate(reach[::-1])[::-1]
    ending, starting = np.argsort(after_end, kind="stable"), np.argsort(before_start, kind="stable")
    end_at, start_at = (np.searchsorted(np.sort(cut), np.arange(cuts + 1)) for cut in (after_end, before_start))

    def halves(first: int, stop: int) -> Iterator[tuple[Ints, Ints]]:
        if stop - first == 1:
            yield ending[end_at[first] : end_at[stop]], starting[start_at[first] : start_at[stop]]
            return
        middle = (first + stop) // 2
        yield from halves(first, middle)
        left, right = max(first, int(np.searchsorted(reach, middle, side="right"))), min(stop, reach[middle - 1])
        if left < middle < right:
            yield ending[end_at[left] : end_at[middle]], starting[start_at[middle] : start_at[right]]
        yield from halves(middle, stop)

    return halves(0, cuts) if cuts else iter(())
