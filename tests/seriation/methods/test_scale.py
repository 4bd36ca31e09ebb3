"""The shortcuts for large problems and small changes give what the long way does."""

import networkx as nx
import numpy as np
import pytest

import seriation
from constraints import At, Before, Gap, Together, violated
from ranking.metrics import kendall_tau
from seriation import synthetic
from seriation.convex import relaxation
from seriation.core import run
from seriation.methods import continuation


@pytest.fixture
def gliding_alone(monkeypatch):
    def switch_on():
        monkeypatch.setattr(continuation, "_GLIDING_ITEMS", 0)
        monkeypatch.setattr(continuation, "_MANY_STARTS_ITEMS", 0)

    return switch_on


@pytest.mark.parametrize("kind", ["band", "grid"])
def test_gliding_fits_as_well_as_annealing_on_any_number_of_cores(kind, gliding_alone, monkeypatch):
    similarity, truth = synthetic.band(1_500, 6, keep=0.7, outliers=30)
    if kind == "grid":  # Bipartite, which is the hardest case for a step's stability.
        similarity = nx.to_scipy_sparse_array(nx.grid_2d_graph(60, 25))[np.argsort(truth)][:, np.argsort(truth)]
    known = [
        *synthetic.true_pairs(truth, 150),
        At(truth[9], 10),
        Together(*truth[700:704]),
        Gap(truth[50], truth[90], 30, 50),
    ]
    known.append(Before(truth[20], truth[1_000], weight=2))
    annealed = seriation.seriate(similarity, known)
    gliding_alone()
    glided = seriation.seriate(similarity, known)
    assert "relaxation" not in [stage.name for stage in glided.stages] and not violated(known, glided.order)
    assert glided.stages[1].objective < 1.05 * annealed.two_sum
    monkeypatch.setattr(run, "cores", lambda: 1)
    assert seriation.seriate(similarity, known).order == glided.order


def test_the_sparse_relaxation_is_the_dense_one(monkeypatch):
    band, truth = synthetic.band(300, 5, noise=0.3, outliers=10)
    known = synthetic.true_pairs(truth, 100)
    dense = seriation.relax(band, known)
    monkeypatch.setattr(relaxation, "_SPARSE_ITEMS", 0)
    kept_sparse = seriation.relax(band, known)
    assert kept_sparse.value == pytest.approx(dense.value, rel=1e-3) and kept_sparse.x.corr(dense.x) > 0.999
    assert 0.99 * dense._relaxed.value < kept_sparse._relaxed.bound <= dense._relaxed.value * (1 + 1e-3)


def test_convex_takes_a_large_sparse_similarity():
    band, truth = synthetic.band(5_000, 10, outliers=50)
    result = seriation.seriate(band, synthetic.true_pairs(truth, 500), method="convex")
    assert result.stages[-1].name == "relaxation" and kendall_tau(result, truth) > 0.8


def test_one_more_constraint_is_a_repair_that_fits_as_a_fresh_solve_does():
    band, truth = synthetic.band(300, 8, noise=0.3, outliers=10)
    known, more = synthetic.true_pairs(truth, 30), (truth[160], truth[140])
    repaired, fresh = seriation.seriate(band, known).constrain(more), seriation.seriate(band, [*known, more])
    assert "relaxation" not in [stage.name for stage in repaired.stages]
    assert repaired.two_sum < 1.01 * fresh.two_sum and not violated([more], repaired.order)
