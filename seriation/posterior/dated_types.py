"""What the periods of use of types say about the rows that hold them.

A type's popularity is taken to be a bell over its period, and to keep a small tail, since old types turn up in late
deposits. A row's finds of dated types are then a multinomial sample, whose likelihood gives a date and its error.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from constraints.dates import Dates
from constraints.rules import Floats, Ints
from seriation.errors import InputError
from seriation.model.profiles import holds_amounts, shares_of
from seriation.posterior.timescale import TypeDates

_GRID, _ROUNDS, _SMOOTHING = 150, 6, 0.03
_DEVIATIONS = 4.5
"""How many of the bell's deviations a period spans."""
_EARLY_TAIL, _LATE_TAIL = 0.001, 0.005
_FIRST_SCATTER, _SCATTERS = 1 / 20, (1 / 500, 1 / 5)
_SHARED_ERROR = 0.8
_BIAS, _BIAS_PER_DIFFERENCE, _MEAN_SHARE = 0.2, 0.7, 0.2


def type_dates(table: sparse.csr_array, dates: Dates) -> TypeDates | None:
    """None if no row holds a dated type, or their periods span no time."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.special import softmax

    if not holds_amounts(table):
        raise InputError("Dated types need a table of counts or presences, and this one holds measurements.")
    dates = _one_each(dates)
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

    # A row's shares vary as those of `finds` independent finds would: by sampling, and by a scatter of their own.
    sampling = 1 / totals[rows] if not (table.data % 1).any() else np.zeros(len(rows))
    seen, abundance, scatter = shares_of(table[rows][:, dates.item]), np.ones(len(dates)), _FIRST_SCATTER
    density = np.ones(_GRID)  # Of the rows over time. Were it left flat, the first and last would drift outwards.
    for _ in range(_ROUNDS):
        finds, shares = 1 / (sampling + scatter), abundance[:, None] * popularity / (abundance @ popularity)
        posterior = softmax(finds[:, None] * (seen @ np.log(shares)) + np.log(density), axis=1)
        density = gaussian_filter1d(posterior.mean(axis=0), _SMOOTHING * _GRID) + 1e-3 / _GRID
        abundance *= (finds @ seen + 1) / (shares @ (finds @ posterior) + 1)
        scatter = _scatter(seen, shares, posterior.argmax(axis=1), sampling)
    date = posterior @ grid
    error = np.sqrt(np.maximum(posterior @ (grid - first) ** 2 - (date - first) ** 2, (span / _GRID) ** 2 / 4))
    # The data's own order is made from the same finds, so it shares most of this error and cannot average it away.
    shared = _SHARED_ERROR * totals[rows] / table[rows].sum(axis=1)
    errors = error * np.sqrt(1 - shared), error * np.sqrt(shared)
    # That date trusts the bell's shape, and the mean ceramic date trusts all types to be equally common. How far
    # they differ shows how wrong both may be for many rows at once.
    difference = seen @ ((low + high) / 2) - date
    bias = np.hypot(_BIAS * np.median(deviation), _BIAS_PER_DIFFERENCE * np.sqrt(np.mean(difference**2)))
    return TypeDates(rows, date + _MEAN_SHARE * difference, *errors, float(bias), dates.sense, dates.is_calendar)


def _one_each(dates: Dates) -> Dates:
    """A type with several dates gets the period that they share, or else the gap between them, and the least error."""
    _, first, number = np.unique(dates.item, return_index=True, return_inverse=True)
    merged = dates.select(first)
    low, high, error = merged.low.copy(), merged.high.copy(), merged.error.copy()
    np.maximum.at(low, number, dates.low)
    np.minimum.at(high, number, dates.high)
    np.minimum.at(error, number, dates.error)
    return replace(merged, low=np.minimum(low, high), high=np.maximum(low, high), error=error)


def _scatter(seen: sparse.csr_array, shares: Floats, when: Ints, sampling: Floats) -> float:
    """By how much the rows miss the shares expected at their dates beyond sampling, in a multinomial's variances."""
    purity = (shares**2).sum(axis=0)[when]
    misses = (seen * seen).sum(axis=1) - 2 * (seen @ shares)[np.arange(len(when)), when] + purity
    # Fitting the date takes up a part of the miss, which is the greater the fewer types are in use at a time.
    free = (1 - purity) * np.maximum(1 - 2 * purity, 0)
    return float(np.clip((misses - sampling * free).sum() / max(free.sum(), 1e-9), *_SCATTERS))
