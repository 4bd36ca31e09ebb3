"""What a loss is, and the plainest one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from constraints.rules import Floats, Ints
from seriation.model.similarity import Similarity, Stored


class Loss(ABC):
    """The cost of each order of one similarity. A Robinson order must be among the cheapest.

    ``weight_scale`` is the loss of a random order as a share of its 2-SUM, so that a soft constraint's weight
    means the same under every loss.
    """

    weight_scale = 1.0

    def __init__(self, similarity: Similarity) -> None:
        self.similarity = similarity

    @abstractmethod
    def __call__(self, positions: Ints) -> float: ...


class Squared(Loss):
    """2-SUM, which the stages minimise directly."""

    def __call__(self, positions: Ints) -> float:
        return self.similarity.two_sum(positions)


class Reweighted(Loss):
    """A loss that is minimised through a series of 2-SUM problems."""

    @abstractmethod
    def tangent(self, positions: Ints | None, weights: Any = 1.0) -> Stored:
        """The similarity, times `weights`, whose 2-SUM touches the loss at these positions and lies above it."""

    @property
    @abstractmethod
    def start_weights(self) -> list[Floats]:
        """Weights on the similarities that lead to different starts, the most selective last."""
