"""Do the intervals cover the truth, and are the suggested questions worth asking?"""

import numpy as np

import ranking
from ranking.metrics import kendall_tau
from seriation.synthetic import true_pairs


def coverage():
    """95% intervals: 20 items with skills 0.2 apart, 1,500 Bradley-Terry comparisons, 30 data sets"""
    for method in ("auto", "bradley-terry"):
        covered, widths = [], []
        for seed in range(100, 130):
            data, truth = ranking.synthetic.generalized_linear(20, spacing=0.2, comparisons=1500, seed=seed)
            table = ranking.stability(data, method=method, n_jobs=-1).to_frame().loc[truth]
            covered += list((table["low"] <= np.arange(1, 21)) & (np.arange(1, 21) <= table["high"]))
            widths += list(table["high"] - table["low"] + 1)
        yield {"Method": method, "Coverage": f"{np.mean(covered):.1%}", "Mean places spanned": f"{np.mean(widths):.1f}"}


def questions():
    """Mean τ as true answers are added five at a time: 20 items, 200 comparisons, 30 data sets"""
    taus = np.zeros((30, 2, 5))
    for seed in range(30):
        data, truth = ranking.synthetic.generalized_linear(20, spacing=0.2, comparisons=200, seed=seed)
        answers, at_random = [], true_pairs(truth, 20, seed=seed)
        for step in range(5):
            found = ranking.stability(data, answers, repeats=50, n_jobs=-1)
            taus[seed, :, step] = [
                kendall_tau(r, truth) for r in (found.result, ranking.rank(data, at_random[: 5 * step]))
            ]
            answers += [tuple(sorted(pair, key=truth.index)) for pair in found.suggest(5)]
    for name, means in zip(("Suggested pairs", "Random pairs"), taus.mean(axis=0), strict=True):
        yield {"Asked": name} | {f"{5 * step} answers": f"{tau:.3f}" for step, tau in enumerate(means)}


TABLES = [coverage, questions]
