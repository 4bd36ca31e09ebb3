"""Does a ranking predict comparisons that it has not seen?"""

import numpy as np
import pandas as pd

import ranking
from benchmarks import peers
from benchmarks.measure import data_file
from ranking import synthetic
from ranking.metrics import kendall_tau

FILES = {
    "Premier League 2013-14": "epl_2013_14.csv",
    "Monk parakeets, group 1": "monk_parakeets_g1.csv",
    "LLMFAO": "llmfao_crowd_comparisons.csv",
    "Faculty hiring": "faculty_hiring_cs.csv",
    "International football": "international_results.csv.gz",
    "Halo 2": "halo2_head_to_head.csv",
    "Premier League 2011-12": "epl_2011_12.csv",
    "Premier League 2012-13": "epl_2012_13.csv",
    "Monk parakeets, group 2": "monk_parakeets_g2.csv",
}


def accuracy(order, games):
    place = pd.Series(range(len(order)), index=order)
    # An item that the training folds never saw is put in the middle, for every method.
    winner, loser = (games[side].map(place).fillna(len(order) / 2) for side in "ab")
    return np.mean(np.sign(loser - winner) + 1) / 2


def held_out():
    """The share of held-out decisive comparisons predicted: five folds, averaged over five splits"""
    for name, file in FILES.items():
        games = ranking.read(data_file(f"ranking/{file}")).to_frame()
        games = games.loc[games.index.repeat(games.pop("count").astype(int))].reset_index(drop=True)
        scores = []
        for split in range(100, 105):
            folds = np.random.default_rng(split).permutation(len(games)) % 5
            for fold in range(5):
                train, test = games[folds != fold], games[(folds == fold) & (games["outcome"] == 1)]
                codes, labels = pd.factorize(train.loc[train["outcome"] == 1, ["a", "b"]].to_numpy().ravel())
                orders = {
                    "SerialRank": ranking.rank(train, method="serialrank", similarity="match").order,
                    "Bradley-Terry (choix)": labels[peers.choix_order(len(labels), codes.reshape(-1, 2).tolist())],
                    "auto": ranking.rank(train).order,
                    "bradley-terry": ranking.rank(train, method="bradley-terry").order,
                    "rating": ranking.rank(train, method="rating").order,
                }
                scores.append({method: accuracy(order, test) for method, order in orders.items()})
        yield {"Data": name} | pd.DataFrame(scores).mean().map("{:.3f}".format).to_dict()


def without_upsets(comparisons, order):
    """The order after plain insertion descent, which is the strongest simple rival to `auto`."""
    from constraints.rules import Rules
    from ranking.refine.insertion import Inserter
    from ranking.routes.task import upset_rounder
    from seriation.core.run import Run

    pairs = comparisons._pairs
    rounder = upset_rounder(pairs, Rules.none(pairs.n), range(pairs.n), Run())
    return np.argsort(Inserter(pairs, np.zeros(pairs.n), rounder).search([np.argsort(order)], 0).positions)


def recovery():
    """Mean Kendall τ against the truth: 100 items, 50 repeats"""
    settings = [
        (0.1, 0),
        (0.2, 0),
        (0.3, 0),
        (0, 0.5),
        (0, 0.8),
        (0.2, 0.5),
        (0.2, 0.8),
        (0.05, 0.3),
        (0.15, 0.65),
        (0.25, 0.25),
    ]
    for wrong, missing in [*settings, (None, 0), (None, 0.8)]:
        taus = []
        for seed in range(1000, 1050):
            if wrong is None:
                data, truth = synthetic.generalized_linear(100, spacing=0.04, missing=missing, seed=seed)
            else:
                data, truth = synthetic.corrupted(100, wrong, missing=missing, seed=seed)
            orders = {m: ranking.rank(data, method=m).order for m in ("serialrank", "point-score", "bradley-terry")}
            orders |= {f"{m}, upsets removed": without_upsets(data, orders[m]) for m in ("serialrank", "bradley-terry")}
            orders["auto"] = ranking.rank(data).order
            taus.append({method: kendall_tau(order, truth) for method, order in orders.items()})
        noise = "Bradley-Terry" if wrong is None else f"{wrong:.0%} corrupted"
        yield {"Noise": noise, "Missing": f"{missing:.0%}"} | pd.DataFrame(taus).mean().map("{:.3f}".format).to_dict()


TABLES = [recovery, held_out]
