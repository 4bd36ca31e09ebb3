"""The path loss: the sum of the dissimilarities between neighbours."""

from __future__ import annotations

from constraints.rules import Floats, Ints, order_of
from seriation.model.losses.base import Loss
from seriation.model.similarity import Similarity, two_sum_unit


class Path(Loss):
    """A path that `is_closed` also returns from the last item to the first."""

    def __init__(self, similarity: Similarity, distance: Floats, is_closed: bool = False) -> None:
        super().__init__(similarity)
        self.distance, self.is_closed = distance, is_closed
        self.weight_scale = (float(distance.mean()) or 1.0) / two_sum_unit(similarity)

    def steps(self, positions: Ints) -> Floats:
        """The distance to each place from the one before it, and to the first from the last."""
        order = order_of(positions)
        return self.distance[order, order[range(-1, len(order) - 1)]]

    def __call__(self, positions: Ints) -> float:
        return float(self.steps(positions)[0 if self.is_closed else 1 :].sum())
