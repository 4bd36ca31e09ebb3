"""Pictures of a matrix or table whose rows and columns have been put in order."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from constraints.rules import Ints
from seriation.errors import InputError
from seriation.io.matrix import Matrix
from seriation.model.similarity import scaled_rows
from seriation.views import canvas
from seriation.views.canvas import BLUE, SKY, axes_or_new, label_ticks, short
from seriation.views.lettering import lettered


class Arranged(NamedTuple):
    """Data of some ``kind``, the order of their rows and columns, and whether a row is read as its shares."""

    data: Matrix
    kind: str
    rows: Ints
    columns: Ints
    as_shares: bool


@lettered
def draw_matrix(view: Arranged, ax: Any, *, ordered: bool = True) -> Any:
    from matplotlib.colors import PowerNorm

    ax, data, is_table = axes_or_new(ax), view.data, view.kind == "table"
    rows, columns = (view.rows, view.columns) if ordered else map(np.arange, data.values.shape)
    values, what = data.values, "value" if is_table else view.kind
    if view.as_shares:
        values, what = scaled_rows(values, values.sum(axis=1)), "share of the row"
    image = canvas.binned(values, rows, columns)
    # A similarity's diagonal says nothing, and would use up the scale.
    shown = image[~np.eye(len(image), dtype=bool)] if not is_table and len(image) > 1 else image
    low = shown.min()
    high = shown.max() if shown.max() > low else low + (abs(low) or 1)
    is_skewed = shown.mean() - low < 0.1 * (high - low)
    cells = canvas.show_cells(
        ax,
        image,
        [data.row_labels[i] for i in rows],
        [data.column_labels[j] for j in columns],
        cmap="Blues_r" if view.kind == "distance" else "Blues",
        norm=PowerNorm(0.5 if is_skewed else 1, low, high),
    )
    if ordered and len(np.unique(shown)) > 2:
        ax.figure.colorbar(cells, ax=ax, shrink=0.5, aspect=25, label=what)
    ax.set_title("In order" if ordered else "As given")
    return ax


def draw_before_after(view: Arranged, axes: Any) -> Any:
    axes = axes_or_new(axes, 13, 6.5, columns=2)
    draw_matrix(view, axes[0], ordered=False)
    draw_matrix(view, axes[1])
    return axes


@lettered
def draw_ford(view: Arranged, ax: Any) -> Any:
    table, n = view.data.values, len(view.rows)
    if view.kind != "table" or table.min() < 0:
        raise InputError("A Ford diagram needs a table of counts. For this result, use plots.matrix.")
    ax = axes_or_new(ax, 10, 7)
    columns = view.columns
    shares = canvas.binned(scaled_rows(table, table.sum(axis=1)), view.rows, columns)
    widths = shares.max(axis=0) + 0.04 * (shares.max() or 1)
    centres = np.cumsum(widths) - widths / 2
    edges = np.linspace(0.5, n + 0.5, len(shares) + 1)
    for k, (centre, share) in enumerate(zip(centres, shares.T, strict=True)):
        half = np.append(share, 0) / 2
        ax.axvline(centre, color="0.9", linewidth=0.5, zorder=0)
        ax.fill_betweenx(edges, centre - half, centre + half, step="post", color=(BLUE, SKY)[k % 2], linewidth=0)
    ax.set(xlim=(0, widths.sum()), ylim=(n + 0.5, 0.5), xticks=[], title="Share of each feature")
    label_ticks(ax, "y", [view.data.row_labels[i] for i in view.rows])
    if len(centres) == len(columns):
        # Rare features are narrow, so a name is left out where it would run into the one before.
        room, named = 7 * widths.sum() / canvas.points_across(ax, "x"), [0]
        for k in range(1, len(centres)):
            if centres[k] - centres[named[-1]] >= room:
                named.append(k)
        names = [short(view.data.column_labels[columns[k]]) for k in named]
        ax.set_xticks(centres[named], names, rotation=90, fontsize=7, parse_math=False)
    return ax
