"""Constraints from what is known of each item: a date, a range of dates, a depth or a phase."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from constraints.errors import ConstraintError
from constraints.kinds import Before, Chain, Constraint
from constraints.rules import Floats, Ints


def from_values(low: Any, high: Any = None) -> list[Constraint]:
    """a comes before b whenever high[a] < low[b]. Without `high`, each item has one value.

    Each is a Series or a dict by label, of numbers, dates or ordered categories. A blank says nothing: an item
    with only a `low` comes after others, and before none. Negate the values to put the largest first.

    The pairs are never listed. Single values give one chain of phases. Ranges give at most two chains an item,
    and name an item about log₂ w times, where w ranges overlap its own.

    >>> print(*from_values({"pit": 300, "hearth": 450, "wall": 450, "ditch": None}))
    pit < {hearth, wall}
    >>> print(*from_values({"a": 0, "b": 40, "c": 60}, {"a": 50, "b": 90, "c": 70}))
    a before c
    """
    labels, starts, ends = _ranges(low, low if high is None else high)
    if (is_reversed := starts > ends).any():
        raise ConstraintError(
            f"The low value of {labels[int(is_reversed.argmax())]!r} is above its high one. Exchange the two, or "
            "correct it."
        )
    steps: list[list[set[Hashable]]] = []
    for earlier, later in _separated(starts, ends):
        first, second = ({labels[k] for k in part.tolist()} for part in (earlier, later))
        if steps and steps[-1][-1] == first:
            steps[-1].append(second)
        else:
            steps.append([first, second])
    return [_chain(phases) for phases in steps]


def _chain(phases: list[set[Hashable]]) -> Constraint:
    is_pair = len(phases) == 2 and len(phases[0]) == len(phases[1]) == 1
    return Before(phases[0].pop(), phases[1].pop()) if is_pair else Chain(*phases)


def _ranges(low: Any, high: Any) -> tuple[list[Hashable], Floats, Floats]:
    known = [_numbers(values) for values in (low, high)]
    labels = list(known[0] | known[1])
    starts, ends = (np.array([values.get(label, np.nan) for label in labels], dtype=float) for values in known)
    return labels, np.where(np.isnan(starts), -np.inf, starts), np.where(np.isnan(ends), np.inf, ends)


def _numbers(values: Any) -> dict[Hashable, float]:
    if not hasattr(values, "items") or hasattr(values, "columns"):
        raise ConstraintError(f"from_values takes a Series or a dict by label, not {type(values).__name__}.")
    if getattr(getattr(values, "dtype", None), "ordered", False):
        values = values.cat.codes.where(values.notna())
    numbers = {label: _number(label, value) for label, value in values.items()}
    if len(numbers) < len(values):
        raise ConstraintError("A label has two values. Give each item one.")
    return numbers


def _number(label: Hashable, value: Any) -> float:
    if value is None or str(value).strip() in ("", "<NA>", "NaT"):
        return np.nan
    try:
        if hasattr(value, "isoformat") or isinstance(value, np.datetime64):
            return float(np.datetime64(value, "s").astype(np.int64))
        return float(value)
    except (TypeError, ValueError):
        raise ConstraintError(
            f"The value of {label!r} is {value!r}, which is no number or date. For named phases, give an ordered "
            "Categorical."
        ) from None


def _separated(starts: Floats, ends: Floats) -> Iterator[tuple[Ints, Ints]]:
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
