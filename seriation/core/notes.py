"""What a user should know about a result, and the warnings that should not wait to be read."""

from __future__ import annotations

import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from seriation.errors import SeriationWarning

if TYPE_CHECKING:
    import pandas as pd

_Table = TypeVar("_Table", "pd.DataFrame", "pd.Series")


def warn(message: str) -> None:
    """Issue a `SeriationWarning` that points at the caller's own code."""
    packages = Path(__file__).parents[2]
    ours = tuple(f"{packages / name}/".replace("\\", "/") for name in ("seriation", "ranking"))
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.replace("\\", "/").startswith(ours):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, SeriationWarning, stacklevel=level)


class Caution(str):
    """A note that is a warning. It stays one in whatever list it is copied to."""

    __slots__ = ()


def worded(notes: Iterable[str]) -> list[str]:
    """The notes as lines for a person, with the warnings last, where a terminal leaves them in sight."""
    lines = (f"{'Warning' if isinstance(note, Caution) else 'Note'}: {note}".replace("\n", "\n  ") for note in notes)
    return sorted(lines, key=lambda line: line[0])


def noted(table: _Table, notes: Iterable[str]) -> _Table:
    """A copy of a table for the user, which carries the notes on it."""
    table = table.copy()
    table.attrs["notes"] = [str(note) for note in notes]
    return table


class Notes(list[str]):
    """What a user should know about a result. Each thing is said once."""

    def add(self, *notes: str) -> None:
        self.extend(note for note in dict.fromkeys(notes) if note not in self)

    def add_once(self, opening: str, note: str) -> None:
        """A note, unless one that opens in this way has been made, as for another piece of the problem."""
        if not any(other.startswith(opening) for other in self):
            self.add(note)

    def warn(self, note: str) -> None:
        """A note that should not wait until somebody reads the notes."""
        if note not in self:
            self.append(Caution(note))
            warn(note)


class Unheard(Notes):
    """The notes of work that nobody asked for by itself."""

    def warn(self, note: str) -> None:
        self.add(note)


class _OnThisThread:
    """Stands in for a filter's pattern, and matches any message from the thread that made it."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _: str) -> bool:
        return self.thread == threading.get_ident()


@contextmanager
def silenced() -> Iterator[None]:
    """Hide a solver's own warnings, where we check its result ourselves.

    `catch_warnings` would save and restore the filters of the whole process, which goes wrong between threads.
    """
    pattern = _OnThisThread()
    filters: Any = warnings.filters
    filters.insert(0, entry := ("ignore", pattern, Warning, None, 0))
    try:
        yield
    finally:
        pattern.thread = None
        # Somebody else's `catch_warnings` may have put a copy in the list's place.
        for held in (filters, cast(Any, warnings.filters)):
            with suppress(ValueError):
                held.remove(entry)
