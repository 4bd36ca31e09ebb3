"""Raising the bound with triangle cuts, and then making the multipliers exact enough to prove it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from seriation.bounds.pairs.low_rank import Iterate
from seriation.bounds.pairs.proof import Dual
from seriation.core.clock import clock
from seriation.core.run import Run

_PENALTY = 1.0
_NOISE = 0.01
_LEAST_ROUNDS, _MOST_ROUNDS = 2, 40
_POLISH = (0.3, 0.1, 0.05, 0.03, 0.02, 0.02)
_LEAST_POLISH = 3
_POLISH_IN_ROUNDS = 10
"""Polishing takes about as long as so many rounds of cuts."""


def cut(iterate: Iterate, is_enough: Callable[[float, float], bool], run: Run, rng: np.random.Generator) -> Iterate:
    """Add cuts until `is_enough(value, rise)`, for the relaxation's value and its latest rise in a round.

    Many short rounds do better than a few converged ones, since most cuts are soon dropped.
    """
    values: list[float] = []
    for _ in range(_MOST_ROUNDS):
        began = clock.now()
        iterate = iterate.with_cuts(rng).widened().shaken(rng, _NOISE).advanced(_PENALTY, steps=20, times=6)
        values.append(iterate.dual().constant)
        run.step("triangle cuts")
        if run.seconds_left < _POLISH_IN_ROUNDS * (clock.now() - began):
            break
        rise = (values[-1] - values[-3]) / 2 if len(values) > 2 else np.inf
        if len(values) >= _LEAST_ROUNDS and is_enough(values[-1], rise):
            break
    return iterate


def polish(target: float, iterate: Iterate, run: Run) -> tuple[Dual | None, Iterate]:
    """The multipliers to prove a bound with, or None if they have already proven the `target`.

    A high penalty finds the value quickly, but each update then shakes the multipliers, and the proof loses the error
    in an eigenvalue once for every variable. So the penalty is lowered step by step.
    """
    for done, penalty in enumerate(_POLISH, 1):
        iterate = iterate.advanced(penalty, steps=40, times=5)
        if (dual := iterate.dual()).proves(target):
            return None, iterate
        if run.seconds_left <= 0 or (done >= _LEAST_POLISH and dual.constant < target):
            break
    return dual, iterate
