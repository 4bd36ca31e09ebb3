import pandas as pd

from ranking import Comparisons


def column_by_game(games, heading):
    records = games.provenance.records
    return records.numbers(records.column(heading))[games.provenance.row]


def test_each_game_knows_its_row_and_who_was_named_first():
    rows = [("x", "y", "model_b", 10), ("x", "x", "model_a", 11), ("y", "z", None, 12), ("z", "x", "model_a", 13)]
    games = Comparisons.from_frame(pd.DataFrame(rows, columns=["model_a", "model_b", "winner", "words"]))._games
    assert column_by_game(games, "words").tolist() == [10, 13]
    assert games.seat.tolist() == [-1, 1]
    assert games.provenance.has_sides


def test_a_list_of_winners_has_no_sides_and_a_contest_gives_the_row_of_the_winner():
    listed = Comparisons.from_frame(pd.DataFrame({"winner": list("xy"), "loser": list("yz")}))._games
    assert not listed.provenance.has_sides
    races = pd.DataFrame({"race": [1, 1, 2, 2], "driver": list("xyxy"), "place": [2, 1, 1, 2], "lap": [5, 6, 7, 8]})
    assert column_by_game(Comparisons.from_frame(races)._games, "lap").tolist() == [6, 7]
