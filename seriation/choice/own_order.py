"""The order that the data suggest when nothing is known, on which the model of the items' times is centred."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.choice.candidates import Contest, for_similarity, for_table, minimised
from seriation.choice.chance import is_beyond_chance
from seriation.choice.judge import best_line
from seriation.core.run import Run, Stage
from seriation.methods.auto import run_every_stage
from seriation.methods.exact import ENUMERATED_ITEMS
from seriation.methods.pieces import solve_in_pieces
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.problem import Problem
from seriation.model.robinson import is_robinson_in
from seriation.model.similarity import Similarity, Stored, members_by_label
from seriation.model.weaknesses import identical_rows
from seriation.rounding import Rounder
from seriation.spectral.fiedler import spectral_order, with_input_order
from seriation.spectral.laplacian import Laplacian

_FEWEST_ITEMS = 6
_SAMPLED_ITEMS = 500
_ALONE = "the likeness of the rows"


class OwnOrder(NamedTuple):
    """``place`` runs from 1 to n, and identical rows share theirs. ``bound`` is on the plain measure's 2-SUM."""

    place: Floats
    model: str
    bound: float
    stages: list[Stage]
    notes: list[str]


def own_order(problem: Problem, uses_table: bool, rounder: Rounder) -> OwnOrder:
    """With `uses_table` the models are of the table itself, and otherwise of its similarity."""
    run, similarity, notes_before = rounder.run, problem.similarity, len(rounder.run.notes)
    is_quick = uses_table and problem.n > ENUMERATED_ITEMS
    plain = solve_in_pieces(similarity, rounder.unconstrained(), sort_fiedler_vector if is_quick else run_every_stage)
    began, positions, plain_model = time.perf_counter(), plain.positions.copy(), f"the least 2-SUM on {problem.basis}"
    models, unchosen = [], _ALONE if uses_table else plain_model
    for items in sorted(members_by_label(similarity.components), key=len, reverse=True):
        own = positions_of(order_of(positions[items]))
        if len(items) < 3 or _is_perfect(similarity, items[order_of(own)], run) or run.is_out_of_time():
            models.append(unchosen)
            continue
        with run.quietly():
            if len(items) < _FEWEST_ITEMS:
                model, found = unchosen, minimised(similarity.subset(items), run)
            elif uses_table:
                model, found = _winner(for_table(sparse.csr_array(problem.data.values), items, run), run)
            else:
                part = similarity if len(items) == problem.n else similarity.subset(items)
                model, found = _winner(for_similarity(part, {plain_model: own.copy}, run), run)
        models.append(model)
        positions[items] = np.sort(positions[items])[with_input_order(found) - 1]
        if len(models) == 1 and len(items) >= _FEWEST_ITEMS and not is_beyond_chance(problem, items, run):
            run.notes.warn(
                "This order is no better than chance: the same values, shuffled, predict each other as well. It "
                "means little, beyond what the constraints say."
            )
        run.is_out_of_time()  # The note on the time limit must not be lost with the quiet ones.
    if "columns" in models[0]:
        how = models[0].partition("neighbours ")[2]
        run.notes.add(f"These measurements were tried both scaled and unscaled, and were ordered {how}.")
    place, stages = positions.astype(float), plain.stages
    for twins in identical_rows(problem.data.values):
        place[twins] = place[twins].mean()
    if set(models) - {plain_model, _ALONE}:
        stages = [*stages, Stage("choice of model", similarity.two_sum(positions), time.perf_counter() - began)]
    return OwnOrder(place, models[0], plain.bound, stages, run.notes[notes_before:])


def _winner(contest: Contest, run: Run) -> tuple[str, Ints]:
    (first, usual), *rivals = contest.models.items()
    found = {first: usual()}
    with run.hastily():
        found |= {name: find() for name, find in rivals if not run.is_out_of_time()}
    return list(found.items())[best_line(contest.rows, list(found.values()), contest.are_measurements) if rivals else 0]


def _is_perfect(similarity: Similarity, order: Ints, run: Run) -> bool:
    """Whether the items can be put in Robinson order. For a kernel, a sample of them decides."""
    if isinstance(similarity, Stored):
        return is_robinson_in(similarity.matrix, order)
    with run.quietly():
        sample = Stored(similarity.subset(order[:: 1 + len(order) // _SAMPLED_ITEMS]).dense())
        return spectral_order(Laplacian(sample, run)).is_robinson
