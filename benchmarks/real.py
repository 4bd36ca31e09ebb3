"""Real data whose true order is known, and what an expert is taken to know of it."""

import numpy as np
import pandas as pd

from benchmarks.measure import data_file

FOLDERS = ("truth", "truth/more")
DRAWS = range(3)


def real_sets(shape, *kinds, fewest=0, most=np.inf):
    """By name: the data, with the items shuffled, and each item's true value."""
    found = {}
    for folder in FOLDERS:
        for name, kind, own_shape in pd.read_csv(data_file(f"{folder}/index.csv"))[["name", "kind", "shape"]].values:
            path = data_file(f"{folder}/{name}.csv")
            if kind in kinds and own_shape == shape and not path.with_suffix(".pairs.csv").exists():
                data, truth = (pd.read_csv(path.with_suffix(end), index_col=0) for end in (".csv", ".truth.csv"))
                shuffle = np.random.default_rng(0).permutation(len(data))
                data = data.iloc[shuffle, shuffle if kind == "similarity" else slice(None)]
                if fewest <= len(data) <= most:
                    found[name] = data.to_numpy(float), truth.iloc[:, 0][data.index].to_numpy(float)
    return dict(sorted(found.items()))


def real_tables(**sizes):
    return real_sets("line", "counts", "incidence", **sizes)


def true_pairs(truth, count, seed, reach=1.0):
    """Distinct (earlier, later) pairs, which stand at most the share `reach` of the order apart."""
    place = pd.Series(truth).rank(method="first").to_numpy()
    pairs = np.argwhere((truth[:, None] < truth) & (place - place[:, None] <= max(2, reach * len(truth))))
    return [tuple(pair) for pair in np.random.default_rng(seed).permutation(pairs)[:count].tolist()]


def set_aside():
    """Every third table, by name, played no part in building the model of constraints and dates."""
    return list(real_tables())[2::3]


def summarised(figures):
    """From each table's figures, a row for each figure: its mean, and the same over the tables set aside alone."""
    table, aside = pd.DataFrame(figures).T, set_aside()
    for name, values in table.items():
        yield {"Figure": name, "All": f"{values.mean():.3f}", "Set aside": f"{values.reindex(aside).mean():.3f}"}


def with_mean(rows):
    table = pd.DataFrame(rows).T
    table.loc["Mean"] = table.mean()
    if set(set_aside()) <= set(table.index):
        table.loc["Mean of those set aside"] = table.loc[set_aside()].mean()
    for name, row in table.iterrows():
        yield {"Set": name} | {column: "" if np.isnan(value) else f"{value:.3f}" for column, value in row.items()}
