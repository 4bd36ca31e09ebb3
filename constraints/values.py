"""Constraints from what is known of each item: a date, a range of dates, a depth or a phase."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from constraints.dated import by_label, is_blank
from constraints.dates import Floats, separated
from constraints.errors import ConstraintError
from constraints.kinds import Before, Chain, Constraint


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
    for earlier, later in separated(starts, ends):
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
    if getattr(getattr(values, "dtype", None), "ordered", False) and hasattr(values, "cat"):
        values = values.cat.codes.where(values.notna())
    return {label: _number(label, value) for label, value in by_label(values).items()}


def _number(label: Hashable, value: Any) -> float:
    if is_blank(value):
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
