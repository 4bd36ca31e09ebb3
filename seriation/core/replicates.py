"""Many orders of the same items, made on as many workers as there are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from constraints.rules import Ints
from seriation.core.run import progress_bar, watching

_BATCH = 5


class Replicates(NamedTuple):
    """``work`` turns each of the ``jobs`` into positions. ``what`` says what is drawn again."""

    work: Callable[[Any], Ints]
    jobs: Sequence[Any]
    what: str

    @classmethod
    def of_seeds(cls, work: Callable[[int], Ints], seed: int, repeats: int, what: str) -> Replicates:
        return cls(work, np.random.SeedSequence(seed).generate_state(repeats).tolist(), what)

    def positions(self, n_jobs: int, progress: bool | None) -> Ints:
        """A row for each, through joblib and whichever backend is active."""
        from joblib import Parallel, delayed

        repeats, samples = len(self.jobs), list[Ints]()
        batches = (delayed(_batch)(self.work, self.jobs[k : k + _BATCH]) for k in range(0, repeats, _BATCH))
        bar = progress_bar(progress, total=repeats, desc="replicates")
        try:
            for batch in Parallel(n_jobs, return_as="generator")(batches):
                samples += batch
                if (watcher := watching.get()) is not None:
                    watcher.activity, watcher.share = "drawing the data again", len(samples) / repeats
                if bar is not None:
                    bar.update(len(batch))
        finally:
            if bar is not None:
                bar.close()
        return np.array(samples)


def _batch(work: Callable[[Any], Ints], jobs: Sequence[Any]) -> list[Ints]:
    return [work(job) for job in jobs]
