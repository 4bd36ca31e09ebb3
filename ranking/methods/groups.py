"""Where groups that never met stand among each other."""

from __future__ import annotations

import numpy as np

from constraints.rules import Ints, Rules, positions_of
from constraints.scheduler import Scheduler
from ranking.model.pairs import Pairs
from seriation.rounding import Rounder


def largest_group_first(pairs: Pairs, rounder: Rounder, positions: Ints) -> Ints:
    """The groups from largest to smallest, as far as the rules allow. Each keeps its own order, and so its upsets."""
    group, rules = pairs.components, rounder.rules
    if not group.any():
        return positions
    games = np.bincount(group[pairs.a], pairs.meetings, group.max() + 1)
    turn = positions_of(np.lexsort((-games, -np.bincount(group))))
    order = np.lexsort((positions, turn[group]))
    wish, weight = positions_of(order), rules.broken_weight(positions)
    if rules.broken_weight(wish) <= weight:
        return wish
    is_next = np.diff(group[order]) == 0
    chains = Rules.precedences(pairs.n, order[:-1][is_next], order[1:][is_next])
    kept = rules.hardened(np.setdiff1d(rules.soft_constraints, rules.broken(positions)))
    scheduler = Scheduler(kept.joined(chains))
    # An item that must precede one of a larger group comes forward, and that group stays where it is.
    found = scheduler.near(wish, lean=0.001, deadline=rounder.run.deadline)
    return positions if found is None else found
