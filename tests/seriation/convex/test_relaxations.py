from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from support import every_order, feasible_orders, munsingen, random_constraints, random_similarity, two_sums

import seriation
from constraints import violated
from constraints.rules import Rules
from constraints.scheduler import Scheduler
from seriation import InputError, certify, relax, synthetic
from seriation.bounds.elementary import proven_fiedler_value
from seriation.bounds.semidefinite import semidefinite_bound
from seriation.convex.formulations.network import sorting_layers
from seriation.core.run import Run
from seriation.model.similarity import Stored
from seriation.spectral.laplacian import Laplacian

FORMULATIONS = ["cuts", "network", "birkhoff"]


@pytest.mark.parametrize("n", range(2, 13))
def test_the_network_sorts(n):
    values = np.array(list(product([0, 1], repeat=n)))
    for low, high in sorting_layers(n):
        values[:, low], values[:, high] = np.sort([values[:, low], values[:, high]], axis=0)
    assert (np.diff(values) >= 0).all()


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_value_is_that_over_the_hull_of_all_orders(formulation):
    similarity = random_similarity(np.random.default_rng(0), 6, 1.0)
    laplacian = np.diag(similarity.sum(1)) - similarity
    mu = 0.9 * np.linalg.eigvalsh(laplacian)[1]
    mixture = cp.Variable(720, nonneg=True)
    x = every_order(6).T @ mixture
    objective = cp.quad_form(x, cp.psd_wrap(laplacian - mu * (np.eye(6) - 1 / 6))) + mu * 17.5
    value = cp.Problem(cp.Minimize(objective), [cp.sum(mixture) == 1, x[0] == 1, x[1] + 4 <= x[2]]).solve("CLARABEL")
    relaxation = relax(similarity, "0 first\n1 4.. before 2", formulation=formulation)
    assert relaxation.value == pytest.approx(value, rel=1e-3)
    assert relaxation.lower_bound == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    "known", ["", "G1 before G30\nG9 < {G20, G21} < G40", "G30 first\nG29 at 2\nG20 last\nG3 50.. before G40"]
)
def test_the_formulations_agree(known):
    relaxations = [relax(munsingen(0), known, formulation=name) for name in FORMULATIONS]
    for relaxation in relaxations:
        assert relaxation.value == pytest.approx(relaxations[0].value, rel=0.01)
        assert (np.cumsum(np.sort(relaxation.x)) >= np.cumsum(np.arange(1, 60)) - 0.1).all()
        sampled = relaxation.round(samples=10)
        assert not violated(known, sampled.order) and sampled.two_sum <= relaxation.round().two_sum
    if "first" in known:
        assert len(relaxations[0].problem.constraints) > 4, "the facets were meant to bind"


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
        assert semidefinite_bound(Stored(similarity), scheduler, np.zeros(n), Run(), iterations) <= best
        try:
            relaxation = relax(similarity, given, formulation=FORMULATIONS[trial % 3], regularization=1)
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
    assert 24_000 <= certify(munsingen(0)) <= 26_942
    assert 5_950 <= certify(seriation.datasets.load("psych24").sample(frac=1, random_state=0)) <= 6_051.094


def test_certify_falls_back_on_large_problems():
    similarity, truth = synthetic.band(5000, 5)
    assert 0.5 < certify(similarity) / seriation.two_sum(similarity, truth) <= 1


def test_extra_constraints_and_other_solvers():
    relaxation = relax(munsingen(0), extra=lambda x: [x[0] + x[1] <= 10], solver="clarabel")
    assert relaxation.x.iloc[:2].sum() == pytest.approx(10, abs=1e-3)
    assert relaxation.problem.solver_stats.solver_name == "CLARABEL"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulation": "simplex"}, "birkhoff, cuts, network"),
        ({"solver": "NOPE"}, "SCS"),
        ({"regularization": 1.01}, "not convex"),
        ({"extra": lambda x: [x[0] >= 99]}, "extra"),
        ({"formulation": "birkhoff", "similarity": sparse.eye_array(5000)}, "limited to 600.*cuts"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        relax(**{"similarity": munsingen(0), **options})
