"""Drawing the comparisons again, and ranking each draw."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from ranking.io.games import Games
from ranking.model.pairs import Pairs
from ranking.routes.options import Options
from ranking.routes.task import Task, upset_rounder
from ranking.strengths.rated import Rated
from ranking.strengths.regression import Regression
from seriation.core.replicates import Replicates
from seriation.core.run import Run
from seriation.model.similarity import members_by_label

_LEAST_PRIOR = 0.01
"""A draw may leave an item unbeaten, whose strength must stay finite."""


def bootstrap(task: Task, rules: Rules, repeats: int) -> Replicates:
    # The table that the games came from need not travel to each worker.
    results, number, options = replace(task.data._games, provenance=None), task.data._number, task.options
    rated = task.rated and Rated(task.rated.strength[number], task.rated.deviation[number])
    resampled = "the strengths" if rated else "the comparisons" if results.event is None else "the contests"
    fit = task.regression if options.covariates or options.cluster is not None else None
    resampled = resampled if options.cluster is None else f"the clusters of {options.cluster}"
    replicate = _Replicate(results, rules, options, rated, fit and fit.at(fit.point), number)
    return Replicates.of_seeds(replicate, options.seed, repeats, resampled)


def _drawn_again(counts: Floats, rng: np.random.Generator) -> Floats:
    """A multinomial draw of the same total. Small fractional weights count as one observation each."""
    total = counts.sum()
    if not total:
        return counts
    size = max(round(total), np.count_nonzero(counts))
    return rng.multinomial(size, counts / total) * (total / size)


@dataclass(frozen=True)
class _Replicate:
    results: Games
    rules: Rules
    options: Options
    rated: Rated | None
    fit: Regression | None
    number_in_fit: Ints

    def __call__(self, seed: int) -> Ints:
        results, n = self.results, self.rules.n
        with Run.for_replicate(seed, self.options.time_limit) as run:
            rng = run.rng(6)
            if self.rated:
                count = results.count
            elif self.fit and (cluster := self.fit.design.cluster) is not None:
                count = results.count * _drawn_again(np.ones(cluster.max() + 1), rng)[cluster]
            elif results.event is None:
                count = _drawn_again(results.count, rng)
            else:
                _, first, event = np.unique(results.event, return_index=True, return_inverse=True)
                count = _drawn_again(results.count[first], rng)[event]
            # Ties fall in the order of the numbers. Shuffled, they show as the uncertainty that they are.
            shuffle = rng.permutation(n)
            number = order_of(shuffle)
            pairs = Pairs.of(n, number[results.winner], number[results.loser], results.margin, count)
            rounder = upset_rounder(pairs, self.rules.among(shuffle), range(n), run)
            strength = None if self.rated is None else rng.normal(self.rated.strength, self.rated.deviation)[shuffle]
            if self.fit and self.options.covariates:
                design, prior = replace(self.fit.design, count=count), np.maximum(self.fit.prior[:n], _LEAST_PRIOR)
                again = Regression.fit(design, prior, self.fit.groups, self.fit.point, run)
                strength = again.strength[self.number_in_fit][shuffle]
            positions = self.options.plan(strength).rank(pairs, rounder, []).positions
            if pairs.components.any():
                wish = np.zeros(n)
                for items in members_by_label(pairs.components):
                    wish[items] = np.sort(rng.random(len(items)))[positions_of(order_of(positions[items])) - 1]
                positions = rounder.round(wish).positions
            return positions[number]
