"""What a formulation is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from constraints.rules import Floats
from seriation.core import limits

Sampler = Callable[[np.random.Generator], Floats]


class Formulation(ABC):
    """A convex set that holds every order. Subclass it, and pass the class to `relax` as its `formulation`.

    An order's centred positions, p − (n + 1)/2, are a rearrangement of ``self.vertex``, which runs from −(n − 1)/2 to
    (n − 1)/2 over ``self.n`` items. The tightest such set is their convex hull, the permutahedron. Only `constraints`
    must be written. ``most_items`` is the largest n that `relax` accepts.

    The proof of a bound does not rely on these constraints. So a set that cuts off an order by mistake raises
    ``value``, and never makes a bound false.

    >>> import cvxpy as cp
    >>> import seriation
    >>> class Ball(seriation.Formulation):
    ...     def constraints(self, x):
    ...         return [cp.sum(x) == 0, cp.norm(x) <= cp.norm(self.vertex)]
    >>> graves = seriation.datasets.load("munsingen")
    >>> known = "G1 first\\nG2 at 2\\nG59 last"
    >>> ball, hull = (seriation.relax(graves, known, formulation=each) for each in (Ball, "cuts"))
    >>> ball.own_bound < 1.001 * hull.own_bound
    True
    """

    most_items: ClassVar[int] = limits.CONVEX_ITEMS

    def __init__(self, n: int) -> None:
        self.n = n
        self.vertex = np.arange(n) - (n - 1) / 2

    @abstractmethod
    def constraints(self, x: Any) -> Any:
        """The cvxpy constraint, or a list of them, on the variable x of centred positions in input order."""

    def cuts(self, x: Any) -> Any:
        """Further constraints that the solution in ``x.value`` breaks. It is solved again until there are none."""
        return []

    def sampler(self) -> Sampler | None:
        """After a solve, a function from a NumPy generator to n numbers, which `Relaxation.round` sorts for a sample.

        By default there is none, and a sample is the solution with noise.
        """
        return None
