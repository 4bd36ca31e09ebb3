"""The paper's synthetic comparisons, seeded and shuffled. Each comes with its true order, best first.

>>> import ranking
>>> comparisons, truth = ranking.synthetic.corrupted(30, 0.0, seed=1)
>>> ranking.rank(comparisons, method="serialrank").order == truth
True
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit

from constraints.rules import Ints
from ranking.io.games import Games
from ranking.model.comparisons import Comparisons
from seriation.errors import require_whole
from seriation.synthetic import Sample, require_share

__all__ = ["corrupted", "generalized_linear", "local_noise", "missing"]


def _ranks_that_meet(n: int, missing: float, total: int | None, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Pairs of true ranks, the better first: all but a `missing` share, or a `total` drawn with repeats."""
    require_whole("n", n, 2)
    require_share("missing", missing)
    if total is None:
        better, worse = np.triu_indices(n, 1)
        kept = np.sort(rng.permutation(len(better))[round(missing * len(better)) :])
        return better[kept], worse[kept]
    require_whole("comparisons", total, 1)
    a = rng.integers(n, size=total)
    b = (a + rng.integers(1, n, size=total)) % n
    return np.minimum(a, b), np.maximum(a, b)


def _sample(n: int, better: Ints, worse: Ints, outcome: Any, rng: np.random.Generator) -> Sample:
    order = rng.permutation(n)
    return Sample(Comparisons(Games.of(range(n), order[better], order[worse], outcome)), order.tolist())


def corrupted(n: int, share: float, *, missing: float = 0.0, comparisons: int | None = None, seed: int = 0) -> Sample:
    """The better item wins, except in a random `share` of the comparisons.

    Every pair meets once, but for a `missing` share; or so many `comparisons` are drawn at random.
    """
    require_share("share", share)
    rng = np.random.default_rng(seed)
    better, worse = _ranks_that_meet(n, missing, comparisons, rng)
    outcome = np.where(rng.permutation(len(better)) < round(share * len(better)), -1, 1)
    return _sample(n, better, worse, outcome, rng)


def missing(n: int, share: float, *, seed: int = 0) -> Sample:
    """The better item always wins, but a random `share` of the pairs never meet."""
    return corrupted(n, 0.0, missing=share, seed=seed)


def local_noise(n: int, reach: int, *, seed: int = 0) -> Sample:
    """The outcome is uniform on [−1, 1] between items at most `reach` places apart, and true beyond that."""
    require_whole("reach", reach, 0)
    rng = np.random.default_rng(seed)
    better, worse = _ranks_that_meet(n, 0.0, None, rng)
    return _sample(n, better, worse, np.where(worse - better <= reach, rng.uniform(-1, 1, len(better)), 1), rng)


def generalized_linear(
    n: int,
    *,
    spacing: float = 0.2,
    repeats: int = 1,
    missing: float = 0.0,
    comparisons: int | None = None,
    link: Callable[[Any], Any] = expit,
    seed: int = 0,
) -> Sample:
    """i beats j with probability link(ν_i − ν_j), for skills ν that stand `spacing` apart.

    The default link is Bradley-Terry's. Pairs are chosen as in `corrupted`, and each meets `repeats` times.
    """
    require_whole("repeats", repeats, 1)
    rng = np.random.default_rng(seed)
    better, worse = (np.repeat(side, repeats) for side in _ranks_that_meet(n, missing, comparisons, rng))
    outcome = np.where(rng.random(len(better)) < link(spacing * (worse - better)), 1, -1)
    return _sample(n, better, worse, outcome, rng)
