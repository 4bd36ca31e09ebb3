import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit

import ranking
from ranking.cli import main
from ranking.model.schedule import Schedule
from ranking.strengths.filtering import Settings, _between, follow
from ranking.strengths.smoothing import smoothed
from seriation import InputError, SeriationWarning, datasets
from seriation.core.run import Run


def league(seed=0, size=3_000, teams=12, home=3.0, is_steady=False):
    """Strengths of 8 points fade into others over some years. Returns the games, and the last strengths."""
    rng = np.random.default_rng(seed)
    first, last = rng.normal(size=(2, teams)) * 8
    first = last if is_steady else first
    day, a = np.sort(rng.integers(2_000, size=size)), rng.integers(teams, size=size)
    b, late, neutral = (a + rng.integers(1, teams, size=size)) % teams, day / 2_000, rng.random(size) < 0.2
    gap = (1 - late) * (first[a] - first[b]) + late * (last[a] - last[b])
    lead = np.round(gap + home * ~neutral + rng.normal(size=size) * 8).astype(int)
    names = np.array([f"Team {chr(65 + k)}" for k in range(teams)])
    games = {"date": pd.Timestamp("2015") + pd.to_timedelta(day, "D"), "home": names[a], "away": names[b]}
    scores = {"home_score": 80 + lead, "away_score": 80 + 0 * lead, "neutral": neutral}
    return pd.DataFrame(games | scores), pd.Series(last, names)


def without_margins(games):
    outcome = np.array(["A", "D", "H"])[np.sign(games["home_score"] - games["away_score"]) + 1]
    return games.drop(columns=["home_score", "away_score"]).assign(result=outcome)


@pytest.mark.parametrize("low, high", [(0.3, 1e6), (-2, 1e6), (-0.4, 0.7), (-5, -4.5), (9, 1e6), (-0.001, 0.001)])
def test_truncated_moments_are_scipys(low, high):
    mean, variance = stats.truncnorm.stats(low, high)
    chance = stats.norm.sf(low) - stats.norm.sf(high)
    assert _between(low, high) == pytest.approx((np.log(chance), mean, 1 - variance), abs=1e-6)


def test_the_filter_gives_the_exact_likelihood_against_fresh_opponents():
    rng, size = np.random.default_rng(0), 30
    day, lead, ones = np.cumsum(rng.integers(1, 90, size)).astype(float), rng.normal(size=size), np.ones(size)
    games = Schedule(np.zeros(size, int), np.arange(1, size + 1), ones, lead, 0 * ones, day, ones, np.arange(size + 1))
    found = follow(games, Settings(0.4, 300.0, 0.7, 0.0, 0.0), np.zeros((size + 2, 3)), np.zeros((0, 3)))
    covariance = 0.4 * np.exp(-np.abs(day[:, None] - day) / 300) + (0.4 + 0.7) * np.eye(size)
    assert found == pytest.approx(stats.multivariate_normal(cov=covariance).logpdf(lead) + size / 2 * np.log(2 * np.pi))


@pytest.mark.parametrize("form", [lambda games: games, without_margins])
def test_rating_finds_current_strength_where_auto_finds_the_average(form):
    games, truth = league()
    rated, average = (ranking.rank(form(games), method=method) for method in ("rating", "auto"))
    assert rated.strength.corr(truth) > 0.95 > 0.85 > average.strength.corr(truth)
    assert any("method='rating'" in note for note in average.notes)
    assert not any("method='rating'" in note for note in ranking.rank(games[:400]).notes)


@pytest.mark.parametrize("home", [0, 6])
def test_the_home_advantage_is_found_in_points(home):
    note = next(n for n in ranking.rank(league(home=home)[0], method="rating").notes if n.startswith("Home"))
    assert float(note.split()[4]) == pytest.approx(home, abs=1)


