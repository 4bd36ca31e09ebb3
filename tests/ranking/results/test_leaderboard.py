import io
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.special import expit, log_expit

import ranking
import seriation
from ranking.cli import main
from ranking.strengths import regression
from seriation.errors import InputError, SeriationWarning

POINTS = 400 / np.log(10)
COVARIATES = ["first", "rested", ("words_a", "words_b")]


def battles(seed, n=8, games=3000, effects=(0, 0, 0), prompts=30, prompt_sway=0.0):
    """A table of battles, and the true strengths. Each prompt suits each model more or less."""
    rng = np.random.default_rng(seed)
    strength, a = rng.normal(0, 0.6, n), rng.integers(n, size=games)
    b, prompt = (a + rng.integers(1, n, games)) % n, rng.integers(prompts, size=games)
    rested, (u, v) = rng.normal(size=games).round(3), rng.integers(10, 500, (2, games))
    suited = strength + prompt_sway * rng.normal(size=(prompts, n))
    odds = suited[prompt, a] - suited[prompt, b] + np.c_[np.ones(games), rested, (u - v) / (u + v)] @ effects
    names = np.array([f"m{k:02}" for k in range(n)])
    winner = np.where(rng.random(games) < expit(odds), "model_a", "model_b")
    columns = {"model_a": names[a], "model_b": names[b], "winner": winner, "prompt": prompt, "rested": rested}
    return pd.DataFrame(columns | {"words_a": u, "words_b": v}), pd.Series(strength - strength.mean(), names)


def sides(table, names):
    return np.array([1.0 * (table["model_a"] == name) - (table["model_b"] == name) for name in names]).T


@pytest.mark.parametrize("cluster", [None, "prompt"])
def test_estimates_and_errors_agree_with_statsmodels(cluster):
    table, truth = battles(0, games=20_000, effects=(0.4, -0.2, 0.7), prompts=200, prompt_sway=0.4)
    n, balance = len(truth), (table["words_a"] - table["words_b"]) / (table["words_a"] + table["words_b"])
    centred = np.r_[np.eye(n - 1), -np.ones((1, n - 1))]
    design = np.c_[sides(table, truth.index) @ centred, np.ones(len(table)), table["rested"], balance]
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": table["prompt"]}} if cluster else {"cov_type": "HC0"}
    peer = sm.Logit(1.0 * (table["winner"] == "model_a").to_numpy(), design).fit(disp=0, **errors)
    covariance = centred @ peer.cov_params()[: n - 1, : n - 1] @ centred.T

    shuffled = table.sample(frac=1, random_state=0)
    result = ranking.rank(shuffled, method="bradley-terry", covariates=COVARIATES, cluster=cluster)
    board, effects = result.leaderboard().loc[truth.index], result.effects
    assert board["rating"].to_numpy() == pytest.approx(1000 + POINTS * centred @ peer.params[: n - 1], abs=0.5)
    assert ((board["high"] - board["low"]) / POINTS).to_numpy() == pytest.approx(
        3.92 * np.sqrt(covariance.diagonal()), rel=0.02
    )
    assert effects["effect"].to_numpy() == pytest.approx(peer.params[n - 1 :], abs=2e-3)
    assert (effects["high"] - effects["low"]).to_numpy() == pytest.approx(3.92 * peer.bse[n - 1 :], rel=0.02)


def coverage(sway, **options):
    covered = []
    for seed in range(40):
        table, truth = battles(seed, n=10, games=1500, prompt_sway=sway)
        board = ranking.rank(table, method="bradley-terry", **options).leaderboard().loc[truth.index]
        # Over all prompts, a noisy logistic curve is a flatter one (Zeger, Liang and Albert, 1988).
        rating = 1000 + POINTS * truth / np.sqrt(1 + 0.346 * 2 * sway**2)
        covered += list(rating.between(board["low"], board["high"]))
    return np.mean(covered)


def test_intervals_cover_the_truth():
    assert 0.92 <= coverage(0) <= 0.98


def test_only_clustered_intervals_cover_when_prompts_matter():
    assert coverage(0.8) < 0.85 < 0.9 < coverage(0.8, cluster="prompt") <= 0.98


def test_the_table_is_consistent():
    table, truth = battles(1, n=15, games=900)
    table.loc[::9, "winner"] = "tie"
    board = ranking.rank(table).leaderboard()
    place = 1 + np.arange(len(truth))
    assert list(board) == ["rating", "low", "high", "best", "worst", "tier", "wins", "draws", "losses"]
    assert board["rating"].is_monotonic_decreasing and board["rating"].mean() == pytest.approx(1000)
    assert ((board["best"] <= place) & (place <= board["worst"])).all() and board["tier"].iloc[-1] > 1
    assert (board[["wins", "draws", "losses"]].sum() == [800, 200, 800]).all()
    narrow = ranking.rank(table).leaderboard(0.5)
    assert (narrow["high"] < board["high"]).all() and narrow["tier"].max() > board["tier"].max()


