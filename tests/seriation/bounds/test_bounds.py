"""Lower bounds, against enumeration and published figures."""

import numpy as np
import pytest
from support import feasible_orders, munsingen, random_constraints, random_similarity, two_sums

import seriation
from constraints.rules import Rules
from constraints.scheduler import Scheduler
from seriation import InputError, certify, relax, synthetic
from seriation.bounds.elementary import proven_fiedler_value
from seriation.bounds.pairs.settled import least_distances
from seriation.bounds.spreading import spreading_bound
from seriation.convex.formulations import FORMULATIONS
from seriation.core.run import Run
from seriation.model.similarity import Stored
from seriation.spectral.laplacian import Laplacian


@pytest.mark.parametrize("iterations", [3, 30, 2000])
def test_no_bound_passes_the_optimum_however_early_scs_stops(iterations, monkeypatch):
    monkeypatch.setitem(seriation.convex.relaxation._SCS_SETTINGS, "max_iters", iterations)
    rng, checked = np.random.default_rng(iterations), 0
    for trial in range(45):
        n = int(rng.integers(3, 8))
        similarity = random_similarity(rng, n) * 10 ** rng.uniform(-4, 4)
        given = random_constraints(rng, n, rng.integers(0, 4))
        orders = feasible_orders(given, n)
        if not len(orders) or not similarity.any():
            continue
        best = two_sums(similarity, orders).min() * (1 + 1e-12)
        scheduler = Scheduler(Rules.compile(given, range(n)))
        assert spreading_bound(Stored(similarity), least_distances(scheduler), np.zeros(n), Run(), iterations) <= best
        try:
            relaxation = relax(similarity, given, formulation=list(FORMULATIONS)[trial % 3], regularization=1)
        except InputError:  # So early, SCS may take the problem for infeasible.
            continue
        assert relaxation.lower_bound <= best
        checked += 1
    assert checked > 10


@pytest.mark.parametrize("n", [50, 900])
def test_an_overestimated_fiedler_value_is_not_proven(n):
    similarity = Stored(synthetic.band(n, 3, outliers=5).data)
    second, third = np.linalg.eigvalsh(similarity.dense_laplacian())[1:3]
    laplacian = Laplacian(similarity, Run())
    assert 0.999 * second < proven_fiedler_value(laplacian, second) <= second
    assert proven_fiedler_value(laplacian, third) == proven_fiedler_value(laplacian, 1.001 * second) == 0


def test_certify_reaches_the_published_figures():
    assert 0.975 * 26_942 <= certify(munsingen(0)) <= 26_942
    assert 6_035 <= certify(seriation.datasets.load("psych24").sample(frac=1, random_state=0)) <= 6_051.094


def test_certify_falls_back_on_large_problems():
    similarity, truth = synthetic.band(5000, 5)
    assert 0.5 < certify(similarity) / seriation.two_sum(similarity, truth) <= 1
