"""From a Harris matrix, which relates units of soil, to constraints on the units that hold finds."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field

import networkx as nx

from constraints.errors import UnknownItemError
from constraints.kinds import Before
from constraints.labels import ItemIndex


@dataclass
class Stratigraphy:
    """The units of a site and how they lie. What lies below is older, and so comes first.

    A unit is `listed` if it has an entry of its own, and is not only mentioned in a relation.
    """

    units: dict[str, None] = field(default_factory=dict)
    listed: set[str] = field(default_factory=set)
    relations: dict[tuple[str, str], str] = field(default_factory=dict)
    equalities: list[tuple[str, str]] = field(default_factory=list)

    def add_unit(self, unit: str) -> None:
        self.units[unit] = None
        self.listed.add(unit)

    def add_relation(self, older: str, younger: str, source: str) -> None:
        self.units.update({older: None, younger: None})
        self.relations.setdefault((older, younger), source)

    def add_equality(self, unit: str, other: str) -> None:
        self.units.update({unit: None, other: None})
        self.equalities.append((unit, other))

    def constraints(self, items: Iterable[Hashable] | None = None) -> tuple[list[Before], list[str]]:
        """What the relations say of `items` (by default, of every unit), and notes on what was left out.

        Equal units share their relations and stay in free order among themselves. A unit that is not an
        item is dropped, but what it implies is kept: A under X under B gives A before B.
        """
        index = ItemIndex(self.units if items is None else items)
        item_of = {unit: index.items[k] for unit in self.units if (k := index.find(unit)) is not None}
        if self.units and not item_of:
            unit = next(iter(self.units))
            raise UnknownItemError(
                f"No unit of the stratigraphy, such as {unit!r}, is an item of the data. {index.hint(unit)}"
            )
        self._refuse_near_misses(item_of, index)
        layer_of = self._layers()
        finds = defaultdict(list)
        for unit, item in item_of.items():
            finds[layer_of[unit]].append(item)
        layers = nx.DiGraph()
        for (older, younger), source in self.relations.items():
            if not layers.has_edge(layer_of[older], layer_of[younger]):
                layers.add_edge(layer_of[older], layer_of[younger], source=source, units=(older, younger))

        found = []
        for layer in filter(layers.has_node, finds):
            for above, path in _next_with_finds(layers, layer, set(finds)):
                found += [
                    Before(a, b, source=_source(path, a, b))
                    for a in finds[layer]
                    for b in finds[above]
                    if a != b or len(finds[layer]) == 1
                ]
        return found, self._notes(item_of, len(index.items), layers.subgraph(set(layers) - set(finds)))

    def _refuse_near_misses(self, item_of: dict[str, Hashable], index: ItemIndex) -> None:
        """A unit would be dropped as holding no finds, though an item that no unit names is spelled nearly as it."""
        placed = set(item_of.values())
        unplaced = {_loosely(item): item for item in index.items if item not in placed}
        for unit in self.units:
            if unit not in item_of and _loosely(unit) in unplaced:
                raise UnknownItemError(
                    f"The stratigraphy has the unit {unit!r}, and the data the item {unplaced[_loosely(unit)]!r}. "
                    "Spell them alike if they are one, and less alike if not."
                )

    def _layers(self) -> dict[str, str]:
        """For each unit, one name shared by all the units equal to it."""
        layer_of = {unit: unit for unit in self.units}
        for equal in nx.connected_components(nx.Graph(self.equalities)):
            layer_of.update(dict.fromkeys(equal, min(equal)))
        return layer_of

    def _notes(self, item_of: dict[str, Hashable], items: int, barren: nx.DiGraph) -> list[str]:
        notes = []
        if dropped := [unit for unit in self.units if unit not in item_of]:
            notes.append(
                f"{len(dropped)} of the {len(self.units)} stratigraphic units are not in the data "
                f"(such as {', '.join(dropped[:3])}). They were dropped, and the relations they imply kept."
            )
        if unplaced := items - len(item_of):
            notes.append(f"{unplaced} of the {items} items are not in the stratigraphy.")
        knots = [nodes for nodes in nx.strongly_connected_components(barren) if len(nodes) > 1]
        if looped := sorted(set(nx.nodes_with_selfloops(barren)).union(*knots)):
            notes.append(
                "The stratigraphy contradicts itself among units that are not in the data: "
                f"{', '.join(looped[:10])} lie above themselves, directly or through others."
            )
        return notes


def _loosely(label: Hashable) -> str:
    return "".join(str(label).casefold().split()).removesuffix(".0").lstrip("0")


def _next_with_finds(layers: nx.DiGraph, start: str, with_finds: set[str]) -> Iterator[tuple[str, list[dict]]]:
    """The layers with finds that lie above `start` with only barren ones between, and a path to each."""
    seen = set()
    queue: deque[tuple[str, list[dict]]] = deque([(start, [])])
    while queue:
        layer, path = queue.popleft()
        for above, relation in layers[layer].items():
            if above not in seen:
                seen.add(above)
                if above in with_finds:
                    yield above, [*path, relation]
                else:
                    queue.append((above, [*path, relation]))


def _source(path: list[dict], a: Hashable, b: Hashable) -> str:
    if len(path) == 1 and path[0]["units"] == (str(a), str(b)):
        return str(path[0]["source"])
    steps = [f"{step['units'][0]} under {step['units'][1]}, {step['source']}" for step in path]
    return "from " + "; ".join(steps if len(steps) <= 6 else [*steps[:3], "...", *steps[-3:]])
