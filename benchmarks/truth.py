"""How near the true order we come, on real data whose order is known and on simulated gradients."""

import numpy as np
import pandas as pd
from scipy.stats import kendalltau, rankdata

import seriation
from benchmarks import peers
from benchmarks.measure import data_file, measure
from benchmarks.real import DRAWS, FOLDERS, real_sets, real_tables, summarised, true_pairs, with_mean
from constraints import Before, Dated
from seriation import synthetic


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


def beside_r(sets, calls, methods):
    theirs = pd.concat(pd.read_csv(data_file(f"{folder}/peers.csv")) for folder in FOLDERS)
    theirs = theirs.pivot(index="name", columns="method", values="tau")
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
    """Signed τ given true pairs, over three draws, on the tables of 25 rows or more"""

    def figures(data, truth, seed):
        def given(pairs, **call):
            return tau(seriation.seriate(data, pairs, kind="table", **call), truth)

        half = true_pairs(truth, len(truth) // 2, seed)
        false = max(1, len(half) // 10)
        soft = [Before(*(pair[::-1] if k < false else pair), weight=3) for k, pair in enumerate(half)]
        misled = seriation.seriate(data, soft, kind="table")
        return {
            "Nothing known, either way round": abs(given([])),
            "5 pairs": given(half[:5]),
            "n/2 pairs": given(half),
            "n/2 pairs, `ca` with a repair": given(half, method="ca"),
            "n/2 near pairs": given(true_pairs(truth, len(half), seed, reach=0.2)),
            "n/2 soft pairs, a tenth false": tau(misled, truth),
            "False ones among the most doubted": np.mean(np.argsort(misled.to_dict()["doubt"])[-false:] < false),
        }

    tables = real_tables(fewest=25).items()
    yield from summarised({name: pd.DataFrame(figures(*known, s) for s in DRAWS).mean() for name, known in tables})


def asked():
    """Signed τ after 2 random pairs and then 20 more, on the tables of 25 to 280 rows"""

    def figures(data, truth):
        random = true_pairs(truth, 22, 0)
        known = random[:2]
        for _ in range(4):
            batch = seriation.stability(data, known, kind="table").suggest(5)
            known += [(a, b) if truth[a] < truth[b] else (b, a) for a, b in batch if truth[a] != truth[b]]
        suggested, at_random = (tau(seriation.seriate(data, pairs, kind="table"), truth) for pairs in (known, random))
        return {"Suggested, five at a time": suggested, "Random": at_random, "Backwards": suggested < 0}

    yield from summarised({name: figures(*known) for name, known in real_tables(fewest=25, most=280).items()})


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

    def figures(data, truth, count, title):
        found = seriation.stability(data, true_pairs(truth, count, 0), kind="table")
        table, truth = found.to_frame().sort_index(), truth if count else truth * np.sign(tau(found.result, truth))
        is_covered = (table["low"] <= rankdata(truth, "max")) & (rankdata(truth, "min") <= table["high"])
        return {
            f"{title}: coverage": is_covered.mean(),
            f"{title}: width": (table["high"] - table["low"]).mean() / len(truth),
        }

    yield from summarised(
        {
            name: figures(data, truth, 0, "Nothing known") | figures(data, truth, len(truth) // 2, "n/2 pairs")
            for name, (data, truth) in real_tables(fewest=25, most=280).items()
        }
    )


def _with_dates(table, dates):
    return seriation.seriate(table, dates).dates()


def cost():
    """The default's time for a table, with nothing known, with pairs and with a fifth dated, beside the squared loss"""
    rng = np.random.default_rng(0)
    for n, m, count in ((60, 70, 30), (300, 100, 150), (2_000, 100, 1_000), (50_000, 100, 5_000)):
        time = rng.random(n)
        table = rng.poisson(
            3 * np.exp(-(((time[:, None] - rng.random(m)) / 0.25) ** 2)) * rng.lognormal(0, 0.5, (n, m))
        )
        pairs, warm = synthetic.true_pairs(np.argsort(time).tolist(), count), table[:59]
        dates = Dated.from_values(pd.Series(time[: min(n // 5, count)]))
        yield {
            "Table": f"{n:,} by {m}, {count:,} pairs",
            "squared": measure(peers.ours, (table,), (warm,)),
            "Default": measure(peers.ours, (table, (), "auto", None), (warm, (), "auto", None)),
            "With the pairs": measure(peers.ours, (table, pairs, "auto", None), (warm, [(0, 1)], "auto", None)),
            "Dating": measure(_with_dates, (table, dates), (warm, dates[:9])),
        }


TABLES = [tables, others, simulated, taught, asked, matrices, intervals, cost]
