"""Why an item stands above a stronger one, in a few words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from constraints.rules import Floats, Ints, Rules
from ranking.model.pairs import Pairs, positions_by

_MOST_REASONS = 3


def reasons(
    pairs: Pairs, labels: Sequence[Hashable], strength: Floats, positions: Ints, rules: Rules, otherwise: str
) -> dict[int, str]:
    """A phrase for some items. Wherever two neighbours of one group stand against their strengths, one has one."""
    found: dict[int, list[str]] = defaultdict(list)
    group, doubt = pairs.components, 1e-6 * np.abs(strength).max()
    against = np.setdiff1d(rules.broken(positions_by(strength)), rules.broken(positions))
    is_forced = np.isin(rules.owner[rules.rule_of_member], against) & (rules.members < pairs.n)
    for item, rule in zip(rules.members[is_forced].tolist(), rules.rule_of_member[is_forced].tolist(), strict=True):
        owner = rules.owner[rule]
        found[item].append(f"constraint: {rules.constraints[owner] if owner < len(rules.constraints) else 'the dates'}")

    is_ahead = positions[pairs.a] < positions[pairs.b]
    upper, lower = np.where(is_ahead, [pairs.a, pairs.b], [pairs.b, pairs.a])
    won, lost = np.where(is_ahead, [pairs.a_wins, pairs.b_wins], [pairs.b_wins, pairs.a_wins])
    rows = np.flatnonzero((won > lost) & (strength[upper] < strength[lower] - doubt))
    beaten_by = {}
    for k in rows[np.argsort(positions[lower[rows]], kind="stable")].tolist():
        found[int(upper[k])].append(f"beat {labels[lower[k]]} {_record(won[k], lost[k])}")
        beaten_by[int(lower[k])] = f"lost to {labels[upper[k]]} {_record(won[k], lost[k])}"

    order = np.lexsort((positions, group))
    for k in np.flatnonzero((np.diff(strength[order]) > doubt) & (np.diff(group[order]) == 0)):
        above, below = int(order[k]), int(order[k + 1])
        if above not in found and below in beaten_by:
            found[below].append(beaten_by[below])
        elif above not in found and below not in found:
            found[above].append(f"above {labels[below]}: {otherwise}")
    return {item: "; ".join(list(dict.fromkeys(phrases))[:_MOST_REASONS]) for item, phrases in found.items()}


def _record(won: float, lost: float) -> str:
    if lost or won % 1:
        return f"by {won:.4g} to {lost:.4g}"
    return {1: "once", 2: "twice"}.get(int(won), f"{won:,.0f} times")
