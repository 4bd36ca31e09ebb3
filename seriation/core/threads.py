"""How many cores there are, and keeping linear algebra to one of them."""

from __future__ import annotations

import os
import threading
from functools import cache
from typing import Any


@cache
def cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # joblib and cluster schedulers tell their workers their share through this variable.
    share = os.environ.get("OMP_NUM_THREADS", "")
    return min(available, int(share)) if share.isdecimal() and int(share) else available


class _ThreadLimit:
    """The limit belongs to the process, so the first run in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._runs = 0
        self._controller: Any = None
        self._limit: Any = None

    def enter(self) -> None:
        with self._lock:
            if self._controller is None:
                import scipy.linalg  # noqa: F401  The controller sees only libraries already loaded.
                from threadpoolctl import ThreadpoolController

                self._controller = ThreadpoolController()
            if self._runs == 0:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._runs += 1

    def leave(self) -> None:
        with self._lock:
            self._runs -= 1
            if self._runs == 0:
                self._limit.restore_original_limits()


single_threaded = _ThreadLimit()
