"""What many replicate orders say about one: intervals, precedence probabilities, and pairs to ask about."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Ints
from seriation.core import limits
from seriation.core.run import progress_bar, watching
from seriation.errors import InputError, counted, require_whole
from seriation.results.base import Result
from seriation.views.positions import draw_intervals

_NEIGHBOURS_CONSIDERED = 200


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """How an order varies when the data are resampled. Every replicate keeps the hard constraints.

    ``result`` is the order of the data as given. ``samples`` has a row of positions for each replicate and a
    column for each item. ``resampled`` says what was drawn again.
    """

    result: Result
    samples: pd.DataFrame
    resampled: str

    def to_frame(self) -> pd.DataFrame:
        """For each item, first to last: its ``position``, and the ``low`` and ``high`` ends of a 95% interval."""
        samples, position = self.samples.to_numpy(), self.result.position
        low = np.minimum(np.quantile(samples, 0.025, axis=0, method="lower"), position)
        high = np.maximum(np.quantile(samples, 0.975, axis=0, method="higher"), position)
        return pd.DataFrame({"position": position, "low": low, "high": high}).iloc[self.result.indices]

    @cached_property
    def precedence(self) -> pd.DataFrame:
        """The share of replicates in which the row's item stands before the column's."""
        limits.require_at_most(self.samples.shape[1], limits.CRITERIA_ITEMS, "The precedence table", "Use `samples`.")
        samples = self.samples.iloc[:, self.result.indices]
        ahead = np.zeros((samples.shape[1],) * 2)
        for positions in samples.to_numpy():
            ahead += positions[:, None] < positions
        return pd.DataFrame(ahead / len(samples), index=samples.columns, columns=samples.columns)

    def suggest(self, k: int = 5) -> list[tuple[Hashable, Hashable]]:
        """The k pairs most worth asking an expert about, each as the result has it. Fewer, if fewer are in doubt.

        A pair is worth the mean distance by which it stands the less usual way round. Pairs that share an item
        with a better one come after all the others, since one answer often settles both.
        """
        require_whole("k", k, 0)
        samples, order = self.samples.to_numpy()[:, self.result.indices], self.result.order
        n = len(order)
        gaps = np.unique(np.geomspace(1, n, _NEIGHBOURS_CONSIDERED).astype(int)) if n > 300 else np.arange(1, n)
        candidates = []
        for gap in gaps[gaps < n].tolist():
            apart = samples[:, gap:] - samples[:, :-gap]
            worth = np.minimum(np.maximum(apart, 0).mean(axis=0), np.maximum(-apart, 0).mean(axis=0))
            best = np.argsort(-worth, kind="stable")[: 4 * k + 20].tolist()
            candidates += [(-worth[a], a, a + gap) for a in best if worth[a] > 0]
        fresh, overlapping, used = [], [], set[int]()
        for _, a, b in sorted(candidates):
            if used.isdisjoint((a, b)):
                used.update((a, b))
                fresh.append((order[a], order[b]))
            else:
                overlapping.append((order[a], order[b]))
        return (fresh + overlapping)[:k]

    def plot(self, ax: Any = None) -> Any:
        """Draw each item's interval, on `ax` or on new axes, and return the axes."""
        return draw_intervals(self.to_frame(), ax)

    def _headline(self) -> str:
        table = self.to_frame()
        width = (table["high"] - table["low"] + 1).mean()
        replicates = counted(len(self.samples), "replicate")
        return f"95% intervals span {width:.1f} places on average, over {replicates} that redraw {self.resampled}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.to_frame().to_string(max_rows=20)}"

    def _repr_html_(self) -> str:
        return f"<p><b>{self._headline()}</b></p>{self.to_frame().to_html(max_rows=20, border=0)}"


def require_repeats(repeats: int, n_jobs: int) -> None:
    require_whole("repeats", repeats, 2)
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, int | np.integer) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of workers, or -1 for all cores, not {n_jobs!r}.")


def replicated(
    result: Result, replicate: Callable[[int], Ints], resampled: str, repeats: int, n_jobs: int, progress: bool | None
) -> Stability:
    """Run `replicate`, which turns a seed into positions, through joblib and whichever backend is active."""
    from joblib import Parallel, delayed

    seeds = np.random.SeedSequence(result.options["seed"]).generate_state(repeats).tolist()
    batches = [seeds[k : k + 5] for k in range(0, repeats, 5)]
    bar = progress_bar(progress, total=repeats, desc="replicates")
    samples: list[Ints] = []
    try:
        for batch in Parallel(n_jobs, return_as="generator")(delayed(_batch)(replicate, seeds) for seeds in batches):
            samples += batch
            if (watcher := watching.get()) is not None:
                watcher.activity, watcher.share = "drawing the data again", len(samples) / repeats
            if bar is not None:
                bar.update(len(batch))
    finally:
        if bar is not None:
            bar.close()
    return Stability(result, pd.DataFrame(np.array(samples), columns=result.position.index), resampled)


def _batch(replicate: Callable[[int], Ints], seeds: list[int]) -> list[Ints]:
    return [replicate(seed) for seed in seeds]
