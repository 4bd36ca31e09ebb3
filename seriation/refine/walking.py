"""How the effort of the search for a short path is spent. It is fixed in advance, so a seed repeats its result."""

from __future__ import annotations

import numpy as np

from constraints.arcs import without_implied
from constraints.rules import Floats, Ints, order_of
from seriation.refine.guard import Guard
from seriation.refine.paths import Walk, descend, kick
from seriation.rounding import Candidate, Rounder, best_of

_NEAREST = 10
_WORK_PER_ITEM, _MOST_WORK = 15_000, 24_000_000
_SLACKS = np.r_[np.geomspace(1, 0.03, 14), 0, 0]
"""As shares of the mean step."""


def shortened(distance: Floats, rounder: Rounder, starts: list[Candidate], is_closed: bool) -> Candidate:
    """The best order reached from the two most promising `starts`. A closed one keeps its first item."""
    n, run = len(distance), rounder.run
    if n < 3 or run.is_out_of_time():
        return best_of(starts)
    guard, nearest = Guard.of(without_implied(rounder.rules)), _nearest(distance)
    least_gain = 1e-12 * float(distance.max())
    work = min(_WORK_PER_ITEM * (n + 20), _MOST_WORK) // (1 if run.is_thorough else 8)

    def walked(job: tuple[int, Ints, Floats]) -> Candidate:
        number, positions, slacks = job
        order = order_of(positions)
        step, seeds = (
            float(distance[order[:-1], order[1:]].mean()),
            run.rng(16, number).integers(2**62, size=len(slacks)),
        )
        step -= float(distance[np.arange(n), nearest[:, 0]].min())
        walk = Walk(
            distance,
            nearest,
            order=np.r_[n, order, order[0] if is_closed else n],
            position=np.append(positions, 0),
            first=int(is_closed),
            waiting=order.copy(),
            is_waiting=np.ones(n, dtype=np.int64),
            journal=np.zeros((3_000, 2), dtype=np.int64),
            tally=np.array([n, 0, 0]),
            seen=np.zeros(len(guard.weight) + 1, dtype=np.int64),
        )
        while walk.tally[0] and not run.is_out_of_time():
            descend(walk, guard, least_gain, True, walk.tally[2] + 1_000_000)
        found = [rounder.price(walk.position[:n].copy())]
        for slack, seed in zip(slacks, seeds.tolist(), strict=True):
            if not run.is_out_of_time():
                run.step("shortening the path")
                kick(walk, guard, least_gain, slack * step, walk.tally[2] + work // len(slacks), seed)
                found.append(rounder.price(walk.position[:n].copy()))
        return best_of(found)

    settled = sorted(run.map(walked, [(0, start.positions, _SLACKS[:0]) for start in starts]), key=lambda c: c.cost)
    jobs = [(k + 1, found.positions, _SLACKS) for k, found in enumerate((settled * 2)[:2])]
    return best_of([*starts, *run.map(walked, jobs)])


def _nearest(distance: Floats) -> Ints:
    n, blocks = len(distance), []
    for first in range(0, n, 500):
        rows = distance[first : first + 500].copy()
        rows[np.arange(len(rows)), first + np.arange(len(rows))] = np.inf
        some = np.sort(np.argpartition(rows, min(_NEAREST, n - 1), axis=1)[:, : min(_NEAREST, n - 1)])
        blocks.append(np.take_along_axis(some, np.argsort(np.take_along_axis(rows, some, 1), kind="stable"), 1))
    return np.concatenate(blocks)


def greedy_walk(distance: Floats) -> Ints:
    """From the most remote item, always to the nearest that is left."""
    positions, item = np.zeros(len(distance), dtype=np.int64), int(distance.sum(axis=1).argmax())
    for place in range(1, len(distance) + 1):
        positions[item] = place
        item = int(np.where(positions, np.inf, distance[item]).argmin())
    return positions
