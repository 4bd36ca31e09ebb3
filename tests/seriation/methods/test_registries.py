"""What every entry of a registry must do: give a permutation, keep hard constraints, and repeat for a seed."""

import numpy as np
import pytest
from support import holds, true_constraint

import ranking
from ranking.methods import METHODS as RANKING_METHODS
from seriation import InputError, seriate
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.measures import MEASURES

N = 12


def check(solve):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        positions = rng.permutation(N) + 1
        given = [true_constraint(rng, positions) for _ in range(2 * seed)]
        data = rng.poisson(2, (N, N + 1))
        result = solve(data, given, seed)
        assert sorted(result.order) == list(range(N))
        assert all(holds(constraint, result.position) for constraint in given)
        assert solve(data, given, seed).order == result.order


@pytest.mark.parametrize("loss", ["auto", *LOSSES])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_under_each_loss(method, loss):
    if loss in ("auto", "squared") or method == "auto" or (METHODS[method].takes_any_loss and loss != "path"):
        check(lambda data, given, seed: seriate(data, given, method=method, loss=loss, seed=seed))
    else:
        with pytest.raises(InputError, match=f"no {loss}"):
            seriate(np.eye(3), method=method, loss=loss)


@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure(measure):
    check(lambda data, given, seed: seriate(data, given, measure=measure, seed=seed))


@pytest.mark.parametrize("method", RANKING_METHODS)
def test_each_ranking_method(method):
    check(lambda data, given, seed: ranking.rank(data[:, :N], given, method=method, seed=seed))
