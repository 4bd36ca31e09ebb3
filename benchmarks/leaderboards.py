"""Leaderboards: whether intervals cover the truth, what covariates add, and the cost beside arena-rank."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

import ranking
from benchmarks.measure import Measured, MissingData, data_file, measure, ratio

POINTS = 400 / np.log(10)
COVARIATES = ["length", "headings", "lists", "bold"]

# arena-rank pins its own numpy, so it runs in an environment of its own.
_ARENA_RANK = """
import json, sys, time
import pandas as pd
from arena_rank.models.contextual_bradley_terry import ContextualBradleyTerry
from arena_rank.utils.data_utils import ContextualPairDataset
table, times = pd.read_csv(sys.argv[1]), []
for _ in range(2):
    began = time.perf_counter()
    data = ContextualPairDataset.from_pandas(table, sys.argv[2:], reweighted=False)
    found = ContextualBradleyTerry(len(data.competitors), len(sys.argv[2:])).compute_ratings_and_cis(data)
    ratings = dict(zip(found["competitors"], found["ratings"].tolist()))
    found["rating_upper"].tolist()
    times.append(time.perf_counter() - began)
peak = int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024
print(json.dumps([ratings, min(times), peak]))
"""


def battles(n, count, prompts, sway=0.0, effects=(0, 0, 0, 0), seed=0):
    """With the true ratings. Each prompt adds noise of deviation `sway` to each model's strength."""
    rng = np.random.default_rng(seed)
    strength, a = rng.normal(0, 0.6, n), rng.integers(n, size=count)
    b, prompt = (a + rng.integers(1, n, count)) % n, rng.integers(prompts, size=count)
    suited, style = strength + sway * rng.normal(size=(prompts, n)), rng.normal(size=(count, 4)).round(3)
    has_won = rng.random(count) < expit(suited[prompt, a] - suited[prompt, b] + style @ effects)
    names = np.array([f"m{k}" for k in range(n)], dtype=object)
    columns = {"model_a": names[a], "model_b": names[b], "winner": np.where(has_won, "model_a", "model_b")}
    table = pd.DataFrame(columns | {"prompt": prompt} | dict(zip(COVARIATES, style.T, strict=True)))
    # Averaged over the prompts, the logistic curve is flatter (Zeger, Liang and Albert, 1988).
    return table, pd.Series(1000 + POINTS * (strength - strength.mean()) / np.sqrt(1 + 0.692 * sway**2), names)


def coverage():
    """How often a 95% interval holds the true rating or rank, in 100 simulations"""
    cases = [(20, 400, 0, None), (20, 4_000, 0, None), (20, 4_000, 0.7, None), (20, 4_000, 0.7, "prompt")]
    for n, count, sway, cluster in cases:
        ratings, ranks = [], []
        for seed in range(100):
            table, truth = battles(n, count, 30, sway, seed=seed)
            board = ranking.rank(table.drop(columns=COVARIATES), cluster=cluster).leaderboard().loc[truth.index]
            ratings.append(truth.between(board["low"], board["high"]).mean())
            ranks.append(truth.rank(ascending=False).between(board["best"], board["worst"]).mean())
        yield {
            "Models": n,
            "Battles": f"{count:,}",
            "30 prompts matter": "yes" if sway else "no",
            "cluster": cluster or "",
            "Rating": f"{np.mean(ratings):.3f}",
            "Rank": f"{np.mean(ranks):.3f}",
        }


def judges():
    """The log loss of held-out decisive votes over five folds, and the effects on all votes"""
    models = {"Plain": [], "First side": ["first"], "And length": ["first", ("words_left", "words_right")]}
    for judge in ("gpt3", "gpt4"):
        table = pd.read_csv(data_file(f"ranking/llmfao_{judge}_judge.csv"))
        fold, row = np.random.default_rng(0).permutation(len(table)) % 5, {"Judge": judge}
        for name, covariates in models.items():
            losses = []
            for k in range(5):
                held = table[(fold == k) & (table["winner"] != "tie")]
                found = ranking.rank(table[fold != k], covariates=covariates).predict(held.drop(columns="winner"))
                chance = found["win"].where(held["winner"] == "left", found["loss"]) / (1 - found["draw"])
                losses += list(-np.log(chance))
            row[name] = f"{np.mean(losses):.3f}"
        effects = ranking.rank(table, covariates=covariates).effects["effect"]
        yield row | {"Effects": ", ".join(f"{effect:+.2f}" for effect in effects)}


def our_leaderboard(table):
    return ranking.rank(table, covariates=COVARIATES, cluster="prompt").leaderboard()["rating"].to_dict()


def cost():
    """A million battles between 300 models, with four covariates. Only ours has the 5,000 clusters"""
    if not (python := os.environ.get("ARENA_RANK_PYTHON")):
        raise MissingData("ARENA_RANK_PYTHON, the Python of an environment with arena-rank")
    table, truth = battles(300, 1_000_000, 5_000, effects=(0.3, 0.1, 0.1, -0.1))
    runs = {"ours": measure(our_leaderboard, (table,), (table[:20_000],))}
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "battles.csv"), index=False)
        done = subprocess.run([python, "-c", _ARENA_RANK, path, *COVARIATES], capture_output=True, check=True)
    runs["arena-rank"] = Measured(*json.loads(done.stdout.splitlines()[-1]))
    for name, run in runs.items():
        error = pd.Series(run.value) - truth
        yield {
            "Tool": name,
            "Cost": run,
            "Speed ÷ arena-rank's": ratio(runs["arena-rank"], run),
            "Error of a rating": f"{error.std():.1f}",
        }


TABLES = [coverage, judges, cost]
