"""A permutation test of whether the data hold any order at all.

Under the null hypothesis the features are independent, or the entries of a similarity are, so shuffling them changes
nothing. The statistic is the share of the fourth powers in the eigenvalues of the rows' inner products, which is
large when a few directions carry the rows' differences, as a gradient's do. It needs no order, so fitting one to
noise cannot fool it.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.core.run import Run
from seriation.model.problem import Problem
from seriation.model.profiles import holds_amounts

_SHUFFLES = 49
"""So that noise passes for an order one time in fifty."""
_ROWS, _COLUMNS = 200, 1_000
_STRATUM = 15
_EARLY, _OVERWHELMING = 8, 12.0
"""After so many shuffles, data that stand so many deviations above them need no more."""


def is_beyond_chance(problem: Problem, items: Ints, run: Run) -> bool:
    rng, is_table = run.rng(18), problem.kind == "table"
    if is_table:
        table = sparse.csr_array(problem.data.values)
        are_amounts, table = holds_amounts(table), table[items]
        table = table[:, np.argsort(-(table != 0).sum(axis=0), kind="stable")[:_COLUMNS]]
        # A sparse table needs more rows before any two share a feature.
        count = int(np.clip(5 * table.shape[0] * table.shape[1] / max(table.nnz, 1), _ROWS, 5 * _ROWS))
        values = table[rng.permutation(len(items))[:count]].toarray()
        values = values[np.argsort(values.sum(axis=1), kind="stable")] if are_amounts else values
    else:
        if len(items) > _ROWS and getattr(problem.similarity, "is_sparse", False):
            return True  # A sample of a sparse graph has almost no edges, and so says nothing.
        are_amounts, values = False, problem.similarity.subset(rng.permutation(items)[:_ROWS]).dense()

    def shuffled() -> Floats:
        if not is_table:
            upper, (a, b) = np.zeros_like(values), np.triu_indices(len(values), 1)
            upper[a, b] = rng.permutation(values[a, b])
            return upper + upper.T
        # Rows with many finds differ from those with few even by chance, so only rows of like size trade.
        strata = np.array_split(values, max(1, len(values) // _STRATUM) if are_amounts else 1)
        return np.vstack([rng.permuted(rows, axis=0) for rows in strata])

    observed, null = _concentration(values, are_amounts), list[float]()
    while len(null) < _SHUFFLES and max(null, default=-np.inf) < observed - 1e-12:
        if len(null) == _EARLY and (observed > np.mean(null) + _OVERWHELMING * np.std(null) or run.seconds_left <= 0):
            break
        null.append(_concentration(shuffled(), are_amounts))
    return max(null) < observed - 1e-12


def _concentration(values: Floats, are_amounts: bool) -> float:
    if are_amounts:
        values = np.sqrt(values / np.maximum(values.sum(axis=1, keepdims=True), 1e-300))
    values = values - values.mean(axis=0)
    # Common features count for more than rare ones, but not in proportion. Measurements count alike.
    values /= np.maximum(values.std(axis=0), 1e-150) ** (0.5 if are_amounts else 1)
    values /= np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-150)
    products = values.T @ values if values.shape[1] < len(values) else values @ values.T
    return float(np.sum((products @ products) ** 2)) / len(values) ** 4
