"""The shortest path that keeps the constraints, or the shortest tour."""

from __future__ import annotations

from collections.abc import Callable
from itertools import permutations

import numpy as np

from constraints.rules import Ints, order_of, positions_of
from seriation.model.losses.path import Path
from seriation.rounding import Candidate, Rounder, best_of
from seriation.shapes.ring import cut_open
from seriation.spectral.fiedler import with_input_order

_ENUMERATED_ITEMS = 7
_OTHER_CUTS = 8


def short_path(loss: Path, rounder: Rounder, outline: Ints, more_starts: Callable[[], list[Ints]] = list) -> Ints:
    """`outline` is an order to start from. More are asked for only if the free answer breaks a rule."""
    from seriation.refine.walking import greedy_walk, shortened

    rounder, n = rounder.judged_by(loss, loss.weight_scale), len(outline)
    free, rules = rounder.unconstrained(), rounder.rules
    starts = [free.price(positions) for positions in (outline, greedy_walk(loss.distance))]
    best = shortened(loss.distance, free, starts, loss.is_closed).positions

    def opened(positions: Ints) -> Ints:
        if loss.is_closed:
            return cut_open(positions, loss.steps(positions), rules)
        return min(with_input_order(positions), n + 1 - with_input_order(positions), key=rules.missed_by)

    if not rules.broken_weight(best := opened(best)):
        return best
    wishes = [best, opened(outline), *more_starts()]
    if loss.is_closed:  # The search keeps a tour's first item.
        wishes += [(best - 1 + cut) % n + 1 for cut in range(1, n, 1 + n // _OTHER_CUTS)]
    starts = list(map(rounder.round_either_way, wishes))
    if n <= _ENUMERATED_ITEMS:
        return _enumerated(loss, rounder, best_of(starts)).positions
    return shortened(loss.distance, rounder, starts, loss.is_closed).positions


def _enumerated(loss: Path, rounder: Rounder, best: Candidate) -> Candidate:
    orders = np.array(list(permutations(range(len(loss.distance)))))
    lengths = loss.distance[orders, np.roll(orders, 1, axis=1)][:, 0 if loss.is_closed else 1 :].sum(axis=1)
    for k in order_of(lengths):
        if lengths[k] >= best.cost:
            break
        best = best_of([best, rounder.price(positions_of(orders[k]))])
    return best
