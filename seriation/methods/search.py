"""The work on one connected piece of a problem. It sees arrays and integers only."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from constraints.rules import Floats, Ints
from seriation.bounds.elementary import proven_fiedler_value
from seriation.convex.continuation import Continuation
from seriation.core.run import Stage
from seriation.model.losses.base import Loss, Squared
from seriation.model.similarity import spread
from seriation.rounding import Candidate, Rounder, best_of
from seriation.spectral.fiedler import Spectral, spectral_order
from seriation.spectral.laplacian import Laplacian

if TYPE_CHECKING:
    from seriation.bounds.pairs.low_rank import Iterate


class Search:
    """What is known so far of the best order under one loss. Each stage of a method adds to it.

    ``found`` holds feasible orders, ``bound`` a proven lower bound on 2-SUM under the hard rules, and
    ``coordinate`` the latest continuous solution. ``start`` is an earlier order, if there is one.
    """

    def __init__(self, loss: Loss, rounder: Rounder, start: Ints | None = None) -> None:
        self.loss, self.similarity, self.n, self.start = loss, loss.similarity, loss.similarity.n, start
        self.rounder, self.run = rounder.judged_by(loss, loss.weight_scale), rounder.run
        self.laplacian = Laplacian(self.similarity, self.run)
        self.found: list[Candidate] = []
        self.stages: list[Stage] = []
        self.bound = 0.0
        self.coordinate: Floats = np.zeros(self.n)

    @property
    def best(self) -> Candidate:
        return best_of(self.found)

    def stage(self, name: str, work: Callable[[], Iterable[Candidate | None]]) -> list[Candidate]:
        """Do a piece of work, keep its orders, and record how well and how quickly it did."""
        self.run.step(name)
        began = time.perf_counter()
        found = [candidate for candidate in work() if candidate is not None]
        if found:
            self.found += found
            self.stages.append(
                Stage(name, self.similarity.two_sum(best_of(found).positions), time.perf_counter() - began)
            )
        return found

    @cached_property
    def fiedler(self) -> Spectral:
        return spectral_order(self.laplacian)

    @cached_property
    def fiedler_floor(self) -> float:
        """A proven lower bound on λ₂."""
        return proven_fiedler_value(self.laplacian, self.fiedler.value)

    @cached_property
    def continuation(self) -> Continuation:
        if not self.similarity.components.any():
            return Continuation(self.laplacian, self.rounder)
        # λ₂ = 0 would collapse each component to a point. This ridge is about as stiff as they are.
        ridge = self.similarity.two_sum(self.fiedler.positions) / spread(self.n)
        return Continuation(Laplacian(self.similarity, self.run, ridge), self.rounder)

    @cached_property
    def least_distances(self) -> Floats:
        from seriation.bounds.pairs.settled import least_distances

        return least_distances(self.rounder.scheduler)

    def pair_iterate(self, least: Floats) -> Iterate:
        """A start for the relaxation in pair variables, near the best order."""
        from seriation.bounds.pairs.low_rank import Iterate
        from seriation.bounds.pairs.program import Program

        program, best = Program.of(self.similarity.dense_laplacian(), least, self.rounder.rules), self.best.positions
        return Iterate.near(program, best, self.similarity.two_sum(best) or 1.0, self.run.rng(13))

    @property
    def is_proven(self) -> bool:
        if isinstance(self.loss, Squared):
            return self.best.cost <= self.bound * (1 + 1e-12)
        return self.n < 3 or (self.fiedler.is_robinson and self.best.cost <= self.loss(self.fiedler.positions))
