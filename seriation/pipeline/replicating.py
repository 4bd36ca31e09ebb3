"""Drawing the data again, and ordering each draw."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from constraints.rules import Ints, Rules, order_of
from seriation.choice.choosing import leans_unscaled
from seriation.choice.shifting import shifted
from seriation.core.run import Run
from seriation.model.draws import Draw, draw_of
from seriation.model.weaknesses import identical_rows
from seriation.pipeline.solving import find_order, solve_task, two_sum_rounder
from seriation.results.intervals import Stability, replicated
from seriation.results.ordering import Ordering
from seriation.results.task import Task
from seriation.shapes.form import Form
from seriation.shapes.ring import aligned


def stability_of(result: Ordering, repeats: int, n_jobs: int, progress: bool | None) -> Stability:
    problem, options = result._problem, result.options
    rules = Rules.compile(result.constraints, problem.labels)
    draw = draw_of(problem)
    evidence, form = result._task.evidence, Form(result._task.form.is_ring, result._task.form.tree)
    if form.is_ring or form.tree or options["loss"] == "path":
        shaped = _ShapedReplicate(draw, rules, result.position.to_numpy(), options, form)
        return replicated(result, shaped, draw.what, repeats, n_jobs, progress)
    is_chosen = bool(problem.kind == "table" and options["measure"] == "auto" and evidence and evidence.judged)
    is_unscaled = is_chosen and leans_unscaled(evidence)
    if problem.kind == "table" and options["measure"] == "auto" and not is_chosen:
        options |= {"loss": "squared"}  # No other model was needed for the data themselves.
    twins = identical_rows(problem.data.values) if is_chosen else []
    replicate = _Replicate(draw, rules, result.position.to_numpy(), twins, options, is_chosen, is_unscaled)
    return replicated(result, replicate, draw.what, repeats, n_jobs, progress)


@dataclass(frozen=True)
class _Replicate:
    draw: Draw
    rules: Rules
    reference: Ints
    twins: list[Ints]
    options: dict[str, Any]
    is_chosen: bool
    is_unscaled: bool

    def __call__(self, seed: int) -> Ints:
        n = len(self.reference)
        with Run.for_replicate(seed, self.options["time_limit"]) as run:
            rng = run.rng(6)
            # Ties fall in input order. Shuffled, they show as the uncertainty that they are.
            shuffle = rng.permutation(n)
            reference = self.reference.copy()
            for rows in self.twins:
                reference[rows] = rng.permutation(reference[rows])
            reference, rules = reference[shuffle], self.rules.among(shuffle)
            if self.is_chosen:
                similarity = self.draw.neighbours(shuffle, rng, scaled=not self.is_unscaled)
                rounder = two_sum_rounder(similarity, rules, range(n), run)
                wish = shifted(reference, similarity, run, rng)
            else:
                problem = self.draw.problem(shuffle, rng, run.notes)
                similarity = problem.similarity
                rounder = two_sum_rounder(similarity, rules, range(n), run)
                wish = find_order(
                    Task(solve_task, problem, self.options, (), form=Form()), rounder, None
                ).positions.astype(float)
            is_lost = similarity.degree == 0
            if not is_lost.all():
                placed = wish[~is_lost]
                if (placed - placed.mean()) @ reference[~is_lost] < 0:
                    wish = -wish
                wish[is_lost] = rng.uniform(wish[~is_lost].min() - 1, wish[~is_lost].max() + 1, is_lost.sum())
            return rounder.round(wish).positions[order_of(shuffle)]


@dataclass(frozen=True)
class _ShapedReplicate:
    draw: Draw
    rules: Rules
    reference: Ints
    options: dict[str, Any]
    form: Form

    def __call__(self, seed: int) -> Ints:
        n = len(self.reference)
        with Run.for_replicate(seed, self.options["time_limit"]) as run:
            problem = self.draw.problem(np.arange(n), run.rng(6), run.notes)
            task = Task(solve_task, problem, self.options, (), form=replace(self.form))
            rounder = two_sum_rounder(problem.similarity, self.rules, range(n), run)
            if self.form.is_ring:
                wish = aligned(find_order(task, rounder.unconstrained(), None).positions, self.reference)
                return rounder.round(wish).positions
            found = find_order(task, rounder, None).positions
            is_turned = self.rules.is_symmetric.all() and (found - found.mean()) @ self.reference < 0
            return n + 1 - found if is_turned else found
