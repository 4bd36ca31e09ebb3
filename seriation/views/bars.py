"""Pictures of a table as bars, which archaeologists expect: Ford's and Bertin's."""

from __future__ import annotations

from typing import Any

import numpy as np

from seriation.errors import InputError
from seriation.views import canvas
from seriation.views.arranged import Arranged
from seriation.views.canvas import BLUE, SKY, axes_or_new, label_ticks, short
from seriation.views.lettering import lettered
from seriation.views.margins import mark_chronology

MOST_FEATURES = 40
"""More are too narrow to read on a page, so by default only the commonest are drawn."""
_NAME_POINTS = 8.5


@lettered
def draw_ford(view: Arranged, ax: Any) -> Any:
    if not view.is_counts:
        raise InputError("A Ford diagram needs a table of counts. For this result, use plots.matrix.")
    n = len(view.rows)
    ax = axes_or_new(ax, 7.5, float(np.clip(2.5 + n / 6, 4, 9.5)))
    shares = canvas.binned(view.shares, view.rows, view.columns)
    room = 0.85 * canvas.points_across(ax, "x")
    # One bar in a hundred may overflow its column. A column also has room for its name, which depends on all the rest.
    widths = needed = np.quantile(shares, 0.99, axis=0, method="higher") + 0.04 * (shares.max() or 1)
    for _ in range(20):
        widths = np.maximum(needed, widths.sum() * min(_NAME_POINTS / room, 0.9 / len(widths)))
    centres, edges = np.cumsum(widths) - widths / 2, np.linspace(0.5, n + 0.5, len(shares) + 1)
    for k, (centre, share) in enumerate(zip(centres, shares.T, strict=True)):
        half = np.append(share, 0) / 2
        ax.axvline(centre, color="0.88", linewidth=0.4, zorder=0)
        ax.fill_betweenx(edges, centre - half, centre + half, step="post", color=(BLUE, SKY)[k % 2], linewidth=0)
    ax.set(xlim=(0, widths.sum()), ylim=(n + 0.5, 0.5))
    ax.set_title(view.titled("Each feature's share of each item"), loc="left")
    label_ticks(ax, "y", view.row_labels)
    named = view.columns[np.linspace(0, len(view.columns) - 1, len(centres)).astype(int)]
    kept = canvas.spaced(centres, 6.5 * widths.sum() / room)
    names = [short(view.data.column_labels[named[k]]) for k in kept]
    ax.set_xticks(centres[kept], names, rotation=90, fontsize=9 if len(names) <= 12 else 7, parse_math=False)
    _draw_scale(ax, widths.sum())
    mark_chronology(ax, "y", view)
    return ax


def _draw_scale(ax: Any, whole: float) -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    share = max(size for size in (0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1) if size <= max(whole / 7, 0.001))
    above = {"bbox_to_anchor": (1, 1), "bbox_transform": ax.transAxes, "frameon": False, "label_top": True}
    thickness = 4 * np.ptp(ax.get_ylim()) / canvas.points_across(ax, "y")
    style = {"size_vertical": thickness, "fill_bar": True, "fontproperties": {"size": 8}}
    ax.add_artist(AnchoredSizeBar(ax.transData, share, f"{100 * share:g}%", "lower right", **style, **above))


@lettered
def draw_bertin(view: Arranged, ax: Any) -> Any:
    from matplotlib.collections import PolyCollection

    if view.kind != "table":
        raise InputError("A Bertin plot needs a table of items by features. For this result, use plots.matrix.")
    n, width = len(view.rows), len(view.columns)
    ax = axes_or_new(ax, float(np.clip(2 + n / 6, 5, 10)), float(np.clip(2 + width / 4, 3, 7.5)))
    values = canvas.binned(view.shares if view.as_shares else view.data.values, view.rows, view.columns)
    values -= np.minimum(values.min(axis=0), 0)
    item, feature = np.nonzero(values)
    # An outline would fill a narrow bar, so those are grey instead.
    across, down, has_outline = n / values.shape[0], width / values.shape[1], canvas.points_across(ax, "x") > 4 * n
    gap = 0.08 * has_outline
    left, right = 0.5 + (item + gap) * across, 0.5 + (item + 1 - gap) * across
    base = 0.5 + (feature + 1) * down
    top = base - 0.85 * down * values[item, feature] / values.max(axis=0)[feature]
    corners = np.array([(left, base), (right, base), (right, top), (left, top)]).transpose(2, 0, 1)
    is_above = values[item, feature] > values.mean(axis=0)[feature] * (1 + 1e-9)
    fill = np.where(is_above, "black", "white" if has_outline else "0.6").tolist()
    ax.hlines(0.5 + np.arange(1, values.shape[1] + 1) * down, 0.5, n + 0.5, color="0.8", linewidth=0.4, zorder=0)
    ax.add_collection(PolyCollection(list(corners), facecolors=fill, edgecolors="black", linewidths=0.6 * has_outline))
    ax.set(xlim=(0.5, n + 0.5), ylim=(width + 0.6, 0.5), title=view.titled("Black is above the row's mean"))
    label_ticks(ax, "x", view.row_labels)
    label_ticks(ax, "y", view.column_labels)
    ax.spines[:].set_visible(False)
    mark_chronology(ax, "x", view)
    return ax
