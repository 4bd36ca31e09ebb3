"""From a task and constraints to a ranking."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Floats, Ints, Rules, order_of
from ranking.methods import METHODS
from ranking.methods.dispatch import Plan
from ranking.model.pairs import Pairs, upset_unit
from ranking.model.ties import equal_records, equal_strengths, tied_sets
from ranking.results.ranking import Ranking
from ranking.spectral.serialrank import SerialRank
from seriation.core.run import Run, Stage
from seriation.errors import counted, listing
from seriation.results.labelling import labelled_fields
from seriation.results.task import Task
from seriation.rounding import Rounder


def plan_of(options: dict[str, Any], strength: Floats | None = None) -> Plan:
    settings = SerialRank(options["similarity"], options["contrast"], options["laplacian"])
    return Plan(options["method"], settings, options["top"], strength)


def upset_rounder(pairs: Pairs, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, pairs.upsets, upset_unit(pairs), run)


def solve_task(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ranking:
    data, number = task.data, task.data._number
    pairs, by_label = data._pairs, order_of(number)
    given = Rules.compile(constraints, data._games.labels)
    rules, plan = given.among(by_label), plan_of(task.options, task.evidence and task.evidence.strength)
    stages: list[Stage] = []
    rounder = upset_rounder(pairs, rules, data._sorted.labels, run)
    positions, strength, bound = plan.rank(pairs, rounder, stages, None if start is None else start[by_label])
    ties = _ties(task, rules, strength, positions, run)
    common = labelled_fields(data._games.labels, positions[number], pairs.components[number], given, run.notes)
    index, upsets = common["position"].index, pairs.upsets(positions)
    return Ranking(
        **common,
        stages=stages,
        summary=data.summary,
        score=pd.Series(np.sort(strength)[-positions][number], index=index, name="score"),
        strength=pd.Series(strength[number], index=index, name="strength"),
        upsets=math.floor(upsets) if upsets.is_integer() else upsets,
        ties=ties,
        # Whichever way a pair stands, one side's wins are upsets.
        lower_bound=min(upsets, max(bound, float(np.minimum(pairs.a_wins, pairs.b_wins).sum()))),
        _task=task,
    )


def _ties(task: Task, rules: Rules, strength: Floats, positions: Ints, run: Run) -> list[list[Hashable]]:
    method, pairs, labels = METHODS[task.options["method"]], task.data._pairs, task.data._sorted.labels
    if method.uses_similarity:
        kind = equal_records(pairs, pairs.components)
    elif method.departure:
        # Equal records have equal strengths, which leaves few to look at.
        kind = equal_records(pairs, equal_strengths(pairs, strength, 1e-6))
    else:
        kind = equal_strengths(pairs, strength)
    sets = [items[order_of(positions[items])] for items in tied_sets(pairs, kind, rules)]
    ties = [[labels[k] for k in items.tolist()] for items in sorted(sets, key=lambda items: positions[items[0]])]
    if ties:
        run.notes.add(
            f"The results cannot separate {counted(len(ties), 'set')} of items, so the order within each is "
            f"arbitrary: {listing((f'{{{listing(tie, 4)}}}' for tie in ties), 4)}."
        )
    return ties
