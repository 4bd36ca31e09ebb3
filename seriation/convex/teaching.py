"""Letting constraints teach: a known pair moves the items like those two, and not only the two.

Positions are relaxed to x = x₀ + Fw. x₀ is the order that the data suggest, and the columns of F are the ways in
which like items can move together. In units of the deviation of x₀, cvxpy solves

    minimise |w|² + c Σ (d − (x_b − x_a))₊² + c′ Σ (m − (x_b − x_a))₊².

The first sum is over the constraints p_b − p_a ≥ d. The second is over the known pairs, and asks them to stand
as far apart as they typically do (m). Its weight c′ grows with m and with the share of them that x₀ has wrong. As in
continuation, the linearised spread x₀ᵀx keeps the solution from collapsing.
"""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.convex.relaxation import solve_with
from seriation.core.run import Run

_BROKEN_WEIGHT, _WEIGHT_PER_ERROR = 3.0, 8.0
_MOST_PAIRS = 2_000


def taught(wish: Floats, items: Ints, moves: Floats, rules: Rules, run: Run) -> Floats:
    """`wish` after the `items` have made the `moves`, one a column, that suit the rules best."""
    import cvxpy as cp

    a, b, rule = _pairs(rules, run.rng(8))
    is_concerned = np.isin(a, items) | np.isin(b, items)
    a, b, rule = a[is_concerned], b[is_concerned], rule[is_concerned]
    place = np.append(positions_of(order_of(wish)), 0)
    unit = len(items) / np.sqrt(12)
    lead, least = (place[b] - place[a]) / unit, rules.distance[rule] / unit
    if (lead >= least).all():
        return wish
    everyone = np.zeros((rules.n + 1, moves.shape[1]))
    everyone[items] = moves
    w = cp.Variable(moves.shape[1])
    apart = lead + (everyone[b] - everyone[a]) @ w
    # Many broken constraints are mostly the noise of single items, which each can mend by itself.
    weight = _BROKEN_WEIGHT * min(1, 2 / (lead < least).sum())
    objective, typical = cp.sum_squares(w) + weight * cp.sum_squares(cp.pos(least - apart)), 0.0
    if len(known := np.flatnonzero(rules.is_precedence[rule])):
        # A few pairs say little of the error rate or the typical distance, and very many are far from independent.
        typical = float(np.median(np.r_[0, 0, np.abs(lead[known])]))
        error = (lead[known] < 0).sum() / (len(known) + 2) * min(1, len(items) / len(known))
        objective += _WEIGHT_PER_ERROR * error * min(1, typical) ** 2 * cp.sum_squares(cp.pos(typical - apart[known]))
    # Huddling together would mend every near pair. Only far-apart pairs are evidence against x₀ as a whole.
    growth = (place[items] - place[items].mean()) / unit @ moves / len(items) @ w
    solve_with(cp.Problem(cp.Minimize(objective), [growth >= -(typical**4)]), "SCS", run)
    return place[:-1] + unit * everyone[:-1] @ w.value


def _pairs(rules: Rules, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """An earlier and a later item with their rule, for each member of a rule's longer side, up to a limit."""
    first, sizes = rules.start[:-1].reshape(-1, 2), np.diff(rules.start).reshape(-1, 2)
    counts = sizes.max(axis=1)
    rule = np.repeat(np.arange(len(rules)), counts)
    turn = np.arange(len(rule)) - (np.cumsum(counts) - counts)[rule]
    offset = rng.integers(1 << 30, size=(len(rules), 2))
    a, b = rules.members[first[rule] + (turn[:, None] + offset[rule]) % sizes[rule]].T
    kept = np.sort(rng.permutation(np.flatnonzero(a != b))[:_MOST_PAIRS])
    return a[kept], b[kept], rule[kept]
