"""Spectral orders, against dense eigensolvers and the Robinson property."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from support import is_robinson, tau

from seriation import SeriationWarning, seriate, synthetic


def robinson_matrices(rng):
    n = int(rng.integers(3, 60))
    blocks = np.zeros((n, n))
    for _ in range(rng.integers(1, 2 * n)):
        start = rng.integers(n)
        stop = start + rng.integers(2, n + 1)
        blocks[start:stop, start:stop] += rng.integers(1, 3)
    points = np.sort(rng.integers(0, 30, n))[:, None]
    apart = cdist(points, points)
    return blocks, blocks - 5, apart < 4, -apart, np.exp(-(apart**2) / 2), 10.0 ** -(blocks.max() - blocks)


@pytest.mark.parametrize("method", ["spectral", "auto"])
def test_robinson_matrices_come_back_robinson(method):
    rng = np.random.default_rng(0)
    for _ in range(40):
        for matrix in robinson_matrices(rng):
            shuffle = rng.permutation(len(matrix))
            shuffled = matrix[np.ix_(shuffle, shuffle)]
            assert is_robinson(seriate(shuffled, method=method).apply(shuffled))


@pytest.mark.parametrize(
    "graph", [nx.path_graph(3000), nx.grid_2d_graph(70, 30), nx.gnm_random_graph(2500, 25_000, seed=0)]
)
def test_each_sparse_eigensolver_finds_the_fiedler_vector(graph):
    shuffle = np.random.default_rng(0).permutation(len(graph))
    matrix = nx.to_scipy_sparse_array(graph, dtype=float)[shuffle][:, shuffle]
    laplacian = sparse.csgraph.laplacian(matrix).toarray()
    result = seriate(matrix, method="spectral")
    vector = result.coordinate.to_numpy()
    assert vector @ laplacian @ vector == pytest.approx(np.linalg.eigvalsh(laplacian)[1], rel=1e-5)
    assert result.lower_bound <= result.two_sum


def test_multigrid_finds_the_fiedler_vector(monkeypatch):
    similarity, _ = synthetic.band(3000, 5, outliers=30, seed=1)
    factored = seriate(similarity, method="spectral")
    monkeypatch.setattr("seriation.spectral.laplacian._QUICK_FACTOR", 0)
    monkeypatch.setattr("seriation.spectral.laplacian._LARGEST_FACTOR", 0)
    assert abs(seriate(similarity, method="spectral").coordinate @ factored.coordinate) > 0.9999


def test_correspondence_analysis_is_the_first_singular_vector():
    table = np.random.default_rng(0).poisson(2, (30, 8)) + 0.0
    rows, columns = table.sum(1), table.sum(0)
    axis = np.linalg.svd(table / np.sqrt(np.outer(rows, columns)))[0][:, 1] / np.sqrt(rows)
    result = seriate(table, method="ca")
    assert abs(tau(result.order, np.argsort(axis))) == pytest.approx(1)
    assert seriate(table, [(result.order[9], result.order[3])], method="ca").order != result.order


def test_nearly_coincident_points_come_back_in_line():
    points = np.random.default_rng(0).permutation(np.cumsum(np.random.default_rng(2).exponential(size=250) ** 3))
    distance = np.abs(points - points[:, None])
    assert is_robinson(-seriate(distance, kind="distance").apply(distance))


@pytest.mark.parametrize("graph", [nx.star_graph(11), nx.cycle_graph(12), nx.cycle_graph(600)])
def test_a_repeated_fiedler_value_is_reported(graph):
    with pytest.warns(SeriationWarning, match="repeated"):
        first = seriate(graph, method="spectral")
    assert seriate(graph, method="spectral").order == first.order
