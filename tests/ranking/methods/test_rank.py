import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import feasible_orders, holds, random_constraints, shared, tau

import ranking
import seriation
from constraints import Before, violated
from ranking import Comparisons, metrics, rank, synthetic
from ranking.methods import METHODS
from seriation import InputError, SeriationWarning

SEASONS = {"2011_12": (80, 67), "2012_13": (72, 61), "2013_14": (74, 60)}


def random_wins(rng, n, density=0.8):
    return rng.poisson(1.2, (n, n)) * (rng.random((n, n)) < density) * (1 - np.eye(n, dtype=int))


def upsets_of(wins, positions):
    p = np.atleast_2d(positions)
    return (wins * (p[:, :, None] > p[:, None, :])).sum(axis=(1, 2))


@pytest.mark.parametrize("season", SEASONS)
def test_upsets_in_three_seasons(season):
    matches = pd.read_csv(shared(f"data/ranking/epl_{season}.csv")).sample(frac=1, random_state=0)
    serial, fewest = SEASONS[season]
    assert rank(matches, method="serialrank").upsets == serial
    assert rank(matches, method="exact").upsets == fewest
    assert fewest <= rank(matches).upsets <= serial


@pytest.mark.parametrize("name", ["N-be75eec", "N-t65b11xx", "N-t70d11xx", "N-stabu70", "N-sgb75.01"])
def test_lolib(name):
    wins = np.loadtxt(shared(f"data/ranking/lolib/{name}"), skiprows=1)
    shuffle = np.random.default_rng(0).permutation(len(wins))
    optimum = pd.read_csv(shared("data/ranking/lolib/optima.csv"), index_col=0).loc[name, "optimum"]
    agreeing = wins.sum() - wins.trace() - rank(Comparisons.from_wins(wins[shuffle][:, shuffle])).upsets
    assert 0.995 * optimum <= agreeing <= optimum


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_every_kind_of_constraint(method):
    rng = np.random.default_rng(0)
    for _ in range(60):
        n = int(rng.integers(2, 8))
        wins, given = random_wins(rng, n, rng.choice([0.2, 0.8])), random_constraints(rng, n, rng.integers(0, 4))
        if len(orders := feasible_orders(given, n)):
            result = rank(Comparisons.from_wins(wins), given, method=method)
            assert all(holds(c, result.position) for c in given)
            assert result.upsets == upsets_of(wins, result.position)[0]
            assert (np.diff(result.score[result.order]) <= 0).all() and np.isfinite(result.strength).all()
            assert method not in ("auto", "exact") or result.upsets == upsets_of(wins, orders).min()


@pytest.mark.parametrize("soft", [False, True])
def test_the_integer_program_alone_meets_enumeration(soft, monkeypatch):
    monkeypatch.setattr(
        "ranking.refine.insertion.Inserter.search", lambda self, wishes, kicks: self.rounder.round(wishes[0])
    )
    rng = np.random.default_rng(1)
    for _ in range(40):
        wins = random_wins(rng, 7)
        given = [c.softened(rng.uniform(0.1, 2)) if soft else c for c in random_constraints(rng, 7, 3)]

        def cost(p, wins=wins, given=given):
            return upsets_of(wins, p) + wins.sum() / 14 * sum((c.weight or 0) * ~holds(c, p) for c in given)

        if len(orders := feasible_orders(given, 7)):
            result = rank(Comparisons.from_wins(wins), given, method="exact")
            assert cost(result.position)[0] == pytest.approx(cost(orders).min())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("top", [None, 6])
def test_mixed_constraints_on_a_season(method, top):
    known = "Wigan < {Stoke, Fulham}\nArsenal at 2\ntogether QPR, Reading\nChelsea 2..3 before Liverpool"
    soft = "\nSwansea before Everton weight 50\nQPR first weight 0.001"
    result = rank(seriation.datasets.load("premier-league"), known + soft, method=method, top=top)
    assert not violated(known, result.order) and list(map(str, result.broken)) == ["QPR first weight 0.001"]
    assert result.order[0] in ("Man United", "Man City", "Chelsea")


@pytest.mark.parametrize("n", [5, 60, 2000])
def test_wins_without_a_cycle_give_no_upsets(n):
    rng = np.random.default_rng(n)
    truth = rng.permutation(n)
    chain = np.column_stack([truth[:-1], truth[1:]])
    assert rank(rng.permutation(chain)).order == truth.tolist()
    scattered = truth[np.sort(rng.integers(n, size=(2 * n, 2)), axis=1)]
    assert rank(scattered).upsets == 0


@pytest.mark.parametrize(("wrong", "missing", "best_other"), [(0.2, 0, 0.948), (0, 0.8, 0.909), (0.2, 0.8, 0.714)])
def test_auto_matches_the_best_other_method_on_synthetic_data(wrong, missing, best_other):
    samples = [synthetic.corrupted(100, wrong, missing=missing, seed=seed) for seed in range(100, 115)]
    assert np.mean([tau(rank(data).order, truth) for data, truth in samples]) >= best_other - 0.005


def test_auto_stays_with_bradley_terry_where_that_is_the_truth():
    samples = [synthetic.generalized_linear(60, spacing=0.06, seed=seed) for seed in range(10)]
    auto, logistic = (np.mean([tau(rank(d, method=m).order, t) for d, t in samples]) for m in ("auto", "bradley-terry"))
    assert auto >= logistic - 0.02


