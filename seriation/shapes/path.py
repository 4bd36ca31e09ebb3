"""The shortest path that keeps the constraints, or the shortest tour."""

from __future__ import annotations

from constraints.rules import Ints
from seriation.model.losses.path import Path
from seriation.rounding import Rounder
from seriation.shapes.ring import cut_open
from seriation.spectral.fiedler import with_input_order


def short_path(loss: Path, rounder: Rounder, outlines: list[Ints]) -> Ints:
    """`outlines` are orders to start from. They need not keep the rules."""
    from seriation.refine.walking import greedy_walk, shortened

    rounder = rounder.judged_by(loss, loss.weight_scale)
    free, rules = rounder.unconstrained(), rounder.rules
    starts = [free.price(positions) for positions in (*outlines, greedy_walk(loss.distance))]
    best = shortened(loss.distance, free, starts, loss.is_closed).positions

    def opened(positions: Ints) -> Ints:
        return cut_open(positions, loss.steps(positions), rules) if loss.is_closed else positions

    best = opened(best)
    if not loss.is_closed:
        best = min(with_input_order(best), len(best) + 1 - with_input_order(best), key=rules.missed_by)
    if not rules.broken_weight(best):
        return best
    starts = [rounder.round_either_way(positions) for positions in (best, *map(opened, outlines))]
    return shortened(loss.distance, rounder, starts, loss.is_closed).positions
