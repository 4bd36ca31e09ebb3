"""Replicates for a route that has no posterior: the data are drawn again, and each draw is ordered."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from constraints.rules import Ints, Rules, order_of
from seriation.core.replicates import Replicates
from seriation.core.run import Run
from seriation.model.draws import Draw, draw_of
from seriation.rounding import two_sum_rounder
from seriation.routes.options import Options
from seriation.routes.task import Task
from seriation.shapes.ring import aligned


def bootstrap(task: Task, rules: Rules, reference: Ints, repeats: int) -> Replicates:
    """Each is turned to run the way of the `reference` positions."""
    draw, tree = draw_of(task.problem), task.tree and task.tree.linkage
    replicate = _Replicate(draw, rules, reference, replace(task.options, tree=tree, column_constraints=None))
    is_line = not (task.options.is_ring or task.tree or task.options.loss == "path")
    return Replicates.of_seeds(replicate.line if is_line else replicate.shaped, task.options.seed, repeats, draw.what)


@dataclass(frozen=True)
class _Replicate:
    draw: Draw
    rules: Rules
    reference: Ints
    options: Options

    def line(self, seed: int) -> Ints:
        n = len(self.reference)
        with Run.for_replicate(seed, self.options.time_limit) as run:
            rng = run.rng(6)
            # Ties fall in input order. Shuffled, they show as the uncertainty that they are.
            shuffle = rng.permutation(n)
            problem = self.draw.problem(shuffle, rng, run.notes)
            rounder = two_sum_rounder(problem.similarity, self.rules.among(shuffle), range(n), run)
            target = Task.of(problem, self.options, run).route.solve(rounder, None).positions.astype(float)
            is_lost = problem.similarity.degree == 0
            if not is_lost.all():
                placed = target[~is_lost]
                if (placed - placed.mean()) @ self.reference[shuffle][~is_lost] < 0:
                    target = -target
                target[is_lost] = rng.uniform(target[~is_lost].min() - 1, target[~is_lost].max() + 1, is_lost.sum())
            return rounder.round(target).positions[order_of(shuffle)]

    def shaped(self, seed: int) -> Ints:
        n = len(self.reference)
        with Run.for_replicate(seed, self.options.time_limit) as run:
            problem = self.draw.problem(np.arange(n), run.rng(6), run.notes)
            route = Task.of(problem, self.options, run).route
            rounder = two_sum_rounder(problem.similarity, self.rules, range(n), run)
            if self.options.is_ring:
                target = aligned(route.solve(rounder.unconstrained(), None).positions, self.reference)
                return rounder.round(target).positions
            found = route.solve(rounder, None).positions
            is_turned = self.rules.is_symmetric.all() and (found - found.mean()) @ self.reference < 0
            return n + 1 - found if is_turned else found
