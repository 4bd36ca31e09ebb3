"""How inner loops are compiled. Importing this imports numba, so do it only where a loop is needed."""

from __future__ import annotations

import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from seriation.core.clock import clock
from seriation.core.run import logger

_PACKAGES = ("seriation.", "ranking.")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function, **options: Any) -> _Function:
    """Compile on first use, release the interpreter lock, and cache on disk if there is anywhere to write."""
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy", **options)
    with suppress(RuntimeError, OSError):  # There is nowhere to write.
        if not numba.config.DISABLE_JIT:
            dispatcher._cache = _Cache(function)
    return dispatcher


class _Cache(FunctionCache):
    """numba's cache, but a damaged or unwritable one only costs time, and an edit to a callee is noticed."""

    _py_func: Any

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        clock.pause()
        try:
            with suppress(Exception):
                super().save_overload(signature, compiled)
        finally:
            clock.resume()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba looks only at the function's own file. This adds the files of what that imports from ours."""
        homes = {getattr(value, "__module__", None) for value in self._py_func.__globals__.values()}
        ours = sorted(home for home in homes if isinstance(home, str) and home.startswith(_PACKAGES))
        return super()._index_key(signature, codegen), tuple(map(_digest, ours))


@cache
def _digest(module: str) -> int:
    return zlib.crc32(Path(sys.modules[module].__file__ or "").read_bytes())


def compiled_in_place(function: _Function, **options: Any) -> _Function:
    """`compiled`, for a function that makes no array.

    It can then skip reference counting, which costs more than a move does when threads share the arrays.
    """
    return compiled(function, _nrt=False, **options)


class _Compiling(event.Listener):
    """Explains the wait, and stops the clock for it. numba sends this event only when its cache has nothing."""

    has_spoken = False

    def on_start(self, happening: Any) -> None:
        if _is_ours(happening):
            clock.pause()
            if not self.has_spoken:
                self.has_spoken = True
                logger.info("Compiling the inner loops, which takes a few seconds. Later runs reuse them.")

    def on_end(self, happening: Any) -> None:
        if _is_ours(happening):
            clock.resume()


def _is_ours(happening: Any) -> bool:
    return (happening.data["dispatcher"].py_func.__module__ or "").startswith(_PACKAGES)


event.register("numba:compile", _Compiling())
