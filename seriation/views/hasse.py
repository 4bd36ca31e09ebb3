"""The picture of what comes before what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np

from constraints import Constraint, Dated
from constraints.arcs import Arcs, without_implied
from constraints.kinds import Landmark
from constraints.rules import Rules
from seriation.errors import counted
from seriation.views import canvas
from seriation.views.canvas import BLUE, GREY, VERMILION, axes_or_new, short
from seriation.views.lettering import lettered


@lettered
def draw_hasse(given: list[Constraint], labels: Sequence[Hashable] | None, lost: set[Constraint], ax: Any) -> Any:
    from matplotlib.collections import LineCollection

    ax = axes_or_new(ax, 9, 6)
    labels = labels or _labels_in(given)
    everything = Rules.compile(given, labels)
    all_arcs = Arcs.of(everything)
    undrawn = len(set(range(len(given))) - {*all_arcs.owner[all_arcs.is_forward], *everything.dates.binding.owner})
    rules = everything.select((everything.distance >= 1) & (everything.is_stated | everything.is_hard))
    gave_way = {k for k, constraint in enumerate(given) if constraint in lost}
    if Arcs.of(rules.hard).depth is not None:
        rules = without_implied(rules)
    arcs = Arcs.of(rules)
    tail, head, owner = (array[arcs.is_forward].tolist() for array in (arcs.tail, arcs.head, arcs.owner))
    place = _layered(
        arcs.forward_graph, [(a, b) for a, b, k in zip(tail, head, owner, strict=True) if k not in gave_way]
    )
    ax.add_collection(
        LineCollection(
            [_curve(place[a], place[b]) for a, b in zip(tail, head, strict=True)],
            colors=[VERMILION if k in gave_way else GREY for k in owner],
            linestyles=["solid" if np.isinf(rules.weight[k]) else "dashed" for k in owner] or "solid",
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
    dated = {c.item for c in constraints if isinstance(c, Dated)}
    return sorted(dated | {label for side in sides for label in side} - {Landmark.ORIGIN}, key=str)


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
