"""The picture of strength over time."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from constraints.rules import Floats
from seriation.views import canvas
from seriation.views.lettering import lettered

_COLOURS = (canvas.BLUE, canvas.VERMILION, "#009E73", "#CC79A7", "#E69F00", "black", canvas.SKY)
_STYLES = ("-", "--", ":")


@lettered
def draw_histories(labels: list[Hashable], histories: list[tuple[Floats, Floats, Floats]], ax: Any) -> Any:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    ax, lines = canvas.axes_or_new(ax, 9, 5), []
    for k, (day, mean, deviation) in enumerate(histories):
        turn, colour = divmod(k, len(_COLOURS))
        dates = (86_400 * day).astype(np.int64).astype("datetime64[s]")
        ax.fill_between(dates, mean - deviation, mean + deviation, color=_COLOURS[colour], alpha=0.13, linewidth=0)
        lines += ax.plot(
            dates, mean, _STYLES[turn % 3], color=_COLOURS[colour], marker="o", markevery=[-1], markersize=4
        )
    ax.axhline(0, color=canvas.GREY, linewidth=0.6)
    ax.xaxis.set_major_locator(locator := AutoDateLocator())
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    ax.set(title="Strength over time, give or take one standard deviation", ylabel="strength (0 is average)")
    legend = ax.legend(lines, map(canvas.short, labels), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return ax
