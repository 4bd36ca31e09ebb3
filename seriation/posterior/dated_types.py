"""What the periods of use of types say about the rows that hold them.

A type's popularity is taken to be a bell over its period, and to keep a small tail, since old types turn up in late
deposits. A row's finds of dated types are then a multinomial sample, whose likelihood gives a date and its error.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.special import softmax

from constraints.dates import Dates
from seriation.errors import InputError
from seriation.model.profiles import holds_amounts
from seriation.model.similarity import scaled_rows
from seriation.posterior.timescale import TypeDates

_GRID, _ROUNDS = 150, 6
_DEVIATIONS = 4.5
"""How many of the bell's deviations a period spans."""
_EARLY_TAIL, _LATE_TAIL = 0.001, 0.005
_MOST_FINDS = 20.0
"""Assemblages differ by more than sampling error, so no number of finds says more than this many independent ones."""
_BIAS, _MEAN_SHARE = 0.3, 0.3


def type_dates(table: sparse.csr_array, dates: Dates) -> TypeDates | None:
    """None if no row holds a dated type, or their periods span no time."""
    if not holds_amounts(table):
        raise InputError("Dated types need a table of counts or presences, and this one holds measurements.")
    ends = np.r_[dates.low - dates.error, dates.high + dates.error]
    first, last = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
    rows = np.flatnonzero(totals := table[:, dates.item].sum(axis=1))
    if first == last or not len(rows):
        return None
    low, high, span = np.maximum(dates.low, first), np.minimum(dates.high, last), last - first
    deviation = np.maximum(np.hypot((high - low) / _DEVIATIONS, dates.error), span / _GRID * 3)
    grid = np.linspace(first, last, _GRID)
    z = (grid - (low + high)[:, None] / 2) / deviation[:, None]
    # A type is in full use towards an open end.
    z = np.where(np.where(z < 0, np.isinf(dates.low)[:, None], np.isinf(dates.high)[:, None]), 0, z)
    popularity = np.exp(-z * z / 2) + np.where(z < 0, _EARLY_TAIL, _LATE_TAIL)

    are_counts = not (table.data % 1).any()
    finds = 1 / (1 / totals[rows] + 1 / _MOST_FINDS) if are_counts else np.full(len(rows), _MOST_FINDS / 2)
    counts = scaled_rows(table[rows][:, dates.item], totals[rows] / finds)
    abundance = np.ones(len(dates))
    for _ in range(_ROUNDS):
        shares = abundance[:, None] * popularity / (abundance @ popularity)
        posterior = softmax(counts @ np.log(shares), axis=1)
        abundance *= (counts.sum(axis=0) + 1) / (shares @ (finds @ posterior) + 1)
    date = posterior @ grid
    error = np.sqrt(np.maximum(posterior @ (grid - first) ** 2 - (date - first) ** 2, (span / _GRID) ** 2))
    # That date trusts the bell's shape, and the mean ceramic date trusts all types to be equally common.
    date += _MEAN_SHARE * (counts @ ((low + high) / 2) / finds - date)
    return TypeDates(rows, date, error, _BIAS * float(np.median(deviation)), dates.sense, dates.is_calendar)
