"""What a method is, and what it finds."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from constraints.rules import Floats, Ints
from seriation.core import limits
from seriation.core.run import Stage
from seriation.model.losses.base import Loss
from seriation.model.problem import Problem
from seriation.posterior.inference import Posterior
from seriation.rounding import Rounder


class Solution(NamedTuple):
    """What a method found, in the units of the similarity that it worked on.

    ``minimised`` names a loss that is reported beside 2-SUM, and gives its value. ``posterior`` is the model of the
    items' times, if one was fitted.
    """

    positions: Ints
    coordinate: Floats
    bound: float
    stages: list[Stage]
    model: str = ""
    minimised: tuple[str, Callable[[Ints], float]] | None = None
    posterior: Posterior | None = None


class Method(NamedTuple):
    """``solve`` takes the problem, a rounder, the kind of loss, and the positions of an earlier order if any."""

    solve: Callable[[Problem, Rounder, type[Loss], Ints | None], Solution]
    takes_any_loss: bool = True
    needs_table: bool = False
    most_items: int = limits.ITEMS
    beyond_that: str = ""


def along(positions: Ints, coordinate: Floats) -> Floats:
    """The continuous solution, reflected if need be to run the same way as the order."""
    return coordinate if coordinate @ (positions - positions.mean()) >= 0 else 2 * coordinate.mean() - coordinate
