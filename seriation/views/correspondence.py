"""The picture of a correspondence analysis."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Mask
from seriation.errors import InputError, counted, require_whole
from seriation.spectral.correspondence import leading_axes
from seriation.views import canvas
from seriation.views.arranged import Arranged
from seriation.views.canvas import BLUE, GREY, VERMILION, axes_or_new, short
from seriation.views.lettering import lettered
from seriation.views.margins import as_numbers, round_dates

_NAMED_ITEMS, _NAMED_TYPES = 80, 40
_FEW, _MOST_OF_AN_AXIS, _MOST_SET_ASIDE = 0.03, 0.6, 0.15
_MARKERS = "osDPXv*h"


@lettered
def draw_correspondence(view: Arranged, axes: Any, outliers: bool, ax: Any) -> Any:
    if not view.is_counts:
        raise InputError("A correspondence analysis needs a table of counts. For this result, use plots.matrix.")
    if not isinstance(axes, tuple | list) or len(axes) != 2 or axes[0] == axes[1]:
        raise InputError(f"axes are two different numbers, as in (1, 3), and not {axes!r}.")
    for number in axes:
        require_whole("An axis", number, 1)
    table = sparse.csr_array(view.data.values)[view.rows][:, view.columns]
    is_filled, count = table.sum(axis=1) > 0, max(axes)
    if min(is_filled.sum(), (table.sum(axis=0) > 0).sum()) <= count:
        raise InputError(f"Axis {count} needs at least {count + 1} rows and as many columns that are not empty.")
    is_row = is_filled if outliers else _without_outliers(table, is_filled, count)
    is_column = table[is_row].sum(axis=0) > 0
    items, types, shares = (part[..., np.array(axes) - 1] for part in leading_axes(table[is_row][:, is_column], count))
    rows, columns, mass = view.rows[is_row], view.columns[is_column], table[is_row].sum(axis=0)[is_column]
    # The first axis runs with the order, and the arch that a good sequence makes opens downwards.
    along = np.linspace(-1, 1, len(rows))
    signs = np.where([along @ items[:, 0] < 0, (along**2 - np.mean(along**2)) @ items[:, 1] > 0], -1, 1)
    ax, items, types = axes_or_new(ax, 7.5, 6.5), items * signs, types * signs

    _draw_items(ax, view, rows, items)
    named = np.argsort(-mass, kind="stable")[: len(mass) if len(mass) <= 80 else _NAMED_TYPES]
    is_named = np.isin(np.arange(len(mass)), named)
    edges = np.where(is_named, VERMILION, "0.75").tolist()
    ax.scatter(*types.T, np.where(is_named, 22, 8), marker="^", facecolors="none", edgecolors=edges, zorder=2)
    ax.scatter([], [], 22, marker="^", facecolors="none", edgecolors=VERMILION, label="types")
    ax.axhline(0, color=GREY, linewidth=0.5)
    ax.axvline(0, color=GREY, linewidth=0.5)
    ax.set(title=view.titled("Correspondence analysis"), aspect="equal", adjustable="datalim")
    for name, number, share in zip(("xlabel", "ylabel"), axes, shares, strict=True):
        ax.set(**{name: f"axis {number}: {share:.1%} of the inertia"})
    ax.margins(0.08)
    ax.legend(frameon=False, fontsize=8)
    empty = int((~is_filled).sum() + (table.sum(axis=0) == 0).sum())
    aside = [short(view.data.row_labels[i]) for i in view.rows[is_filled & ~is_row]]
    left_out = [f"{counted(empty, 'empty row or column', 'empty rows or columns')}"] * bool(empty)
    left_out += [f"{counted(len(aside), 'outlier')} ({', '.join(aside[:4])}{', …' * (len(aside) > 4)})"] * bool(aside)
    if left_out:
        ax.set_xlabel(f"{ax.get_xlabel()}\nLeft out: {' and '.join(left_out)}", parse_math=False)

    names = [(types[k], view.data.column_labels[columns[k]], VERMILION) for k in named]
    if len(rows) <= _NAMED_ITEMS:
        names += [(point, view.data.row_labels[i], BLUE) for point, i in zip(items, rows, strict=True)]
    _name_points(ax, np.r_[items, types], names, len(named))
    return ax


def _without_outliers(table: sparse.csr_array, is_filled: Mask, count: int) -> Mask:
    """A few rows with types of their own take over an axis, and press all the others into a blob.

    Archaeologists then leave them out and analyse again, and so does this, until no axis belongs to a few rows.
    """
    is_row, few = is_filled.copy(), int(_FEW * is_filled.sum())
    while few:
        part = table[is_row]
        part = part[:, part.sum(axis=0) > 0]
        if min(part.shape) <= count + 1:
            break
        scatter = leading_axes(part, count)[0] ** 2
        farthest = np.argsort(-scatter, axis=0)[:few]
        held = np.take_along_axis(scatter, farthest, axis=0).cumsum(axis=0) / (scatter.sum(axis=0) + 1e-300)
        if not (is_taken := held[-1] > _MOST_OF_AN_AXIS).any():
            break
        axis, fewer = int(is_taken.argmax()), is_row.copy()
        fewer[np.flatnonzero(is_row)[farthest[: 1 + int((held[:, axis] > _MOST_OF_AN_AXIS).argmax()), axis]]] = False
        rest = table[fewer].sum(axis=0) > 0
        if fewer.sum() < (1 - _MOST_SET_ASIDE) * is_filled.sum() or rest.sum() <= count:
            break
        is_row = fewer
    return is_row


def _draw_items(ax: Any, view: Arranged, rows: Any, points: Floats) -> None:
    """Colour is the date or the place, and shape the phase."""
    from matplotlib.colors import Normalize
    from matplotlib.ticker import MaxNLocator

    places = 1 + np.flatnonzero(np.isin(view.rows, rows))
    colour = places if view.dates is None else as_numbers(view.dates[rows])
    style = {"cmap": "viridis", "norm": Normalize(colour.min(), colour.max()), "rasterized": len(rows) > 2_000}
    phases = np.zeros(len(rows), dtype=int) if view.phases is None else view.phases[rows]
    for k, phase in enumerate(dict.fromkeys(phases.tolist())):
        own, label = phases == phase, "items" if view.phases is None else f"phase {phase}"
        size, marker = 26 if len(rows) <= 150 else 12 if len(rows) <= 1_000 else 4, _MARKERS[k % len(_MARKERS)]
        dots = ax.scatter(
            *points[own].T, size, colour[own], marker=marker, label=label, linewidths=0, zorder=3, **style
        )
    what = "position in the order" if view.dates is None else "estimated date"
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.5, aspect=25, label=what, ticks=MaxNLocator(integer=True))
    if view.dates is not None:
        ticks, words = round_dates(view.dates[rows], 7)
        bar.set_ticks(ticks, labels=words)


def _name_points(ax: Any, points: Floats, names: list[tuple[Floats, Any, str]], urgent: int) -> None:
    """Each name where it runs into no earlier one: beside its point or, for the first `urgent`, down a line."""
    from matplotlib.patheffects import withStroke

    room = np.array([canvas.points_across(ax, axis) for axis in "xy"])
    scale, taken = np.min(0.85 * room / (np.ptp(points, axis=0) + 1e-12)), np.zeros((0, 3))
    turns = np.exp(1j * np.pi * np.array([1, 7, 3, 5, 2, 6, 0, 4]) / 4)
    for k, (point, label, colour) in enumerate(names):
        (x, y), text = point * scale, short(label)
        width = 4.8 * len(text)
        for step in np.outer([5, 16, 28, 42] if k < urgent else [5], turns).ravel():
            is_left = step.real < -1
            start, level = x + step.real - width * is_left, y + step.imag
            if ((taken[:, 0] < start + width) & (start < taken[:, 1]) & (np.abs(taken[:, 2] - level) < 8)).any():
                continue
            taken = np.r_[taken, [[start - 1, start + width + 1, level]]]
            line = {"arrowstyle": "-", "color": colour, "linewidth": 0.4, "shrinkA": 0} if abs(step) > 6 else None
            ax.annotate(
                text,
                point,
                (step.real, step.imag),
                textcoords="offset points",
                ha="right" if is_left else "left",
                va="center",
                color=colour,
                fontsize=7,
                parse_math=False,
                arrowprops=line,
                path_effects=[withStroke(linewidth=1.8, foreground="white")],
                zorder=4,
            )
            break
