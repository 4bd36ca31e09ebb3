"""Pictures of a table that archaeologists expect: Bertin's bars, and the plane of a correspondence analysis."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, order_of
from seriation.errors import InputError
from seriation.model.similarity import scaled_rows
from seriation.spectral.correspondence import leading_axes
from seriation.views import canvas
from seriation.views.canvas import BLUE, GREY, VERMILION, axes_or_new, label_ticks, short
from seriation.views.lettering import lettered
from seriation.views.matrices import Arranged

_MOST_NAMES = 300


@lettered
def draw_bertin(view: Arranged, ax: Any) -> Any:
    from matplotlib.collections import PolyCollection

    if view.kind != "table":
        raise InputError("A Bertin plot needs a table of items by features. For this result, use plots.matrix.")
    table, (n, width) = view.data.values, view.data.values.shape
    ax = axes_or_new(ax, float(np.clip(2 + n / 6, 5, 13)), float(np.clip(2 + width / 5, 3, 11)))
    values = canvas.binned(scaled_rows(table, table.sum(axis=1)) if view.as_shares else table, view.rows, view.columns)
    values -= np.minimum(values.min(axis=0), 0)
    item, feature = np.nonzero(values)
    across, down = n / values.shape[0], width / values.shape[1]
    left, right = 0.5 + (item + 0.08) * across, 0.5 + (item + 0.92) * across
    base = 0.5 + (feature + 1) * down
    top = base - 0.85 * down * values[item, feature] / values.max(axis=0)[feature]
    corners = np.array([(left, base), (right, base), (right, top), (left, top)]).transpose(2, 0, 1)
    fill = np.where(values[item, feature] > values.mean(axis=0)[feature] * (1 + 1e-9), "black", "white").tolist()
    outline = 0.6 if max(values.shape) <= 100 else 0.15
    ax.hlines(0.5 + np.arange(1, values.shape[1] + 1) * down, 0.5, n + 0.5, color="0.8", linewidth=0.4, zorder=0)
    ax.add_collection(PolyCollection(list(corners), facecolors=fill, edgecolors="black", linewidths=outline))
    ax.set(xlim=(0.5, n + 0.5), ylim=(width + 0.6, 0.5), title="Black is above the row's mean")
    label_ticks(ax, "x", [view.data.row_labels[i] for i in view.rows])
    label_ticks(ax, "y", [view.data.column_labels[j] for j in view.columns])
    ax.spines[:].set_visible(False)
    return ax


@lettered
def draw_correspondence(view: Arranged, ax: Any) -> Any:
    from matplotlib.ticker import MaxNLocator

    table = sparse.csr_array(view.data.values)
    if view.kind != "table" or table.min() < 0:
        raise InputError("A correspondence analysis needs a table of counts. For this result, use plots.matrix.")
    rows, columns = view.rows[table.sum(axis=1)[view.rows] > 0], view.columns[table.sum(axis=0)[view.columns] > 0]
    if min(len(rows), len(columns)) < 3:
        raise InputError("Two axes need at least three rows and three columns that are not empty.")
    items, types, shares = leading_axes(table[rows][:, columns])
    # The first axis runs with the order, and the arch that a good sequence makes opens downwards.
    along = np.linspace(-1, 1, len(rows))
    signs = np.where([along @ items[:, 0] < 0, (along**2 - np.mean(along**2)) @ items[:, 1] > 0], -1, 1)
    ax, items, types = axes_or_new(ax, 9, 7), items * signs, types * signs
    size, is_crowded = 26 if len(rows) <= 300 else 5, len(rows) > 2_000
    places = order_of(view.rows)[rows] + 1
    dots = ax.scatter(*items.T, size, places, cmap="viridis", label="items", rasterized=is_crowded, zorder=3)
    ax.scatter(*types.T, 22, marker="^", facecolors="none", edgecolors=VERMILION, label="types", zorder=2)
    ax.figure.colorbar(
        dots, ax=ax, shrink=0.5, aspect=25, label="position in the order", ticks=MaxNLocator(integer=True)
    )
    ax.axhline(0, color=GREY, linewidth=0.5)
    ax.axvline(0, color=GREY, linewidth=0.5)
    ax.set(title="Correspondence analysis", aspect="equal", adjustable="datalim")
    ax.set(xlabel=f"axis 1: {shares[0]:.1%} of the inertia", ylabel=f"axis 2: {shares[1]:.1%} of the inertia")
    ax.margins(0.08)
    left_out = sum(table.shape) - len(rows) - len(columns)
    ax.legend(frameon=False, title=f"{left_out} empty, not shown" if left_out else None)
    names = [(view.data.row_labels[i], BLUE) for i in rows] + [(view.data.column_labels[j], VERMILION) for j in columns]
    _name_points(ax, np.concatenate([items, types]), names)
    return ax


def _name_points(ax: Any, points: Floats, names: list[tuple[Any, str]]) -> None:
    """Each name in the first corner of its point where it runs into no earlier one."""
    room = np.array([canvas.points_across(ax, axis) for axis in "xy"])
    on_page, taken = points * np.min(0.85 * room / (np.ptp(points, axis=0) + 1e-12)), np.zeros((0, 3))
    for k in np.unique(np.linspace(0, len(points) - 1, min(len(points), _MOST_NAMES)).astype(int)):
        (x, y), text = on_page[k], short(names[k][0])
        width = 4.8 * len(text)
        for right, up in ((3, 3), (3, -9), (-3 - width, 3), (-3 - width, -9)):
            start, level = x + right, y + up
            if not ((taken[:, 0] < start + width) & (start < taken[:, 1]) & (np.abs(taken[:, 2] - level) < 8)).any():
                taken = np.r_[taken, [[start - 1, start + width + 1, level]]]
                style = {"color": names[k][1], "fontsize": 7, "parse_math": False, "textcoords": "offset points"}
                ax.annotate(text, points[k], (right, up), **style)
                break
