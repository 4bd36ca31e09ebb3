"""What one call keeps track of: its clock, seed, notes, stages and progress."""

from __future__ import annotations

import logging
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from seriation.core.clock import clock
from seriation.core.notes import Notes, Unheard
from seriation.core.threads import cores, single_threaded
from seriation.errors import InputError, require_whole

logger = logging.getLogger("seriation")

_Job = TypeVar("_Job")
_Outcome = TypeVar("_Outcome")
_QUIET_SECONDS = 1.5


class Stage(NamedTuple):
    """One step of a method: the best objective among its own orders, and the time it took."""

    name: str
    objective: float
    seconds: float


class Cancelled(BaseException):
    """Like Ctrl-C, this passes through the handlers of a solver's failures."""


@dataclass
class Watcher:
    """Follows the runs of one thread for a page: what they are doing, what share is done, and whether to stop."""

    activity: str = ""
    share: float | None = None
    is_cancelled: bool = False


watching: ContextVar[Watcher | None] = ContextVar("watching", default=None)


class Run:
    """The context of one call. Inside ``with``, linear algebra uses one thread.

    How a threaded sum is split changes its last bits, and with them which of two tied orders is found.
    Cores go to whole restarts instead, through `map`.
    """

    def __init__(self, seed: int = 0, time_limit: float | None = None, progress: bool | None = False) -> None:
        require_whole("seed", seed, 0)
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"time_limit must be a number of seconds, or None, not {time_limit!r}.")
        self.seed = int(seed)
        self.notes = Notes()
        self._end = clock.now() + (math.inf if time_limit is None else time_limit)
        self._time_limit = time_limit
        self._progress = progress
        self._bar: Any = None
        self._watcher = watching.get()
        self._is_interrupted = False
        self.is_thorough = True
        self.is_resuming = False  # Whether an earlier order was found under nearly the same constraints.

    @classmethod
    def for_replicate(cls, seed: int, time_limit: float | None) -> Run:
        """One of hundreds of repeats: it makes fewer restarts, and its warnings reach nobody."""
        run = cls(seed, time_limit)
        run.notes, run.is_thorough = Unheard(), False
        return run

    @contextmanager
    def noting_in(self, notes: Notes) -> Iterator[Notes]:
        """Keep the notes of some work apart from the run's own."""
        own, self.notes = self.notes, notes
        try:
            yield notes
        finally:
            self.notes = own

    def quietly(self) -> AbstractContextManager[Notes]:
        """Discard the notes of work that only supplies a starting point."""
        return self.noting_in(Unheard())

    @contextmanager
    def hastily(self) -> Iterator[None]:
        """Make fewer restarts, for an order that is one of several."""
        was_thorough, self.is_thorough = self.is_thorough, False
        try:
            yield
        finally:
            self.is_thorough = was_thorough

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Give some work only a share of the time that is left."""
        end, self._end = self._end, clock.now() + share * self.seconds_left
        try:
            yield
        finally:
            self._end = end

    def __enter__(self) -> Self:
        self._bar = progress_bar(self._progress, bar_format="{desc}: step {n} [{elapsed}]")
        single_threaded.enter()
        return self

    def __exit__(self, *exception: object) -> None:
        single_threaded.leave()
        if self._bar is not None:
            self._bar.close()

    def rng(self, *purpose: int) -> np.random.Generator:
        """A stream of its own for each purpose, so that no draw depends on what else ran."""
        return np.random.default_rng([self.seed, *purpose])

    @property
    def seconds_left(self) -> float:
        """Compiling takes nothing from them."""
        return self._end - clock.now()

    @property
    def deadline(self) -> float:
        """When time will be up by `time.monotonic`, for work that compiles nothing."""
        return time.monotonic() + self.seconds_left

    def is_out_of_time(self) -> bool:
        """Whether to stop. Ask only when there is work left, since a yes is recorded in the notes."""
        self._stop_if_cancelled()
        if self.seconds_left <= 0:
            self.note_time_limit()
        return self._is_interrupted or self.seconds_left <= 0

    def note_time_limit(self) -> None:
        self.notes.add(
            f"The time limit of {self._time_limit:g} s cut the work short: this is the best order found by then."
        )

    def step(self, activity: str) -> None:
        """Show that work goes on."""
        self._stop_if_cancelled()
        if self._watcher is not None and self._watcher.share is None:
            self._watcher.activity = activity
        if self._bar is not None:
            self._bar.set_description_str(activity, refresh=False)
            self._bar.update()

    def _stop_if_cancelled(self) -> None:
        if self._watcher is not None and self._watcher.is_cancelled:
            raise Cancelled

    def map(self, work: Callable[[_Job], _Outcome], jobs: Iterable[_Job]) -> list[_Outcome]:
        """Run compiled work, which releases the interpreter lock, on the available cores."""
        with ThreadPoolExecutor(cores()) as pool:
            try:
                return list(pool.map(work, jobs))
            except BaseException:
                self._is_interrupted = True
                raise


def progress_bar(progress: bool | None, **options: Any) -> Any:
    """A tqdm bar that appears once a run proves long, or None where nobody is watching."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not progress or watching.get():
        return None
    from tqdm import tqdm

    return tqdm(delay=_QUIET_SECONDS, leave=False, miniters=1, **options)
