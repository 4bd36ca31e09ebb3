"""Measuring one call: in a process of its own, after a warm-up, with that process's peak memory."""

import multiprocessing
import os
import resource
import sys
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

DATA = Path(os.environ.get("SERIATION_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
RESULTS = Path(__file__).with_name("results")


class MissingData(Exception):
    pass


def data_file(name):
    if not (DATA / name).exists():
        raise MissingData(f"{name} in the folder that SERIATION_DATA names")
    return DATA / name


class Measured(NamedTuple):
    value: Any
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.{2 + (self.seconds < 0.1)}f} s, {self.megabytes:,.0f} MB"


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # Unlike getrusage, this does not inherit the parent's peak.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _timed(function, arguments, warm_up):
    warnings.simplefilter("ignore")
    sys.stderr = open(os.devnull, "w")  # noqa: SIM115  Progress bars would break into the tables.
    function(*warm_up)
    times = []
    while len(times) < 5 and sum(times) < 4:
        began = time.perf_counter()
        value = function(*arguments)
        times.append(time.perf_counter() - began)
    return Measured(value, min(times), peak_megabytes())


def measure(function, arguments, warm_up=None, patience=400):
    """The best of up to five calls, after one on the `warm_up` arguments. None if it runs out of patience."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_timed, (function, arguments, warm_up or arguments)).get(patience)
        except multiprocessing.TimeoutError:
            return None


def ratio(peer, ours):
    return f"{peer.seconds / ours.seconds:.1f}×" if peer else "no result"
