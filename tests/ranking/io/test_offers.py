"""A reading is checked against the other columns, and a refusal offers readings that work."""

import json
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from offering import offers

import ranking
from seriation import InputError, SeriationWarning

CASES = Path(__file__).parents[2] / "cases" / "ranking"


def tally(comparisons):
    """The items, the games, and the wins of each item."""
    games = comparisons.to_frame()
    return len(comparisons.items), games["count"].sum(), Counter(games.a[games.outcome == 1])


@pytest.mark.parametrize(
    ("name", "items", "games", "wins"),
    [
        ("seat_called_rank.csv", 4, 36, 18),
        ("series_and_games.csv", 3, 9, 4),
        ("numbered_extras.csv", 4, 18, 12),
        ("first_was_picked.csv", 3, 6, 4),
        ("month_banners.csv", 3, 9, None),
        ("no_break_space.csv", 3, 5, None),
        ("long_quoted_cell.csv", 3, 17, None),
        ("long_cell_hides_commas.csv", 3, 3, None),
        ("judge_between_sides.csv", 4, 6, None),
        ("nested_pairs.json", 3, 3, None),
    ],
)
def test_the_reading_that_the_other_columns_bear_out_is_taken(name, items, games, wins):
    found = tally(ranking.read(CASES / name))
    assert found[:2] == (items, games) and wins in (None, found[2]["Ash"])


@pytest.mark.parametrize(
    ("name", "columns", "items", "games"),
    [
        ("dates_ranked.csv", {"event": "Day", "item": "Racer", "score": "Pts"}, 3, 18),
        ("day_and_round.csv", {"event": "Date", "item": "Racer", "score": "Pts"}, 6, 45),
        ("row_per_side_foreign.csv", {"event": "ottelu", "item": "joukkue", "score": "maalit"}, 4, 6),
        ("none_for_blank.csv", {"a": "1", "b": "2", "score_a": "5", "score_b": "6"}, 4, 12),
        ("numbered_animals.csv", {"winner": "Hen 1 - starts", "loser": "Hen 2"}, 4, 8),
        ("doubles.csv", {"winner": "winner_1+winner_2", "loser": "loser_1+loser_2"}, 6, 6),
        ("scores_by_task.csv", {"item": "model", "score": "reading:facts"}, 5, 40),
    ],
)
def test_the_right_offer_comes_first_and_each_keeps_its_promise(name, columns, items, games):
    found = offers(ranking.read, CASES / name)
    assert found[0][0] == {"columns": columns}
    assert tally(ranking.read(CASES / name, columns=columns))[:2] == (items, games)
    for hints, promise in found:
        assert promise.startswith(ranking.read(CASES / name, **hints).summary.partition(";")[0])


def test_a_refusal_shows_the_columns_and_blames_no_matrix():
    for data in (CASES / "scores_by_task.csv", pd.read_csv(CASES / "scores_by_task.csv")):
        with pytest.raises(InputError, match=r"2  reading +71.2 \| 68.4 \| 60.3") as refusal:
            ranking.rank(data)
        assert "matrix" not in str(refusal.value) and "  --columns item=model,score=" in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "columns", "warning"),
    [
        ("seat_called_rank.csv", {"event": "game", "item": "player", "place": "rank"}, "does not agree with winner"),
        ("series_and_games.csv", {"a": "team_1", "b": "team_2", "outcome": "match_winner"}, "result_1.* disagree"),
        ("doubles.csv", {"winner": "winner_1", "loser": "loser_1"}, "winner_2, loser_2.* further players"),
        ("row_per_side_foreign.csv", {"winner": "joukkue", "loser": "vastustaja"}, "only say who met"),
        ("first_was_picked.csv", {"winner": "sample_A", "loser": "sample_B"}, "is_A_picked.* disagree"),
        ("day_and_round.csv", {"winner": "Round", "loser": "Pts"}, "Are they the sides"),
    ],
)
def test_pasted_options_are_checked_too(name, columns, warning):
    with pytest.warns(SeriationWarning, match=warning):
        ranking.read(CASES / name, columns=columns)


def test_places_that_the_times_contradict_get_a_warning(saved):
    rng = np.random.default_rng(0)
    rows = [f"R{r},{'ABCDEF'[k]}x,{lane + 1},{50 + k}" for r in range(6) for lane, k in enumerate(rng.permutation(6))]
    with pytest.warns(SeriationWarning, match="does not agree with time"):
        ranking.read(saved("\n".join(["race,name,lane,time", *rows])), columns={"place": "lane"})


def some_pairs(count, size=12):
    rng = np.random.default_rng(0)
    first = rng.integers(size, size=count)
    return first, (first + rng.integers(1, size, count)) % size, rng


def test_the_ratings_of_winners_and_losers_contradict_nothing():
    a, b, rng = some_pairs(200)
    frame = pd.DataFrame({"Winner": a, "Loser": b}).map("Player {}".format)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rated = frame.assign(WPts=rng.integers(300, 5000, 200), LPts=rng.integers(100, 4000, 200))
        assert tally(ranking.Comparisons.from_frame(rated))[2] == Counter(frame.Winner)


