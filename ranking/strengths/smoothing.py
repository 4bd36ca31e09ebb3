"""The likeliest strengths at every date, given all the games at once.

The filter judges an opponent by what was known on the day, and never learns that a victim turned out weak. That
matters where items meet mostly within their own regions. With no dates, it also depends on the order of the games.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from constraints.rules import Floats, Ints
from ranking.model.schedule import Schedule
from ranking.strengths.filtering import HOME_VARIANCE, Settings, weigh
from seriation.core.run import Run


def smoothed(games: Schedule, settings: Settings, n: int, run: Run) -> tuple[Ints, Floats, Floats, Floats]:
    """For each day on which an item played: the item, that day, its strength, and the curvature there.

    They come sorted by item and then by day. Item n is the home advantage.
    """
    size, (days, date) = len(games.a), np.unique(games.day, return_inverse=True)
    keys = np.column_stack([games.a, games.b, np.full(size, n)]) * len(days) + date[:, None]
    keys, node = np.unique(keys.ravel(), return_inverse=True)
    item, day = keys // len(days), days[keys % len(days)]
    entries = np.column_stack([np.ones(size), -np.ones(size), games.ground]).ravel()
    design = sparse.csr_array((entries, node, 3 * np.arange(size + 1)))

    # Given the one before it, each strength is normal. So the prior's precision has three diagonals.
    is_first, is_home, wait = np.diff(item, prepend=-1) > 0, item == n, np.abs(np.diff(day, prepend=day[0]))
    kept = np.where(is_first, 0, np.where(is_home, 1, np.exp(-wait / settings.memory)))
    fresh = np.where(is_home, np.where(is_first, HOME_VARIANCE, settings.drift * wait), settings.spread * (1 - kept**2))
    fresh = np.maximum(fresh, 1e-8 * settings.spread)
    beside, diagonal = -kept / fresh, 1 / fresh + np.r_[(kept**2 / fresh)[1:], 0]
    prior = sparse.diags_array([beside[1:], diagonal, beside[1:]], offsets=[-1, 0, 1], format="csr")

    strength, (slope, curvature) = np.zeros(len(keys)), np.zeros((2, size))
    tolerance, shape = 1e-3 if len(days) > 1 else 1e-11, (len(keys), len(keys))
    for _ in range(30):
        run.step("smoothing the ratings")
        weigh(games, settings, design @ strength, slope, curvature)
        precision = diagonal + abs(design).T @ curvature
        factor = linalg.cholesky_banded(np.array([beside, precision])), False
        hessian = LinearOperator(shape, lambda x: design.T @ (curvature * (design @ x)) + prior @ x, dtype=float)
        alone = LinearOperator(shape, partial(linalg.cho_solve_banded, factor, check_finite=False), dtype=float)
        step = cg(hessian, design.T @ slope - prior @ strength, rtol=1e-4, maxiter=200, M=alone)[0]
        strength += step
        if np.abs(step).max() < tolerance or run.is_out_of_time():
            break
    return item, day, strength, precision
