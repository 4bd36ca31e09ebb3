"""The paper's similarities: items are alike when they fare alike against the same opponents."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats
from ranking.model.pairs import Pairs
from seriation.core import limits

_GLM_AUTO_ITEMS = 500
_GLM_ITEMS = 3_000


def default_similarity(pairs: Pairs) -> str:
    return "glm" if pairs.n <= _GLM_AUTO_ITEMS and 2 * (pairs.meetings > 1).sum() > len(pairs.a) else "match"


def similarity_matrix(pairs: Pairs, name: str, contrast: float = 1.0) -> Floats:
    """S, raised entry by entry to the power `contrast`, with its diagonal."""
    n = pairs.n
    what = f"The {name} similarity" + (" with a contrast" if contrast != 1 else ", when it must be formed,")
    instead = "Use similarity='match' with contrast=1, which is never formed."
    limits.require_at_most(n, _GLM_ITEMS if name == "glm" else limits.DENSE_ITEMS, what, instead)
    outcomes = pairs.outcomes().toarray()
    met = pairs.both_ways(pairs.meetings, pairs.meetings).toarray() > 0
    np.fill_diagonal(met, True)
    if name == "cardinal":
        # A pair that never met would pass for identical, so it is masked.
        return np.where(met, 1 - np.abs(outcomes), 0) ** contrast
    np.fill_diagonal(outcomes, 1)
    if name == "match":
        return ((n + outcomes @ outcomes.T) / 2) ** contrast
    from scipy.spatial.distance import pdist, squareform

    # Σ |C_ik − C_jk| over the opponents of both: over all, less the terms where only one met k.
    one_sided = np.abs(outcomes) @ ~met.T
    difference = squareform(pdist(outcomes, "cityblock")) - one_sided - one_sided.T
    common = met.astype(float) @ met.T.astype(float)
    return np.maximum((n + common - difference) / 2, 0) ** contrast
