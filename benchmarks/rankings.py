"""Ranking at scale beside evalica and choix, and how near `auto` and `exact` come to known optima."""

import time

import pandas as pd

import ranking
from benchmarks import peers
from benchmarks.measure import data_file, measure, ratio
from ranking.metrics import kendall_tau


def games_and_truth(n, count):
    comparisons, truth = ranking.synthetic.corrupted(n, 0.1, comparisons=count)
    return comparisons.to_frame()[["a", "b"]].to_numpy(), truth


def for_evalica(games):
    import evalica

    return games[:, 0].tolist(), games[:, 1].tolist(), [evalica.Winner.X] * len(games)


def speed():
    """Random pairs, a tenth of them corrupted"""
    small = games_and_truth(600, 20_000)[0]
    for n, count in ((500, 50_000), (5_000, 500_000), (100_000, 10_000_000)):
        games, truth = games_and_truth(n, count)
        runs = {f"our {m}": measure(peers.our_ranking, (games, m), (small, m)) for m in ("serialrank", "auto")}
        if n <= 5_000:
            runs["evalica"] = measure(peers.evalica_order, for_evalica(games), for_evalica(small))
            runs["choix"] = measure(peers.choix_order, (n, games.tolist()), (600, small.tolist()), 120)
        for name, run in runs.items():
            yield {
                "Items": f"{n:,}",
                "Comparisons": f"{count:,}",
                "Method": name,
                "Cost": run or "over 120 s",
                "τ": f"{kendall_tau(run.value, truth):.3f}" if run else "",
                "Speed ÷ evalica's": ratio(runs["evalica"], run) if run and "evalica" in runs else "",
            }


def optima():
    """The share of each LOLIB optimum reached, with 30 s for `exact`"""
    for name, n, optimum in pd.read_csv(data_file("ranking/lolib/optima.csv")).itertuples(index=False):
        comparisons = ranking.read(data_file(f"ranking/lolib/{name}"))
        total = comparisons.to_frame()["count"].sum()
        auto, began = ranking.rank(comparisons), time.perf_counter()
        exact = ranking.rank(comparisons, method="exact", time_limit=30)
        proof = f"proven in {time.perf_counter() - began:.1f} s" if not exact.gap else "not proven"
        yield {
            "Instance": name,
            "n": n,
            "auto": f"{(total - auto.upsets) / optimum:.3%}",
            "exact": f"{(total - exact.upsets) / optimum:.3%}, {proof}",
        }


TABLES = [speed, optima]
