"""Dates and phases, along the side of a picture whose items stand at the places 1..n."""

from __future__ import annotations

from typing import Any

import numpy as np

from constraints.rules import Floats
from seriation.views import canvas
from seriation.views.arranged import Arranged


def as_numbers(dates: Any) -> Floats:
    """matplotlib, like `Dated`, counts calendar dates in days since 1970."""
    dates = np.asarray(dates)
    return dates.astype("datetime64[s]").astype(float) / 86_400 if dates.dtype.kind == "M" else dates.astype(float)


def round_dates(dates: Any, count: int) -> tuple[Floats, list[str]]:
    """About so many round dates within their range, as numbers and in words."""
    from matplotlib import dates as calendar
    from matplotlib.ticker import MaxNLocator

    low, high = np.sort(as_numbers(dates))[[0, -1]]
    if dates.dtype.kind == "M":
        locator = calendar.AutoDateLocator(maxticks=max(count, 8))
        ticks = np.array(locator.tick_values(*calendar.num2date([low, high]))) if high > low else np.zeros(0)
        form = "%Y" if high - low > 3_000 else "%Y-%m-%d" if high - low > 8 else "%Y-%m-%d %H:%M"
        words = [day.strftime(form) for day in calendar.num2date(ticks)]
    else:
        ticks = np.array(MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high))
        words = [f"{tick + 0.0:.10g}" for tick in ticks]
    inside = np.flatnonzero((low <= ticks) & (ticks <= high))
    return ticks[inside], [words[k] for k in inside]


def mark_chronology(ax: Any, axis: str, view: Arranged) -> None:
    if view.phases is not None:
        mark_phases(ax, axis, view.phases[view.rows])
    if view.dates is None or not np.ptp(dates := as_numbers(view.dates[view.rows])):
        return
    ticks, words = round_dates(view.dates[view.rows], 14)
    way = np.sign(dates[-1] - dates[0])
    places, gap = 0.5 + np.searchsorted(way * dates, way * ticks), len(dates) / canvas.points_across(ax, axis)
    kept = canvas.spaced(places, gap * (10 if axis == "y" else 5 * max(map(len, words), default=0) + 8))
    side = ax.secondary_yaxis("right") if axis == "y" else ax.secondary_xaxis("top")
    side.set_ticks(places[kept], [words[k] for k in kept], fontsize=8)
    getattr(side, f"set_{axis}label")("estimated date", fontsize=9)


def mark_phases(ax: Any, axis: str, phases: Any) -> None:
    for start in np.flatnonzero(np.r_[True, phases[1:] != phases[:-1]]):
        if start:
            (ax.axhline if axis == "y" else ax.axvline)(start + 0.5, color="0.2", linewidth=0.7, linestyle="--")
        # An ordered table is emptiest at the right of its first rows, and at the left of its last.
        is_early = axis == "y" and start < len(phases) / 2
        ax.annotate(
            f"phase {phases[start]}",
            (float(is_early), start + 0.5) if axis == "y" else (start + 0.5, 0),
            (-3 if is_early else 3, -3 if axis == "y" else 3),
            xycoords=("axes fraction", "data") if axis == "y" else ("data", "axes fraction"),
            textcoords="offset points",
            ha="right" if is_early else "left",
            va="top" if axis == "y" else "bottom",
            fontsize=8,
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )
