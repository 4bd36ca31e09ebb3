"""The route of ``loss="auto"`` on a line: the data's own order, then the posterior, then the nearest feasible order."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.choice.candidates import UNSCALED
from seriation.choice.own_order import OwnOrder, own_order
from seriation.convex.projection import projected
from seriation.convex.relaxation import SolverFailure
from seriation.core.run import Run, Stage
from seriation.methods.base import Solution
from seriation.model.points import Points, points_of
from seriation.model.problem import Problem
from seriation.model.similarity import members_by_label, spread, two_sum_unit
from seriation.posterior.dated_types import type_dates
from seriation.posterior.inference import Posterior
from seriation.posterior.likeness import Likeness
from seriation.posterior.remarks import ARBITRARY, note_findings
from seriation.posterior.timescale import TypeDates
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder, two_sum_rounder
from seriation.routes.base import Route

_SLIGHT = 0.1
"""A soft constraint that is lighter than this is too weak to call the data's own order into question."""
_DISCOUNT, _LEAST_DISCOUNTED, _DISBELIEVED = 0.1, 0.3, 0.5
_DATED_STIFFNESS = 100.0


class InferredLine(Route):
    has_posterior = True

    def __init__(self, problem: Problem, uses_table: bool, columns: Rules | None) -> None:
        super().__init__(problem)
        self.uses_table, self.columns = uses_table, columns
        self._found: tuple[OwnOrder, Likeness] | None = None

    def _own(self, rounder: Rounder) -> tuple[OwnOrder, Likeness]:
        if self._found is None:
            own = own_order(self.problem, self.uses_table, rounder)
            points: Points = points_of(self.problem, self.uses_table, scaled=not own.model.endswith(UNSCALED))
            self._found = own, Likeness(points, _standardised(own.place))
        return self._found

    @cached_property
    def _types(self) -> TypeDates | None:
        if self.columns is None or not len(self.columns.dates):
            return None
        return type_dates(sparse.csr_array(self.problem.data.values), self.columns.dates)

    def posterior(self, rules: Rules, run: Run) -> Posterior:
        with run.quietly():
            return self._posterior(two_sum_rounder(self.problem.similarity, rules, self.problem.labels, run))

    def _posterior(self, rounder: Rounder) -> Posterior:
        (own, likeness), groups = self._own(rounder), self.problem.groups()
        rules = replace(rounder.rules, weight=rounder.rules.weight / two_sum_unit(self.problem.similarity))
        centre = _standardised(_arranged(own.place, self.problem.similarity.components, rounder))
        return Posterior(likeness, centre, groups, rules, self._types, rounder.run)

    def solve(self, rounder: Rounder, start: Ints | None) -> Solution:
        own, run, similarity = self._own(rounder)[0], rounder.run, self.problem.similarity
        run.notes.add(*own.notes)
        has_direction = self.columns is not None and not self.columns.is_symmetric.all()
        if not rounder.rules.constraints and self._types is None:
            run.notes.add(*[ARBITRARY] * (self.problem.n > 1 and not has_direction))
            return Solution(positions_of(order_of(own.place)), own.place, own.bound, own.stages, own.model)
        began, posterior = time.perf_counter(), self._posterior(rounder)
        rounder = _believing(rounder, posterior)
        estimate = _unless_contradicted(posterior, rounder)
        model = own.model if estimate is not None else f"{own.model}, adjusted to the constraints"
        estimate = posterior.estimate if estimate is None else estimate
        positions = nearest_order(_feasible(estimate, rounder), rounder, two_sum_unit(similarity))
        note_findings(posterior, positions, self.problem.labels, has_direction, run.notes)
        stage = Stage("constraints", similarity.two_sum(positions), time.perf_counter() - began)
        coordinate = _rising(estimate, positions)
        # These orders may break a rule, so their 2-SUM may be below a bound on those that do not.
        suffix = ", ignoring the constraints" * bool(rounder.rules.constraints)
        stages = [*(earlier._replace(name=earlier.name + suffix) for earlier in own.stages), stage]
        return Solution(positions, coordinate, own.bound, stages, model, posterior=posterior)


def _standardised(values: Floats) -> Floats:
    return (values - values.mean()) / (values.std() or 1.0)


def _arranged(place: Floats, groups: Ints, rounder: Rounder) -> Floats:
    """The connected sets, which the data cannot order, each turned and placed as the hard rules suggest."""
    rules = rounder.rules.hard
    if not groups.any() or not len(rules):
        return place
    place, pairs, is_named = place.copy(), rules.select(rules.is_precedence), np.isin(np.arange(rules.n), rules.members)
    sets = members_by_label(groups)
    for items in sets:
        if len(items) > 1 and is_named[items].any():
            inside, own = pairs.among(items), positions_of(order_of(place[items]))
            if inside.missed_by(len(items) + 1 - own) < inside.missed_by(own):
                place[items] = place[items].min() + place[items].max() - place[items]
    repaired, placed = rounder.round(place, thorough=False).positions, 0
    for items in sorted(sets, key=lambda items: np.average(repaired[items], weights=is_named[items] + 1e-9)):
        place[items] += placed + (len(items) + 1) / 2 - place[items].mean()
        placed += len(items)
    return place


def _believing(rounder: Rounder, posterior: Posterior) -> Rounder:
    """A rounder in which a soft constraint that is probably false weighs less, and a soft date has had its say."""
    rules, count = rounder.rules, len(posterior.doubt)
    given, weight = posterior.rules.weight[:count], rules.weight.copy()
    is_false = np.isfinite(given) & (posterior.doubt > _DISBELIEVED)
    weight[:count][is_false] *= np.clip(_LEAST_DISCOUNTED / given[is_false], _DISCOUNT, 1)
    rules = replace(rules, weight=weight).select(rules.is_stated | rules.is_hard)
    return Rounder(rules, rounder.scheduler, rounder.fallback, rounder.fit, rounder.run)


def _unless_contradicted(posterior: Posterior, rounder: Rounder) -> Floats | None:
    """The data's own order, if one direction of it keeps all that is known. Agreement is no reason to change it."""
    weighty = rounder.rules.select(posterior.rules.weight[rounder.rules.owner] >= _SLIGHT)
    for way in (posterior.way, -posterior.way) if posterior.timescale is None else ():
        if not len(weighty.broken(positions_of(order_of(way * posterior.centre)))):
            return way * posterior.centre
    return None


def _feasible(estimate: Floats, rounder: Rounder) -> Floats:
    """The places of the estimate, moved as little as keeps the hard rules. A dated item moves least."""
    place, hard, run = positions_of(order_of(estimate)), rounder.rules.hard, rounder.run
    if not hard.broken_weight(place) or run.is_out_of_time():
        return place
    weights, dates = np.ones(hard.n), hard.dates.binding
    weights[dates.item[dates.low == dates.high]] = _DATED_STIFFNESS
    try:
        return projected(place, weights, hard, run)
    except SolverFailure as failure:
        if not run.is_out_of_time():
            run.notes.warn(f"The convex solver failed ({failure}), so the order was repaired without it.")
        return place


def _rising(estimate: Floats, positions: Ints) -> Floats:
    """The nearest values that never fall along the order, on the scale of the positions."""
    n = len(positions)
    scaled = (n + 1) / 2 + _standardised(estimate) * np.sqrt(spread(n) / n)
    if (np.diff(scaled[order_of(positions)]) >= 0).all():
        return scaled
    from scipy.optimize import isotonic_regression

    return isotonic_regression(scaled[order_of(positions)]).x[positions - 1]
