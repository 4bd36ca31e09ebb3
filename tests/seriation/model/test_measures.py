"""Each measure against its definition, in each form that it is stored in."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import rankdata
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


@pytest.mark.parametrize("measure", ["euclidean", "hellinger", "chi-square", "bray-curtis"])
def test_distances(measure):
    table = np.random.default_rng(0).poisson(3, (20, 7)) + 0.0
    shares, a, b = table / table.sum(1, keepdims=True), (slice(None), None), slice(None)
    distance = {
        "euclidean": np.sqrt(((table[a] - table[b]) ** 2).sum(2)),
        "hellinger": np.sqrt(((shares[a] ** 0.5 - shares[b] ** 0.5) ** 2).sum(2)),
        "chi-square": np.sqrt(((shares[a] - shares[b]) ** 2 * table.sum() / table.sum(0)).sum(2)),
        "bray-curtis": np.abs(table[a] - table[b]).sum(2) / (table[a] + table[b]).sum(2),
    }[measure]
    result = seriate(table, measure=measure)
    assert result.two_sum == pytest.approx(two_sums(distance.max() - distance, result.position)[0])


@pytest.mark.parametrize("form", ["dense", "sparse"])
def test_neighbours_are_ranked_by_their_profiles(form, monkeypatch):
    table = np.random.default_rng(0).poisson(0.4, (12, 30)) * np.random.default_rng(1).integers(1, 9, (12, 30))
    shares = table / table.sum(1, keepdims=True)
    rows = np.sqrt(shares / np.sqrt(shares.mean(0) + 1e-300))
    cosine = (1 - cdist(rows, rows, "cosine")).round(9) * (1 - np.eye(12))
    near = np.exp(-rankdata(-cosine, axis=1) / (0.7 * 12**0.5)) * (cosine > 0)
    if form == "sparse":
        monkeypatch.setattr("seriation.model.kernels.FORMED_ITEMS", 0)
    result = seriate(table, measure="neighbours")
    assert result.two_sum == pytest.approx(two_sums(near + near.T, result.position)[0])


def test_a_constant_row_has_no_correlation_and_is_named():
    table = np.r_[np.random.default_rng(0).poisson(4, (7, 5)), [[3] * 5]]
    notes = seriate(table, measure="correlation", labels="abcdefgz").notes
    assert any("z" in note.replace(".", " ").split() for note in notes), notes
