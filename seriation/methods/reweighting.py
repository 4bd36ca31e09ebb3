"""Minimising a `Reweighted` loss, by the stages that minimise 2-SUM."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from constraints.rules import Floats, order_of, positions_of
from seriation.methods.pieces import Stages
from seriation.methods.search import Search
from seriation.model.losses.base import Reweighted, Squared
from seriation.model.similarity import Stored
from seriation.rounding import Candidate, is_better
from seriation.spectral.fiedler import normalised_axes, with_input_order

_REWEIGHTINGS, _REFINEMENTS = 10, 3


def reweighted_spectral(search: Search, loss: Reweighted, weights: Floats) -> Candidate | None:
    positions = None
    for _ in range(_REWEIGHTINGS):
        if search.run.is_out_of_time():
            break
        search.run.step("reweighting")
        wish, previous = normalised_axes(loss.tangent(positions, weights), search.run), positions
        positions = with_input_order(positions_of(order_of(wish.round(12))))
        if previous is not None and np.abs(positions - previous).max() <= 1:
            break
    return None if positions is None else search.rounder.round_either_way(positions)


def solved_as_two_sum(search: Search, weighted: Stored, stages: Stages) -> Candidate:
    inner = Search(Squared(weighted), search.rounder)
    stages(inner)
    search.coordinate = inner.coordinate
    return search.rounder.price(inner.best.positions)


def majorised(search: Search, loss: Reweighted) -> Iterable[Candidate]:
    from seriation.refine.restarts import refine

    best = search.best
    for _ in range(_REFINEMENTS):
        tangent = loss.tangent(best.positions)
        rounder = search.rounder.judged_by(tangent.two_sum)
        found = search.rounder.price(refine(tangent, rounder, [rounder.price(best.positions)], search.run).positions)
        yield found
        if not is_better(found.cost, best.cost * (1 - 1e-4)):
            return
        best = found
