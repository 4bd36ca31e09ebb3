"""What many replicate orders say about one: intervals, precedence probabilities, and pairs to ask about."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from seriation.core import limits
from seriation.core.run import Run
from seriation.errors import InputError, counted, require_whole
from seriation.posterior.inference import Posterior
from seriation.posterior.questions import questions
from seriation.results.base import Result, sampling_of
from seriation.results.presentation import Intervals
from seriation.views.positions import draw_intervals


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """How an order varies over draws from its posterior, or when the data are resampled.

    Every replicate keeps the hard constraints.

    ``result`` is the order of the data as given. ``samples`` has a row of positions for each replicate and a
    column for each item. ``resampled`` says what was drawn again.
    """

    result: Result
    samples: pd.DataFrame
    resampled: str
    _posterior: Posterior | None = None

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

        They are those whose answers are expected to remove the most variance from all the positions, each given the
        answers to those before it. If the direction is in doubt, the first settles that.

        >>> import seriation
        >>> graves = seriation.datasets.load("munsingen")
        >>> len(seriation.stability(graves, "G1 before G59").suggest(3))
        3
        """
        require_whole("k", k, 0)
        labels, positions = self.result.position.index.tolist(), self.result.position.to_numpy()
        with Run(self.result.options["seed"]) as run:
            pairs = islice(questions(self.samples.to_numpy(), positions, self._posterior, run.rng(20)), k)
            return [(labels[a], labels[b]) for a, b in pairs]

    def plot(self, ax: Any = None) -> Any:
        """Draw each item's interval, on `ax` or on new axes, and return the axes."""
        return draw_intervals(self.to_frame(), ax)

    @cached_property
    def _intervals(self) -> Intervals:
        return Intervals(self.to_frame(), len(self.samples), self._headline(), self.suggest(5))

    def _headline(self) -> str:
        table = self.to_frame()
        width = (table["high"] - table["low"] + 1).mean()
        orders = counted(len(self.samples), "order")
        return f"95% intervals span {width:.1f} places on average, over {orders} made by redrawing {self.resampled}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.to_frame().to_string(max_rows=20)}"

    def _repr_html_(self) -> str:
        return f"<p><b>{self._headline()}</b></p>{self.to_frame().to_html(max_rows=20, border=0)}"


def require_repeats(repeats: int, n_jobs: int) -> None:
    require_whole("repeats", repeats, 2)
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, int | np.integer) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of workers, or -1 for all cores, not {n_jobs!r}.")


def stability_of(result: Result, repeats: int, n_jobs: int, progress: bool | None) -> Stability:
    replicates, posterior = sampling_of(result, repeats)
    samples = pd.DataFrame(replicates.positions(n_jobs, progress), columns=result.position.index)
    return Stability(result, samples, replicates.what, posterior)
