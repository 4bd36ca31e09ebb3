"""From continuous values to an order that keeps the constraints."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from constraints.consistency import SEARCH_SECONDS, compatible_soft, feasible_positions
from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from constraints.scheduler import Scheduler
from seriation.core.run import Run
from seriation.model.similarity import Similarity, two_sum_unit

_LEANS = (0.5, 0.999, 0.001)
_SOFT_TIERS = 3
_HEAVIEST = 1e12  # Already beyond any gain in fit, and far from overflowing into a hard constraint.
_LEAST_SEARCH_SECONDS = 1.0


class Candidate(NamedTuple):
    """A feasible order and its cost: the fit, plus the weight of the soft constraints that it breaks."""

    cost: float
    positions: Ints


def is_better(cost: float, than: float) -> bool:
    """Whether a cost is lower by more than rounding can explain, so that ties fall the same way anywhere."""
    return cost < than - 1e-11 * abs(than)


def best_of(candidates: Iterable[Candidate]) -> Candidate:
    """The cheapest candidate, and among equals the first."""
    best, *others = candidates
    for candidate in others:
        if is_better(candidate.cost, best.cost):
            best = candidate
    return best


class Rounder:
    """Turns wishes into feasible orders. It always has one to fall back on.

    The weights of ``rules`` are in the units of ``fit``, the objective that orders are judged by.
    """

    def __init__(
        self, rules: Rules, scheduler: Scheduler, fallback: Ints, fit: Callable[[Ints], float], run: Run
    ) -> None:
        self.rules, self.scheduler, self.fallback, self.fit, self.run = rules, scheduler, fallback, fit, run
        self._soft_by_wish: list[tuple[Floats, list[Scheduler]]] = []

    @classmethod
    def checked(
        cls, rules: Rules, labels: Sequence[Hashable], fit: Callable[[Ints], float], unit: float, run: Run
    ) -> Rounder:
        """A rounder for the user's rules, in which a weight of 1 is worth `unit`. Raises if they conflict."""
        scheduler = Scheduler(rules.hard)
        seconds = SEARCH_SECONDS if run.seconds_left == np.inf else max(run.seconds_left, _LEAST_SEARCH_SECONDS)
        fallback = np.arange(1, rules.n + 1)
        if len(scheduler.rules):
            fallback = feasible_positions(scheduler, labels, time.monotonic() + seconds)
        weight = np.where(np.isinf(rules.weight), np.inf, np.minimum(rules.weight, _HEAVIEST))
        return cls(replace(rules, weight=weight * (unit or 1.0)), scheduler, fallback, fit, run)

    def among(self, items: Ints, fit: Callable[[Ints], float]) -> Rounder:
        """A rounder for some of the items. The rules must be such that `Rules.can_split` holds."""
        rules = self.rules.among(items)
        return Rounder(rules, Scheduler(rules.hard), positions_of(order_of(self.fallback[items])), fit, self.run)

    def within(self, items: Ints, fit: Callable[[Ints], float]) -> Rounder:
        """A rounder for any subset of the items. Short of all, it knows only the precedences among them."""
        if len(items) == self.rules.n:
            return self.judged_by(fit)
        return Rounder(self.rules.select(self.rules.is_precedence), self.scheduler, self.fallback, fit, self.run).among(
            items, fit
        )

    def unconstrained(self) -> Rounder:
        rules = Rules.none(self.rules.n)
        return Rounder(rules, Scheduler(rules), self.fallback, self.fit, self.run)

    def judged_by(self, fit: Callable[[Ints], float], scale: float = 1.0) -> Rounder:
        """The same rounder under another objective, whose units are `scale` times as large a number."""
        rules = replace(self.rules, weight=self.rules.weight * scale)
        return Rounder(rules, self.scheduler, self.fallback, fit, self.run)

    def price(self, positions: Ints) -> Candidate:
        return Candidate(self.fit(positions) + self.rules.broken_weight(positions), positions)

    def round(self, wish: Any, *, thorough: bool = True) -> Candidate:
        """The best of several feasible orders near `wish`, or of one unless `thorough`."""
        wished = positions_of(order_of(wish))
        if not self.rules.broken_weight(wished):
            return self.price(wished)
        found = [self.price(p) for p in self._repairs(self.scheduler, wish, thorough)]
        for scheduler in self._soft_schedulers(wished) if thorough else ():
            found += [self.price(p) for p in self._repairs(scheduler, wish, thorough)]
        return best_of(found or [self.price(self.scheduler.near_holding(wish, self.fallback))])

    def round_either_way(self, positions: Ints) -> Candidate:
        """Round an order that has no direction of its own, in the one that breaks fewer rules."""
        directions = [positions, len(positions) + 1 - positions]
        slacks = [self.rules.slack(p) for p in directions]
        hard, soft = self.rules.is_hard, ~self.rules.is_hard
        broken = [(slack[hard] < 0).sum() for slack in slacks]
        if soft.any() or broken[0] == broken[1] > 0:
            return best_of(map(self.round, directions))
        return self.round(directions[int(broken[1] < broken[0])])

    def _repairs(self, scheduler: Scheduler, wish: Any, thorough: bool) -> Iterator[Ints]:
        deadline = self._deadline()
        for lean in _LEANS if thorough else _LEANS[:1]:
            positions = scheduler.near(wish, lean=lean, attempts=8, deadline=deadline)
            if positions is not None:
                yield positions
            if self.run.seconds_left <= 0:
                return

    def _soft_schedulers(self, wished: Ints) -> list[Scheduler]:
        """Schedulers that also keep the soft constraints, down to each of a few weights.

        Finding which are compatible is slow, so it is done once for each direction that wishes come in.
        """
        soft = self.rules.soft_constraints
        if not len(soft):
            return []
        for direction, schedulers in self._soft_by_wish:
            if direction @ wished > 0:
                return schedulers
        kept = np.array(compatible_soft(self.rules, soft, wished, self._deadline()), dtype=np.int64)
        floors = [tier[0] for tier in np.array_split(np.unique(self.rules.weight[kept]), _SOFT_TIERS) if len(tier)]
        schedulers = [Scheduler(self.rules.hardened(kept[self.rules.weight[kept] >= floor])) for floor in floors]
        self._soft_by_wish.append((wished - wished.mean(), schedulers))
        return schedulers

    def _deadline(self) -> float:
        """A feasible order is owed even after the time limit."""
        return max(self.run.deadline, time.monotonic() + _LEAST_SEARCH_SECONDS / 2)


def two_sum_rounder(similarity: Similarity, rules: Rules, labels: Sequence[Hashable], run: Run) -> Rounder:
    return Rounder.checked(rules, labels, similarity.two_sum, two_sum_unit(similarity), run)
