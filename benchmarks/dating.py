"""How well hidden dates are recovered, beside the methods that archaeologists and ecologists use."""

import io
import shutil
import subprocess
from itertools import product

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.stats import kendalltau

import seriation
from benchmarks.measure import data_file
from benchmarks.real import DRAWS, real_tables, summarised, true_pairs
from constraints import Dated

_KAIROS = """
table <- as.matrix(read.csv("stdin", row.names = 1))
years <- table[, 1]
axes <- max(1, min(10, sum(!is.na(years)) %/% 5))
model <- kairos::event(table[, -1], years, rank = axes, total = 1e-9, verbose = FALSE)
write.csv(kairos::predict_event(model, margin = 1, calendar = aion::CE())["date"])
"""


def shares(table):
    return table / np.maximum(table.sum(axis=1, keepdims=True), 1e-300)


def weighted_averaging(table, known, dates):
    """Each type's mean date, each row's mean of those, and a line to undo the shrinking."""
    found = shares(table)[:, table[known].any(axis=0)]
    optima = dates @ found[known] / found[known].sum(axis=0)
    means = np.where(found.any(axis=1), shares(found) @ optima, dates.mean())
    return np.polyval(np.polyfit(means[known], dates, 1), means)


def analogues(table, known, dates):
    """The mean date of the three nearest dated rows, by the chord distance."""
    return dates[cdist(shares(table) ** 0.5, shares(table)[known] ** 0.5).argsort(axis=1)[:, :3]].mean(axis=1)


def event_date(table, known, dates):
    """By R's kairos, with an axis for every five dates, and held within their range. None if it is not installed."""
    if not shutil.which("Rscript"):
        return None
    frame = pd.DataFrame(table).rename("r{}".format)
    frame.insert(0, "year", pd.Series(1000 + 1000 * (dates - dates.min()) / np.ptp(dates), frame.index[known]).round())
    done = subprocess.run(["Rscript", "-e", _KAIROS], input=frame.to_csv(), capture_output=True, text=True)
    if done.returncode:
        return None
    years = pd.read_csv(io.StringIO(done.stdout), index_col=0)["date"].reindex(frame.index).fillna(1500).to_numpy()
    return dates.min() + np.ptp(dates) * np.clip(years / 1000 - 1, 0, 1)


def split(truth, count, seed):
    """The items whose date is given, of at least three dates, and the rest."""
    rng = np.random.default_rng(seed)
    while True:
        known, rest = np.split(rng.permutation(len(truth)), [count])
        if len(np.unique(truth[known])) > 2:
            return known, rest


def error(estimate, truth, rest):
    """As a share of the error of guessing the median."""
    return np.abs(np.asarray(estimate) - truth)[rest].sum() / np.abs(truth - np.median(truth))[rest].sum()


def _beside_peers(count_of):
    def figures(table, truth, seed):
        known, rest = split(truth, count_of(len(truth)), seed)
        ours = seriation.seriate(table, [Dated(int(k), truth[k]) for k in known], kind="table").dates().sort_index()
        estimates = {"dates()": ours["date"].to_numpy()}
        estimates |= {f.__name__: f(table, known, truth[known]) for f in (weighted_averaging, analogues, event_date)}
        found = {"dates(): coverage": ((ours["earliest"] <= truth) & (truth <= ours["latest"]))[rest].mean()}
        for name, estimate in estimates.items():
            found[f"{name}: error"] = np.nan if estimate is None else error(estimate, truth, rest)
            found[f"{name}: τ"] = np.nan if estimate is None else kendalltau(estimate[rest], truth[rest]).statistic
        return found

    tables = real_tables(fewest=30).items()
    return summarised({name: pd.DataFrame(figures(*known, s) for s in DRAWS).mean() for name, known in tables})


def fifth():
    """A fifth of the rows dated, on the tables of 30 rows or more, over three draws"""
    yield from _beside_peers(lambda n: max(6, round(n / 5)))


def eight():
    """The same, with eight rows dated"""
    yield from _beside_peers(lambda n: 8)


