"""A picture of the items' dates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.views import canvas
from seriation.views.canvas import GREY, SKY, VERMILION, axes_or_new, short
from seriation.views.lettering import lettered

_LABEL_POINTS = 7.5


@lettered
def draw_timeline(table: pd.DataFrame, stated: Floats, ax: Any) -> Any:
    """The table has a row for each item, first to last. `stated` has a row number and two ends for each given date."""
    ax = axes_or_new(ax, 7.5, 9 if len(table) > 40 else 6)
    n, place, is_calendar = len(table), table["position"].to_numpy(), table["date"].dtype.kind == "M"
    date, earliest, latest = (_as_numbers(table[name]) for name in ("date", "earliest", "latest"))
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
        style = {"color": VERMILION, "linewidth": min(1.2, max(room / 3, 0.4)), "zorder": 3}
        ax.hlines(rows, *ends.T, label="as given", **style)
        ax.scatter(stated[:, 1:].ravel(), rows.repeat(2), min(9.0, max(room, 3)) ** 2, marker="|", **style)
    if "phase" in table:
        starts = place[table["phase"].diff() != 0]
        for number, start in enumerate(starts, start=1):
            ax.axhline(start - 0.5, color=GREY, linewidth=0.6 * (number > 1))
            ax.annotate(
                f"phase {number}",
                (1, start - 0.5),
                (3, 0),
                xycoords=("axes fraction", "data"),
                textcoords="offset points",
                va="top",
                fontsize=8,
            )
    if is_calendar:
        ax.xaxis_date()
        ax.tick_params(axis="x", labelrotation=30)
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlim=(left, right) if date[0] <= date[-1] else (right, left), ylim=(n + 1, 0), xlabel="date")
    ax.set_title("When each item dates from")
    named = slice(None, None, int(np.ceil(_LABEL_POINTS / room)))
    ax.set_yticks(place[named], [short(label) for label in table["item"][named]], parse_math=False)
    ax.tick_params(axis="y", labelsize=np.clip(room, _LABEL_POINTS - 0.5, 9), length=2)
    ax.grid(axis="x", linewidth=0.3)
    ax.set_axisbelow(True)
    ax.legend(loc="lower left", frameon=False)
    return ax


def _as_numbers(dates: pd.Series) -> Floats:
    """matplotlib, like `Dated`, counts calendar dates in days since 1970."""
    return dates.to_numpy("datetime64[s]").astype(float) / 86_400 if dates.dtype.kind == "M" else dates.to_numpy(float)