def test_ratings_are_the_likeliest_that_keep_the_precedences():
    table, truth = battles(2, n=6, games=6000)
    names = list(truth.sort_values().index)
    pairs = [(0, 4), (1, 2)]
    board = ranking.rank(table, [(names[a], names[b]) for a, b in pairs], method="bradley-terry").leaderboard()
    won = sides(table, names) * np.where(table["winner"] == "model_a", 1, -1)[:, None]
    kept = [{"type": "ineq", "fun": lambda s, a=a, b=b: s[a] - s[b]} for a, b in pairs]
    best = minimize(lambda s: -log_expit(won @ s).mean(), np.zeros(6), constraints=kept, tol=1e-12).x
    assert board["rating"][names].to_numpy() == pytest.approx(1000 + POINTS * (best - best.mean()), abs=1)
    assert board["rating"][names[0]] == board["rating"][names[4]]


@pytest.mark.parametrize("method", ["auto", "bradley-terry", "rating"])
@pytest.mark.parametrize("seed", range(4))
def test_the_table_keeps_every_kind_of_constraint(method, seed):
    table, truth = battles(seed, games=400)
    a, b, c, d, e, f, *_ = np.random.default_rng(seed).permutation(truth.index).tolist()
    known = f"{a} first\n{b} before {c}\n{{{d}, {e}}} before {{{f}, {c}}}\n{f} last"
    board = ranking.rank(table, known, method=method).leaderboard()
    place = pd.Series(1 + np.arange(8), board.index)
    assert place[a] == 1 and place[f] == 8 and place[c] > place[[b, d, e]].max()
    assert board["rating"].is_monotonic_decreasing and place.between(board["best"], board["worst"]).all()
    assert board["worst"][a] == 1 and board["best"][f] == 8 and board["best"][c] > board["best"][b]


def test_groups_that_never_met_are_not_compared_in_silence():
    board = ranking.rank([("a", "b")] * 40 + [("c", "d")] * 3 + [("d", "c")]).leaderboard()
    assert board["group"]["a"] == board["group"]["b"] != board["group"]["c"]
    assert any("never met" in note for note in board.attrs["notes"])
    assert (board["best"]["c"], board["worst"]["c"]) == (1, 4)


def test_a_group_apart_leaves_the_tiers_of_the_rest():
    table, truth = battles(1, n=15)
    apart = pd.DataFrame({"model_a": ["x"] * 30, "model_b": "y", "winner": "model_a"})
    alone, joined = (ranking.rank(data[list(apart)]).leaderboard() for data in (table, pd.concat([table, apart])))
    assert joined.index[0] == "x" and joined["tier"][truth.index].equals(alone["tier"][truth.index])


def test_a_soft_constraint_binds_the_table_by_its_weight():
    season = seriation.datasets.load("premier-league")
    free = ranking.rank(season)
    assert free.position["West Brom"] < free.position["Liverpool"]
    light, heavy = (free.constrain(f"West Brom before Liverpool weight {w}").leaderboard() for w in (0.001, 3))
    assert light["rating"].equals(free.leaderboard()["rating"])
    assert heavy["rating"]["West Brom"] == heavy["rating"]["Liverpool"]


def test_a_model_that_was_tried_on_one_prompt_gets_a_wide_interval():
    table, _ = battles(0, games=20_000, prompt_sway=0.6)
    is_new = (table["model_a"] == "m00") | (table["model_b"] == "m00")
    board = ranking.rank(table[~is_new | (table["prompt"] == 0)], cluster="prompt").leaderboard()
    assert (board["high"] - board["low"])["m00"] > 0.7 * 3.92 * 0.6 * POINTS


def test_the_date_last_seen():
    games = pd.DataFrame({"winner": [*"aab"], "loser": [*"bcc"], "date": ["2020-03-01", "2020-01-01", "2020-02-01"]})
    seen = ranking.rank(games).leaderboard()["last_seen"].dt.month
    assert seen.to_dict() == {"a": 3, "b": 3, "c": 2}


def test_many_items_get_nearly_the_same_table(monkeypatch):
    table, _ = battles(3, n=40, games=6000, effects=(0.3, 0, 0))
    full = ranking.rank(table, "m00 before m01\nm01 before m02", covariates=["first"])
    expected, effects = full.leaderboard(), full.effects
    monkeypatch.setattr(regression, "DENSE_ITEMS", 10)
    quick = ranking.rank(table, full.constraints, covariates=["first"])
    columns = ["rating", "low", "high"]
    assert quick.leaderboard().loc[expected.index, columns].to_numpy() == pytest.approx(expected[columns], abs=5)
    assert quick.effects.to_numpy() == pytest.approx(effects.to_numpy(), abs=1e-3)


