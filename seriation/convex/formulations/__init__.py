"""Ways to say "x is in the permutahedron" to a solver. To add one, subclass `Formulation` in a new file here."""

from __future__ import annotations

import importlib
import pkgutil
from abc import ABC, abstractmethod
from functools import cache
from typing import Any, ClassVar

import numpy as np

from constraints.rules import Floats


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

    def sampler(self) -> Floats | None:
        """After a solve, a matrix that maps increasing vectors to wishes, if the formulation has one."""
        return None


@cache
def formulations() -> dict[str, type[Formulation]]:
    """Every formulation, under the name of its file."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return dict(sorted((kind.__module__.rpartition(".")[2], kind) for kind in Formulation.__subclasses__()))
