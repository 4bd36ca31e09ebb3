"""A replicate of a chosen order, without holding the whole contest of models again."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.core.run import Run
from seriation.model.similarity import Similarity, spread
from seriation.spectral.laplacian import Laplacian

_STEPS = 2
_OWN_SHARE = 0.5


def shifted(reference: Ints, similarity: Similarity, run: Run, rng: np.random.Generator) -> Floats:
    """Where the items go when a few steps of continuation fit the order to a redrawn similarity.

    An item whose features all agree does not shift, though they may all be off together. So each takes half of
    its own shift, and a Gaussian error as large as the mean shift of all.
    """
    n, positions = len(reference), reference
    if similarity.degree.any():
        is_connected = not similarity.components.any()
        laplacian = Laplacian(similarity, run, 0.0 if is_connected else similarity.two_sum(reference) / spread(n))
        for _ in range(_STEPS):
            positions = positions_of(order_of(laplacian.solve(positions - (n + 1) / 2)))
    shift = positions - reference
    error = np.abs(shift).mean() * rng.normal(size=n)
    return reference + _OWN_SHARE * shift + error
