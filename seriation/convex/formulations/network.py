"""The permutahedron as the inputs that a relaxed sorting network can sort (Goemans, 2015)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np

from constraints.rules import Ints
from seriation.convex.formulations.base import Formulation
from seriation.core import limits


def sorting_layers(n: int) -> Iterator[tuple[Ints, Ints]]:
    """Batcher's merge exchange for any n: in each layer, the wires that get the smaller and larger values."""
    top = 1 << max(n - 1, 1).bit_length() - 1
    stride = top
    while stride:
        apart, phase, merged = stride, 0, top
        while True:
            wires = np.arange(max(n - apart, 0))
            wires = wires[wires & stride == phase]
            yield wires, wires + apart
            if merged == stride:
                break
            apart, phase, merged = merged - stride, stride, merged // 2
        stride //= 2


class Network(Formulation):
    """Each comparator keeps its inputs' sum, and its lower output is below both. Needs n log² n variables."""

    most_items = limits.NETWORK_ITEMS

    def constraints(self, x: Any) -> list[Any]:
        carried, count = np.arange(self.n), self.n
        comparators = []
        for low, high in sorting_layers(self.n):
            outputs = count + np.arange(2 * len(low)).reshape(2, -1)
            comparators.append(np.vstack([carried[low], carried[high], outputs]))
            carried[low], carried[high] = outputs
            count += outputs.size
        a, b, smaller, larger = np.hstack(comparators)
        value = cp.hstack([x, cp.Variable(count - self.n)])
        return [
            value[a] + value[b] == value[smaller] + value[larger],
            value[smaller] <= value[a],
            value[smaller] <= value[b],
            value[carried] == self.vertex,
        ]
