from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from support import every_order, munsingen, random_similarity

from constraints import violated
from seriation import InputError, relax
from seriation.convex.formulations import FORMULATIONS
from seriation.convex.formulations.network import sorting_layers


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
    relaxations = [relax(munsingen(0), known, formulation=name) for name in ("cuts", "network", "birkhoff")]
    for relaxation in relaxations:
        assert relaxation.value == pytest.approx(relaxations[0].value, rel=0.01)
        assert (np.cumsum(np.sort(relaxation.x)) >= np.cumsum(np.arange(1, 60)) - 0.1).all()
        sampled = relaxation.round(samples=10)
        assert not violated(known, sampled.order) and sampled.two_sum <= relaxation.round().two_sum
    if "first" in known:
        assert len(relaxations[0].problem.constraints) > 4, "the facets were meant to bind"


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
