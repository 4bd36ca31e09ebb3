"""The picture of what comes before what."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from constraints import Constraint, Dated
from constraints.arcs import Arcs, without_implied
from constraints.kinds import Landmark
from constraints.rules import Rules
from seriation.errors import counted
from seriation.views import canvas
from seriation.views.arranged import numbers_of
from seriation.views.canvas import BLUE, GREY, SKY, VERMILION, axes_or_new, short
from seriation.views.lettering import lettered

_MOST_LAYERED = 600
_SMALLEST_NAME = 5.0


@lettered
def draw_hasse(
    given: list[Constraint], labels: Sequence[Hashable] | None, lost: set[Constraint], ax: Any, items: Any = None
) -> Any:
    ax, is_ordered = axes_or_new(ax, 9, 6), labels is not None
    labels = labels or _labels_in(given)
    graph, undrawn = _relations(given, labels, lost)
    if items is not None:
        graph = _among(graph, numbers_of(items, labels, "item"))
    names = {node: short(labels[node]) for node in graph if node < len(labels)}
    place = _layered(graph)
    layers = np.bincount([int(x) for x, _ in place.values()], minlength=1)
    size = min(
        9,
        canvas.points_across(ax, "y") / (1.7 * layers.max() + 1),
        1.5 * canvas.points_across(ax, "x") / (len(layers) * (max(map(len, names.values()), default=1) + 1)),
    )
    edges = len(graph.edges)
    if size >= _SMALLEST_NAME and edges <= _MOST_LAYERED and _crossings(graph, place) <= edges / 2 + 10:
        _draw_edges(ax, graph, [_curve(place[a], place[b]) for a, b in graph.edges])
        ax.scatter(*np.array(list(place.values())).reshape(-1, 2).T, s=10, color=BLUE, zorder=2)
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": BLUE, "linewidth": 0.7}
        for node, name in names.items():
            ax.text(*place[node], name, fontsize=size, ha="center", va="center", bbox=box, parse_math=False)
        ax.set(xlim=(-0.6, len(layers) - 0.4), ylim=(1, 0))
        ax.set_axis_off()
        title = "What comes before what, from left to right" if names else "No constraint puts one item before another"
    else:
        order = sorted(names) if is_ordered else sorted(names, key=place.__getitem__)
        _draw_grid(ax, graph, {node: names[node] for node in order})
        title = "Where the row is known to come before the column"
    ax.set_title(title + (f"\n({counted(undrawn, 'other constraint')} not drawn)" if undrawn else ""))
    return ax


def _relations(given: list[Constraint], labels: Sequence[Hashable], lost: set[Constraint]) -> tuple[nx.DiGraph, int]:
    """Those that no others imply, and the number of constraints that put nothing before anything."""
    everything = Rules.compile(given, labels)
    all_arcs = Arcs.of(everything)
    undrawn = len(set(range(len(given))) - {*all_arcs.owner[all_arcs.is_forward], *everything.dates.binding.owner})
    rules = everything.select((everything.distance >= 1) & (everything.is_stated | everything.is_hard))
    if Arcs.of(rules.hard).depth is not None:
        rules = without_implied(rules)
    arcs, graph = Arcs.of(rules), nx.DiGraph()
    for a, b, k in zip(*(array[arcs.is_forward].tolist() for array in (arcs.tail, arcs.head, arcs.owner)), strict=True):
        graph.add_edge(a, b, is_soft=np.isfinite(rules.weight[k]), gave_way=k < len(given) and given[k] in lost)
    return graph, undrawn


def _kept(graph: nx.DiGraph, is_wanted: Callable[[Any], bool] = lambda edge: not edge["gave_way"]) -> nx.DiGraph:
    return nx.subgraph_view(graph, filter_edge=lambda a, b: is_wanted(graph[a][b]))


def _among(graph: nx.DiGraph, nodes: list[int]) -> nx.DiGraph:
    hard, part = _kept(graph, lambda edge: not edge["is_soft"]), nx.DiGraph()
    part.add_nodes_from(nodes)
    part.add_edges_from((a, b) for a in nodes if a in hard for b in nx.descendants(hard, a).intersection(nodes))
    part = nx.transitive_reduction(part) if nx.is_directed_acyclic_graph(part) else part
    nx.set_edge_attributes(part, False, "is_soft")
    nx.set_edge_attributes(part, False, "gave_way")
    part.add_edges_from(edge for edge in graph.subgraph(nodes).edges(data=True) if edge[2]["is_soft"])
    return part


def _draw_edges(ax: Any, graph: nx.DiGraph, curves: list[Any]) -> None:
    from matplotlib.collections import LineCollection

    edges = [edge for *_, edge in graph.edges(data=True)]
    ax.add_collection(
        LineCollection(
            curves,
            colors=[VERMILION if edge["gave_way"] else GREY for edge in edges],
            linestyles=["dashed" if edge["is_soft"] else "solid" for edge in edges] or "solid",
            linewidths=0.9 if len(edges) < 100 else 0.6 if len(edges) < 300 else 0.3,
            alpha=min(1.0, max(0.15, 500 / (len(edges) + 1))),
        )
    )


def _draw_grid(ax: Any, graph: nx.DiGraph, names: dict[int, str]) -> None:
    """A row and a column for each item. Unlike lines, cells cannot cross, however many there are."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    nodes = list(names)[:: 1 + len(names) // canvas.MOST_PIXELS]
    kept, place = nx.DiGraph(_kept(graph)), {node: k for k, node in enumerate(nodes)}
    cells = np.zeros((len(nodes), len(nodes)))
    for node in nodes:
        cells[place[node], [place[later] for later in nx.descendants(kept, node) if later in place]] = 1
    for a, b, edge in graph.subgraph(nodes).edges(data=True):
        cells[place[a], place[b]] = 4 if edge["gave_way"] else 3 if edge["is_soft"] else 2
    shown, colours = [names[node] for node in nodes], ["white", "0.85", BLUE, SKY, VERMILION]
    canvas.show_cells(ax, cells, shown, shown, cmap=ListedColormap(colours), vmin=-0.5, vmax=4.5)
    kinds = {1: "follows from others", 2: "hard", 3: "soft", 4: "gave way"}
    keys = [Patch(color=colours[k], label=kind) for k, kind in kinds.items() if (cells == k).any()]
    ax.legend(handles=keys, loc="lower left", frameon=False)


