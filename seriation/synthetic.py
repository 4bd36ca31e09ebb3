"""The field's test problems, seeded and shuffled. Each comes with its true order.

>>> import seriation
>>> similarity, truth = seriation.synthetic.band(30, width=4, seed=1)
>>> seriation.seriate(similarity).order in (truth, truth[::-1])
True
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import order_of
from seriation.errors import InputError, require_whole

__all__ = ["Sample", "band", "consecutive_ones", "markov_chain", "true_pairs"]


class Sample(NamedTuple):
    """Shuffled data, whose items are numbered from 0, and those numbers in their true order."""

    data: Any
    order: list[int]


def _shuffled(matrix: Any, rng: np.random.Generator) -> Sample:
    shuffle = rng.permutation(matrix.shape[0])
    return Sample(matrix[shuffle][:, shuffle], order_of(shuffle).tolist())


def require_share(name: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise InputError(f"{name} is a share, and must lie between 0 and 1, not {value!r}.")


def band(n: int, width: int = 10, *, noise: float = 0.0, keep: float = 1.0, outliers: int = 0, seed: int = 0) -> Sample:
    """A sparse similarity of 1 between items at most `width` places apart.

    Each such pair is kept with probability `keep`, and gets Gaussian `noise` of that deviation (cut off at
    zero). `outliers` further pairs, drawn from outside the band, get a similarity of 1.
    """
    require_whole("n", n, 1)
    require_whole("width", width, 1)
    require_whole("outliers", outliers, 0)
    require_share("keep", keep)
    rng = np.random.default_rng(seed)
    a, apart = np.nonzero(rng.random((n, min(width, n))) < keep)
    inside = a + apart + 1 < n
    a, b = a[inside], (a + apart + 1)[inside]
    values = np.maximum(1 + noise * rng.normal(size=len(a)), 0)
    # The pairs outside the band form a triangle, whose cells can be numbered and drawn without repeats.
    side = max(n - width - 1, 0)
    if outliers > side * (side + 1) // 2:
        raise InputError(f"Only {side * (side + 1) // 2} pairs lie outside the band. Ask for fewer outliers.")
    cell = rng.choice(max(side * (side + 1) // 2, 1), outliers, replace=False)
    row = ((np.sqrt(8.0 * cell + 1) - 1) // 2).astype(np.int64)
    ends = np.r_[a, cell - row * (row + 1) // 2], np.r_[b, row + width + 1]
    upper = sparse.csr_array((np.r_[values, np.ones(outliers)], ends), shape=(n, n))
    return _shuffled(sparse.csr_array(upper + upper.T), rng)


def markov_chain(n: int, samples: int = 100, *, correlation: float = 0.95, seed: int = 0) -> Sample:
    """The correlations of a Gaussian Markov chain, estimated from so many `samples`.

    Variables k steps apart have the true correlation `correlation` to the power k.
    """
    require_whole("n", n, 2)
    require_whole("samples", samples, 2)
    require_share("correlation", correlation)
    rng = np.random.default_rng(seed)
    chain = rng.normal(size=(n, samples))
    for k in range(1, n):
        chain[k] = correlation * chain[k - 1] + np.sqrt(1 - correlation**2) * chain[k]
    return _shuffled(np.corrcoef(chain), rng)


def consecutive_ones(n: int, features: int, *, span: float = 0.25, flips: float = 0.0, seed: int = 0) -> Sample:
    """A 0/1 table in which each feature is present in one run of items, of mean length `span` · n.

    Each cell is then flipped with probability `flips`.
    """
    require_whole("n", n, 1)
    require_whole("features", features, 1)
    require_share("span", span)
    require_share("flips", flips)
    rng = np.random.default_rng(seed)
    place = rng.permutation(n)
    centre, half = rng.uniform(0, n - 1, features), rng.uniform(0.25, 0.75, features) * span * n
    table = (np.abs(place[:, None] - centre) <= np.maximum(half, 1)) ^ (rng.random((n, features)) < flips)
    frame = pd.DataFrame(table.astype(int), np.arange(n), [f"F{k + 1}" for k in range(features)])
    frame.attrs["seriation"] = {"kind": "table"}
    return Sample(frame, order_of(place).tolist())


def true_pairs(order: Any, count: int, *, seed: int = 0) -> list[tuple[Any, Any]]:
    """`count` random (before, after) pairs that `order` keeps, as an expert's constraints might be."""
    require_whole("count", count, 0)
    order = list(order)
    require_whole("The number of items", len(order), 2)
    rng = np.random.default_rng(seed)
    a = rng.integers(len(order), size=count)
    b = (a + rng.integers(1, len(order), size=count)) % len(order)
    return [(order[i], order[j]) for i, j in zip(np.minimum(a, b), np.maximum(a, b), strict=True)]
