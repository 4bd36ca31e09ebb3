"""How annealing effort is spent: many short runs from varied starts, then longer ones from the best."""

from __future__ import annotations

from itertools import cycle, islice

import numpy as np

from constraints.rules import Ints
from seriation.core.run import Run
from seriation.model.kernels import Implicit
from seriation.model.similarity import Similarity, Stored
from seriation.refine.anneal import Annealer
from seriation.rounding import Candidate, Rounder, best_of, is_better

# Starting temperatures, as multiples of the start's 2-SUM per item. The hottest melts all but the outline
# of an order; the coolest only polishes it.
_HEATS = (3.0, 0.3, 1.0, 0.03)
_LEVELS = 30
_BATCH, _AGREEING = 4, 3


def refine(
    similarity: Similarity, rounder: Rounder, starts: list[Candidate], run: Run, is_closed: bool = False
) -> Candidate:
    """The best order that annealing reaches from `starts`, and never a worse one than theirs."""
    annealer = Annealer(similarity, rounder, best_of(starts).positions, run, is_closed)
    n = similarity.n
    runs, swaps = _effort(similarity)
    runs = runs if run.is_thorough else min(runs, 4)
    rearrangements_per_swap = (0.05 if n < 200 else 0.02) if len(rounder.rules) else 0.0

    def anneal(task: tuple[Ints, float, int, np.random.Generator]) -> Candidate:
        positions, heat, work, rng = task
        scale = rounder.fit(positions) / n
        last = min(1e-3 * scale, 1e-2 * float(similarity.degree.mean()))
        heats = np.zeros(_LEVELS)
        if last > 0:
            heats[:-6] = np.geomspace(heat * scale, 1e-3 * scale, _LEVELS - 6)
            heats[-7:-2] = np.geomspace(1e-3 * scale, last, 5)
        return rounder.price(annealer.anneal(positions, heats, work, int(work * rearrangements_per_swap), rng))

    def generation(number: int, parents: list[Candidate], count: int, work: int) -> list[Candidate]:
        if run.is_out_of_time():
            return []
        # Heat that the work cannot cool again would only destroy the start.
        warmth = min(1.0, max(0.05, work / (500 * n)) ** 2)
        tasks = [
            (parent.positions, warmth * _HEATS[(k + k // len(parents)) % len(_HEATS)], work, run.rng(number, k))
            for k, parent in enumerate(islice(cycle(parents), count))
        ]
        found: list[Candidate] = []
        # The batches do not depend on the number of cores, so neither does the result.
        for first in range(0, count, _BATCH):
            found += run.map(anneal, tasks[first : first + _BATCH])
            if _agree(found):
                break
        return found

    found = _distinct(starts)
    found = _distinct(found + (first := generation(1, found[:runs], runs, swaps)))
    if not _agree(first):
        found = _distinct(found + generation(2, found[: max(1, runs // 4)], max(2, runs // 2), 2 * swaps))
    return best_of([best_of(starts), *found])


def polish(similarity: Similarity, rounder: Rounder, starts: list[Candidate], run: Run) -> Candidate:
    """Two short, cool runs from the best of `starts`, for an order whose outline is already right."""
    best, n = best_of(starts), similarity.n
    annealer, scale = Annealer(similarity, rounder, best.positions, run), rounder.fit(best.positions) / n
    swaps = max(30 * n, min(_effort(similarity)[1] // 2, 1_000_000))

    warmth = 0.5 * min(1, swaps / n / 200) ** 6

    def anneal(attempt: int) -> Candidate:
        heats = scale * np.r_[np.geomspace(warmth * 0.1**attempt, 1e-4 * warmth, 14), 0, 0]
        rearrangements = swaps // 50 * (len(rounder.rules) > 0)
        return rounder.price(annealer.anneal(best.positions, heats, swaps, rearrangements, run.rng(17, attempt)))

    return best_of([best, *run.map(anneal, range(2))])


def _agree(found: list[Candidate]) -> bool:
    """Whether so many runs ended at the least cost that more are unlikely to go lower."""
    least = min((candidate.cost for candidate in found), default=0.0)
    return sum(not is_better(least, candidate.cost) for candidate in found) >= _AGREEING


def _effort(similarity: Similarity) -> tuple[int, int]:
    """How many first runs to make, and how many swaps to propose in each."""
    n = similarity.n
    if isinstance(similarity, Implicit):
        return 2, min(100 * n, 10_000_000)
    assert isinstance(similarity, Stored)
    if similarity.is_sparse:
        runs = 2 * int(np.clip(3_000 // n, 4 if n <= 6_000 else 1, 12))
        return runs, int(min(600 * n, 1e9 / (10 + similarity.entries / n)))
    # An accepted swap costs two whole rows, so the proposals per item must fall for the work to grow as n².
    return 2 * int(np.clip(1_200 // n, 2, min(12, n // 3))), max(min(600 * n, 600_000), 100 * n)


def _distinct(candidates: list[Candidate]) -> list[Candidate]:
    """One candidate for each cost, cheapest first. Costs that differ only by rounding count as one."""
    by_cost = {float(f"{candidate.cost:.10e}"): candidate for candidate in reversed(candidates)}
    return [by_cost[cost] for cost in sorted(by_cost)]