def test_chances_are_calibrated_on_later_games():
    games, _ = league(1, 8_000, is_steady=True)
    found = ranking.rank(games[:7_200], method="rating").predict(later := games[7_200:])
    lead = later["home_score"] - later["away_score"]
    assert list(found) == ["win", "draw", "loss"] and found.index.equals(later.index)
    assert found.sum(axis=1).to_numpy() == pytest.approx(1)
    for rows in (found["win"] < 0.4, found["win"] > 0.6):
        assert found["win"][rows].mean() == pytest.approx((lead[rows] > 0).mean(), abs=0.05)
    assert found["draw"].mean() == pytest.approx((lead == 0).mean(), abs=0.02)


def test_grounds_and_dates_of_fixtures_count():
    result = ranking.rank(league()[0], method="rating")
    best, worst = result.order[0], result.order[-1]
    fixtures = pd.DataFrame(
        {"home": best, "away": worst, "neutral": [False, True, True], "date": [None, None, "2060-01-31"]}
    )
    at_home, neutral, far_ahead = result.predict(fixtures)["win"]
    assert at_home > neutral > far_ahead
    either_way = result.predict([(best, worst), (worst, best)])
    assert either_way["win"][0] == pytest.approx(neutral) == either_way["loss"][1]


def test_without_dates_a_round_robin_is_ranked_by_goal_difference():
    season = datasets.load("premier-league")
    rng, rows = np.random.default_rng(0), []
    for a, b in zip(season["home"], season["away"], strict=True):
        rows.append((a, b, *rng.poisson(1.5, 2)))
    games = pd.DataFrame(rows, columns=["a", "b", "score_a", "score_b"])
    lead = games["score_a"] - games["score_b"]
    difference = lead.groupby(games["a"]).sum().sub(lead.groupby(games["b"]).sum(), fill_value=0)
    assert ranking.rank(games, method="rating").strength.corr(difference) > 0.98


@pytest.mark.parametrize("method", ["auto", "bradley-terry", "rating"])
def test_plain_wins_predict_by_their_log_odds_and_a_newcomer_is_average(method):
    result = ranking.rank([("a", "b")] * 3 + [("b", "a"), ("b", "c"), ("c", "b")], method=method)
    with pytest.warns(SeriationWarning, match="prior.*zed"):
        found = result.predict([("a", "b"), ("a", "zed")])
    strength = result.strength
    assert found["win"].tolist() == pytest.approx(expit([strength["a"] - strength["b"], strength["a"]]))
    assert not found["draw"].any() and "zed" in found.attrs["notes"][0]
    assert result.predict([]).shape == (0, 3)


@pytest.mark.parametrize(
    "fixtures, message",
    [(("a", "b"), "list of pairs"), ([("a", "a")], "itself"), ([("a", None)], "missing"), (3, "Cannot predict")],
)
def test_bad_fixtures_are_refused(fixtures, message):
    with pytest.raises(InputError, match=message):
        ranking.rank([("a", "b")]).predict(fixtures)


def test_methods_without_probabilities_or_dates_say_so():
    result = ranking.rank([("a", "b")], method="point-score")
    with pytest.raises(InputError, match="auto, rating, bradley-terry"):
        result.predict([("a", "b")])
    with pytest.raises(InputError, match="rating"):
        ranking.plots.history(result)


def test_a_date_with_two_readings_is_asked_about_only_when_it_matters(tmp_path):
    (path := tmp_path / "games.csv").write_text("date,winner,loser\n01/02/2020,a,b\n02/01/2020,b,a\n")
    assert len(ranking.rank(path).order) == 2
    with pytest.raises(InputError, match="day or the month"):
        ranking.rank(path, method="rating")
    for form, later in (("%d/%m/%Y", "a"), ("%m/%d/%Y", "b")):
        assert ranking.rank(ranking.read(path, date_format=form), method="rating").order[0] == later


def test_intervals_keep_constraints_and_cover_the_truth():
    games, truth = league()
    best, worst = truth.idxmax(), truth.idxmin()
    table = ranking.stability(games, method="rating", repeats=60).to_frame()
    assert truth.rank(ascending=False)[table.index].between(table["low"], table["high"]).mean() > 0.8
    assert (table["high"] - table["low"]).mean() < 5
    samples = ranking.stability(games, [(worst, best)], method="rating", repeats=10).samples
    assert (samples[worst] < samples[best]).all()


