"""Pictures of where items stand."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Ints
from seriation.views import canvas
from seriation.views.canvas import BLUE, GREY, SKY, VERMILION, axes_or_new, label_ticks
from seriation.views.lettering import lettered


@lettered
def draw_intervals(table: pd.DataFrame, ax: Any) -> Any:
    """The table has a row for each item, first to last, with its position and the low and high ends."""
    ax = axes_or_new(ax)
    n, position = len(table), table["position"].to_numpy()
    thickness = min(6.0, 0.6 * canvas.points_across(ax, "y") / n)
    ax.hlines(
        position,
        table["low"] - 0.5,
        table["high"] + 0.5,
        color=SKY,
        linewidth=max(thickness, 0.4),
        label="95% interval",
        rasterized=n > 500,
    )
    ax.plot(
        position,
        position,
        "o" if n <= 150 else "-",
        color="black",
        markersize=max(thickness * 0.8, 2),
        linewidth=1,
        label="position",
    )
    ax.set(xlim=(0, n + 1), ylim=(n + 1, 0), xlabel="position")
    ax.set_title("Where each item could stand", pad=24)
    ax.xaxis.get_major_locator().set_params(integer=True)
    label_ticks(ax, "y", table.index.tolist())
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=9)
    return ax


@lettered
def draw_side_by_side(left: list[Hashable], origin: Ints, names: tuple[str, str], ax: Any) -> Any:
    """`origin` lists the places on the left of the items on the right."""
    from matplotlib.collections import LineCollection

    ax = axes_or_new(ax, 6, 7)
    n = len(left)
    shown = np.unique(np.linspace(0, n - 1, min(n, canvas.MOST_PIXELS)).astype(int))
    lines = [[(0, int(origin[k]) + 1), (1, k + 1)] for k in shown.tolist()]
    colours = np.select([shown < origin[shown], shown > origin[shown]], [BLUE, VERMILION], GREY)
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=1.4 if n <= 80 else 0.4))
    right = ax.secondary_yaxis("right")
    ax.set(xlim=(0, 1), ylim=(n + 0.5, 0.5), title="Blue rises, orange falls")
    ax.set_xticks([0, 1], list(map(canvas.short, names)), parse_math=False)
    label_ticks(ax, "y", left)
    label_ticks(right, "y", [left[k] for k in origin], room=canvas.points_across(ax, "y"))
    ax.spines[["top", "bottom"]].set_visible(False)
    return ax
