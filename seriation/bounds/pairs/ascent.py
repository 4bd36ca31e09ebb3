"""Raising the bound, for as long as that pays and the time allows."""

from __future__ import annotations

import time

import numpy as np
from scipy import linalg

from seriation.bounds.pairs.cutting import cut, polish
from seriation.bounds.pairs.low_rank import Iterate
from seriation.bounds.pairs.proof import EXACT_SIZE, Dual
from seriation.core.run import Run

_STEPS = 150
_ROUNDS = 40
_PHASES = 6
_LEAST_GAIN, _LEAST_RISE = 1e-4, 1e-5


def proof_seconds(size: int) -> float:
    """About how long the proof will take on this machine. It cannot be interrupted, so its time is set aside."""
    began = time.perf_counter()
    linalg.cholesky(np.eye(600), check_finite=False)
    return (time.perf_counter() - began) * (size / 600) ** 3 * (4 if size <= EXACT_SIZE else 1)


def ascend(iterate: Iterate, run: Run) -> tuple[float, Iterate]:
    """A proven bound without cuts, and the last iterate. It does not rise steadily, so the best multipliers count."""
    reserve, rng = min(proof_seconds(iterate.program.size) for _ in range(3)), run.rng(14)
    iterate.advanced(1.0, 0)  # The first call loads the compiled loops, which says nothing of the pace.
    best: Dual | None = None
    history, pace = [], 0.0
    for number in range(_ROUNDS):
        if run.seconds_left <= reserve + pace:
            break
        began = time.perf_counter()
        # A short first round shows how long the others will take.
        steps = _STEPS if number or run.seconds_left == np.inf else _STEPS // 3
        iterate = iterate.shaken(rng).advanced(1.0, steps)
        dual = iterate.dual()
        best = dual if best is None or dual.estimate > best.estimate else best
        history.append(best.estimate)
        pace = (time.perf_counter() - began) * (1 if number else 3)
        run.step("pair bound")
        if len(history) > 5 and history[-1] - history[-4] < _LEAST_GAIN * iterate.unit:
            break
    run.step("proving the bound")
    return (0.0 if best is None else best.proven(run.deadline)), iterate


def ascend_with_cuts(iterate: Iterate, run: Run) -> tuple[float, Iterate]:
    """`ascend`, and then, if the program is small, phases of triangle cuts for as long as they raise the bound."""
    (bound, iterate), size, rng = ascend(iterate, run), iterate.program.size, run.rng(16)
    for _ in range(_PHASES if size <= EXACT_SIZE else 0):
        if run.seconds_left <= 2 * proof_seconds(size):
            break
        iterate = cut(iterate, lambda value, rise: rise < _LEAST_RISE * value, run, rng)
        # No proof can pass the value, so one that comes this near is good enough.
        target = (1 - _LEAST_GAIN) * iterate.dual().constant
        dual, iterate = polish(target, iterate, run)
        earlier, bound = bound, max(bound, target if dual is None else dual.proven(run.deadline))
        if bound - earlier < _LEAST_GAIN * iterate.unit:
            break
    return bound, iterate
