"""What a formulation is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from constraints.rules import Floats

Sampler = Callable[[np.random.Generator], Floats]


class Formulation(ABC):
    """The permutahedron, centred: the convex hull of the rearrangements of ``self.vertex``."""

    most_items: ClassVar[int]

    def __init__(self, n: int) -> None:
        self.n = n
        self.vertex = np.arange(n) - (n - 1) / 2

    @abstractmethod
    def constraints(self, x: Any) -> list[Any]:
        """The cvxpy constraints to start from, on the centred positions x."""

    def cuts(self, x: Any) -> list[Any]:
        """Further constraints that the solution in ``x.value`` breaks. None, if the first were complete."""
        return []

    def sampler(self) -> Sampler | None:
        """After a solve, a way to draw wishes from the solution, if the formulation has one."""
        return None
