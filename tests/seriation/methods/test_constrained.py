"""Every kind of constraint, in every method, against enumeration."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import (
    feasible_orders,
    holds,
    munsingen,
    random_constraints,
    random_similarity,
    shared,
    tau,
    true_constraint,
    two_sums,
)

from constraints import At, Before, ContradictionError, Together, violated
from seriation import certify, read_constraints, seriate, synthetic


def problems(seed, count, sizes=(2, 8)):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        n = int(rng.integers(*sizes))
        similarity = (random_similarity(rng, n, rng.choice([0.3, 1])) - rng.choice([0, 0, 0.3])) * 10 ** rng.uniform(
            -4, 4
        )
        given = random_constraints(rng, n, rng.integers(0, 5))
        yield similarity, given, feasible_orders(given, n)


@pytest.mark.parametrize("method", ["auto", "exact", "spectral", "convex"])
def test_orders_are_feasible_and_bounds_true(method):
    for similarity, given, orders in problems(0, 120, (2, 9)):
        if not len(orders):
            with pytest.raises(ContradictionError):
                seriate(similarity, given, method=method)
            continue
        result, best = seriate(similarity, given, method=method), two_sums(similarity, orders).min()
        slack = 1e-12 * np.abs(similarity).sum()
        assert all(holds(c, result.position) for c in given)
        assert result.lower_bound <= best + slack
        if method in ("auto", "exact"):
            assert result.lower_bound == pytest.approx(best, abs=1e4 * slack)
            assert result.two_sum == pytest.approx(best, abs=slack)


def test_annealing_alone_finds_the_optimum(monkeypatch):
    monkeypatch.setattr("seriation.methods.auto.ENUMERATED_ITEMS", 0)
    hits = [
        seriate(similarity, given).two_sum == pytest.approx(two_sums(similarity, orders).min())
        for similarity, given, orders in problems(1, 100, (5, 9))
        if len(orders)
    ]
    assert np.mean(hits) >= 0.97


def test_renumbering_a_large_problem_changes_no_move(monkeypatch):
    band, truth = synthetic.band(200, 4, outliers=30)
    given = [
        *synthetic.true_pairs(truth, 20),
        At(truth[50], 51),
        Together(*truth[90:93]),
        Before(truth[150], truth[140], weight=0.1),
    ]
    plain = seriate(band, given)
    monkeypatch.setattr("seriation.refine.anneal._CACHED_ITEMS", 0)
    assert plain.stages[-1].objective < plain.stages[-2].objective
    assert seriate(band, given).order == plain.order


def test_exact_agrees_with_annealing_at_thirteen_items():
    rng = np.random.default_rng(0)
    similarity, truth = random_similarity(rng, 13), rng.permutation(13) + 1
    for given in ([], [true_constraint(rng, truth) for _ in range(4)]):
        exact = seriate(similarity, given, method="exact")
        assert exact.gap == 0 and exact.two_sum == pytest.approx(seriate(similarity, given).two_sum)


def test_soft_weights_follow_the_documented_scale():
    rng = np.random.default_rng(2)
    for similarity, hard, orders in problems(2, 80):
        n = len(similarity)
        soft = [true_constraint(rng, rng.permutation(n) + 1, 10 ** rng.uniform(-2, 1)) for _ in range(3)]
        lowered = similarity - similarity[~np.eye(n, dtype=bool)].min()
        unit = two_sums(lowered, feasible_orders([], n)).mean() / n
        if len(orders) and unit > 1e-12:

            def cost(p, soft=soft, lowered=lowered, unit=unit):
                return two_sums(lowered, p) + unit * sum(c.weight * ~holds(c, p) for c in soft)

            result = seriate(similarity, hard + soft)
            assert cost(result.position)[0] == pytest.approx(cost(orders).min())
            assert result.broken == [c for c in soft if not holds(c, result.position)]
            assert certify(similarity, hard + soft) == pytest.approx(two_sums(similarity, orders).min())


@pytest.mark.parametrize("method", ["auto", "spectral", "convex", "ca"])
def test_heavy_soft_constraints_hold_and_light_ones_give_way(method):
    known = "G1 before G30\nG30 before G59\nG50 before G10 weight 500\nG10 before G50 weight 2\nG55 at 3 weight 1e-6"
    result = seriate(munsingen(0), known, method=method)
    assert [str(c) for c in result.broken] == ["G10 before G50 weight 2", "G55 at 3 weight 1e-06"]


def test_many_mixed_constraints():
    rng = np.random.default_rng(0)
    similarity, truth = synthetic.band(250, 8, outliers=40, noise=0.3)
    positions = np.argsort(truth) + 1
    given = [true_constraint(rng, positions) for _ in range(100)]
    result = seriate(similarity, given)
    assert not violated(given, result.order)
    assert result.two_sum <= two_sums(similarity.toarray(), positions)[0]
    assert tau(result.order, truth) > 0.9


def test_a_wrong_constraint_is_the_one_resisted_most():
    similarity, truth = synthetic.band(40, 5, noise=0.2)
    base = seriate(similarity, synthetic.true_pairs(truth, 15))
    wrong = Before(truth[30], truth[12])
    result = base.constrain(wrong)
    change = result.compare(base)
    assert change.cost == pytest.approx(result.two_sum - base.two_sum) and change.cost > 0
    assert change.moved.index[0] in (wrong.a, wrong.b)
    assert result.resistance(3).loc[0].tolist() == [wrong, pytest.approx(19, abs=2), pytest.approx(change.cost)]


def test_catalhoyuk_keeps_every_implied_relation():
    path = shared("data/seriation/harris/catalhoyuk_bldg_1_5_observations.csv")
    site = nx.from_pandas_edgelist(pd.read_csv(path, dtype=str), "older", "younger", create_using=nx.DiGraph)
    units = list(nx.topological_sort(site))[::3]
    table, truth = synthetic.consecutive_ones(len(units), 80, flips=0.02)
    table.index = np.array(units)[np.argsort(truth)]
    result = seriate(table, read_constraints(path, table.index))
    assert any("dropped" in note for note in result.notes)
    for unit in units:
        assert all(result.position[unit] < result.position[later] for later in nx.descendants(site, unit) & set(units))


def test_a_stratigraphy_with_mistakes_needs_soft():
    path = shared("data/seriation/harris/arkmatrix_PRE14.csv")
    units = sorted({c.a for c in read_constraints(path)} | {"2004", "2033", "2081", "2104"})
    table = synthetic.consecutive_ones(len(units), 40).data.set_axis(units)
    with pytest.raises(ContradictionError, match=r"PRE14\.csv, line"):
        seriate(table, path)
    result = seriate(table, read_constraints(path, units, soft=True), method="spectral")
    assert Before("2104", "2104", 3) in result.broken and len(result.broken) < 10


@pytest.mark.parametrize("options", [{}, {"loss": "squared"}, {"loss": "robust"}, {"method": "spectral"}])
def test_a_stage_is_below_the_bound_only_if_it_says_that_it_ignored_the_constraints(options):
    table, truth = synthetic.consecutive_ones(12, 40, flips=0.03)
    against = [Before(truth[a], truth[b]) for a, b in [(0, 11), (11, 1), (1, 10), (10, 2)]]
    stages, bound = seriate(table, against, **options).stages, certify(table, against) * (1 - 1e-9)
    ignoring = [stage for stage in stages if stage.name.endswith(", ignoring the constraints")]
    below = [stage for stage in stages if stage.objective < bound]
    assert set(below) <= set(ignoring) and stages[-1] not in ignoring
    assert bool(below) == bool(ignoring) == (not options)
    assert not any("ignoring" in stage.name for stage in seriate(table, **options).stages)
