"""Compiling does not count against a time limit. The time here is a counter, so nothing is measured."""

import time

import pytest
from numba.core import event

from seriation.core.compiling import compiled
from seriation.core.run import Run


@pytest.fixture
def slow_compiler(monkeypatch):
    """Every function takes 100 seconds to compile, and no other time passes unless a test adds it."""
    now = [1000.0]

    class Slow(event.Listener):
        def on_start(self, happening):
            now[0] += 100

        def on_end(self, happening):
            pass

    monkeypatch.setattr("seriation.core.clock.time", type("Time", (), {"monotonic": lambda: now[0]}))
    with event.install_listener("numba:compile", Slow()):
        yield now


def fresh(module, body, **names):
    """A function with no file, and so no cache."""
    exec(f"def f(x): return {body}", names := {"__name__": module, **names})
    return compiled(names["f"])


def test_the_limit_leaves_out_our_compiling_and_nothing_else(slow_compiler):
    run = Run(time_limit=50)
    with run.within(0.5):
        assert fresh("seriation.outer", "g(x) + 1", g=fresh("seriation.inner", "2 * x"))(1) == 3
        assert slow_compiler[0] >= 1200 and run.seconds_left == pytest.approx(25)
    slow_compiler[0] += 10
    assert run.seconds_left == pytest.approx(40) and not run.is_out_of_time()
    assert run.deadline - time.monotonic() > 30
    fresh("theirs", "x")(1)
    assert run.is_out_of_time()


def test_the_clock_runs_again_after_compiling_fails(slow_compiler):
    run = Run(time_limit=50)
    with pytest.raises(Exception, match="nonsense"):
        fresh("seriation.broken", "x.nonsense")(1)
    slow_compiler[0] += 10
    assert run.seconds_left == pytest.approx(40)
