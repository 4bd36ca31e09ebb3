"""Each measure against its definition, in each form that it is stored in."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support import two_sums

from seriation import seriate, synthetic


def by_definition(table, measure):
    shares = table / table.sum(1, keepdims=True)
    return {
        "shared": table @ table.T,
        "brainerd-robinson": np.minimum(shares[:, None], shares).sum(2),
        "jaccard": 1 - cdist(table > 0, table > 0, "jaccard"),
        "cosine": 1 - cdist(table, table, "cosine"),
        "correlation": np.corrcoef(table),
    }[measure]


@pytest.mark.parametrize("measure", ["shared", "brainerd-robinson", "jaccard", "cosine", "correlation"])
@pytest.mark.parametrize("form", ["dense", "sparse product", "operator"])
def test_measures(measure, form, monkeypatch):
    table = (1 + np.random.default_rng(0).poisson(3, (60, 25))) * synthetic.consecutive_ones(
        60, 25, span=0.5
    ).data.values
    best = seriate(table, measure=measure).two_sum
    if form != "dense":
        monkeypatch.setattr("seriation.model.kernels.FORMED_ITEMS", 0)
    if form == "operator":
        monkeypatch.setattr("seriation.model.kernels._FORMED_PAIRS", 0)
    result = seriate(table, measure=measure)
    assert result.two_sum == pytest.approx(two_sums(by_definition(table, measure), result.position)[0])
    assert result.lower_bound <= best and result.two_sum <= best + 0.02 * abs(best)