def test_history_ends_at_the_strength():
    result = ranking.rank(league()[0], method="rating")
    lines = ranking.plots.history(result, ["Team B", "Team A"]).lines
    assert [line.get_ydata()[-1] for line in lines[:2]] == pytest.approx(result.strength[["Team B", "Team A"]].tolist())


def test_the_command_predicts_a_file(tmp_path, capsys):
    games = league(size=400)[0]
    games.to_csv(results := tmp_path / "results.csv", index=False)
    (fixtures := tmp_path / "next.csv").write_text("Away;Home\nTeam A;Team B\nTeam C;Newcomers\n")
    arguments = [str(results), "--method", "rating", "--predict", str(fixtures)]
    assert main(arguments) == 0
    printed = capsys.readouterr()
    expected = ranking.rank(games, method="rating").predict(pd.DataFrame({"home": ["Team B"], "away": ["Team A"]}))
    assert printed.out.startswith(f"Home,Away,win,draw,loss\nTeam B,Team A,{expected['win'][0]:.6g},")
    assert "Newcomers" in printed.err.splitlines()[-1]
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["predictions"]["win"][0] == pytest.approx(expected["win"][0])
    assert main([*arguments, "--output", str(fixtures)]) == 2


def test_the_smoother_is_gaussian_process_regression():
    rng, size, n = np.random.default_rng(0), 60, 5
    a, day, lead, ones = (
        rng.integers(n, size=size),
        np.sort(rng.integers(40, size=size)) * 9.0,
        rng.normal(size=size),
        np.ones(size),
    )
    b = (a + rng.integers(1, n, size=size)) % n
    games = Schedule(a, b, ones, lead, 0 * ones, day, ones, np.arange(size + 1))
    item, when, strength, _ = smoothed(games, Settings(0.4, 100.0, 0.7, 1e-7, 0.0), n, Run())
    sides = np.eye(n + 1)[a] - np.eye(n + 1)[b]
    between = 0.4 * np.exp(-np.abs(day[:, None] - day) / 100) * (sides @ sides.T) + 0.7 * np.eye(size)
    across = 0.4 * np.exp(-np.abs(when[:, None] - day) / 100) * sides[:, item].T
    assert strength == pytest.approx(across @ np.linalg.solve(between, lead), abs=1e-4)


def test_the_time_of_day_counts():
    times = pd.date_range("2024-05-01 01:00", periods=100, freq="10min")
    for written in (times, times.strftime("%b %d, %Y %I:%M %p")):
        games = pd.DataFrame({"date": written, "winner": [*"a" * 60, *"b" * 40], "loser": [*"b" * 60, *"a" * 40]})
        assert ranking.rank(games, method="rating").order == ["b", "a"]


def test_margins_that_are_noise_are_left_out():
    games, _ = league()
    lead = np.sign(games["home_score"] - 80) * np.ceil(np.random.default_rng(0).lognormal(1, 1.5, len(games)))
    noisy = ranking.rank(games.assign(home_score=9_000 + lead, away_score=9_000), method="rating")
    assert noisy.strength.tolist() == pytest.approx(
        ranking.rank(without_margins(games), method="rating").strength.tolist(), abs=0.05
    )
    assert any("margins were left out" in note for note in noisy.notes)


def test_one_mistyped_score_does_little_and_a_mistyped_year_is_pointed_out():
    games, _ = league(size=300)
    right = ranking.rank(games, method="rating").strength
    games.loc[290, "away_score"] = 8_000
    assert ranking.rank(games, method="rating").strength.corr(right) > 0.95
    games.loc[290, "date"] = pd.Timestamp("2202-01-01")
    with pytest.warns(SeriationWarning, match="2202-01-01.*mistyped"):
        ranking.rank(games, method="rating")
