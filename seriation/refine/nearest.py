"""The feasible order nearest to a wish, by annealing Σ (p_i − wished place)²."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.model.kernels import Gram
from seriation.model.similarity import spread
from seriation.rounding import Candidate, Rounder, best_of

_MOST_SWAPS = 6_000_000


def nearest_order(wish: Floats, rounder: Rounder, unit: float) -> Ints:
    """`unit` is what a soft weight of 1 is worth in the rounder. Here it is one item's share of the spread."""
    n, run, wished = len(wish), rounder.run, positions_of(order_of(wish))
    if not rounder.rules.broken_weight(wished):
        return wished
    near = rounder.judged_by(
        lambda positions: float(np.sum((positions - wished) ** 2.0)), (spread(n) or 1.0) / n / unit
    )
    best = near.round(wished)
    if run.is_out_of_time():
        return best.positions
    from seriation.refine.anneal import Annealer

    # With c for the centred wish, 2-SUM on the kernel ccᵀ/V is a constant less (cᵀp)²/V, which near the wish
    # changes as the squared distance from it does.
    factor = (wished[:, None] - (n + 1) / 2) / np.sqrt(spread(n))
    annealer = Annealer(Gram(factor, offset=float(factor.max() ** 2)), near, best.positions, run)
    swaps = min(2_000 * n, _MOST_SWAPS)

    def anneal(attempt: int) -> Candidate:
        heats = np.r_[np.geomspace(1 + best.cost / 4**attempt / np.sqrt(n), 0.2, 18), 0, 0]
        return near.price(annealer.anneal(best.positions, heats, swaps, swaps // 20, run.rng(9, attempt)))

    return best_of([best, *run.map(anneal, range(4 if n <= 300 else 2))]).positions
