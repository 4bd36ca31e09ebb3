"""Large sparse problems, large files, and the commands' start-up."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import ranking
import seriation
from benchmarks import peers
from benchmarks.measure import measure, ratio
from constraints import Before
from constraints.rules import Rules
from ranking.metrics import kendall_tau
from seriation import synthetic
from seriation.convex.continuation import Continuation
from seriation.core.run import Run
from seriation.methods.search import Search
from seriation.methods.spectral import sort_fiedler_vector
from seriation.model.losses.base import Squared
from seriation.model.similarity import Stored
from seriation.pipeline.ordering import two_sum_rounder

SMALL = synthetic.band(1500, 10, keep=0.7, outliers=20)


def spectral():
    """`spectral` on a sparse band (10 neighbours, 70% kept) beside each peer's solvers"""
    for n in (10_000, 100_000, 1_000_000):
        band, truth = synthetic.band(n, 10, keep=0.7)
        ours = measure(peers.ours, (band, (), "spectral"), (SMALL.data, (), "spectral"))
        runs = {"ours": ours}
        if n <= 100_000:
            graph = nx.Graph(band)
            # The peers' iterative solvers take minutes on a long band, so they run only on the short one.
            for method in ("tracemin_lu", "lobpcg", "lanczos")[: 3 if n == 10_000 else 1]:
                runs[f"networkx {method}"] = measure(
                    peers.networkx_order, (graph, method), (nx.path_graph(50), method), 60
                )
            for solver in ("arpack", "amg"):
                runs[f"scikit-learn {solver}"] = measure(
                    peers.scikit_learn_order, (band, solver), (SMALL.data, solver), 60
                )
        for name, run in runs.items():
            tau = f"{abs(kendall_tau(run.value, truth)):.4f}" if run else ""
            yield {
                "n": f"{n:,}",
                "Library": name,
                "Cost": run or "over 60 s",
                "τ": tau,
                "Our speed-up": ratio(run, ours) if run and run is not ours else "",
            }


def eight_steps(similarity, known):
    """The 2-SUM of the repaired spectral order, and after eight steps of continuation from it."""
    with Run() as run:
        stored, items = Stored(similarity), range(similarity.shape[0])
        search = Search(Squared(stored), two_sum_rounder(stored, Rules.compile(known, items), items, run))
        sort_fiedler_vector(search)
        return search.best.cost, Continuation(search.laplacian, search.rounder).improve(search.best.positions).cost


def constrained():
    """`auto` on a sparse band with one outlier for every 100 items"""
    for n, count in ((1_000, 100), (10_000, 1_000), (10_000, 10_000), (100_000, 1_000)):
        band, truth = synthetic.band(n, 10, keep=0.7, outliers=n // 100)
        known = [Before(*pair) for pair in synthetic.true_pairs(truth, count)]
        found = measure(peers.ours, (band, known), (SMALL.data, [(1, 2)]))
        value = seriation.two_sum(band, found.value)
        repaired, continued = eight_steps(band, known)
        yield {
            "n": f"{n:,}",
            "Constraints": f"{count:,}",
            "Ours": found,
            "2-SUM ÷ repaired spectral": f"{value / repaired:.3f}",
            "÷ eight continuation steps": f"{value / continued:.3f}",
        }


def read_items(path):
    return len(ranking.read(path).items)


def other():
    """Inputs that must not be factored or multiplied out, and a large file"""
    rng = np.random.default_rng(0)
    links = sparse.random_array((100_000, 100_000), density=5e-5, rng=rng)
    small = (SMALL.data, (), "spectral")
    yield {
        "Work": "`spectral`, random graph, n = 100,000",
        "Ours": measure(peers.ours, ((links + links.T) > 0, (), "spectral"), small),
    }
    table = synthetic.consecutive_ones(50_000, 100).data
    yield {"Work": "`auto`, 0/1 table, 50,000 by 100", "Ours": measure(peers.ours, (table,), (SMALL.data,))}
    with tempfile.TemporaryDirectory() as folder:
        teams, goals = (
            np.char.add("Team ", rng.integers(5000, size=(2, 10**6)).astype(str)),
            rng.poisson(1.3, (2, 10**6)),
        )
        path = Path(folder, "matches.csv")
        pd.DataFrame(dict(zip(["home", "away", "home_goals", "away_goals"], [*teams, *goals], strict=True))).to_csv(
            path, index=False
        )
        yield {"Work": "Reading a million matches", "Ours": measure(read_items, (path,))}


def commands():
    """Whole commands, start-up included"""
    graves = ["seriation", "--example", "munsingen", "--before", "G1", "G59"]
    league = ["ranking", "--example", "premier-league", "--before", "Arsenal", "Chelsea"]
    with tempfile.TemporaryDirectory() as cache:
        for name, arguments, repeats in [
            ("`seriate --help`", ["seriation", "--help"], 3),
            ("`seriate`, constrained, very first run", graves, 1),
            ("`seriate`, constrained", graves, 3),
            ("`serialrank`, constrained, very first run", league, 1),
            ("`serialrank`, constrained", league, 3),
        ]:
            times = []
            for _ in range(repeats):
                began = time.perf_counter()
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                subprocess.run([sys.executable, "-m", *arguments], env=environment, capture_output=True, check=True)
                times.append(time.perf_counter() - began)
            yield {"Command": name, "Time": f"{min(times):.2f} s"}


TABLES = [spectral, constrained, other, commands]
