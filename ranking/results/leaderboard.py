"""Ratings with intervals, ranges of ranks and tiers, fitted under the constraints."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.arcs import Arcs
from constraints.rules import Floats, Ints, Mask, Rules, order_of
from ranking.model.pairs import positions_by
from ranking.routes.options import require_logistic
from ranking.routes.task import Task, upset_rounder
from ranking.strengths.obeying import Expansion, obeying
from ranking.strengths.regression import Errors
from seriation.core.notes import Notes
from seriation.core.run import Run
from seriation.errors import InputError, counted, require_level
from seriation.io.matrix import label_index
from seriation.model.similarity import members_by_label

LEVEL = 0.95
_MEAN, _POINTS = 1000.0, 400 / np.log(10)
"""On the Elo scale, 400 points are odds of ten to one."""


def leaderboard_of(task: Task, rules: Rules, ranked: Ints, level: float, notes: Notes) -> pd.DataFrame:
    """`rules`, and the positions that were `ranked` under them, are on the items of the sorted data."""
    require_logistic(task.options.method, "For a leaderboard")
    require_level(level, LEVEL)
    pairs, labels, n = task.data._pairs, task.data._sorted.labels, rules.n
    with Run(task.options.seed) as run:
        mode, expansion, errors = _estimate(task)
        rules = _binding(rules, ranked, positions_by(mode[:n]))
        strength, positions = obeying(mode, expansion, rounder := upset_rounder(pairs, rules, labels, run))
        notes.add(*run.notes)
    reach, order = errors.reach(level), order_of(positions)
    rating, margin = _MEAN + _POINTS * (strength - strength.mean()), _POINTS * reach * errors.deviation[:n]
    apart = _Separation(strength, errors, reach, pairs.components)
    best, worst = _within_rules(*apart.ranks(), positions, rounder.scheduler.arcs)
    wins, losses = pairs.totals(pairs.a_wins, pairs.b_wins), pairs.totals(pairs.b_wins, pairs.a_wins)
    record = np.array([wins, pairs.totals(pairs.meetings, pairs.meetings) - wins - losses, losses]).round(9)
    columns = {"rating": rating, "low": rating - margin, "high": rating + margin, "best": best, "worst": worst}
    columns["tier"] = apart.tiers(order)
    columns |= dict(zip(("wins", "draws", "losses"), record if (record % 1).any() else record.astype(int), strict=True))
    columns |= _last_seen(task, notes)
    if pairs.components.any():
        columns["group"] = 1 + pd.factorize(pairs.components[order])[0][positions - 1]
        notes.warn(
            f"The items fall into {pairs.components.max() + 1:,} groups that never met, which the column 'group' "
            "numbers. Ratings and tiers can be compared only within a group."
        )
    if moved := (np.abs(strength - strength.mean() - mode[:n] + mode[:n].mean()) * _POINTS > 5).sum():
        notes.add(f"The constraints moved {counted(moved, 'rating')} by over 5 points. Those that they pool are equal.")
    if errors.covariance is None and task.rating is None:
        notes.add("With so many items, each interval takes the opponents' ratings as known, and may be too narrow.")
    return pd.DataFrame(columns, label_index(labels, "item")).iloc[order]


def _binding(rules: Rules, ranked: Ints, rated: Ints) -> Rules:
    """The hard rules, and the soft ones that the order keeps and that weigh enough to move the ratings too.

    Passing d items costs about d upsets, and a weight of 1 is worth about n/4 of those.
    """
    kept = np.setdiff1d(rules.soft_constraints, rules.broken(ranked))
    return rules.hardened(kept[rules.weight[kept] >= 4 * rules.places_missed(rated)[kept] / rules.n]).hard


def _estimate(task: Task) -> tuple[Floats, Expansion, Errors]:
    """The strengths in log odds, followed by any effects; the log posterior about a point; and the errors."""
    if (model := task.rating) is not None:
        mean, variance = model.log_odds()
        curvature = sparse.diags_array(1 / variance)
        return mean, lambda point: ((mean - point) / variance, curvature), Errors(np.sqrt(variance))
    fit = task.regression

    def expansion(point: Floats) -> tuple[Floats, Any]:
        there = fit.at(point)
        return there.slope, there.curvature

    return fit.point, expansion, fit.errors


class _Separation:
    """Two items can be told apart if they are of one group, and the interval of their difference leaves out zero."""

    def __init__(self, strength: Floats, errors: Errors, reach: float, groups: Ints) -> None:
        self.strength, self.errors, self.reach, self.groups = strength, errors, reach, groups
        self.variance = errors.deviation[: len(strength)] ** 2

    def is_above(self, a: Any, b: Any) -> Mask:
        shared = 0 if self.errors.covariance is None else self.errors.covariance[a, b]
        margin = self.reach * np.sqrt(np.maximum(self.variance[a] + self.variance[b] - 2 * shared, 1e-18))
        return (self.strength[a] - self.strength[b] > margin) & (self.groups[a] == self.groups[b])

    def ranks(self) -> tuple[Ints, Ints]:
        """Each item stands below all that are clearly above it, and above all that are clearly below."""
        n = len(self.strength)
        best, worst = np.ones(n, dtype=np.int64), np.full(n, n)
        for items in np.array_split(np.arange(n), 1 + n * n // 4_000_000):
            is_above = self.is_above(items[:, None], np.arange(n))
            best += is_above.sum(axis=0)
            worst[items] -= is_above.sum(axis=1)
        return best, worst

    def tiers(self, order: Ints) -> Ints:
        """Each group has its own."""
        tier = np.ones(len(order), dtype=np.int64)
        for places in members_by_label(self.groups[order]):
            rest = order[np.sort(places)]
            while (is_below := self.is_above(rest[0], rest)).any():
                tier[rest := rest[is_below.argmax() :]] += 1
        return tier


def _within_rules(best: Ints, worst: Ints, positions: Ints, arcs: Arcs) -> tuple[Ints, Ints]:
    """The ranges narrowed along each rule, as far as still holds the positions."""
    n, hubs = arcs.n, arcs.nodes - arcs.n - 1
    least, most = np.r_[best, 0, np.ones(hubs, dtype=np.int64)], np.r_[worst, 0, np.full(hubs, n)]
    least[:n], most[:n] = np.minimum(best, positions), np.maximum(worst, positions)
    for _ in range(arcs.nodes):
        earlier = least.sum(), most.sum()
        np.maximum.at(least, arcs.head, least[arcs.tail] + arcs.length)
        np.minimum.at(most, arcs.tail, most[arcs.head] - arcs.length)
        if earlier == (least.sum(), most.sum()):
            break
    return least[:n], most[:n]


def _last_seen(task: Task, notes: Notes) -> dict[str, Any]:
    games = task.data._sorted
    try:
        days = None if games.calendar is None else games.calendar.days()
    except InputError as error:
        notes.add(f"There is no last_seen, since the dates could not be read. {error}")
        return {}
    if days is None:
        return {}
    last = pd.Series(np.tile(days, 2)).groupby(np.r_[games.winner, games.loser]).max().reindex(range(len(games.labels)))
    return {"last_seen": (last.to_numpy() * 86_400).round().astype("datetime64[s]")}
