"""The picture of a matrix or table whose rows and columns have been put in order."""

from __future__ import annotations

from typing import Any

import numpy as np

from seriation.views import canvas
from seriation.views.arranged import Arranged
from seriation.views.canvas import axes_or_new
from seriation.views.lettering import lettered
from seriation.views.margins import mark_chronology

_FEW_CELLS = 500


@lettered
def draw_matrix(view: Arranged, ax: Any, *, ordered: bool = True) -> Any:
    from matplotlib.colors import PowerNorm

    is_table = view.kind == "table"
    ax = axes_or_new(ax, 7.5, 9.5 if is_table and len(view.rows) > 65 else 7)
    view = view if ordered else view._replace(rows=np.sort(view.rows), columns=np.sort(view.columns))
    what = "share of the row" if view.as_shares else "value" if is_table else view.kind
    image = canvas.binned(view.shares if view.as_shares else view.data.values, view.rows, view.columns)
    # A similarity's diagonal says nothing, and would use up the scale. So would a few cells far above the rest.
    shown = image[~np.eye(len(image), dtype=bool)] if not is_table and len(image) > 1 else image.ravel()
    low, filled = shown.min(), shown[shown > shown.min()]
    high = filled.max() if len(filled) else low + (abs(low) or 1)
    is_skewed = shown.mean() - low < 0.1 * (high - low)
    top = np.quantile(filled, 0.98) if is_skewed and len(filled) > _FEW_CELLS else high
    cells = canvas.show_cells(
        ax,
        image,
        view.row_labels,
        view.column_labels,
        cmap="Blues_r" if view.kind == "distance" else _on_white() if len(filled) < len(shown) / 2 else "Blues",
        norm=PowerNorm(0.5 if is_skewed else 1, low, top),
    )
    if ordered and len(np.unique(shown)) > 2:
        ax.figure.colorbar(cells, ax=ax, shrink=0.4, aspect=25, label=what, extend="max" if top < high else "neither")
    if ordered:
        mark_chronology(ax, "y", view)
    ax.set_title(view.titled("In order" if ordered else "As given"))
    return ax


def _on_white() -> Any:
    """Where most cells are empty, the least of the others must still show in print."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap

    return ListedColormap([(1, 1, 1, 1), *colormaps["Blues"](np.linspace(0.4, 1, 2_047))])


def draw_before_after(view: Arranged, axes: Any) -> Any:
    axes = axes_or_new(axes, 13, 6.5, columns=2)
    draw_matrix(view, axes[0], ordered=False)
    draw_matrix(view, axes[1])
    return axes
