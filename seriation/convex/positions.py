"""What `extra` is given."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from cvxpy.atoms.affine.wraps import Wrap

from seriation.errors import InputError


class Positions(Wrap):
    """The cvxpy vector of positions, on the scale 1..n. ``labels`` lists the items in the same order."""

    def __init__(self, expression: Any, labels: Sequence[Hashable]) -> None:
        self.labels = list(labels)
        super().__init__(expression)

    def copy(self, args: list[Any] | None = None, id_objects: Any = None) -> Any:
        """cvxpy copies an expression to rewrite it, and then needs only what is wrapped."""
        return (args or self.args)[0]

    def before(self, a: Any, b: Any) -> Any:
        raise InputError("Only formulation='pairs' has variables for pairs. Here, say x[i] + 1 <= x[j].")

    def product(self, first: Any, second: Any) -> Any:
        return self.before(first, second)
