import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from support import feasible_orders, holds, random_constraints, true_constraint, true_pairs

from constraints import (
    At,
    Before,
    Chain,
    ConstraintError,
    ContradictionError,
    Gap,
    Together,
    UndecidedError,
    UnknownItemError,
    Within,
    check,
    parse,
    violated,
)
from constraints.arcs import Arcs, without_implied
from constraints.rules import Rules
from constraints.scheduler import Scheduler
from constraints.search import search


def conflict_of(constraints, items):
    with pytest.raises(ContradictionError) as caught:
        check(constraints, items)
    return caught.value


@pytest.mark.parametrize("seed", range(6))
def test_contradictions_are_exact_and_minimal(seed):
    rng = np.random.default_rng(seed)
    outcomes = set()
    for _ in range(100):
        n = int(rng.integers(2, 8))
        given = random_constraints(rng, n, rng.integers(1, 8))
        exists = len(feasible_orders(given, n)) > 0
        outcomes.add(exists)
        if exists:
            check(given, range(n))
            continue
        conflict = conflict_of(given, range(n)).conflict
        assert all(any(c is g for g in given) for c in conflict)
        assert not len(feasible_orders(conflict, n))
        for k in range(len(conflict)):
            assert len(feasible_orders(conflict[:k] + conflict[k + 1 :], n))
    assert outcomes == {True, False}


def test_the_exact_search_agrees_with_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(150):
        given = random_constraints(rng, 6, 4)
        scheduler = Scheduler(Rules.compile(given, range(6)))
        found = None if scheduler.is_surely_infeasible() else search(scheduler, np.inf)
        assert (found is not None) == (len(feasible_orders(given, 6)) > 0)
        assert found is None or all(holds(c, found) for c in given)


def test_precedence_with_windows_never_needs_the_search():
    rng = np.random.default_rng(1)
    for _ in range(100):
        truth = rng.permutation(30) + 1
        given = [c for _ in range(60) if not isinstance(c := true_constraint(rng, truth), Gap | Together)]
        found = Scheduler(Rules.compile(given, range(30))).near(rng.random(30), attempts=1)
        assert sorted(found) == list(range(1, 31))
        assert all(holds(c, found) for c in given)


def test_violated_follows_the_documented_meanings():
    rng = np.random.default_rng(2)
    for _ in range(200):
        given, order = random_constraints(rng, 7, 6), rng.permutation(7)
        assert violated(given, order) == [c for c in given if not holds(c, np.argsort(order) + 1)]


def test_a_cycle_is_named_and_nothing_else():
    text = "Ur before Kish\nOutside before Ur\nKish before Uruk\nUruk before Ur\nUruk before Beyond"
    error = conflict_of(parse(text, source="site.txt"), ["Outside", "Ur", "Kish", "Uruk", "Beyond"])
    assert "Ur before Kish before Uruk before Ur" in str(error)
    assert "site.txt, line 4" in str(error)
    assert "Outside" not in str(error) and "Beyond" not in str(error)
    assert pickle.loads(pickle.dumps(error)).conflict == error.conflict


def test_long_chains_need_no_recursion():
    n = 50_000
    check([Chain(*range(n))], range(n))
    assert len(conflict_of([*pairwise(range(n)), (n - 1, 0)], range(n)).conflict) == n


def test_phases_stay_linear_in_size():
    rules = Rules.compile([Chain(set(range(1000)), set(range(1000, 2000)))], range(2000))
    assert len(Arcs.of(rules).tail) == 2000


@pytest.mark.parametrize(
    "core",
    [
        [Together(0, 1, 2), Before(0, 3), Before(3, 4), Before(4, 2)],
        [Gap(0, 1, 1, 2), Chain(0, {2, 3}, 1)],
        [Together(0, 1), Together(0, 2), Together(0, 3)],
        [Within(0, 7, 8), Within(1, 7, 8), At(2, 8)],
        [At(0, 501)],
        [Before(0, 0)],
    ],
)
def test_a_local_conflict_is_found_in_a_long_order(core):
    bystanders = [Before(k, k + 1) for k in range(10, 60)] + [Together(70, 71), Gap(80, 90, 5, 5)]
    assert set(conflict_of(bystanders + core, range(500)).conflict) == set(core)


@pytest.mark.parametrize(
    "spans",
    [
        [(k, k + 5) for k in range(0, 120, 5)],
        [(k, k + size) for size in (5, 20) for k in range(0, 120, size)],
        [(k, k + 4) for k in range(0, 117, 2)],
        [(0, 50), (30, 120), (40, 60), (41, 44), (43, 47), (60, 70), (0, 120)],
    ],
    ids=["disjoint", "nested", "chained", "mixed"],
)
def test_groups_that_fill_the_order_need_no_search(spans):
    rng = np.random.default_rng(0)
    truth = rng.permutation(120).tolist()
    groups = [Together(*truth[start:stop]) for start, stop in spans]
    for more in ([], [Before(*pair) for pair in true_pairs(rng, truth, 40)], [At(truth[62], 63), At(truth[-1], 120)]):
        found = Scheduler(Rules.compile(groups + more, range(120))).near(rng.random(120), attempts=25)
        assert found is not None and all(holds(c, found) for c in groups + more)


def test_running_out_of_time_is_not_a_contradiction():
    with pytest.raises(UndecidedError, match="time allowed"):
        check([Gap(2 * k, 2 * k + 1, k + 2, k + 2) for k in range(20)], range(40), time_limit=1e-9)


def test_soft_constraints_may_contradict_each_other():
    assert check([Before("a", "b", 1), Before("b", "a", 2), Before("a", "b")], "ab") is None


def test_unknown_items_get_suggestions():
    with pytest.raises(UnknownItemError, match=r"'cardif'.*line 1.*'Cardiff'"):
        check("Arsenal before cardif", ["Arsenal", "Cardiff"])


def test_text_finds_items_by_spelling():
    assert violated("2 before 007", ["007", 7, 2]) == [Before("2", "007")]
    assert not violated("7 before 2", ["007", 7, 2])


def test_graphs_pairs_and_arrays_are_constraints():
    for given in (nx.DiGraph([(1, 0)]), [[1, 0]], np.array([[1, 0]]), {(1, 0)}, Before(1, 0)):
        assert violated(given, [0, 1]) == [Before(1, 0)]
    for given in (nx.Graph([(1, 0)]), [(0, 1, 2)], {0: 1}, 3, [{0, 1}]):
        with pytest.raises(ConstraintError):
            violated(given, [0, 1])


def test_implied_pairs_are_dropped():
    pairs = [Before(a, b) for a in range(8) for b in range(a + 1, 8) if b - a != 2] + [Before(0, 1)]
    kept = without_implied(Rules.compile(pairs, range(8)))
    assert [pairs[k] for k in kept.owner] == [Before(a, a + 1) for a in range(7)]


def test_overlapping_groups_alone_are_decided_without_search(monkeypatch):
    monkeypatch.delattr("constraints.consistency.search")
    rng, refused = np.random.default_rng(0), 0
    for _ in range(150):
        groups = [Together(*rng.choice(7, rng.integers(2, 6), replace=False).tolist()) for _ in range(rng.integers(5))]
        if len(feasible_orders(groups, 7)):
            check(groups, range(7))
        else:
            refused += 1
            assert not len(feasible_orders(conflict_of(groups, range(7)).conflict, 7))
    assert refused > 20
