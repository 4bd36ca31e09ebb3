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
from ranking.metrics import kendall_tau
from seriation import synthetic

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


def constrained():
    """`auto` on a sparse band with one false link for every 100 items, and one true pair for every 10"""
    warm = synthetic.band(21_000, 10, keep=0.7, outliers=210)
    for n in (1_000, 10_000, 30_000, 100_000, 1_000_000):
        band, truth = synthetic.band(n, 10, keep=0.7, outliers=n // 100)
        found = measure(
            peers.ours,
            (band, synthetic.true_pairs(truth, n // 10)),
            (warm.data, synthetic.true_pairs(warm.order, 2_100)),
            1_500,
        )
        quick = measure(peers.ours, (band, (), "spectral"), (SMALL.data, (), "spectral"))
        yield {
            "n": f"{n:,}",
            "The squared loss": found,
            "÷ time of `spectral`": ratio(found, quick),
            "2-SUM ÷ true order's": f"{seriation.two_sum(band, found.value) / seriation.two_sum(band, truth):.3f}",
            "τ": f"{kendall_tau(found.value, truth):.2f}",
        }


def _seconds(work, *arguments):
    began = time.perf_counter()
    return work(*arguments), time.perf_counter() - began


def one_more():
    """`constrain` with one more constraint, as a share of a fresh solve: 500 items under 50 true pairs"""
    for name, (data, truth) in {
        "Noisy band": synthetic.band(500, 10, noise=0.3, outliers=25),
        "Markov chain": synthetic.markov_chain(500, 200, correlation=0.99),
        "0/1 table": synthetic.consecutive_ones(500, 150, flips=0.03),
    }.items():
        known, row = synthetic.true_pairs(truth, 50), {"Input": name}
        result = seriation.seriate(data, known)
        result.constrain((truth[5], truth[0]))
        for title, (a, b) in {"True": (50, 400), "False by 60 places": (260, 200), "By 350": (400, 50)}.items():
            fresh, whole = _seconds(seriation.seriate, data, [*known, (truth[a], truth[b])])
            again, part = _seconds(result.constrain, (truth[a], truth[b]))
            row[title] = f"time {part / whole:.2f}, 2-SUM {again.two_sum / fresh.two_sum:.3f}"
        yield row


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
    band, truth = synthetic.band(20_000, 10, keep=0.7, outliers=200)
    yield {
        "Work": "`convex`, sparse band of 20,000 with 2,000 pairs",
        "Ours": measure(
            peers.ours, (band, synthetic.true_pairs(truth, 2_000), "convex"), (SMALL.data, [(1, 2)], "convex")
        ),
    }
    table = synthetic.consecutive_ones(50_000, 100).data
    yield {"Work": "The squared loss, 0/1 table, 50,000 by 100", "Ours": measure(peers.ours, (table,), (SMALL.data,))}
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


TABLES = [spectral, constrained, one_more, other, commands]
