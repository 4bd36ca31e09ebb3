"""The experiments of "Spectral Ranking using Seriation", with `auto` added. Pictures go to benchmarks/results."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ranking
from benchmarks.measure import RESULTS, data_file
from ranking import metrics, synthetic

METHODS = {
    "SerialRank": {"method": "serialrank"},
    "SerialRank, normalized": {"method": "serialrank", "laplacian": "normalized"},
    "Point score": {"method": "point-score"},
    "Rank Centrality": {"method": "rank-centrality"},
    "Bradley-Terry": {"method": "bradley-terry"},
    "auto": {},
}
STYLES = [("#0072B2", "-"), ("#56B4E9", "--"), ("#E69F00", ":"), ("#009E73", "-."), ("#CC79A7", "--"), ("black", "-")]
PANELS = {
    "Share corrupted": (np.linspace(0, 0.4, 9), lambda x, seed: synthetic.corrupted(100, x, seed=seed)),
    "Share missing": (np.linspace(0, 0.9, 10), lambda x, seed: synthetic.missing(100, x, seed=seed)),
    "Share missing, with 20% corrupted": (
        np.linspace(0, 0.9, 10),
        lambda x, seed: synthetic.corrupted(100, 0.2, missing=x, seed=seed),
    ),
    "Reach of local noise": (range(0, 51, 10), lambda x, seed: synthetic.local_noise(100, x, seed=seed)),
}
# Each printed column of Table 1, as places in its official column.
PRINTED = {
    "Official": list(range(1, 21)),
    "Point score": [*range(1, 13), 17, 13, 14, 15, 16, 18, 19, 20],
    "Rank Centrality": [2, 4, 1, 3, 5, 6, 7, 8, 9, 10, 12, 11, 13, 16, 14, 17, 15, 19, 18, 20],
    "Bradley-Terry": [*range(1, 13), 17, 13, 14, 15, 16, 18, 19, 20],
    "SerialRank": [1, 3, 2, 4, 5, 6, 8, 7, 9, 12, 10, 17, 16, 13, 20, 11, 19, 18, 15, 14],
    "Semi-supervised": [1, 3, 2, 5, 4, 6, 7, 8, 10, 9, 17, 12, 11, 16, 13, 19, 18, 15, 14, 20],
}
OFFICIAL = (
    "Man City, Liverpool, Chelsea, Arsenal, Everton, Tottenham, Man United, Southampton, Stoke, Newcastle, "
    "Crystal Palace, Swansea, West Ham, Aston Villa, Sunderland, Hull, West Brom, Norwich, Fulham, Cardiff"
)


def draw(curves, ylabel, name):
    figure = Figure(figsize=(3.8 * len(curves), 3.8), layout="constrained")
    for ax, (xlabel, table) in zip(figure.subplots(1, len(curves)), curves.items(), strict=True):
        for method, (colour, line) in zip(table, STYLES, strict=True):
            # On a full schedule the point score coincides with Bradley-Terry, and must show from under it.
            ax.plot(table.index, table[method], line, color=colour, label=method, linewidth=4 if line == ":" else 1.5)
        ax.locator_params(axis="x", nbins=5, integer=True)
        ax.set(xlabel=xlabel, ylabel=ylabel)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    RESULTS.mkdir(exist_ok=True)
    figure.savefig(RESULTS / name, dpi=90)


def panels():
    """Mean Kendall τ over each synthetic panel: 100 items, 50 repeats"""
    curves = {}
    for name, (values, generate) in PANELS.items():
        rows = [
            {"x": x} | {m: metrics.kendall_tau(ranking.rank(data, **options), truth) for m, options in METHODS.items()}
            for x in values
            for data, truth in (generate(x, seed) for seed in range(50))
        ]
        curves[name] = pd.DataFrame(rows).groupby("x").mean()
        yield {"Panel": name} | curves[name].mean().map("{:.3f}".format).to_dict()
    draw(curves, "Kendall τ", "paper_panels.png")


def top_k():
    """The share of upsets among the top k, averaged over k from 5 to 20"""
    curves = {}
    for season in ("2011_12", "2012_13", "2013_14"):
        games, label = ranking.read(data_file(f"ranking/epl_{season}.csv")), season.replace("_", "-")
        results = {method: ranking.rank(games, **options) for method, options in METHODS.items()}
        shares = {m: {k: metrics.top_k_upsets(games, r, k) for k in range(5, 21)} for m, r in results.items()}
        curves[f"k, {label}"] = table = pd.DataFrame(shares)
        yield {"Season": label} | table.mean().map("{:.3f}".format).to_dict()
    draw(curves, "Share of upsets in the top k", "paper_top_k.png")


def season_columns():
    matches = pd.read_csv(data_file("ranking/epl_2013_14.csv"))
    lead = matches["home_goals"] - matches["away_goals"]
    sides = pd.DataFrame({"team": [*matches["home"], *matches["away"]], "lead": [*lead, *-lead]})
    table = sides.assign(points=3 * (sides["lead"] > 0) + (sides["lead"] == 0)).groupby("team").sum()
    official = table.sort_values(["points", "lead"], ascending=False)["points"]
    columns = {"Official": official.index.tolist()}
    columns |= {name: ranking.rank(matches, **METHODS[name]).order for name in PRINTED if name in METHODS}
    columns["Semi-supervised"] = ranking.rank(matches, "Aston Villa before Cardiff", method="convex").order
    return matches, official, columns | {"auto": ranking.rank(matches).order}


def table_1():
    """Every column of Table 1, computed afresh"""
    _, points, columns = season_columns()
    columns["Official"] = [f"{team} ({total})" for team, total in points.items()]
    yield from pd.DataFrame(columns).to_dict("records")


def table_1_agreement():
    """How near each column comes to the printed one"""
    matches, _, columns = season_columns()
    for name, order in columns.items():
        printed = [OFFICIAL.split(", ")[place - 1] for place in PRINTED.get(name, ())]
        yield {
            "Column": name,
            "Same places, of 20": sum(map(str.__eq__, order, printed)) if printed else "",
            "τ": f"{metrics.kendall_tau(order, printed):.3f}" if printed else "",
            "Upsets": f"{metrics.upsets(matches, order):.0f}",
            "Upsets as printed": f"{metrics.upsets(matches, printed):.0f}" if printed else "",
        }


TABLES = [panels, top_k, table_1, table_1_agreement]
