"""The order that the evidence favours, and what the constraints make of it."""

from __future__ import annotations

import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.choice.blend import Blend, blend, described
from seriation.choice.candidates import SCALED, UNSCALED, Field, field_of
from seriation.choice.judge import judge
from seriation.convex.relaxation import SolverFailure
from seriation.convex.teaching import taught
from seriation.core.notes import Notes
from seriation.core.run import Run, Stage
from seriation.methods.auto import run_every_stage
from seriation.methods.base import Solution, along
from seriation.methods.pieces import solve_in_pieces
from seriation.model.problem import Problem
from seriation.model.profiles import principal_components
from seriation.model.robinson import is_robinson_in
from seriation.model.similarity import Similarity, Stored, members_by_label, two_sum_unit
from seriation.model.weaknesses import identical_rows
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder
from seriation.spectral.eigenvectors import lowest_modes
from seriation.spectral.fiedler import spectral_order, with_input_order
from seriation.spectral.laplacian import Laplacian

_FEWEST_ITEMS = 6
_SAMPLED_ITEMS = 500
_MODES, _COMPONENTS = 10, 40


class Judged(NamedTuple):
    """A connected set of items on which models competed, and what came of it."""

    items: Ints
    field: Field
    blend: Blend


class Evidence(NamedTuple):
    """What the data say under no constraints: the plain model's solution, and the sets that were judged."""

    plain: Solution
    judged: list[Judged]
    stages: list[Stage]
    notes: list[str]


def weigh_evidence(problem: Problem, uses_table: bool, rounder: Rounder) -> Evidence:
    """With `uses_table` the models are of the table itself, and otherwise of its similarity."""
    run, known = rounder.run, len(rounder.run.notes)
    plain = solve_in_pieces(problem.similarity, rounder.unconstrained(), run_every_stage)
    judged: list[Judged] = []
    stages: list[Stage] = []
    for items in members_by_label(problem.similarity.components):
        own = positions_of(order_of(plain.positions[items]))
        if len(items) < _FEWEST_ITEMS or _is_perfect(problem.similarity, items[order_of(own)], run):
            continue
        if run.is_out_of_time():
            break
        began = time.perf_counter()
        with run.quietly(), run.hastily():
            field = field_of(problem, items, uses_table, run)
            found = [(name, propose()) for name, propose in field.proposals if not run.is_out_of_time()]
        if run.is_out_of_time() and not found:
            break
        names, orders = [plain_model(problem), *(name for name, _ in found)], [own, *(order for _, order in found)]
        verdict = judge(field.rows, orders, by_column=field.are_measurements)
        judged.append(Judged(items, field, blend(names, orders, verdict, run.notes)))
        positions = positions_of(order_of(_dealt(plain.positions, judged)))
        seconds = time.perf_counter() - began + sum(stage.seconds for stage in stages)
        stages = [Stage("choice of model", problem.similarity.two_sum(positions), seconds)]
    if judged and judged[0].field.are_measurements:
        _note_scaling(problem, _leading(judged).blend, run.notes)
    return Evidence(plain, judged, plain.stages + stages, run.notes[known:])


def plain_model(problem: Problem) -> str:
    return f"the least 2-SUM on {problem.basis}"


def _leading(judged: list[Judged]) -> Judged:
    return max(judged, key=lambda part: len(part.items))


