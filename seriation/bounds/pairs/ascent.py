"""Raising the bound, for as long as that pays and the time allows."""

from __future__ import annotations

import time

import numpy as np
from scipy import linalg

from seriation.bounds.pairs.low_rank import Iterate
from seriation.bounds.pairs.proof import EXACT_SIZE, Dual
from seriation.core.run import Run

_STEPS = 150
_FIRST_ROUNDS, _LATER_ROUNDS = 40, 5
_PHASES = 12
_CUTS_PER_VARIABLE = 3
_LEAST_GAIN = 1e-4
_SHARE_OF_GAP = 0.2


def proof_seconds(size: int) -> float:
    """About how long the proof will take on this machine. It cannot be interrupted, so its time is set aside."""
    began = time.perf_counter()
    linalg.cholesky(np.eye(600), check_finite=False)
    return (time.perf_counter() - began) * (size / 600) ** 3 * (4 if size <= EXACT_SIZE else 1)


def ascend(iterate: Iterate, run: Run, steps: int = _STEPS) -> tuple[float, Iterate]:
    """A proven bound, and the last iterate. Small programs go on in phases, each with fresh triangle cuts."""
    size, rng = iterate.program.size, run.rng(14)
    reserve, bound = min(proof_seconds(size) for _ in range(3)), 0.0
    iterate.advanced(1.0, 0)  # The first call loads the compiled loops, which says nothing of the pace.
    for phase in range(_PHASES if size <= EXACT_SIZE else 1):
        if phase:
            iterate = iterate.with_cuts(_CUTS_PER_VARIABLE * size)
        dual, iterate = _phase(iterate, _LATER_ROUNDS if phase else _FIRST_ROUNDS, steps, reserve, run, rng)
        if dual is None:
            break
        run.step("proving the bound")
        earlier, bound = bound, max(bound, dual.proven(run.deadline))
        gap = max(0.0, min(iterate.unit, dual.constant) - bound)
        if phase > 1 and bound - earlier < max(_LEAST_GAIN * iterate.unit, _SHARE_OF_GAP * gap):
            break
    return bound, iterate


def _phase(
    iterate: Iterate, rounds: int, steps: int, reserve: float, run: Run, rng: np.random.Generator
) -> tuple[Dual | None, Iterate]:
    """The bound does not rise steadily, so the best multipliers are kept."""
    best: Dual | None = None
    history, pace = [], 0.0
    for number in range(rounds):
        if run.seconds_left <= reserve + pace:
            break
        began = time.perf_counter()
        # A short first round shows how long the others will take.
        own_steps = steps if number or run.seconds_left == np.inf else steps // 3
        iterate = iterate.shaken(rng).advanced(len(iterate.program.laplacian), own_steps)
        dual = iterate.dual()
        best = dual if best is None or dual.estimate > best.estimate else best
        history.append(best.estimate)
        pace = (time.perf_counter() - began) * (1 if number else 3)
        run.step("pair bound")
        if len(history) > 5 and history[-1] - history[-4] < _LEAST_GAIN * iterate.unit:
            break
    return best, iterate
