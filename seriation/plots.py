"""Pictures of orders. Each draws on the matplotlib axes given, or on new ones, and returns them."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from constraints.arcs import Arcs, without_implied
from constraints.kinds import Landmark
from constraints.rules import Rules
from constraints.text import as_constraints
from seriation.errors import InputError, counted
from seriation.model.measures.products import scaled_rows
from seriation.pipeline.scoring import indices_of, labels_of
from seriation.views import canvas
from seriation.views.canvas import BLUE, GREY, SKY, VERMILION, axes_or_new, label_ticks, short

if TYPE_CHECKING:
    from seriation.results.intervals import Stability
    from seriation.results.ordering import Ordering

__all__ = ["before_after", "ford", "hasse", "intervals", "matrix", "side_by_side"]


def matrix(result: Ordering, ax: Any = None, *, ordered: bool = True) -> Any:
    """The matrix or table, in the result's order or as given. Darker is more alike, or more of a feature.

    Beyond 400 rows or columns, each pixel is the mean of a block.
    """
    from matplotlib.colors import PowerNorm

    ax, problem = axes_or_new(ax), result._problem
    data, is_table = problem.data, problem.kind == "table"
    rows = result.indices if ordered else np.arange(problem.n)
    columns = result._column_indices if ordered else np.arange(data.values.shape[1])
    values, what = data.values, "value" if is_table else problem.kind
    if problem.measure == "brainerd-robinson":
        values, what = scaled_rows(values, values.sum(axis=1)), "share of the row"
    image = canvas.binned(values, rows, columns)
    # A similarity's diagonal says nothing, and would use up the scale.
    shown = image[~np.eye(len(image), dtype=bool)] if not is_table and len(image) > 1 else image
    low, high = shown.min(), max(shown.max(), np.nextafter(shown.min(), np.inf))
    is_skewed = shown.mean() - low < 0.1 * (high - low)
    cells = canvas.show_cells(
        ax,
        image,
        [data.row_labels[i] for i in rows],
        [data.column_labels[j] for j in columns],
        cmap="Blues_r" if problem.kind == "distance" else "Blues",
        norm=PowerNorm(0.5 if is_skewed else 1, low, high, clip=True),
    )
    if ordered and len(np.unique(shown)) > 2:
        ax.figure.colorbar(cells, ax=ax, shrink=0.5, aspect=25, label=what)
    ax.set_title("In order" if ordered else "As given")
    return ax


def before_after(result: Ordering, axes: Any = None) -> Any:
    """`matrix` as given and in order, on a pair of axes."""
    axes = axes_or_new(axes, 13, 6.5, columns=2)
    matrix(result, axes[0], ordered=False)
    matrix(result, axes[1])
    return axes


def ford(result: Ordering, ax: Any = None) -> Any:
    """A Ford, or battleship, diagram of a table: a bar's width is that feature's share of that item."""
    problem = result._problem
    table = problem.data.values
    if problem.kind != "table" or table.min() < 0:
        raise InputError("A Ford diagram needs a table of counts. For this result, use plots.matrix.")
    ax = axes_or_new(ax, 10, 7)
    columns = result._column_indices
    shares = canvas.binned(scaled_rows(table, table.sum(axis=1)), result.indices, columns)
    widths = shares.max(axis=0) + 0.04 * (shares.max() or 1)
    centres = np.cumsum(widths) - widths / 2
    edges = np.linspace(0.5, problem.n + 0.5, len(shares) + 1)
    for k, (centre, share) in enumerate(zip(centres, shares.T, strict=True)):
        half = np.append(share, 0) / 2
        ax.axvline(centre, color="0.9", linewidth=0.5, zorder=0)
        ax.fill_betweenx(edges, centre - half, centre + half, step="post", color=(BLUE, SKY)[k % 2], linewidth=0)
    ax.set(xlim=(0, widths.sum()), ylim=(problem.n + 0.5, 0.5), xticks=[], title="Share of each feature")
    label_ticks(ax, "y", result.order)
    if len(centres) == len(columns):
        # Rare features are narrow, so a name is left out where it would run into the one before.
        room, named = 7 * widths.sum() / canvas.points_across(ax, "x"), [0]
        for k in range(1, len(centres)):
            if centres[k] - centres[named[-1]] >= room:
                named.append(k)
        names = [short(problem.data.column_labels[columns[k]]) for k in named]
        ax.set_xticks(centres[named], names, rotation=90, fontsize=7, parse_math=False)
    return ax


def intervals(stability: Stability, ax: Any = None) -> Any:
    """Each item's position, with its 95% interval."""
    ax, table = axes_or_new(ax), stability.to_frame()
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
    ax.set(xlim=(0, n + 1), ylim=(n + 1, 0), xlabel="position", title="Where each item could stand")
    ax.xaxis.get_major_locator().set_params(integer=True)
    label_ticks(ax, "y", table.index.tolist())
    ax.legend(loc="upper right", frameon=False)
    return ax