@pytest.mark.parametrize("laplacian", ["unnormalized", "normalized"])
def test_the_matrix_free_serialrank_equals_the_formed_one(laplacian, monkeypatch):
    data = synthetic.corrupted(150, 0.1, missing=0.5).data
    formed = rank(data, method="serialrank", laplacian=laplacian)
    monkeypatch.setattr("ranking.spectral.serialrank._FORMED_ITEMS", 0)
    assert tau(rank(data, method="serialrank", laplacian=laplacian).order, formed.order) > 0.9995


@pytest.mark.parametrize("method", METHODS)
def test_groups_that_never_met_are_ranked_apart(method):
    rng = np.random.default_rng(0)
    first, second = random_wins(rng, 12), random_wins(rng, 9)
    with pytest.warns(SeriationWarning, match="never met"):
        result = rank(Comparisons.from_wins(sparse.block_diag([first, second, [[0]]])), method=method)
    alone = [rank(Comparisons.from_wins(wins), method=method).order for wins in (first, second)]
    assert result.groups == [alone[0], [12 + item for item in alone[1]], [21]]


def test_an_unbeaten_item_has_a_finite_strength_and_a_note():
    result = rank([("a", "b"), ("a", "c"), ("b", "c"), ("c", "b"), ("a", "a")], method="bradley-terry")
    notes = " ".join(result.notes)
    assert result.order[0] == "a" and "prior" in notes and "Unbeaten" in notes and "1 comparison of an item" in notes


def test_top_ranks_the_leaders_among_themselves():
    data = synthetic.corrupted(40, 0.2).data
    plain, refined = (rank(data, method="serialrank", top=top) for top in (None, 10))
    games = data.to_frame()
    among = games[games["a"].isin(plain.order[:10]) & games["b"].isin(plain.order[:10])]
    assert refined.order[10:] == plain.order[10:] and refined.order[:10] != plain.order[:10]
    assert metrics.upsets(among, refined.order[:10]) == rank(among, method="serialrank").upsets


def test_top_does_not_undo_a_proof():
    wins = [(0, 3), (0, 4), (1, 0), (1, 2), (2, 1), (2, 4), (4, 1), (4, 2), (4, 3)]
    assert rank(wins, "0 at 2", method="exact", top=3).upsets == 3


def test_constrain_and_resistance():
    base = rank(seriation.datasets.load("premier-league"))
    result = base.constrain("Man City before Wigan", ("QPR", "Arsenal"))
    assert result.compare(base).cost == result.upsets - base.upsets > 0
    assert result.resistance()["constraint"].tolist() == [Before("QPR", "Arsenal")]


@pytest.mark.parametrize("method", METHODS)
def test_the_time_limit_leaves_a_feasible_ranking(method):
    result = rank(synthetic.corrupted(40, 0.4).data, "3 first", method=method, time_limit=0)
    assert result.order[0] == 3
    assert method not in ("auto", "exact", "convex") or any("time limit" in note for note in result.notes)


def test_ties_counts_and_fractions():
    frame = pd.DataFrame({"a": list("xxy"), "b": list("yzz"), "outcome": [0.25, 0.5, 1], "count": [4, 1, 2]})
    assert metrics.upsets(frame, "xzy") == 4 and metrics.upsets(frame, "yxz") == 0
    assert metrics.upsets(Comparisons.from_matrix([[0, -0.3], [0.3, 0]]), [0, 1]) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rank([]), "no comparisons"),
        (lambda: rank([("a", "b"), ("a", "b", "c")]), r"index 1 is \('a', 'b', 'c'\)"),
        (lambda: rank(["ab"]), "'ab'"),
        (lambda: rank([("a", "b"), ("a", None)]), "row 1"),
        (lambda: rank(np.array([[1, np.nan]])), "row 0"),
        (lambda: rank([("a", "b")], top=0), "top"),
        (lambda: rank([("a", "b")], contrast=-1), "contrast"),
        (lambda: rank(synthetic.missing(90, 0.5).data, method="exact"), "limited to 80"),
        (lambda: Comparisons.from_matrix([[0, 1], [1, 0]]), "antisymmetric"),
        (lambda: Comparisons.from_matrix([[0, 2], [-2, 0]]), "between -1 and 1"),
        (lambda: Comparisons.from_wins([[0, -1], [1, 0]]), "negative"),
        (lambda: Comparisons.from_rankings([["a", "b", "a"]]), "'a' appears twice"),
        (lambda: Comparisons.from_frame(pd.DataFrame({"p": ["a"], "q": ["b"]}), winer="p"), "'winner'"),
        (lambda: ranking.stability([("a", "b")], repeats=0), "repeats"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_series_of_positions_is_not_mistaken_for_a_list_of_labels():
    games = [("b", "c"), ("a", "b"), ("c", "d")]
    first, second = rank(games), rank(sorted(games))
    assert metrics.kendall_tau(first.position, second.position) == pytest.approx(1)
    assert metrics.max_displacement(first.position, "abdc") == 1
    with pytest.raises(InputError, match="pass its index"):
        metrics.kendall_tau(first.strength, second.strength)


def test_a_note_about_one_group_is_not_said_of_all():
    ring, line = [("a", "b"), ("b", "c"), ("c", "a")], [("x", "y")]
    assert any(note.startswith("The wins hold no cycle") for note in rank(line).notes)
    (note,) = (note for note in rank(ring + line).notes if "no cycle" in note)
    assert note.startswith("In at least one group")
