"""Dates, depths and coordinates beside a block of counts or shares, which must not be counted as finds."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from constraints.rules import Floats
from seriation.io.layouts.records import key, names_total, words

_PLACE_OR_TIME = re.compile(
    r"age|ages|time|date|year|years|bp|bc|bce|depth|lat|latitude|lon|long|lng|longitude|easting|northing|utm"
    r"|elev|elevation|altitude"
)
_MOST_AT_AN_EDGE = 12


def strangers(values: Floats, headings: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """The columns that do not belong to the block, and those that may not. With no block, all belong."""
    is_total = [names_total(h) or key(h).startswith("total") for h in headings]
    columns = np.flatnonzero(~np.array(is_total))
    if len(values) < 3 or len(columns) < 4:
        return [], []
    values = values[np.linspace(0, len(values) - 1, min(len(values), 2_000)).astype(int)][:, columns]
    values = np.where(np.isfinite(values), values, np.nan)
    is_hinted = np.array([_names_place_or_time(headings[k]) for k in columns.tolist()])
    with np.errstate(all="ignore"):
        outside = _outside_closed_shares(values)
        sure, unsure = (outside, outside & False) if outside is not None else _outside_counts(values, is_hinted)
    return columns[sure].tolist(), columns[unsure & ~sure].tolist()


def _names_place_or_time(heading: Hashable) -> bool:
    parts = words(heading)
    # "Long" alone is a coordinate, but a long pin is a find.
    return any(_PLACE_OR_TIME.fullmatch(part) and (part != "long" or len(parts) == 1) for part in parts)


def _outside_closed_shares(values: Floats) -> Any:
    """If most columns add up to 1 or 100 in nearly every row, the others."""
    filled, width = np.nan_to_num(values), values.shape[1]
    edge = min(_MOST_AT_AN_EDGE, width // 2)
    for whole in (1, 100):
        fits = ((filled >= 0) & (filled <= 1.001 * whole)).all(axis=0)
        sums = np.column_stack([np.zeros(len(filled)), np.cumsum(filled * fits, axis=1)])
        for left, right in sorted(((a, b) for a in range(edge + 1) for b in range(edge + 1 - a)), key=sum):
            inside = fits & (np.arange(width) >= left) & (np.arange(width) < width - right)
            is_closed = np.abs(sums[:, width - right] - sums[:, left] - whole) <= 0.02 * whole
            are_flags = np.isin(filled[:200, inside], (0, 1)).all()
            if inside.sum() >= max(3, width / 2) and is_closed.mean() >= 0.9 and not are_flags:
                return ~inside
    return None


def _outside_counts(values: Floats, is_hinted: Any) -> tuple[Any, Any]:
    filled, width = np.nan_to_num(values), values.shape[1]
    is_whole, is_signed = np.asarray((filled % 1 == 0).all(axis=0)), np.asarray((filled < 0).any(axis=0))
    # Blanks stand for zeros only where no zero is written.
    absent = ((values if (values == 0).any() else filled) == 0).mean(axis=0)
    # A column that is often empty is a find, even if it is called "Bronze Age pin".
    is_hinted = is_hinted & (absent < 0.2)
    block = (absent >= 0.1) & ~is_signed & ~is_hinted
    are_counts = block.any() and is_whole[block].mean() >= 0.9
    shares = filled[:, block].sum(axis=1)
    none = np.zeros(width, dtype=bool)
    if block.sum() < max(3, width / 2) or not (are_counts or ((values == 0).any() and shares.max() <= 102)):
        return none, is_hinted & ((is_whole & ~is_signed & ~is_hinted).sum() >= max(3, 2 * width / 3))
    first, last = np.flatnonzero(block)[[0, -1]]
    at_edge = (np.arange(width) < first) | (np.arange(width) > last)
    totals = filled[:, ~at_edge & ~is_signed & ~is_hinted].sum(axis=1)
    is_incidence = (filled[:, block].max(axis=0) <= 1).mean() >= 0.8 and are_counts
    sure, unsure = none.copy(), none.copy()
    for k in np.flatnonzero(~block):
        is_known = ~np.isnan(values[:, k])
        column, rest = values[is_known, k], totals[is_known]
        if len(np.unique(column)) < 2:
            continue
        # One negative whole number among counts is a code for "unknown".
        is_impossible = is_signed[k] and not (is_whole[k] and len(np.unique(column[column < 0])) == 1)
        is_impossible |= (not is_whole[k]) if are_counts else column.max() > 102
        # A common type grows with the size of the sample, or else makes up a fixed total.
        is_common = np.corrcoef(column, rest)[0, 1] > 0.5 or np.std(column + rest) < 0.5 * np.std(rest)
        steps = np.diff(column)
        is_odd = column.min() >= 10 and np.std(column) < 0.2 * column.mean()
        is_odd |= len(column) > 5 and ((steps > 0).all() or (steps < 0).all() or not (column % 5).any())
        is_odd |= is_incidence and column.max() > 1
        sure[k] = is_impossible or (is_hinted[k] and (at_edge[k] or is_odd))
        sure[k] |= is_odd and at_edge[k] and not is_common
        unsure[k] = at_edge[k] and not is_common and np.median(column) > 3 * max(1.0, np.median(rest))
    # What lies between a stranger and the margin is no part of the block either.
    position = np.arange(width)
    if (sure & (position < first)).any():
        sure |= position <= np.flatnonzero((sure | unsure) & (position < first)).max()
    return sure, unsure
