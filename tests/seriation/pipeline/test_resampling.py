import joblib
import numpy as np
import pandas as pd
import pytest
from support import munsingen

import ranking
import seriation
from constraints import violated
from seriation import synthetic


def test_ranking_intervals_cover_the_truth_without_being_vacuous():
    covered, widths = [], []
    for seed in range(5):
        comparisons, truth = ranking.synthetic.generalized_linear(20, spacing=0.2, comparisons=1500, seed=seed)
        table = ranking.stability(comparisons, repeats=80).to_frame().loc[truth]
        covered += list((table["low"] <= np.arange(1, 21)) & (np.arange(1, 21) <= table["high"]))
        widths += list(table["high"] - table["low"] + 1)
    assert np.mean(covered) >= 0.9 and np.mean(widths) <= 8


def battleships(finds, seed):
    rng = np.random.default_rng(seed)
    time = rng.permutation(20)
    popularity = np.exp(-(((time[:, None] - np.linspace(0, 19, 8)) / 5) ** 2))
    return rng.multinomial(finds, popularity / popularity.sum(1, keepdims=True)), time + 1


def test_seriation_intervals_cover_the_truth_and_shrink_with_more_finds():
    widths = []
    for finds in (30, 600):
        table, truth = battleships(finds, 0)
        known = [(int(truth.argmin()), int(truth.argmax()))]
        found = seriation.stability(table, known, repeats=60).to_frame().sort_index()
        assert ((found["low"] <= truth) & (truth <= found["high"])).mean() >= 0.9
        widths.append((found["high"] - found["low"] + 1).mean())
    assert widths[1] < widths[0] < 8


@pytest.mark.parametrize("data", [munsingen(0), synthetic.markov_chain(30).data, battleships(50, 0)[0]])
def test_replicates_keep_constraints_and_direction(data):
    a, b, c = seriation.seriate(data, method="spectral").order[5:8]
    known = f"{b} before {a}\ntogether {a}, {c}"
    found = seriation.stability(data, known, repeats=15, method="spectral")
    for _, positions in found.samples.iterrows():
        assert not violated(known, positions.sort_values().index)
        assert positions.corr(found.result.position) > 0
    assert found.precedence.loc[b, a] == 1
    assert np.allclose(found.precedence + found.precedence.T, 1 - np.eye(len(data)))
    assert all(0 < found.precedence.loc[x, y] < 1 for x, y in found.suggest(4)) and len(found.suggest(4)) == 4


def test_what_the_data_cannot_say_shows_as_doubt():
    wins = [("a", "b")] * 30 + [("b", "c")] * 30 + [("c", "once")]
    assert ranking.stability(wins, repeats=80).to_frame().loc["once", "low"] == 1
    twins = pd.DataFrame([[1, 1, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 1, 1]] * np.ones(4), list("abcd"))
    assert 0.25 < seriation.stability(twins, kind="table", repeats=80).precedence.loc["b", "c"] < 0.75


def test_whole_contests_are_resampled():
    contests = ranking.Comparisons.from_rankings(map(list, ["abcd", "dcba", "abcd"]))
    found = ranking.stability(contests, repeats=30, method="point-score")
    assert {tuple(row) for row in found.samples.to_numpy()} == {(1, 2, 3, 4), (4, 3, 2, 1)}


@pytest.mark.parametrize("backend", ["loky", "dask"])
def test_workers_give_the_serial_result(backend):
    season, table = seriation.datasets.load("premier-league"), battleships(40, 1)[0]

    def samples(n_jobs):
        found = (
            ranking.stability(season, repeats=10, n_jobs=n_jobs),
            seriation.stability(table, repeats=10, n_jobs=n_jobs),
        )
        return [stability.samples.to_numpy().tolist() for stability in found]

    serial = samples(1)
    if backend == "loky":
        assert samples(2) == serial
        return
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        assert samples(-1) == serial
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
