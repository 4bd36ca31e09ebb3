"""The methods, on one connected piece of a problem. They see arrays and integers only."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.bounds.elementary import neighbour_bound, proven_fiedler_value
from seriation.convex.continuation import STEPS, Continuation
from seriation.convex.relaxation import REGULARIZATION, Relaxed, SolverFailure, has_time_to_relax, solve_relaxation
from seriation.core.run import Stage
from seriation.methods.pieces import arranged_components
from seriation.model.similarity import Similarity, Stored, spread
from seriation.rounding import Candidate, Rounder, best_of
from seriation.spectral.fiedler import Spectral, spectral_order
from seriation.spectral.laplacian import Laplacian

_ENUMERATED_ITEMS = 9
_RELAXED_ITEMS = 1_200
_MANY_STARTS_ITEMS = 20_000


class Solver:
    """Works towards the best order of one similarity, keeping what each stage has found.

    ``found`` holds feasible orders, ``bound`` a proven lower bound on 2-SUM under the hard rules, and
    ``coordinate`` the latest continuous solution.
    """

    def __init__(self, similarity: Similarity, rounder: Rounder, start: Ints | None = None) -> None:
        self.similarity, self.rounder, self.run, self.n = similarity, rounder, rounder.run, similarity.n
        self.laplacian = Laplacian(similarity, self.run)
        self.found: list[Candidate] = []
        self.stages: list[Stage] = []
        self.bound = 0.0
        self.coordinate: Floats = np.zeros(self.n)
        self._start = start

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

    def spectral(self) -> None:
        """Sort the Fiedler vector, and repair that order to keep the rules."""
        self.stage("spectral", lambda: [self.rounder.round_either_way(self.fiedler.positions)])
        self.coordinate = self.fiedler.vector
        if self.fiedler.is_robinson:
            # No order beats a Robinson order (Laurent and Seminaroti, 2015).
            self.bound = self.similarity.two_sum(self.fiedler.positions)
        else:
            self.bound = max(self.fiedler_floor * spread(self.n), neighbour_bound(self.similarity))

    def convex(self) -> None:
        """Round the relaxation. The spectral order stands in only if that cannot be had."""
        self.spectral()
        self.found = self._relaxation(rounds=30) or self.found

    def auto(self) -> None:
        """The spectral start, the relaxation, continuation and refinement, until one is proven optimal."""
        self.spectral()
        if self._start is not None:
            self.stage("previous order", lambda: [self.rounder.round(self._start)])
        if self._is_proven:
            return
        if self.n <= _ENUMERATED_ITEMS:
            self._search_exactly()
            return
        relaxed = self._relaxation(rounds=2) if len(self.rounder.rules) and self.n <= _RELAXED_ITEMS else []
        self.stage("continuation", lambda: self._continued(relaxed))
        self.refine()

    def exact(self) -> None:
        """Branch and bound, starting from what refinement finds."""
        self.spectral()
        if not self._is_proven:
            if self.n > _ENUMERATED_ITEMS:
                self.refine()
            self._search_exactly()

    def refine(self) -> None:
        if not self.run.is_out_of_time():
            from seriation.refine.restarts import refine

            self.stage("refinement", lambda: [refine(self.similarity, self.rounder, self.found, self.run)])

    @property
    def _is_proven(self) -> bool:
        return self.best.cost <= self.bound * (1 + 1e-12)

    def _search_exactly(self) -> None:
        def search() -> Iterable[Candidate]:
            from seriation.bounds.branching import search_exactly

            best, is_complete = search_exactly(self.similarity.dense(), self.rounder, self.best, self.run)
            # With soft rules the search minimises another objective, which bounds nothing of 2-SUM alone.
            if is_complete and self.rounder.rules.is_hard.all():
                self.bound = best.cost
            yield best

        if not self.run.is_out_of_time():
            self.stage("exact", search)

    def relax(self, regularization: float = REGULARIZATION, **options: object) -> Relaxed:
        """Solve the relaxation, and take its bound and its solution."""
        ends = order_of(self.fiedler.positions)[[0, -1]]
        mu = regularization * self.fiedler_floor
        relaxed = solve_relaxation(self.similarity, self.rounder.rules, mu, ends, self.run, **options)  # type: ignore[arg-type]
        self.bound, self.coordinate = max(self.bound, relaxed.bound), relaxed.x
        return relaxed

    def round_relaxed(self, relaxed: Relaxed, samples: int, rng: np.random.Generator) -> Candidate:
        """Sort the solution, and so many random variations of it, and keep the best."""
        width = float(np.ptp(relaxed.x)) or 1.0
        spectral = self.fiedler.positions / self.n - 0.5
        # Where no constraint or similarity reaches, the solution is flat, and the spectral order decides.
        nudge = 1e-4 * width * spectral * (1 if spectral @ relaxed.x >= 0 else -1)
        found = [self.rounder.round(relaxed.x + nudge)]
        for _ in range(samples):
            if relaxed.sampler is not None:
                wish = relaxed.sampler @ np.sort(rng.random(self.n))
            else:
                wish = relaxed.x + nudge + rng.normal(size=self.n) * width * 10 ** rng.uniform(-3.5, -1.5)
            found.append(self.rounder.round(wish, thorough=False))
        return best_of(found)

    def _relaxation(self, rounds: int) -> list[Candidate]:
        if self.n < 3 or not has_time_to_relax(self.n, self.run):
            return []
        try:
            samples = 0 if self.rounder.scheduler.arcs.is_rigid.any() else 8
            return self.stage(
                "relaxation", lambda: [self.round_relaxed(self.relax(rounds=rounds), samples, self.run.rng(0))]
            )
        except SolverFailure as failure:
            if not self.run.is_out_of_time():
                self.run.notes.warn(
                    f"The convex solver failed ({failure}). This is the best order found without the relaxation."
                )
            return []

    def _continued(self, relaxed: list[Candidate]) -> Iterable[Candidate | None]:
        if self.run.is_out_of_time():
            return
        laplacian = self.laplacian
        is_connected = not self.similarity.components.any()
        if not is_connected:
            # λ₂ = 0 would collapse each component to a point. This ridge is about as stiff as they are.
            ridge = self.similarity.two_sum(self.fiedler.positions) / spread(self.n)
            laplacian = Laplacian(self.similarity, self.run, ridge)
            for attempt in range(3):
                parts = self.similarity.components, self.fiedler.positions
                yield self.rounder.round(arranged_components(*parts, self.rounder.rules, self.run.rng(7, attempt)))
        continuation = Continuation(laplacian, self.rounder)
        is_large = self.n > _MANY_STARTS_ITEMS
        starts = [candidate.positions for candidate in relaxed] + [self.found[0].positions]
        if not self.rounder.rules.is_symmetric.all():
            starts.append(self.rounder.round(-starts[-1], thorough=False).positions)
        for positions in starts:
            yield continuation.improve(positions, STEPS)
        mixtures = 0 if is_large else 5 if not len(self.rounder.rules) else 2 if self.n <= _RELAXED_ITEMS else 0
        if is_connected and not self.run.is_out_of_time():
            for wish in self._other_wishes(mixtures):
                start = self.rounder.round_either_way(positions_of(order_of(wish)))
                yield start
                # Annealing reaches as far on a short order, and is quicker at it.
                if not is_large and (self.n > 200 or not len(self.rounder.rules)):
                    yield continuation.improve(start.positions, STEPS)

    def _other_wishes(self, mixtures: int) -> Iterable[Floats]:
        """The normalised Fiedler vector, which does not localise on weak items, and blends with its fellows."""
        count = 4 if mixtures and isinstance(self.similarity, Stored) else 1
        values, vectors = self.laplacian.modes(count, mass=self.similarity.degree, guess=self.fiedler.vector)
        vectors = vectors * np.where(np.arange(self.n) @ (vectors - vectors.mean(axis=0)) < 0, -1, 1)
        yield vectors[:, 0]
        rng = self.run.rng(3)
        for _ in range(mixtures if len(values) > 1 else 0):
            yield vectors @ (rng.normal(size=len(values)) / np.maximum(values, 1e-12 * values.max()))
