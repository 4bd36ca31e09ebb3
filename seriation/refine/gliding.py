"""Descent with momentum on a large sparse problem, where a step costs one product and no factor is needed.

Annealing moves one item at a time, so a long stretch of the order only creeps. Here all move at once, the
constraints push as contacts do, and a pressure keeps the items spread as an order's are.
"""

from __future__ import annotations

import numpy as np

from constraints.arcs import Arcs
from constraints.rules import Floats, Ints, order_of
from seriation.model.similarity import Stored
from seriation.refine.springs import Motion, Springs, glide
from seriation.rounding import Candidate, Rounder, best_of

_STRETCHES = 400
_PHASES = ((0.9, 100), (0.97, 250), (0.985, 800))
"""Momentum and steps. High momentum would throw a poor start about, so it rises as the order settles."""
_ENTRIES_PER_CALL = 50_000_000


def glided(similarity: Stored, rounder: Rounder, arcs: Arcs, caps: Floats, starts: list[Ints]) -> Candidate:
    """The best order reached from the `starts`, which need not keep the rules. `caps` limit the arcs' forces."""
    run, n = rounder.run, similarity.n

    def descended(job: tuple[Ints, tuple[tuple[float, int], ...]]) -> Candidate:
        # Numbered as they stand, an item's neighbours lie near it in memory.
        start, phases = job
        items, number = order_of(start), np.r_[start - 1, np.arange(n, arcs.nodes)]
        rows, degree = similarity.matrix[items], similarity.degree[items]
        # Momentum is stable while a step is under 4/3 over the largest eigenvalue, which can be twice the degree.
        mobility = 0.62 / np.maximum(degree, 0.05 * np.median(degree[degree > 0]))
        mobility = np.r_[mobility, 0, np.full(arcs.nodes - n - 1, np.median(mobility))]
        entries = rows.indptr.astype(np.uint32), number[rows.indices].astype(np.uint32), rows.data.astype(np.float32)
        springs = Springs(*entries, mobility, number[arcs.tail], number[arcs.head], arcs.length, caps)
        x = np.r_[np.arange(1.0, n + 1), np.zeros(arcs.nodes - n)]
        np.maximum.at(x, springs.head[springs.head > n], x[springs.tail[springs.head > n]])
        motion = Motion(
            x, x.copy(), x.copy(), 0.0 * arcs.length, np.zeros(_STRETCHES + 1), np.zeros((_STRETCHES + 1, 2))
        )
        for momentum, steps in phases:
            calls = min(steps, 1 + steps * similarity.entries // _ENTRIES_PER_CALL)
            for _ in range(calls):
                if not run.is_out_of_time():
                    run.step("gliding")
                    glide(springs, motion, momentum, steps // calls)
        return rounder.round(x[start - 1], thorough=False)

    found = sorted(run.map(descended, [(start, _PHASES[:1]) for start in starts]), key=lambda each: each.cost)
    return best_of([*found, *run.map(descended, [(each.positions, _PHASES) for each in found[:2]])])
