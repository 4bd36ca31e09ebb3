"""Which pairs to ask about: those whose answers are expected to remove the most variance from all the times."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy

from constraints.rules import Floats, Ints, order_of
from seriation.posterior.inference import Posterior
from seriation.posterior.remarks import SURE

_CANDIDATES = 450


def questions(
    samples: Ints, positions: Ints, posterior: Posterior | None, rng: np.random.Generator
) -> Iterator[tuple[int, int]]:
    """Pairs of items, best first and each as the `positions` have it. `samples` has a row for each replicate."""
    order = order_of(positions)
    if len(order) > _CANDIDATES:
        # The least certain, the next after each of them, and others from all along the order.
        unsure = order_of(-samples[:, order[:-1]].var(axis=0))[: _CANDIDATES // 4]
        order = order[
            np.unique(np.r_[unsure, unsure + 1, np.linspace(0, len(order) - 1, _CANDIDATES // 2).astype(int)])
        ]
    places = samples = samples[:, order]
    ends = None
    if posterior is not None:
        # The replicates all run one way, so they cannot show that the other is possible.
        if len(order) > 1 and (not posterior.has_direction or posterior.agreement(positions) < SURE):
            yield (ends := (int(order[0]), int(order[-1])))
        times = posterior.draws(posterior.enough_draws, rng, posterior.way_of(positions))
        places = np.clip(times, *posterior.limits)[:, order].argsort(axis=1).argsort(axis=1)
    yield from (pair for a, b in _most_telling(places, samples) if (pair := (int(order[a]), int(order[b]))) != ends)


def _most_telling(times: Floats, orders: Ints) -> Iterator[tuple[int, int]]:
    """Pairs of columns, best first, from draws of the `times`. A pair on which all the `orders` agree is not asked.

    With C for the covariance and d for a pair's gap, an answer removes the share κ of the variance of d, and with it
    κ·|Cov(x, d)|²/Var(d) from the times. That is taken out of C before the next is chosen, so that a batch does not
    ask one thing five times.
    """
    mean, n = times.mean(axis=0), times.shape[1]
    covariance = (times - mean).T @ (times - mean) / len(times)
    square, (a, b) = covariance @ covariance, np.triu_indices(n, 1)
    is_ahead = np.zeros((n, n), dtype=bool)
    for positions in orders:
        is_ahead |= positions[:, None] < positions
    a, b = (ends[(is_ahead & is_ahead.T)[a, b]] for ends in (a, b))

    def of_gaps(matrix: Floats) -> Floats:
        return np.maximum(matrix[a, a] + matrix[b, b] - 2 * matrix[a, b], 0)

    floor = 1e-6 * covariance.diagonal().mean() + 1e-12
    z = np.minimum(np.abs(mean[a] - mean[b]) / np.sqrt(of_gaps(covariance) + floor), 6)
    share = np.exp(-z * z) / (2 * np.pi * scipy.special.ndtr(z) * scipy.special.ndtr(-z))
    is_open = np.ones(len(a), dtype=bool)
    while is_open.any():
        variance = of_gaps(covariance) + floor
        best = int(np.where(is_open, share * of_gaps(square) / variance, -1).argmax())
        is_open[best] = False
        yield int(a[best]), int(b[best])
        learnt = (covariance[a[best]] - covariance[b[best]]) * np.sqrt(share[best] / variance[best])
        pulled = covariance @ learnt
        square += (learnt @ learnt) * np.outer(learnt, learnt) - np.outer(pulled, learnt) - np.outer(learnt, pulled)
        covariance -= np.outer(learnt, learnt)