def test_an_advantage_of_the_first_side_is_named_only_when_it_is_one():
    def is_named(data, **options):
        return any("covariates=" in note for note in ranking.rank(data, **options).notes)

    table, _ = battles(4, effects=(0.5, 0, 0))
    with pytest.warns(SeriationWarning, match='"first"'):
        ranking.rank(table)
    won, (a, b) = table["winner"] == "model_a", (table["model_a"], table["model_b"])
    assert not is_named(table, covariates=["first"]) and not is_named(battles(4)[0])
    assert not is_named(pd.DataFrame({"winner": a.where(won, b), "loser": b.where(won, a)}))
    assert not is_named(seriation.datasets.load("premier-league"))


def test_a_cluster_is_suggested_when_it_matters_and_widens_stability():
    table, _ = battles(5, n=12, prompts=15, prompt_sway=1.0)
    assert any("cluster='prompt'" in note for note in ranking.rank(table).notes)
    assert not any("cluster" in note for note in ranking.rank(battles(5)[0]).notes)
    free, grouped = (
        ranking.stability(table, repeats=40, method="bradley-terry", cluster=cluster).to_frame()
        for cluster in (None, "prompt")
    )
    assert (grouped["high"] - grouped["low"]).mean() > 1.5 * (free["high"] - free["low"]).mean()


def test_columns_that_the_options_use_are_not_called_unused():
    notes = ranking.rank(battles(6, games=200)[0], covariates=[("words_a", "words_b")], cluster="prompt").notes
    assert [note.rpartition(": ")[2] for note in notes if "not used" in note] == ["rested."]


def test_predictions_use_the_columns_that_they_are_given():
    result = ranking.rank(battles(6, effects=(0.4, 0, 1))[0], covariates=COVARIATES)
    fixtures = pd.DataFrame({"a": "m00", "b": "m01", "words_a": [30, 10], "words_b": [10, 10]})
    lead, (first, _, length) = result.strength["m00"] - result.strength["m01"], result.effects["effect"]
    found = result.predict(fixtures)
    assert found["win"].to_numpy() == pytest.approx(expit(lead + first + length * np.array([0.5, 0])))
    assert any("'rested'" in note for note in found.attrs["notes"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["rest"]}, "rest"),
        ({"covariates": ["model_a"]}, "model_a"),
        ({"covariates": [("rested", "words_a")]}, "negative"),
        ({"covariates": ["gappy"]}, "blank"),
        ({"covariates": ["first", "one"]}, "cannot be told"),
        ({"covariates": ["first", "first"]}, "twice"),
        ({"covariates": ["first"], "method": "serialrank"}, "cannot use"),
        ({"cluster": "prompt", "method": "rating"}, "cannot use"),
        ({"cluster": "one"}, "one value"),
        ({"cluster": "question"}, "question"),
    ],
)
def test_unusable_options_are_refused(options, message):
    table, _ = battles(7, games=200)
    with pytest.raises(InputError, match=message):
        ranking.rank(table.assign(one=1, gappy=table["rested"].where(table.index > 0)), **options)


def test_data_and_methods_that_cannot_give_it_say_so():
    with pytest.raises(InputError, match="same place"):
        ranking.rank(pd.DataFrame({"winner": [*"ab"], "loser": [*"bc"]}), covariates=["first"])
    with pytest.raises(InputError, match="bradley-terry"):
        ranking.rank([("a", "b")], method="point-score").leaderboard()
    with pytest.raises(InputError, match="level"):
        ranking.rank([("a", "b")]).leaderboard(95)


def test_the_command_prints_stores_and_reports_it(tmp_path, capsys):
    table, _ = battles(8, games=600, effects=(0.4, 0, 1))
    table.to_csv(path := tmp_path / "battles.csv", index=False)
    flags = [str(path), "--leaderboard", "--covariates", "first,words_a:words_b", "--cluster", "prompt"]
    result = ranking.rank(table, covariates=["first", ("words_a", "words_b")], cluster="prompt")
    assert main([*flags, "--report", str(tmp_path / "report.html")]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="item")
    pd.testing.assert_frame_equal(printed, result.leaderboard(), check_index_type=False, atol=0.01)
    assert "words_a vs words_b" in (tmp_path / "report.html").read_text()
    stored = tmp_path / "stored.json"
    assert main([*flags, "--output", str(stored)]) == 0
    assert json.loads(stored.read_text())["options"]["cluster"] == "prompt"
    for opened in (ranking.load(stored), ranking.load(stored, table)):
        pd.testing.assert_frame_equal(opened.leaderboard(), result.leaderboard())
        pd.testing.assert_frame_equal(opened.effects, result.effects)