def test_sides_that_share_no_name_are_offered_last(saved):
    scores = np.random.default_rng(0).random((8, 5)).round(3)
    rows = [f"m{method},d{data},{score}" for (data, method), score in np.ndenumerate(scores)]
    found = offers(ranking.read, saved("\n".join(["method,corpus,accuracy", *rows])))
    assert {"columns": {"event": "corpus", "item": "method", "score": "accuracy"}} in [h for h, _ in found[:2]]


def test_a_list_of_numbered_edges_with_loops(saved):
    a, b, rng = some_pairs(400, 60)
    b[::6] = a[::6]
    path = saved(pd.DataFrame({"a": a, "b": b, "n": rng.integers(1, 9, 400)}).to_csv(header=False, index=False))
    assert offers(ranking.read, path)[0][0] == {"columns": {"winner": "1", "loser": "2", "count": "3"}}


def test_a_margin_that_most_pairs_lack_is_offered(saved):
    rows = [f"T{a},T{b},{a - 3.5 if b == a + 1 else 'NA'}" for a in range(9) for b in range(9)]
    hints, promise = offers(ranking.read, saved("\n".join(["team,other,diff", *rows])))[0]
    assert hints["columns"]["margin"] == "diff" and promise.startswith("8 matches")


def test_a_list_within_each_record_is_offered(saved):
    cups = [{"name": f"Cup {k}", "year": k, "town": "Ely", "bouts": [["Ash", "Elm"], ["Elm", "Oak"]]} for k in range(3)]
    hints, promise = offers(ranking.read, saved(json.dumps(cups)))[0]
    assert hints == {"sheet": "bouts"} and promise.startswith("6 comparisons between 3 items")


def test_columns_of_rare_remarks_are_no_ballots(saved):
    a, b, rng = some_pairs(40)
    remarks = {f"r{k}": np.where(np.arange(40) % 9 == k, "rain", "") for k in range(3)}
    frame = pd.DataFrame({"p": a, "q": b}).map("T{}".format).assign(**remarks)
    frame = frame.assign(n=rng.integers(4, size=40), m=rng.integers(4, size=40))
    assert ranking.read(saved(frame.to_csv(index=False))).summary.endswith("scores from n and m")


def test_events_that_look_alike_are_pointed_out(saved):
    with pytest.warns(SeriationWarning, match="'MAY' / 'May'"):
        ranking.read(saved("race,driver,place\nMAY,Ash,1\nMay,Elm,2\nMay,Oak,3\nJune,Elm,1\nJune,Ash,2"))


def test_covariates_contradict_nothing():
    rng = np.random.default_rng(0)
    first = rng.integers(6, size=300)
    names, lengths = np.array(["Ash", "Elm", "Oak", "Yew", "Fir", "Box"]), rng.integers(50, 900, (2, 300))
    frame = pd.DataFrame({"model_a": names[first], "model_b": names[first - rng.integers(1, 6, 300)]})
    frame = frame.assign(winner=rng.choice(["model_a", "model_b"], 300), length_a=lengths[0], length_b=lengths[1])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ranking.Comparisons.from_frame(frame).summary.endswith("outcomes from winner")


def test_a_pair_is_one_item_whoever_is_named_first():
    frame = pd.read_csv(CASES / "doubles.csv")
    roles = {"winner": ["winner_1", "winner_2"], "loser": ["loser_1", "loser_2"]}
    expected = Counter(" & ".join(sorted(pair)) for pair in frame[roles["winner"]].to_numpy())
    assert tally(ranking.Comparisons.from_frame(frame, **roles))[2] == expected
    assert tally(ranking.read(CASES / "doubles.csv", columns=roles))[2] == expected


def test_scores_by_task_either_way_up():
    table, order = pd.read_csv(CASES / "scores_by_task.csv", index_col=0), ["Ash", "Elm", "Oak", "Yew", "Fir"]
    down = ranking.Comparisons.from_frame(table.reset_index(), item="model", score=list(table))
    across = ranking.Comparisons.from_frame(table.T, score=list(table.index))
    errors = ranking.Comparisons.from_frame((100 - table).reset_index(), item="model", place=list(table))
    assert [ranking.rank(games).order for games in (down, across, errors)] == [order] * 3
    assert tally(down)[2] == +Counter((table.rank() - 1).sum(axis=1).to_dict())


def test_four_home_games_of_one_team():
    games = pd.DataFrame({"home": "A", "away": list("BCDE"), "home_goals": [1, 2, 0, 3], "away_goals": [0, 1, 1, 1]})
    assert tally(ranking.Comparisons.from_frame(games)) == (5, 4, {"A": 3, "D": 1})


def test_the_keys_of_json_are_never_ranked():
    with pytest.raises(InputError, match="names its own columns"):
        ranking.read(CASES / "battles.jsonl", header=False)
