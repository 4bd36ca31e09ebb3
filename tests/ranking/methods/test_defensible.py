"""A ranking depends on the results alone, and says where they leave it open."""

import warnings
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest

import ranking
from ranking.methods import METHODS
from ranking.results.ranking import presentation_of
from seriation import SeriationWarning, datasets


def results(seed, n=14, size=45):
    rng = np.random.default_rng(seed)
    a = rng.integers(n, size=size)
    b = np.where(a < 3, (a + 1) % 3, 3 + (a - 3 + rng.integers(1, n - 3, size=size)) % (n - 3))
    games = {"a": [f"t{k}" for k in a], "b": [f"t{k}" for k in b], "count": rng.choice([0.1, 0.7, 1, 3], size)}
    days = pd.Timestamp("2020") + pd.to_timedelta(rng.integers(15, size=size) * 30, "D")
    return pd.DataFrame(games | {"score_a": rng.poisson(1.5, size), "score_b": rng.poisson(1.5, size), "date": days})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed, known", [(0, ""), (1, "t5 before t4\nt1 before t9")])
def test_neither_the_order_of_rows_nor_that_of_sides_matters(method, seed, known):
    games = results(seed)
    expected = ranking.rank(games, known, method=method)
    for shuffle in range(3):
        mixed = games.sample(frac=1, random_state=shuffle)
        mixed.iloc[::2] = mixed.iloc[::2][["b", "a", "count", "score_b", "score_a", "date"]].to_numpy()
        found = ranking.rank(mixed, known, method=method)
        assert found.order == expected.order and found.ties == expected.ties
        assert found.strength.to_dict() == expected.strength.to_dict()
        assert [found.position.index[k] for k in found.indices] == found.order


@pytest.mark.parametrize("method", METHODS)
def test_the_largest_group_comes_first_and_those_never_compared_last(method):
    rows = [("idle", "also idle", 0), ("a", "b", 1), ("w", "x", 1), ("x", "y", 1), ("w", "y", 1)]
    games = pd.DataFrame(rows, columns=["winner", "loser", "count"])
    result = ranking.rank(games, method=method)
    assert result.order == ["w", "x", "y", "a", "b", "also idle", "idle"]
    assert result.to_frame()["note"].tolist() == [""] * 5 + ["never compared"] * 2
    assert ranking.rank(games, "w first", method=method).order == result.order
    assert ranking.rank(games, "a before y", method=method).order == ["w", "x", "a", "y", "b", "also idle", "idle"]


def test_serialrank_warns_of_a_chain_and_not_of_a_season():
    chain = list(pairwise("dkbnhfaolcjmgepi"))
    with pytest.warns(SeriationWarning) as caught:
        ranking.rank(chain, method="serialrank")
    assert {"sparse" in str(w.message) for w in caught} == {True, False}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ranking.rank(datasets.load("premier-league"), method="serialrank")
        assert ranking.rank(chain).order == list("dkbnhfaolcjmgepi")


@pytest.mark.parametrize("method", METHODS)
def test_ties_are_listed_until_a_constraint_settles_them(method, tmp_path):
    wins = [("top", "x"), ("top", "y"), ("x", "end"), ("y", "end"), ("top", "end")]
    result = ranking.rank(wins, method=method)
    assert [set(tie) for tie in result.ties] == [{"x", "y"}] == [set(tie) for tie in result.to_dict()["ties"]]
    assert result.to_frame().set_index("item")["tie"].dropna().to_dict() == {"x": 1, "y": 1}
    assert "<th>tie</th>" in result._repr_html_()
    assert result.constrain("y before x").ties == []


def test_every_symmetry_of_the_results_is_a_tie_and_tied_items_have_one_record():
    rng = np.random.default_rng(0)
    for _ in range(60):
        wins = (rng.random((5, 5)) < 0.4) * (1 - np.eye(5))
        result = ranking.rank(ranking.Comparisons.from_wins(wins))
        tie_of = {item: k for k, tie in enumerate(result.ties) for item in tie}
        for image in (list(p) for p in permutations(range(5)) if len(result.groups) == 1):
            if (wins[image][:, image] == wins).all():
                assert all(k == j or tie_of[k] == tie_of[j] for k, j in enumerate(image))
        for tie in result.ties:
            assert len({(wins[k].sum(), wins[:, k].sum()) for k in tie}) == 1


def test_a_long_chain_has_no_ties():
    assert ranking.rank(list(pairwise(range(300))), method="serialrank").ties == []


def test_people_see_one_number_and_a_reason_wherever_the_order_departs_from_it(tmp_path):
    result = ranking.rank(datasets.load("premier-league"), "QPR before Reading\nWigan before Stoke")
    table = presentation_of(result).report().tables["The order"].rows.set_index("item")
    assert "score" not in table and "score" in result.to_frame()
    assert "beat Liverpool twice" in table["note"]["West Brom"]
    assert "constraint: Wigan before Stoke" in table["note"]["Wigan"]
    for above, below in pairwise(table.index):
        if table["strength"][above] < table["strength"][below] - 1e-5:
            assert table["note"][above] or table["note"][below]