def _is_perfect(similarity: Similarity, order: Ints, run: Run) -> bool:
    """Whether the items can be put in Robinson order. For a kernel, a sample of them decides."""
    if isinstance(similarity, Stored):
        return is_robinson_in(similarity.matrix, order)
    with run.quietly():
        sample = Stored(similarity.subset(order[:: 1 + len(order) // _SAMPLED_ITEMS]).dense())
        return spectral_order(Laplacian(sample, run)).is_robinson


def _note_scaling(problem: Problem, chosen: Blend, notes: Notes) -> None:
    plain = SCALED if problem.measure == "neighbours" else "as shares of each row"
    shares: dict[str, float] = defaultdict(float)
    for name, weight in chosen.weights.items():
        shares[next((how for how in (SCALED, UNSCALED) if name.endswith(how)), plain)] += weight
    used = described(shares).removeprefix("a blend of ")
    notes.add(f"These measurements were tried both scaled and unscaled, and were ordered {used}.")


def _dealt(layout: Ints, judged: list[Judged]) -> Floats:
    """Each judged set's blend, over the places that the set holds in `layout` and running the same way."""
    wish = layout.astype(float)
    for items, _, (place, _) in judged:
        is_reversed = (place - place.mean()) @ layout[items] < 0
        own = len(items) + 1 - place if is_reversed else place
        wish[items] = np.interp(own, np.arange(1, len(items) + 1), np.sort(layout[items]))
    return wish


def chosen_order(problem: Problem, evidence: Evidence, rounder: Rounder, start: Ints | None) -> Solution:
    run, rules, similarity = rounder.run, rounder.rules, problem.similarity
    run.notes.add(*evidence.notes)
    plain, model = evidence.plain, plain_model(problem)
    if len(rules) and (not evidence.judged or similarity.components.any()):
        # The constraints may be all that there is to say how the connected sets lie among each other.
        plain = solve_in_pieces(similarity, rounder, run_every_stage, start=start)
    if not evidence.judged:
        return plain._replace(model=model)
    began, wish = time.perf_counter(), _dealt(plain.positions, evidence.judged)
    is_plain = np.array_equal(wish, plain.positions)
    if not is_plain:
        model = described(_leading(evidence.judged).blend.weights)
        for twins in identical_rows(problem.data.values):
            wish[twins] = wish[twins].mean()
    if not similarity.components.any():
        wish = _turned(wish, rules)
    unit = two_sum_unit(similarity)
    positions, stages = nearest_order(wish, rounder, unit), list(evidence.stages)
    if not np.array_equal(positions, positions_of(order_of(wish))):
        # A soft constraint teaches only if it is heavy enough to hold at all.
        kept = rules.of_constraints(np.setdiff1d(rules.owner, rules.broken(positions)))
        wish, is_plain = _taught(wish, evidence.judged, kept, run), False
        positions = nearest_order(wish, rounder, unit)
        stages.append(Stage("teaching", similarity.two_sum(positions), time.perf_counter() - began))
        model += ", adjusted to the constraints"
    coordinate = along(positions, plain.coordinate) if is_plain else wish
    return Solution(positions, coordinate, plain.bound, stages, model)


def _turned(wish: Floats, rules: Rules) -> Floats:
    """The direction that misses the rules by less, and failing that the one nearer to the input's."""
    n, forward = len(wish), positions_of(order_of(wish))
    missed = [rules.missed_by(p) for p in (forward, n + 1 - forward)]
    is_forward = missed[0] < missed[1] if missed[0] != missed[1] else with_input_order(forward) is forward
    return wish if is_forward else n + 1 - wish


def _taught(wish: Floats, judged: list[Judged], rules: Rules, run: Run) -> Floats:
    for items, field, _ in judged:
        if not run.is_out_of_time():
            try:
                wish = taught(wish, items, _moves(field, run), rules, run)
            except SolverFailure as failure:
                if not run.is_out_of_time():
                    run.notes.warn(f"The convex solver failed ({failure}), so constraints moved only their own items.")
    return wish


def _moves(field: Field, run: Run) -> Floats:
    """Like items move together: along the smooth modes of the local similarity, or by weighting features."""
    local, kinds = field.local, [principal_components(field.rows, _COMPONENTS)]
    if not local.components.any():
        with run.quietly():
            values, vectors = lowest_modes(Laplacian(local, run), _MODES, mass=local.degree)
        kinds.append((vectors - vectors.mean(axis=0)) / np.maximum(values, 1e-12))
    return np.hstack([moves / (np.sqrt(len(kinds) * np.sum(moves**2) / local.n) or 1.0) for moves in kinds])


def leans_unscaled(evidence: Evidence) -> bool:
    """Whether the evidence favoured measurements in their own units."""
    weights = _leading(evidence.judged).blend.weights
    return sum(weight for name, weight in weights.items() if name.endswith(UNSCALED)) > 0.5
