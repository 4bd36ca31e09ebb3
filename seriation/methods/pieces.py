"""Splitting a problem into the sets of items that can be ordered apart."""

from __future__ import annotations

import numpy as np

from constraints.rules import Ints, Rules, order_of, positions_of
from seriation.model.similarity import components_of, members_by_label


def independent_pieces(component: Ints, rules: Rules) -> list[Ints]:
    """The data's components, merged where a constraint joins them. Lone items come last.

    Closing up an order around one piece brings its items no farther apart and keeps their order, so nothing is
    lost by ordering the pieces one after another. A rule that counts positions ties everything together.
    """
    if not component.any() or not rules.can_split:
        return [np.arange(len(component))]
    a, b = rules.links()
    pieces = members_by_label(components_of(component.max() + 1, component[a], component[b])[component])
    return sorted(pieces, key=lambda items: len(items) == 1)


def arranged_components(component: Ints, positions: Ints, rules: Rules, rng: np.random.Generator) -> Ints:
    """Move and turn whole components, each as `positions` has it, until the rules are missed by least.

    Annealing cannot carry a component across the order, and would tear one apart to meet a pin or a gap.
    """
    sizes, named = np.bincount(component), np.unique(component[rules.members[rules.members < rules.n]])
    inner = positions_of(np.lexsort((positions, component))) - (np.cumsum(sizes) - sizes)[component]

    def laid_out(place: np.ndarray, is_turned: np.ndarray) -> Ints:
        sequence = order_of(place)
        offset = (np.cumsum(sizes[sequence]) - sizes[sequence])[order_of(sequence)]
        return offset[component] + np.where(is_turned[component], sizes[component] + 1 - inner, inner)

    best = rng.random(len(sizes)), np.zeros(len(sizes), dtype=bool)
    least = np.inf
    for _ in range(min(3_000, 10_000_000 // (rules.n + len(rules.members)))):
        place, is_turned = best[0].copy(), best[1].copy()
        moved = rng.choice(named) if len(named) and rng.random() < 0.7 else rng.integers(len(sizes))
        is_turned[moved] ^= rng.random() < 0.5
        place[moved] = rng.random() if rng.random() < 0.8 else place[moved]
        missed = -np.minimum(rules.slack(laid_out(place, is_turned)), 0).sum()
        if missed <= least:
            best, least = (place, is_turned), missed
        if not least:
            break
    return laid_out(*best)
