"""`stability`: how far each position can be trusted."""

from __future__ import annotations

from typing import Any

from seriation.pipeline.ordering import seriate
from seriation.results.intervals import Stability, require_repeats, stability_of


def stability(
    data: Any, constraints: Any = (), *, repeats: int = 200, n_jobs: int = 1, seed: int = 0, **options: Any
) -> Stability:
    """How far each item's position can be trusted. `options` are those of `seriate`.

    Where ``loss="auto"`` orders a line, as by default for a table, each replicate is a draw from the posterior of the
    items' times, rounded to keep the hard constraints. Otherwise the data are drawn again, by the bootstrap.

    A table then has each feature weighted at random, and a table of counts also has each row's finds drawn again from
    that row's proportions. A bare similarity does not say how it was sampled, so each pair's value above the
    smallest is multiplied by an independent exponential weight of mean 1: that shows which places hang on a few
    pairs, but is no confidence statement. Replicates are turned to run the way of the original order, a ring
    is also rotated to match it, and a tree keeps its clusters. An item left with no similarity goes to a random place.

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
