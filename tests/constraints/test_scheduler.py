import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from constraints import At, Before, Gap, Together
from constraints.rules import Rules
from constraints.scheduler import Scheduler

N = 200


@pytest.fixture
def scheduler():
    known = [At(9, 10), Together(70, 71, 72), Gap(20, 60, 30, 50), *(Before(k, k + 40) for k in range(0, 150, 7))]
    return Scheduler(Rules.compile(known, range(N)))


@pytest.fixture
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.parametrize("way", ["near", "near_holding"])
def test_threads_that_share_a_scheduler_get_what_each_would_alone(way, scheduler, restless_threads):
    rng = np.random.default_rng(0)
    wishes = [rng.permutation(N) for _ in range(60)]
    jobs = [(wish,) if way == "near" else (wish, scheduler.near(-wish, attempts=25)) for wish in wishes]

    def build(job):
        return getattr(scheduler, way)(*job).tolist()

    alone = list(map(build, jobs))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(build, jobs)) == alone


def test_the_shared_windows_cannot_be_narrowed(scheduler):
    with pytest.raises(ValueError, match="read-only"):
        scheduler.windows.fix(20, 25)
    own = scheduler.windows.copy()
    assert own.fix(20, 25) and (own.earliest[60], own.latest[60]) == (55, 75)
    assert scheduler.windows.latest[60] > 75
