"""How near the true order we come, on real data whose order is known and on simulated gradients."""

import numpy as np
import pandas as pd
from scipy.stats import kendalltau, rankdata

import seriation
from benchmarks import peers
from benchmarks.measure import data_file, measure
from seriation import synthetic


def real(name):
    data = pd.read_csv(data_file(f"truth/{name}.csv"), index_col=0)
    truth = pd.read_csv(data_file(f"truth/{name}.truth.csv"), index_col=0).iloc[:, 0]
    return data.to_numpy(float), truth[data.index].to_numpy(float)


def real_sets(shape, *kinds):
    index = pd.read_csv(data_file("truth/index.csv"))
    return {name: real(name) for name in index["name"][(index["shape"] == shape) & index["kind"].isin(kinds)]}


def real_tables():
    return real_sets("line", "counts", "incidence")


def munsingen():
    shuffle = np.random.default_rng(0).permutation(59)
    return seriation.datasets.load("munsingen").to_numpy(float)[shuffle], shuffle


def gradient(seed):
    """Gaussian responses to a gradient, with a random size, turnover, second gradient, scatter and depth."""
    rng = np.random.default_rng(seed)
    n, m = rng.choice([20, 40, 80, 150, 300]), rng.choice([12, 30, 80, 200])
    time, other = rng.random(n) if rng.random() < 0.6 else rng.beta(0.7, 1.5, n), rng.random(n)
    width = np.maximum(rng.choice([0.05, 0.1, 0.2, 0.35]) * rng.lognormal(0, 0.4, m), 1 / m)
    level = -(((time[:, None] - rng.uniform(-0.15, 1.15, m)) / width) ** 2) / 2
    level += rng.normal(0, rng.choice([0.5, 1.5]), m) + rng.normal(0, rng.choice([0, 0.5, 1]), (n, m))
    level += (other[:, None] - 0.5) * rng.normal(0, rng.choice([0, 1, 3]), m)
    shares = np.exp(level) / np.exp(level).sum(axis=1, keepdims=True)
    table = rng.poisson(shares * rng.choice([8, 30, 300]) * rng.lognormal(0, 0.6, (n, 1)))
    table = np.minimum(table, 1) if m >= 30 and rng.random() < 0.3 else table
    return table[table.any(axis=1)].astype(float), time[table.any(axis=1)]


def tau(result, truth):
    return kendalltau(result.position, truth).statistic


def true_pairs(truth, count, seed):
    pairs = synthetic.true_pairs(np.argsort(truth).tolist(), 10 * count, seed=seed)
    return [(a, b) for a, b in pairs if truth[a] < truth[b]][:count]


def with_mean(rows):
    table = pd.DataFrame(rows).T
    table.loc["Mean"] = table.mean()
    for name, row in table.iterrows():
        yield {"Set": name} | {column: "" if np.isnan(value) else f"{value:.3f}" for column, value in row.items()}


def beside_r(sets, calls, methods):
    theirs = pd.read_csv(data_file("truth/peers.csv")).pivot(index="name", columns="method", values="tau")
    theirs = theirs.assign(**{"best, with hindsight": theirs.max(axis=1)})[methods].add_prefix("R: ")
    return with_mean(
        {
            name: {title: abs(tau(seriation.seriate(data, **call), truth)) for title, call in calls.items()}
            | theirs.reindex([name]).iloc[0].to_dict()
            for name, (data, truth) in sets.items()
        }
    )


CALLS = {"Default": {"kind": "table"}, "squared": {"kind": "table", "loss": "squared"}}


def tables():
    """|τ| on real tables of counts or incidence, beside R"""
    yield from beside_r(real_tables(), CALLS, ["CA", "isomap", "best, with hindsight"])


def others():
    """|τ| on Münsingen, and on real tables of measurements"""
    sets = {"munsingen": munsingen()} | real_sets("line", "measurements")
    yield from list(beside_r(sets, CALLS, ["PCA", "isomap", "best, with hindsight"]))[:-1]


def simulated():
    """Mean |τ| on 100 simulated gradients, and how often a call is more than 0.05 below the squared loss"""
    calls = CALLS | {"ca": {"method": "ca"}}
    taus = pd.DataFrame(
        {title: abs(tau(seriation.seriate(data, **call), truth)) for title, call in calls.items()}
        for data, truth in map(gradient, range(1000, 1100))
    )
    for title in calls:
        yield {"Call": title, "τ": f"{taus[title].mean():.3f}", "Worse": (taus[title] < taus["squared"] - 0.05).sum()}


def taught():
    """Signed τ given n/2 true pairs, over three draws, on the tables of 25 rows or more"""
    calls = CALLS | {"ca, repaired": {"method": "ca"}}
    yield from with_mean(
        {
            name: {
                title: np.mean(
                    [
                        tau(seriation.seriate(data, true_pairs(truth, len(truth) // 2, s), **call), truth)
                        for s in range(3)
                    ]
                )
                for title, call in calls.items()
            }
            for name, (data, truth) in real_tables().items()
            if len(truth) >= 25
        }
    )


def matrices():
    """|τ| on similarities under each loss"""
    graves, hodson = munsingen()
    band, order = synthetic.band(10_000, 10, outliers=100)
    sets = real_sets("line", "similarity") | {
        "munsingen": (graves @ graves.T, hodson),
        "band": (band, np.argsort(order)),
    }
    calls = {loss: {"kind": "similarity", "loss": loss} for loss in ("auto", "squared", "robust")}
    yield from list(beside_r(sets, calls, ["best, with hindsight"]))[:-1]


def intervals():
    """The share of true places within the 95% intervals, and their mean width as a share of n"""

    def row(data, truth):
        found = seriation.stability(data, kind="table", n_jobs=2)
        table, truth = found.to_frame().sort_index(), truth * np.sign(tau(found.result, truth))
        first, last = rankdata(truth, "min"), rankdata(truth, "max")
        return {
            "Coverage": ((table["low"] <= last) & (first <= table["high"])).mean(),
            "Of the middle of a tie": ((first + last) / 2 - table["low"])
            .between(0, table["high"] - table["low"])
            .mean(),
            "Width": (table["high"] - table["low"] + 1).mean() / len(truth),
        }

    yield from with_mean({name: row(*known) for name, known in real_tables().items()})


def cost():
    """The default's time for a table, beside that of the squared loss"""
    rng = np.random.default_rng(0)
    for n, m in ((10, 8), (60, 70), (300, 100), (1_000, 100), (50_000, 100)):
        time = rng.random(n)
        table = rng.poisson(
            3 * np.exp(-(((time[:, None] - rng.random(m)) / 0.25) ** 2)) * rng.lognormal(0, 0.5, (n, m))
        )
        ours, plain = (
            measure(peers.ours, (table, (), "auto", loss), (table[:200], (), "auto", loss))
            for loss in (None, "squared")
        )
        taus = (abs(kendalltau(np.argsort(found.value), time).statistic) for found in (ours, plain))
        yield {
            "Table": f"{n:,} by {m}",
            "Default": ours,
            "squared": plain,
            "Ratio": f"{ours.seconds / plain.seconds:.1f}",
            "τ": "{:.3f}, {:.3f}".format(*taus),
        }


TABLES = [tables, others, simulated, taught, matrices, intervals, cost]
