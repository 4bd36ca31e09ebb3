"""Forecasting later games from earlier ones, beside Elo and kickscore."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
from scipy.special import expit

import ranking
from benchmarks.measure import data_file, measure

SPORTS = ["nba", "nhl", "mlb", "afl", "rugby", "bundesliga", "brasileirao"]


def _games(sport):
    games = pd.read_csv(data_file(f"forecast/{sport}.csv.gz"), parse_dates=["date"])
    games = games.sort_values("date", kind="stable", ignore_index=True)
    return games.assign(neutral=games["neutral"].astype(bool))


def _blocks(games):
    """The last 30% in 20 blocks that split no date."""
    cuts = np.linspace(int(0.7 * len(games)), len(games), 21).astype(int)[:-1]
    cuts = np.unique([*games["date"].searchsorted(games["date"].iloc[cuts]), len(games)])
    return list(pairwise(cuts))


def _log_loss(games, chance):
    lead = (games["home_score"] - games["away_score"]).to_numpy()
    return -np.log(np.where(lead > 0, chance, 1 - chance)[lead != 0]).mean()


def _ours(games, method, with_margins=True):
    if not with_margins:
        lead = np.sign(games["home_score"] - games["away_score"])
        games = games.assign(home_score=1 * (lead > 0), away_score=1 * (lead < 0))
    found = pd.concat(
        ranking.rank(games[:first], method=method).predict(games[first:last]) for first, last in _blocks(games)
    )
    return (found["win"] / (found["win"] + found["loss"])).to_numpy()


def _elo_run(rows, step, home, frozen_at=()):
    """Each game's chance, from the ratings before it or, within a block, before that block."""
    ratings, seen, chances = {}, None, []
    for k, (a, b, lead, ground) in enumerate(rows):
        seen = dict(ratings) if k in frozen_at else seen
        gap = ratings.get(a, 0) - ratings.get(b, 0) + home * ground
        chances.append(gap if seen is None else seen.get(a, 0) - seen.get(b, 0) + home * ground)
        change = step * np.log1p(max(abs(lead), 1)) * ((1 + np.sign(lead)) / 2 - 1 / (1 + np.exp(-gap)))
        ratings[a], ratings[b] = ratings.get(a, 0) + change, ratings.get(b, 0) - change
    return expit(chances)


def _elo(games):
    """Elo with a factor for the margin, tuned on the first 70% and then calibrated there."""
    from sklearn.linear_model import LogisticRegression

    lead, starts = games["home_score"] - games["away_score"], [first for first, _ in _blocks(games)]
    rows, early = list(zip(games["home"], games["away"], lead, ~games["neutral"], strict=True)), slice(starts[0])
    grid = product(np.geomspace(0.004, 0.2, 12), np.linspace(0, 0.75, 6))
    best = min(grid, key=lambda settings: _log_loss(games[early], _elo_run(rows[early], *settings)))
    chance = _elo_run(rows, *best, frozen_at=set(starts))
    features, is_decisive = np.column_stack([np.log(chance / (1 - chance)), ~games["neutral"]]), lead[early] != 0
    model = LogisticRegression(fit_intercept=False).fit(features[early][is_decisive], lead[early][is_decisive] > 0)
    return model.predict_proba(features[starts[0] :])[:, 1]


def _kickscore(games):
    """A constant and a drifting strength for each team, and a home advantage. Its settings are not tuned."""
    import kickscore

    model, chances, seen = kickscore.BinaryModel(), [], 0
    years = (games["date"] - games["date"][0]).dt.days / 365.25
    for team in {*games["home"], *games["away"]}:
        model.add_item(team, kickscore.kernel.Constant(0.03) + kickscore.kernel.Exponential(0.1, 2.0))
    model.add_item("at home", kickscore.kernel.Constant(0.1))
    sides = [([game.home] + ["at home"] * (not game.neutral), [game.away]) for game in games.itertuples()]
    lead = games["home_score"] - games["away_score"]
    for first, last in _blocks(games):
        for k in range(seen, first):
            if lead[k]:
                model.observe(*sides[k][:: np.sign(lead[k])], t=years[k])
        model.fit(max_iter=8, lr=0.8)
        chances += [model.probabilities(*sides[k], t=years[k])[0] for k in range(first, last)]
        seen = first
    return np.array(chances)


def _table(forecasters):
    rows = {}
    for sport in SPORTS:
        games = _games(sport)
        later = games[_blocks(games)[0][0] :]
        rows[sport] = {name: _log_loss(later, forecast(games)) for name, forecast in forecasters.items()}
        yield {"Set": sport} | {name: f"{loss:.4f}" for name, loss in rows[sport].items()}
    yield {"Set": "Mean"} | pd.DataFrame(rows).mean(axis=1).map("{:.4f}".format).to_dict()


def log_loss():
    """Log loss of P(home wins | no draw) on the last 30% of games, each block predicted from all before it"""
    yield from _table(
        {
            "`rating`": lambda games: _ours(games, "rating"),
            "Without margins": lambda games: _ours(games, "rating", with_margins=False),
            "`bradley-terry`": lambda games: _ours(games, "bradley-terry"),
            "Elo": _elo,
        }
    )


def kickscore():
    """The same for kickscore, which takes some minutes"""
    yield from _table({"kickscore": _kickscore})


def _rate(games):
    ranking.rank(games, method="rating")


def speed():
    """Fitting `rating`, from a DataFrame"""
    rng, size = np.random.default_rng(0), 1_000_000
    skill = np.cumsum(rng.normal(size=(10_000, 40)), axis=1) / 6
    a, day = rng.integers(10_000, size=size), rng.integers(4_000, size=size)
    b = (a + rng.integers(1, 10_000, size=size)) % 10_000
    edge = (skill[a, day // 100] - skill[b, day // 100]) / 4
    scores = {"home_score": rng.poisson(1.5 * np.exp(edge)), "away_score": rng.poisson(1.1 * np.exp(-edge))}
    many = pd.DataFrame({"date": pd.Timestamp("2010") + pd.to_timedelta(day, "D"), "home": a, "away": b, **scores})
    internationals = pd.read_csv(data_file("ranking/international_results.csv.gz"))
    for name, games in {"nba": _games("nba"), "Internationals": internationals, "Simulated": many}.items():
        yield {"Games": f"{name}, {len(games):,}", "Cost": measure(_rate, (games,), (games[:500],))}


TABLES = [log_loss, kickscore, speed]
