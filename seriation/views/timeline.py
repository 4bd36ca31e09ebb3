"""A picture of the items' dates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.views import canvas
from seriation.views.canvas import SKY, VERMILION, axes_or_new
from seriation.views.lettering import lettered
from seriation.views.margins import as_numbers, mark_phases


@lettered
def draw_timeline(table: pd.DataFrame, stated: Floats, ax: Any) -> Any:
    """The table has a row for each item, first to last. `stated` has a row number and two ends for each given date."""
    ax = axes_or_new(ax, 7.5, 9 if len(table) > 40 else 6)
    n, place, is_calendar = len(table), 1 + np.arange(len(table)), table["date"].dtype.kind == "M"
    date, earliest, latest = (as_numbers(table[name]) for name in ("date", "earliest", "latest"))
    room = canvas.points_across(ax, "y") / n
    thickness = min(6.0, 0.7 * room)
    ax.hlines(place, earliest, latest, SKY, linewidth=max(thickness, 0.5), label="90% interval", rasterized=n > 500)
    ax.plot(
        date, place, "o" if n <= 150 else "-", color="black", markersize=np.clip(thickness / 1.5, 2, 4), label="date"
    )

    seen = np.r_[earliest, latest, stated[:, 1:][np.isfinite(stated[:, 1:])]]
    left, right = seen.min() - 0.03 * np.ptp(seen), seen.max() + 0.03 * np.ptp(seen)
    if len(stated):
        rows, ends = stated[:, 0] + 1, np.clip(stated[:, 1:], left, right)
        style = {"color": VERMILION, "linewidth": min(1.2, max(room / 3, 0.7)), "zorder": 3}
        ax.hlines(rows, *ends.T, label="as given", **style)
        ax.scatter(stated[:, 1:].ravel(), rows.repeat(2), min(9.0, max(room, 3)) ** 2, marker="|", **style)
    if "phase" in table:
        mark_phases(ax, "y", table["phase"].to_numpy())
    if is_calendar:
        ax.xaxis_date()
        ax.tick_params(axis="x", labelrotation=30)
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlim=(left, right) if date[0] <= date[-1] else (right, left), ylim=(n + 1, 0), xlabel="date")
    ax.set_title("When each item dates from", pad=24)
    canvas.label_ticks(ax, "y", table["item"].tolist())
    ax.grid(axis="x", linewidth=0.3)
    ax.set_axisbelow(True)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=9)
    return ax
