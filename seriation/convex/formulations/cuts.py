"""The permutahedron by its facets, each added only once it is violated."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import order_of
from seriation.convex.formulations.base import Formulation

_CUTS_PER_ROUND = 30
_TOLERANCE = 2e-5


class Cuts(Formulation):
    """The sum is fixed, and any k positions sum to at least 1 + 2 + … + k. Needs only n variables."""

    def constraints(self, x: Any) -> list[Any]:
        return [np.ones(self.n) @ x == 0, x >= self.vertex[0], x <= self.vertex[-1]]

    def cuts(self, x: Any) -> list[Any]:
        order = order_of(x.value)
        size = np.arange(1, self.n)
        least = np.cumsum(self.vertex)[:-1]
        shortfall = (least - np.cumsum(x.value[order])[:-1]) / np.minimum(size, self.n - size)
        violated = size[shortfall > _TOLERANCE * self.n]
        if not len(violated):
            return []
        bands = np.array_split(violated, min(len(violated), _CUTS_PER_ROUND))
        chosen = np.array([band[shortfall[band - 1].argmax()] for band in bands])
        # The sum is zero, so a cut on many items is also one on the few others, and sparser.
        rows = np.zeros((len(chosen), self.n))
        for row, k in zip(rows, chosen, strict=True):
            row[order[:k] if 2 * k <= self.n else order[k:]] = 1 / k if 2 * k <= self.n else 1 / (k - self.n)
        return [sparse.csr_array(rows) @ x >= least[chosen - 1] / np.minimum(chosen, self.n - chosen)]
