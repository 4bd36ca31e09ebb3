"""How inner loops are compiled. Importing this imports numba, so do it only where a loop is needed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from seriation.core.run import logger

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function, **options: Any) -> _Function:
    """Compile on first use, release the interpreter lock, and cache on disk if there is anywhere to write."""
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:
        return numba.njit(function, **options)


def compiled_in_place(function: _Function) -> _Function:
    """`compiled`, for a function that makes no array.

    It can then skip reference counting, which costs more than a move does when threads share the arrays.
    """
    return compiled(function, _nrt=False)


class _Announcer(event.Listener):
    """Explains the wait. numba sends this event only when its cache has nothing."""

    has_spoken = False

    def on_start(self, happening: Any) -> None:
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if not self.has_spoken and module.startswith(("seriation.", "ranking.")):
            self.has_spoken = True
            logger.info("Compiling the inner loops, which takes a few seconds. Later runs reuse them.")

    def on_end(self, happening: Any) -> None:
        """Nothing to add: the run goes on."""


event.register("numba:compile", _Announcer())