def placed():
    """With a fifth dated, the error on a further sixth: as new rows, and as undated rows of the table"""

    def figures(table, truth, seed):
        known, rest = split(truth, max(6, round(len(truth) / 5)), seed)
        table, dates, new = pd.DataFrame(table), [Dated(int(k), truth[k]) for k in known], rest[: len(truth) // 6]
        later = seriation.seriate(table.drop(new), dates, kind="table").place(table.loc[new]).reindex(table.index)
        joint = seriation.seriate(table, dates, kind="table").dates().sort_index()
        return {
            "place(): error": error(later["date"], truth, new),
            "place(): coverage": ((later["earliest"] <= truth) & (truth <= later["latest"]))[new].mean(),
            "dates(): error": error(joint["date"], truth, new),
        }

    tables = real_tables(fewest=30).items()
    yield from summarised({name: pd.DataFrame(figures(*known, s) for s in DRAWS).mean() for name, known in tables})


def loire():
    """The mean error in years on Loire assemblages that have no date, over ten draws"""
    frame = pd.read_csv(data_file("files/seriation/loire.csv"))
    table, low, high = frame.iloc[:, 6:].to_numpy(float), frame["lower"], frame["upper"]
    middle, errors = ((low + high) / 2).to_numpy(), []
    for seed in range(10):
        known, rest = split(middle, 66, seed)
        few, more = (Dated.from_values(low[items], high[items]) for items in (known[:8], known))
        middles, layers = Dated.from_values(pd.Series(middle)[known[:8]]), true_pairs(middle, 166, seed, reach=0.2)
        given = {
            "8 midpoints": middles,
            "8 ranges": few,
            "8 midpoints, and ranges for 58 more": middles + more[8:],
            "66 ranges": more,
            "8 ranges and 166 near pairs": few + layers,
            "66 ranges and 166 near pairs": more + layers,
        }
        dates = {name: seriation.seriate(table, known).dates()["date"].sort_index() for name, known in given.items()}
        errors.append({name: (date - middle)[rest].abs().mean() for name, date in dates.items()})
    for name, value in pd.DataFrame(errors).mean().items():
        yield {"Known": name, "Error": f"{value:.0f}"}


def types():
    """Dated types alone, on simulated tables: the error over that of the mean ceramic date, and 90% coverage"""
    shapes = {
        "bell": lambda u: np.exp(-2 * u * u),
        "peak": lambda u: np.maximum(1 - abs(u), 0),
        "flat": lambda u: abs(u) < 1,
    }
    for (shape, popularity), is_even in product(shapes.items(), (False, True)):
        figures = []
        for seed, finds, margin in product(range(100, 103), (30, 200), (0, 150)):
            rng = np.random.default_rng(seed)
            years, ends = rng.uniform(1000, 1500, 70), (1000 - margin, 1500 + margin)
            middle = np.linspace(*ends, 24) if is_even else rng.uniform(*ends, 24)
            half = np.full(24, 120) if is_even else rng.uniform(60, 160, 24)
            common = rng.lognormal(0, 1 - is_even, 24) * rng.lognormal(0, 0.3, (70, 24))
            table = rng.poisson(finds * shares(popularity((years[:, None] - middle) / half) * common + 1e-9))
            periods = Dated.from_values(pd.Series(middle - half), pd.Series(middle + half))
            found = seriation.seriate(table, column_constraints=periods).dates().sort_index()
            ratio = np.abs(found["date"] - years).sum() / np.abs(shares(table) @ middle - years).sum()
            figures.append([ratio, ((found["earliest"] <= years) & (years <= found["latest"])).mean()])
        ratio, coverage = np.mean(figures, axis=0)
        kinds = "evenly spaced and equally common" if is_even else "uneven"
        yield {"Popularity": shape, "Types": kinds, "Error ratio": f"{ratio:.2f}", "Coverage": f"{coverage:.2f}"}


def phases():
    """The adjusted Rand index between phases(k) and the published phases"""
    from sklearn.metrics import adjusted_rand_score

    for name in ("bornholm", "michelsberg"):
        table, truth = real_tables()[name]
        result, count = seriation.seriate(table), len(np.unique(truth))
        cuts = {
            "phases(k)": result.phases(count).sort_index(),
            "Equal cuts": (result.position - 1) * count // len(truth),
        }
        yield {"Set": name, "k": count} | {
            title: f"{adjusted_rand_score(truth, cut):.2f}" for title, cut in cuts.items()
        }


TABLES = [fifth, eight, placed, loire, types, phases]
