"""Ourselves and the peers, each as a function from the same input to an order of item numbers."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import Measured

_R_SCRIPT = """
suppressMessages(library(seriation))
n <- as.integer(commandArgs(TRUE)[2])
d <- as.dist(matrix(readBin(commandArgs(TRUE)[1], "double", n * n), n))
set.seed(1)
invisible(seriate(dist(1:9), commandArgs(TRUE)[3]))
seconds <- system.time(order <- get_order(seriate(d, commandArgs(TRUE)[3])))[["elapsed"]]
cat(seconds, sum(gc()[, 6]), order - 1)
"""


def ours(data, constraints=(), method="auto", loss="squared"):
    import seriation

    return seriation.seriate(data, constraints, method=method, loss=loss).indices


def our_ranking(games, method):
    import ranking

    return ranking.rank(games, method=method).order


def r_qap_2sum(similarity):
    """R minimises 2-SUM on 1/(1 + d), so it gets the d for which that has our optimum."""
    return r_seriate(2 / (similarity / similarity.max() + 1) - 1, "QAP_2SUM")


def r_seriate(distance, method):
    """None without R."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "d")
        distance.tofile(path)
        done = subprocess.run(["Rscript", "-e", _R_SCRIPT, path, str(len(distance)), method], capture_output=True)
    if done.returncode:
        return None
    seconds, megabytes, *order = map(float, done.stdout.split())
    return Measured(np.array(order, dtype=int), seconds, megabytes)


def networkx_order(graph, method):
    import networkx as nx

    return nx.spectral_ordering(graph, method=method, seed=0)


def scikit_learn_order(similarity, solver):
    from sklearn.manifold import spectral_embedding

    similarity = similarity.copy()
    similarity.indices, similarity.indptr = similarity.indices.astype(np.int32), similarity.indptr.astype(np.int32)
    return np.argsort(spectral_embedding(similarity, n_components=1, eigen_solver=solver, random_state=0)[:, 0])


def evalica_order(winners, losers, outcomes):
    import evalica

    return evalica.bradley_terry(winners, losers, outcomes).scores.sort_values(ascending=False).index.tolist()


def choix_order(n, games):
    import choix

    return np.argsort(-choix.ilsr_pairwise(n, games, alpha=1 / n, tol=1e-5)).tolist()
