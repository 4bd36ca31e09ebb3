"""The picture of a leaderboard."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from seriation.views import canvas
from seriation.views.lettering import lettered

MOST_SHOWN = 80


def height_for(rows: int) -> float:
    return max(3.0, 1.2 + min(0.16 * rows, 9.3))


@lettered
def draw_leaderboard(table: pd.DataFrame, level: float, top: int | None, ax: Any) -> Any:
    shown = table.head(MOST_SHOWN if top is None else top)
    ax, place = canvas.axes_or_new(ax, 7.5, max(height_for(len(shown)), 0.13 * len(shown))), 1 + np.arange(len(shown))
    ax.hlines(place, shown["low"], shown["high"], canvas.SKY, linewidth=3)
    ax.plot(shown["rating"], place, "o", color="black", markersize=4)
    for tier, places in pd.Series(place).groupby(shown["tier"].to_numpy()) if "group" not in shown else ():
        if tier % 2 == 0:
            ax.axhspan(places.min() - 0.5, places.max() + 0.5, color="0.94", linewidth=0, zorder=0)
        where = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        ax.annotate(f"tier {tier}", (1, places.mean()), (4, 0), va="center", fontsize=8, **where)
    part = f": the best {len(shown)} of {len(table):,}" if len(shown) < len(table) else ""
    ax.set(ylim=(len(shown) + 0.5, 0.5), xlabel="rating (Elo scale)")
    ax.set_title(f"Ratings with {100 * level:g}% intervals{part}")
    groups = map(" (group {})".format, shown["group"]) if "group" in shown else [""] * len(shown)
    canvas.label_ticks(ax, "y", [f"{label}{group}" for label, group in zip(shown.index, groups, strict=True)])
    ax.grid(axis="x", linewidth=0.3)
    ax.set_axisbelow(True)
    return ax