def _crossings(graph: nx.DiGraph, place: dict[int, tuple[float, float]]) -> int:
    start, end = (np.array([complex(*place[edge[k]]) for edge in graph.edges])[:, None] for k in (0, 1))
    sides = [((point.T - start) * (end - start).conj()).imag for point in (start, end)]
    is_split = sides[0] * sides[1] < -1e-12
    return int((is_split & is_split.T).sum()) // 2


def _curve(start: tuple[float, float], end: tuple[float, float]) -> Any:
    """An edge that skips a column, or runs backwards, is bowed so that it hides behind no node or other edge."""
    along = np.linspace(0, 1, 12)[:, None]
    bow = (0, 0) if end[0] - start[0] == 1 else (1.6, 0) if end[0] == start[0] else (0, 0.2)
    return (1 - along) * start + along * end - along * (1 - along) * bow


def _labels_in(constraints: list[Any]) -> list[Any]:
    sides = (side for c in constraints for rule in c.separations(1) for side in (rule.earlier, rule.later))
    dated = {c.item for c in constraints if isinstance(c, Dated)}
    return sorted(dated | {label for side in sides for label in side} - {Landmark.ORIGIN}, key=str)


def _layered(graph: nx.DiGraph) -> dict[int, tuple[float, float]]:
    """A column for each generation, in which a node stands near the mean height of its neighbours."""
    knots = nx.condensation(_kept(graph))
    columns = [
        sorted(node for knot in generation for node in knots.nodes[knot]["members"])
        for generation in nx.topological_generations(knots)
    ]
    place: dict[int, tuple[float, float]] = {}
    for _ in range(1 if len(graph.edges) > _MOST_LAYERED else 6):
        for x, nodes in enumerate(columns):
            nodes.sort(key=lambda a: np.mean([place[b][1] for b in nx.all_neighbors(graph, a) if b in place] or [0.5]))
            place |= {node: (x, (k + 0.5) / len(nodes)) for k, node in enumerate(nodes)}
    return place
