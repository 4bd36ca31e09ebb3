"""Dates, depths and coordinates beside a block of counts or shares, which must not be counted as finds."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from constraints.rules import Floats
from seriation.io.layouts.records import key, names_total, words
from seriation.io.layouts.row_labels import TIME, is_called_labels

_PLACE_OR_TIME = re.compile(rf"{TIME}|lat|latitude|lon|long|lng|longitude|easting|northing|utm|elev|elevation|altitude")
_MOST_AT_AN_EDGE = 12
_NUMBERING = ("id", "nr", "no", "number")


def strangers(values: Floats, headings: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """The columns that do not belong to the block, and those that may not. With no block, all belong."""
    is_total = [names_total(h) or key(h).startswith("total") for h in headings]
    columns = np.flatnonzero(~np.array(is_total))
    if len(values) < 3 or len(columns) < 4:
        return [], []
    some = values[np.linspace(0, len(values) - 1, min(len(values), 2_000)).astype(int)]
    values = np.where(np.isfinite(some), some, np.nan)[:, columns]
    is_hinted, is_derived = _hinted([headings[k] for k in columns.tolist()]), _derived(values)
    derived = columns[is_derived].tolist()
    columns, values, is_hinted = columns[~is_derived], values[:, ~is_derived], is_hinted[~is_derived]
    with np.errstate(all="ignore"):
        outside = _outside_closed_shares(values)
        sure, unsure = (outside, outside & False) if outside is not None else _outside_counts(values, is_hinted)
    # Beside shares, a total is the size of the sample, unless it is their sum.
    for k in np.flatnonzero(is_total) if outside is not None else ():
        derived += [int(k)] * (not np.allclose(some[:, k], np.nansum(values[:, ~outside], axis=1), rtol=0.02))
    return sorted(derived + columns[sure].tolist()), columns[unsure & ~sure].tolist()


def stranger_rows(values: Floats, labels: Sequence[Hashable]) -> list[int]:
    """Where the samples are the columns, their depths and ages are the first rows."""
    named = [k for k, label in enumerate(labels[:_MOST_AT_AN_EDGE]) if _names_place_or_time(label)]
    if not named or len(named) > min(len(labels), _MOST_AT_AN_EDGE) / 2:
        return []
    sure, unsure = strangers(values[:200].T, labels[:200])
    return [k for k in named if k in sure + unsure]


def _hinted(headings: list[Hashable]) -> Any:
    """The columns headed as a time, a place, or the number of something, such as a phase."""
    keys = list(map(key, headings))
    # Among other single letters, x and y are no coordinates.
    axes = ("x", "y") if {name for name in keys if len(name) == 1} == {"x", "y"} else ()
    return np.array(
        [
            _names_place_or_time(heading)
            or name in (*axes, "class", "group")
            or (bool(name) and is_called_labels(heading))
            or (len(words(heading)) == 2 and words(heading)[1] in _NUMBERING)
            for heading, name in zip(headings, keys, strict=True)
        ]
    )


def _derived(values: Floats) -> Any:
    """The columns at an edge that add up a run of other counts, or say how many of them are present."""
    filled, width = np.nan_to_num(values), values.shape[1]
    found = np.zeros(width, dtype=bool)
    if len(filled) < 6 or np.abs(filled).max() > 1e9:
        return found
    # One weighted sum stands for each column, so that a run is found by looking up the difference of two numbers.
    weights = np.random.default_rng(0).integers(1, 2**40, len(filled), dtype=np.uint64)
    is_count = ((filled % 1 == 0) & (filled >= 0)).all(axis=0)
    counts = (filled * is_count).astype(np.uint64)
    edges = [k for k in range(width) if min(k, width - 1 - k) < _MOST_AT_AN_EDGE]
    # Rare types, and those with few values, could be such sums by chance.
    edges = [k for k in edges if (counts[:, k] > 0).mean() > 0.6 and len(np.unique(counts[:, k])) > 3]
    own = weights @ counts
    for parts in (own, weights @ (counts > 0).astype(np.uint64)):
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(parts)])
        for k in edges:
            _, starts, ends = np.intersect1d(sums + own[k], sums, return_indices=True)
            runs = [(start, end) for start, end in zip(starts, ends, strict=True) if not start <= k < end]
            # The sum of all the others, in the last column, is dropped later as a plain total.
            is_total = parts is own and k == width - 1 and own[k] == sums[k] and is_count.all()
            found[k] |= not is_total and any(np.count_nonzero(parts[start:end]) > 2 for start, end in runs)
    return found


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
    # Blanks stand for zeros only where hardly a zero is written.
    absent = ((values if 10 * (values == 0).sum() > np.isnan(values).sum() else filled) == 0).mean(axis=0)
    # A column that is often empty is a find, even if it is called "Bronze Age pin".
    is_hinted = is_hinted & (absent < 0.2)
    block = (absent >= 0.1) & ~is_signed & ~is_hinted
    are_counts = block.any() and is_whole[block].mean() >= 0.9
    shares = filled[:, block].sum(axis=1)
    none = np.zeros(width, dtype=bool)
    if block.sum() < max(3, width / 2) or not (are_counts or ((values == 0).any() and shares.max() <= 102)):
        return _outside_full_table(filled, is_whole & ~is_signed, is_hinted)
    first, last = np.flatnonzero(block)[[0, -1]]
    at_edge = (np.arange(width) < first) | (np.arange(width) > last)
    totals = filled[:, ~at_edge & ~is_signed & ~is_hinted].sum(axis=1)
    is_incidence = (filled[:, block].max(axis=0) <= 1).mean() >= 0.8 and are_counts
    sure, unsure = none.copy(), none.copy()
    for k in np.flatnonzero(~block):
        is_known = ~np.isnan(values[:, k])
        column, rest = values[is_known, k], totals[is_known]
        if len(np.unique(column)) < 2:
            # A type may be present everywhere, but is not counted to the same number in every sample.
            sure[k] = at_edge[k] and len(column) > 9 and column[0] not in (0, 1)
            continue
        # One negative whole number among counts is a code for "unknown".
        is_impossible = is_signed[k] and not (is_whole[k] and len(np.unique(column[column < 0])) == 1)
        is_impossible |= (not is_whole[k]) if are_counts else column.max() > 102
        # A common type grows with the size of the sample, or else makes up a fixed total.
        is_common = np.corrcoef(column, rest)[0, 1] > 0.5 or np.std(column + rest) < 0.5 * np.std(rest)
        steps = np.diff(column)
        is_odd = column.min() >= 10 and np.std(column) < 0.2 * column.mean()
        is_odd |= len(column) > 5 and ((steps > 0).all() or (steps < 0).all() or not (column % 5).any())
        is_odd |= len(column) > 9 and column[0] == 1 and bool(np.isin(steps, (0, 1)).all())  # Numbered groups.
        periods = range(2, min(25, len(column) // 3))
        is_odd |= any(np.array_equal(column[n:], column[:-n]) for n in periods)  # Replicates.
        is_odd |= is_incidence and column.max() > 1
        sure[k] = is_impossible or (is_hinted[k] and (at_edge[k] or is_odd))
        sure[k] |= is_odd and at_edge[k] and not is_common
        unsure[k] = at_edge[k] and not is_common and np.median(column) > 3 * max(1.0, np.median(rest))
        unsure[k] |= at_edge[k] and is_whole[k] and not are_counts and is_whole[block].mean() < 0.1
    # What lies between a stranger and the margin is no part of the block either.
    position = np.arange(width)
    if (sure & (position < first)).any():
        sure |= position <= np.flatnonzero((sure | unsure) & (position < first)).max()
    return sure, unsure


def _outside_full_table(values: Floats, is_count: Any, is_hinted: Any) -> tuple[Any, Any]:
    """With few zeros, the table may be measurements, of which a depth may be one. So most are only pointed out."""
    counts = values[:, is_count & ~is_hinted]
    are_whole = counts.shape[1] >= max(3, 2 * len(is_count) / 3)
    steps = np.diff(values, axis=0)
    is_sorted = ((steps > 0).all(axis=0) | (steps < 0).all(axis=0)) & (len(values) > 11)
    # In data that were made from a formula, many columns run in order.
    is_sorted &= is_sorted.mean() <= 0.25 and (np.diff(np.sign(steps), axis=0) != 0).mean() > 0.25
    level = np.abs(values).mean(axis=0)
    is_map_grid = (level > 1e5) & (level > 1_000 * np.median(level)) & (values.std(axis=0) < 0.25 * level)
    is_odd = is_hinted | is_sorted | is_map_grid
    at_edge = np.logical_and.accumulate(is_odd) | np.logical_and.accumulate(is_odd[::-1])[::-1]
    # A measurement is seldom 0, so zeros in several columns show counts.
    are_counts = are_whole and (counts == 0).any(axis=0).sum() >= 3
    return at_edge & is_hinted & are_counts, (at_edge & (is_odd.mean() <= 0.3)) | (is_hinted & are_whole)
