"""What the rating method found. It stands apart from the model so that other methods need not compile that."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from constraints.rules import Floats

if TYPE_CHECKING:
    from ranking.strengths.rating import Rating


class Rated(NamedTuple):
    """Each item's strength, and its standard deviation. With no ``model``, they are Bradley-Terry's."""

    strength: Floats
    deviation: Floats
    model: Rating | None = None
