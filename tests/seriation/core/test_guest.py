"""The library leaves the process that calls it as it was."""

import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csr_array
from threadpoolctl import threadpool_info

import seriation
from constraints.integer import minimise
from seriation.core.notes import silenced


def test_calls_on_a_thread_pool_leave_the_filters_and_thread_limits_alone():
    band, truth = seriation.synthetic.band(40, 4, noise=0.3)

    def solve(seed):
        return seriation.seriate(band, seriation.synthetic.true_pairs(truth, 20, seed=seed), method="convex")

    solve(0)  # Importing a library may add filters of its own.
    filters, limits = list(warnings.filters), [pool["num_threads"] for pool in threadpool_info()]
    with ThreadPoolExecutor(8) as pool:
        assert len(list(pool.map(solve, range(16)))) == 16
    assert warnings.filters == filters and [pool["num_threads"] for pool in threadpool_info()] == limits


def test_silence_holds_on_one_thread_only():
    with pytest.warns(UserWarning) as caught, silenced():
        warnings.warn("ours", stacklevel=1)
        (other := threading.Thread(target=warnings.warn, args=("theirs",))).start()
        other.join()
    assert [str(warning.message) for warning in caught] == ["theirs"]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_highs():
    # Splitting random numbers into equal halves keeps any solver busy for hours.
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    half, threads = weights.sum(axis=1) // 2, threading.active_count()

    (timer := threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])).start()
    with pytest.raises(KeyboardInterrupt):
        minimise(np.zeros(50), np.ones(50), (0, 1), [(csr_array(weights), half, half)], 600, 0)
    timer.join()
    assert threading.active_count() == threads


def test_a_damaged_stale_or_unwritable_cache_only_costs_time(tmp_path):
    (package := tmp_path / "kernels").mkdir()
    header = "from seriation.core.compiling import compiled\n"
    (package / "outer.py").write_text(f"{header}from seriation.inner import g\n@compiled\ndef f(): return g()\n")
    program = (
        f"import seriation; seriation.__path__.append({str(package)!r}); import seriation.outer as o; print(o.f())"
    )

    def run(value):
        (package / "inner.py").write_text(f"{header}@compiled\ndef g(): return {value}\n")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return int(subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True).stdout)

    assert [run(1), run(2)] == [1, 2]
    indices = list(tmp_path.rglob("*.nbi"))
    for index in indices:
        index.write_bytes(b"")
    assert run(2) == 2 and len(indices) == 2 and all(index.stat().st_size for index in indices)
    for index in indices:
        index.unlink()
        index.mkdir()
    assert run(3) == 3