def side_by_side(first: Any, second: Any, ax: Any = None, *, names: tuple[str, str] = ("first", "second")) -> Any:
    """Two orders of the same items, as results or lists of labels, with a line joining each item's places.

    Of more than 400 items, evenly spaced ones are drawn.
    """
    from matplotlib.collections import LineCollection

    ax = axes_or_new(ax, 6, 7)
    left = labels_of(first)
    origin, n = indices_of(second, left), len(left)
    shown = np.unique(np.linspace(0, n - 1, min(n, canvas.MOST_PIXELS)).astype(int))
    lines = [[(0, int(origin[k]) + 1), (1, k + 1)] for k in shown.tolist()]
    colours = np.select([shown < origin[shown], shown > origin[shown]], [BLUE, VERMILION], GREY)
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=1.4 if n <= 80 else 0.4))
    right = ax.secondary_yaxis("right")
    ax.set(xlim=(0, 1), ylim=(n + 0.5, 0.5), title="Blue rises, orange falls")
    ax.set_xticks([0, 1], names, parse_math=False)
    label_ticks(ax, "y", left)
    label_ticks(right, "y", [left[k] for k in origin], room=canvas.points_across(ax, "y"))
    ax.spines[["top", "bottom"]].set_visible(False)
    return ax


def hasse(constraints: Any, ax: Any = None) -> Any:
    """The "before" relations among constraints, or among a result's, from left to right and with none implied.

    Soft relations are dashed, and those that a result broke are orange. A small dot joins two phases.
    """
    from matplotlib.collections import LineCollection

    ax = axes_or_new(ax, 9, 6)
    given = as_constraints(getattr(constraints, "constraints", constraints))
    labels = getattr(constraints, "order", None) or _labels_in(given)
    everything = Rules.compile(given, labels)
    all_arcs = Arcs.of(everything)
    undrawn = len(given) - len(set(all_arcs.owner[all_arcs.is_forward]))
    rules = everything.select(everything.distance >= 1)
    if Arcs.of(rules.hard).depth is not None:
        rules = without_implied(rules)
    arcs = Arcs.of(rules)
    tail, head, owner = (array[arcs.is_forward].tolist() for array in (arcs.tail, arcs.head, arcs.owner))
    lost = set(getattr(constraints, "broken", ()))
    place = _layered(
        arcs.forward_graph, [(a, b) for a, b, k in zip(tail, head, owner, strict=True) if given[k] not in lost]
    )
    ax.add_collection(
        LineCollection(
            [_curve(place[a], place[b]) for a, b in zip(tail, head, strict=True)],
            colors=[VERMILION if given[k] in lost else GREY for k in owner],
            linestyles=["solid" if given[k].weight is None else "dashed" for k in owner] or "solid",
            linewidths=0.9 if len(tail) < 300 else 0.3,
            alpha=min(1.0, max(0.15, 500 / (len(tail) + 1))),
        )
    )
    x, y = np.array(list(place.values())).reshape(-1, 2).T
    ax.scatter(x, y, s=10 if len(place) < 300 else 1.5, color=BLUE, zorder=2)
    names = {node: short(labels[node]) for node in place if node < arcs.n}
    layers = np.bincount(x.astype(int), minlength=1)
    longest = max(map(len, names.values()), default=1)
    size = min(
        9,
        canvas.points_across(ax, "y") / (1.7 * layers.max() + 1),
        1.5 * canvas.points_across(ax, "x") / (len(layers) * (longest + 1)),
    )
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": BLUE, "linewidth": 0.7}
    for node, name in names.items() if size >= 4 else ():
        ax.text(*place[node], name, fontsize=size, ha="center", va="center", bbox=box, parse_math=False)
    title = "What comes before what, from left to right"
    ax.set_title(title + (f"\n({counted(undrawn, 'other constraint')} not drawn)" if undrawn else ""))
    ax.set(xlim=(-0.6, len(layers) - 0.4), ylim=(1, 0))
    ax.set_axis_off()
    return ax


def _curve(start: tuple[float, float], end: tuple[float, float]) -> Any:
    """An edge that skips a column, or runs backwards, is bowed so that it hides behind no node or other edge."""
    along = np.linspace(0, 1, 12)[:, None]
    bow = 0.0 if end[0] - start[0] == 1 else 0.2
    return (1 - along) * start + along * end - along * (1 - along) * (0, bow)


def _labels_in(constraints: list[Any]) -> list[Any]:
    sides = (side for c in constraints for rule in c.separations(1) for side in (rule.earlier, rule.later))
    return sorted({label for side in sides for label in side} - {Landmark.ORIGIN}, key=str)


def _layered(graph: nx.DiGraph, kept: list[tuple[int, int]]) -> dict[int, tuple[float, float]]:
    """A column for each generation, in which a node stands near the mean height of its predecessors."""
    ordering = nx.DiGraph(kept)
    ordering.add_nodes_from(graph)
    knots = nx.condensation(ordering)
    columns = defaultdict(list)
    for x, generation in enumerate(nx.topological_generations(knots)):
        columns[x] = sorted(node for knot in generation for node in knots.nodes[knot]["members"])
    place: dict[int, tuple[float, float]] = {}
    for x, nodes in columns.items():
        nodes.sort(key=lambda node: np.mean([place[p][1] for p in graph.predecessors(node) if p in place] or [0.5]))
        place |= {node: (x, (k + 0.5) / len(nodes)) for k, node in enumerate(nodes)}
    return place
