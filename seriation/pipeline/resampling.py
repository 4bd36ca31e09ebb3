"""`stability`: drawing the data again, and ordering each draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from constraints.rules import Ints, Rules, order_of
from seriation.core.run import Run
from seriation.io.matrix import Matrix
from seriation.model.problem import Problem
from seriation.model.similarity import Stored
from seriation.pipeline.ordering import find_order, seriate, two_sum_rounder
from seriation.results.intervals import Stability, replicated, require_repeats
from seriation.results.ordering import Ordering

_FINDS, _FEATURES, _PAIRS = "each item's finds", "the features", "random weights on the similarities"


def stability(
    data: Any, constraints: Any = (), *, repeats: int = 200, n_jobs: int = 1, seed: int = 0, **options: Any
) -> Stability:
    """How far each item's position can be trusted, by the bootstrap. `options` are those of `seriate`.

    A table of counts has each row's finds drawn again from that row's proportions. Any other table has its
    features drawn again with replacement. A bare similarity does not say how it was sampled, so each pair's
    value above the smallest is multiplied by an independent exponential weight of mean 1: that shows which
    places hang on a few pairs, but is no confidence statement. Replicates are turned to run the way of the
    original order, and an item left with no similarity goes to a random place.

    Repeats run on `n_jobs` workers through joblib, or on a cluster under ``joblib.parallel_config("dask")``.
    The result is the same either way. A `time_limit` applies to each replicate.

    >>> import seriation
    >>> graves = seriation.datasets.load("munsingen")
    >>> table = seriation.stability(graves, "G1 first", repeats=10, method="ca").to_frame()
    >>> table.loc["G1"].tolist()
    [1, 1, 1]
    """
    require_repeats(repeats, n_jobs)
    return stability_of(seriate(data, constraints, seed=seed, **options), repeats, n_jobs, options.get("progress"))


def stability_of(result: Ordering, repeats: int, n_jobs: int, progress: bool | None) -> Stability:
    problem = result._problem
    if problem.kind == "table":
        values = sparse.csr_array(problem.data.values)
        are_counts = values.nnz and values.data.min() > 0 and np.ptp(values.data) > 0 and not (values.data % 1).any()
        resampled = _FINDS if are_counts else _FEATURES
    else:
        assert isinstance(problem.similarity, Stored)
        values, resampled = problem.similarity.matrix, _PAIRS
    rules = Rules.compile(result.constraints, problem.labels)
    replicate = _Replicate(values, resampled, rules, result.position.to_numpy(), result.options)
    return replicated(result, replicate, resampled, repeats, n_jobs, progress)


@dataclass(frozen=True)
class _Replicate:
    values: Any
    resampled: str
    rules: Rules
    reference: Ints
    options: dict[str, Any]

    def _draw(self, rng: np.random.Generator) -> Any:
        values = self.values
        if self.resampled == _FEATURES:
            return values[:, rng.integers(values.shape[1], size=values.shape[1])]
        if self.resampled == _PAIRS:
            upper = sparse.triu(values, 1, format="csr")
            upper.data *= rng.exponential(size=upper.nnz)
            return upper + upper.T
        drawn = values.copy()
        for counts in np.split(drawn.data, drawn.indptr[1:-1]):
            if len(counts):
                counts[:] = rng.multinomial(int(counts.sum()), counts / counts.sum())
        drawn.eliminate_zeros()
        return drawn

    def __call__(self, seed: int) -> Ints:
        n, options = len(self.reference), self.options
        with Run.for_replicate(seed, options["time_limit"]) as run:
            rng = run.rng(6)
            # Ties fall in input order. Shuffled, they show as the uncertainty that they are.
            shuffle = rng.permutation(n)
            values = self._draw(rng)[shuffle]
            if self.resampled == _PAIRS:
                problem = Problem.of(Matrix(values[:, shuffle]), run.notes, "similarity")
            else:
                problem = Problem.of(Matrix(values), run.notes, "table", options["measure"])
            rounder = two_sum_rounder(problem.similarity, self.rules.among(shuffle), range(n), run)
            wish = find_order(problem, rounder, options, None).positions.astype(float)
            is_lost = problem.similarity.degree == 0
            if not is_lost.all():
                placed = wish[~is_lost]
                if (placed - placed.mean()) @ self.reference[shuffle][~is_lost] < 0:
                    wish = -wish
                wish[is_lost] = rng.uniform(wish[~is_lost].min() - 1, wish[~is_lost].max() + 1, is_lost.sum())
            return rounder.round(wish).positions[order_of(shuffle)]
