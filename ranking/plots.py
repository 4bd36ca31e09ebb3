"""Pictures of rankings. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from seriation.plots import hasse, intervals, side_by_side
from seriation.views import canvas

if TYPE_CHECKING:
    from ranking.results.ranking import Ranking

__all__ = ["comparisons", "hasse", "intervals", "side_by_side"]


def comparisons(result: Ranking, ax: Any = None) -> Any:
    """Each pair's record, best first: blue where the higher-placed item did better, and orange for upsets.

    Beyond 400 items, each pixel is the record of a block of pairs.
    """
    from matplotlib.colors import LinearSegmentedColormap

    ax, pairs, order = canvas.axes_or_new(ax, 8, 7), result._comparisons._pairs, result.indices
    positions = result.position.to_numpy()
    lead = pairs.net * np.sign(positions[pairs.b] - positions[pairs.a])
    won, met = (canvas.binned(pairs.both_ways(values, values), order, order) for values in (lead, pairs.meetings))
    image = np.divide(won, met, out=np.full(met.shape, np.nan), where=met > 0)
    colours = LinearSegmentedColormap.from_list("upsets", [canvas.VERMILION, "0.85", canvas.BLUE])
    cells = canvas.show_cells(ax, image, result.order, result.order, cmap=colours, vmin=-1, vmax=1)
    if pairs.n <= 60:
        rows, columns = np.nonzero(image < 0)
        size = min(8, 0.4 * canvas.points_across(ax, "y") / pairs.n)
        ax.plot(columns + 1, rows + 1, "x", color="black", markersize=size, markeredgewidth=0.8)
    bar = ax.figure.colorbar(cells, ax=ax, shrink=0.5, aspect=25)
    bar.set_ticks([-1, 0, 1], labels=["lower-placed\nwon (upset)", "even", "higher-placed\nwon"], fontsize=8)
    ax.set_title(f"{result._fit()}\n(white: never met)")
    return ax
