"""The picture of who beat whom."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from constraints.rules import Ints, positions_of
from ranking.model.pairs import Pairs
from seriation.views import canvas
from seriation.views.lettering import lettered


@lettered
def draw_records(pairs: Pairs, order: Ints, labels: list[Hashable], fit: str, ax: Any) -> Any:
    from matplotlib.colors import LinearSegmentedColormap

    ax, positions = canvas.axes_or_new(ax, 8, 7), positions_of(order)
    lead = pairs.net * np.sign(positions[pairs.b] - positions[pairs.a])
    won, met = (canvas.binned(pairs.both_ways(values, values), order, order) for values in (lead, pairs.meetings))
    image = np.divide(won, met, out=np.full(met.shape, np.nan), where=met > 0)
    colours = LinearSegmentedColormap.from_list("upsets", [canvas.VERMILION, "0.85", canvas.BLUE])
    cells = canvas.show_cells(ax, image, labels, labels, cmap=colours, vmin=-1, vmax=1)
    if pairs.n <= 60:
        rows, columns = np.nonzero(image < 0)
        size = min(8, 0.4 * canvas.points_across(ax, "y") / pairs.n)
        ax.plot(columns + 1, rows + 1, "x", color="black", markersize=size, markeredgewidth=0.8)
    bar = ax.figure.colorbar(cells, ax=ax, shrink=0.5, aspect=25)
    bar.set_ticks([-1, 0, 1], labels=["lower-placed\nwon (upset)", "even", "higher-placed\nwon"], fontsize=8)
    ax.set_title(f"{fit}\n(white: never met)")
    return ax
