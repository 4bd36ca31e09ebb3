"""The picture of who beat whom."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from constraints.rules import Ints
from ranking.model.pairs import Pairs
from seriation.views import canvas
from seriation.views.lettering import lettered


@lettered
def draw_records(pairs: Pairs, order: Ints, labels: list[Hashable], fit: str, ax: Any) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    ax = canvas.axes_or_new(ax, 8, 7)
    lead, met, wins = (
        canvas.binned(pairs.both_ways(*values), order, order)
        for values in ((pairs.net, -pairs.net), (pairs.meetings, pairs.meetings), (pairs.a_wins, pairs.b_wins))
    )
    image = np.divide(lead, met, out=np.full(met.shape, np.nan), where=met > 0)
    colours = LinearSegmentedColormap.from_list("records", [canvas.VERMILION, "0.9", canvas.BLUE])
    cells = canvas.show_cells(ax, image, labels, labels, cmap=colours, vmin=-1, vmax=1)
    bar = ax.figure.colorbar(cells, ax=ax, shrink=0.5, aspect=25)
    bar.set_ticks([-1, 0, 1], labels=["row lost", "even", "row won"], fontsize=8)
    # A figure is about 0.6 of its size wide, and the labels and the bar take a quarter of the room.
    room = 0.8 * min(canvas.points_across(ax, axis) for axis in "xy") / pairs.n
    size = min(10, room / (0.62 * len(f"{wins.max():.4g}") * 2 + 0.5))
    has_numbers = size >= 5
    for row, column in np.argwhere(met > 0) if has_numbers else ():
        colour = "white" if abs(image[row, column]) > 0.7 else "black"
        record = f"{wins[row, column]:.4g}–{wins[column, row]:.4g}"
        ax.text(column + 1, row + 1, record, color=colour, fontsize=size, ha="center", va="center")
    key = "the row's wins and losses; " * has_numbers
    ax.set_title(f"{fit}\n({key}white: never met)", fontsize=10)
    return ax
