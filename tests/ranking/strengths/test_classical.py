"""The classical strengths, against independent solvers."""

import choix
import numpy as np
import pytest
from scipy import sparse

from ranking import rank, synthetic


@pytest.mark.parametrize("n", [12, 200])
def test_baselines_agree_with_independent_solvers(n):
    data = synthetic.generalized_linear(n, spacing=2 / n, comparisons=40 * n).data
    games = data.to_frame()[["a", "b"]].to_numpy()

    def strength(method):
        return rank(data, method=method).strength.to_numpy()

    assert strength("bradley-terry") == pytest.approx(choix.ilsr_pairwise(n, games.tolist()), abs=1e-5)
    assert strength("rank-centrality") == pytest.approx(choix.rank_centrality(n, games.tolist()), abs=1e-6)
    design = np.eye(n)[games[:, 0]] - np.eye(n)[games[:, 1]]
    assert strength("least-squares") == pytest.approx(np.linalg.lstsq(design, np.ones(len(games)))[0], abs=1e-5)
    wins = sparse.coo_array((np.ones(len(games)), games.T), shape=(n, n)).toarray()
    assert strength("point-score") == pytest.approx(((wins - wins.T) / np.maximum(wins + wins.T, 1)).sum(1))


def test_iterative_rank_centrality_equals_the_direct_one(monkeypatch):
    data = synthetic.corrupted(300, 0.1, comparisons=4000).data
    direct = rank(data, method="rank-centrality").strength
    monkeypatch.setattr("ranking.strengths.classical._DIRECT_ITEMS", 0)
    assert rank(data, method="rank-centrality").strength.tolist() == pytest.approx(direct.tolist(), abs=1e-6)
