"""The ways in which constraints can be refused."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any


class ConstraintError(ValueError):
    """A constraint is malformed, or the constraints cannot be used."""


class UnknownItemError(ConstraintError):
    """A constraint names an item that the data do not hold."""


class ContradictionError(ConstraintError):
    """No order keeps every hard constraint.

    ``conflict`` lists constraints that cannot all hold, though they can once any one of them is removed.
    """

    def __init__(self, message: str, conflict: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.conflict = list(conflict)


class UndecidedError(ConstraintError):
    """No order was found in the time allowed. One may still exist."""
