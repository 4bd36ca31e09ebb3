"""The relaxation in pair variables, against enumeration and against its plain form in cvxpy."""

import os
from itertools import combinations, product

import numpy as np
import pytest
from support import (
    every_order,
    feasible_orders,
    holds,
    random_constraints,
    random_similarity,
    true_constraint,
    two_sums,
)

import seriation
from constraints.rules import Rules
from seriation import InputError, relax, seriate
from seriation.bounds.pairs.ascent import ascend_with_cuts
from seriation.bounds.pairs.branching import Branching, without_symmetry
from seriation.bounds.pairs.cutting import cut, polish
from seriation.bounds.pairs.proof import Dual
from seriation.bounds.pairs.triangles import broken_triangles
from seriation.core.clock import clock
from seriation.core.run import Run
from seriation.methods import exact
from seriation.methods.search import Search
from seriation.model.losses.base import Squared
from seriation.model.similarity import Stored
from seriation.rounding import two_sum_rounder

CASES = int(os.environ.get("SERIATION_CASES", "1"))
"""Multiplies the number of random cases."""


def problems(seed, count, sizes=(3, 8), soft=False):
    """Similarities of every scale, some whole and some with items alike, under every kind of constraint."""
    rng = np.random.default_rng(seed)
    while count:
        n = int(rng.integers(*sizes))
        matrix, style = random_similarity(rng, n), rng.integers(4)
        if style == 0:
            matrix = np.triu(matrix * 10 ** rng.uniform(-9, 9, (n, n)))
            matrix += matrix.T
        elif style == 1:
            alike = rng.integers(n - 1, size=n)
            matrix = np.ceil(3 * matrix)[np.ix_(alike, alike)]
        matrix *= 10 ** rng.uniform(-9, 9)
        given = random_constraints(rng, n, rng.integers(0, 4))
        given += [true_constraint(rng, rng.permutation(n) + 1, rng.choice([0.03, 0.3, 3])) for _ in range(2 * soft)]
        if len(orders := feasible_orders(given, n)) and matrix.any():
            similarity, count = Stored(matrix), count - 1
            search = Search(
                Squared(similarity), two_sum_rounder(similarity, Rules.compile(given, range(n)), range(n), Run())
            )
            # A poor start leaves the work to the search.
            search.found = [search.rounder.price(orders[rng.integers(len(orders))])]
            apart = orders[:, :, None] - orders[:, None, :]
            yield search, given, orders, (apart**2 * matrix).sum(axis=(1, 2)) / 2, rng


@pytest.mark.parametrize("seed", range(4 * CASES))
def test_no_bound_passes_the_optimum_wherever_the_solver_stops(seed):
    tight = 0
    for search, _, orders, costs, rng in problems(seed, 250):
        iterate = search.pair_iterate(search.least_distances)
        for _ in range(rng.integers(0, 6)):
            iterate = iterate.with_cuts(rng).advanced(10 ** rng.uniform(-2, 1), int(rng.choice([0, 1, 3, 30, 100])))
        dual = iterate.dual()
        assert dual.proven() <= costs.min()
        tight += dual.proven() > 0.95 * costs.min()
        for (a, b), bounds in zip(iterate.program.pairs, dual.if_settled(costs.min() * rng.uniform(1, 2)), strict=True):
            is_first = orders[:, a] < orders[:, b]
            assert (bounds <= [costs[way].min(initial=np.inf) for way in (is_first, ~is_first)]).all()
        wild = iterate.unit * 10 ** rng.uniform(-6, 6) * rng.normal(size=len(iterate.multipliers))
        assert Dual(iterate.program, wild, iterate.vectors).proven() <= costs.min()
    assert tight > 25


@pytest.mark.parametrize("soft", [False, True])
def test_branching_finds_the_optimum(soft):
    for search, given, orders, costs, _ in problems(soft, 40 * CASES, soft=soft):
        rules, matrix = search.rounder.rules, search.similarity.dense()
        costs = costs + sum(w * ~holds(c, orders) for c, w in zip(given, rules.weight, strict=True) if c.weight)
        least = without_symmetry(matrix, search.least_distances, rules, search.best.positions)
        branching = Branching(matrix, search.rounder, search.best)
        assert branching.search(search.pair_iterate(least), 0.0) is None
        assert branching.best.cost == pytest.approx(costs.min(), rel=1e-7)


def test_the_two_searches_agree(monkeypatch):
    rng = np.random.default_rng(0)
    for _ in range(3):
        matrix, given = random_similarity(rng, 12), [true_constraint(rng, np.arange(1, 13)) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(exact, "PREFIX_ITEMS", 0)
            by_pairs = seriate(matrix, given, method="exact")
        assert by_pairs.gap == 0 and by_pairs.two_sum == pytest.approx(seriate(matrix, given, method="exact").two_sum)


def test_the_fast_solver_reaches_the_plain_one():
    rng = np.random.default_rng(1)
    for _ in range(4):
        matrix = random_similarity(rng, 8, 0.6)
        given = [true_constraint(rng, np.arange(1, 9)) for _ in range(2)]
        plain = relax(matrix, given, formulation="pairs")
        best = two_sums(matrix, feasible_orders(given, 8)).min()
        assert 0.995 * plain.value < plain.lower_bound <= best <= plain.round(samples=20).two_sum * (1 + 1e-12)
        similarity = Stored(matrix)
        search = Search(
            Squared(similarity), two_sum_rounder(similarity, Rules.compile(given, range(8)), range(8), Run())
        )
        search.found = [search.rounder.price(every_order(8)[0])]
        iterate = search.pair_iterate(search.least_distances)
        for _ in range(100):
            iterate = iterate.shaken(rng).advanced(1, 200)
        assert iterate.dual().proven() == pytest.approx(plain.value, rel=2e-3)
    assert relax(matrix, formulation="pairs", extra=lambda x: [x[3] == 2]).x[3] == pytest.approx(2, abs=0.01)


def test_psych24_is_proven():
    result = seriate(seriation.datasets.load("psych24").sample(frac=1, random_state=0), method="exact")
    assert result.gap == 0 and result.two_sum == pytest.approx(6051.094)


def test_the_limit_is_on_the_freedom_that_is_left():
    graves = seriation.datasets.load("munsingen")
    with pytest.raises(InputError, match="pairs in free order"):
        seriate(graves, method="exact")
    assert seriate(graves, seriation.synthetic.true_pairs(list(graves.index), 813), method="exact").gap == 0
    stopped = seriate(graves, method="exact", time_limit=0)
    assert stopped.lower_bound < 26_942 <= stopped.two_sum


def test_a_bound_that_says_nothing_is_not_quoted():
    assert "--certify" in repr(seriate(seriation.datasets.load("munsingen"), method="spectral"))


def unit_vectors(rng, size, rank):
    vectors = rng.normal(size=(size, rank))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.mark.parametrize("size", [2, 3, 12, 700])
def test_the_cuts_found_are_broken_and_include_the_worst(size):
    rng = np.random.default_rng(size)
    vectors = unit_vectors(rng, size, 3)
    triples, signs = broken_triangles(vectors, rng)
    squares = ((signs[:, :, None] * vectors[triples]).sum(axis=1) ** 2).sum(axis=1)
    assert (np.abs(signs) == 1).all() and (squares < 1).all()
    assert len(triples) >= size or size <= 3
    if size == 12:
        every = product(combinations(vectors, 3), (1, -1), (1, -1))
        assert squares.min() == pytest.approx(
            min(((a + s * b + t * c) ** 2).sum() for (a, b, c), s, t in every), abs=1e-3
        )
    assert not len(broken_triangles(np.sign(vectors[:, :1]) * vectors[0], rng)[0]), "signs keep every cut"


def test_cuts_and_polish_prove_what_is_true_and_nothing_more():
    proven = 0
    for search, _, _, costs, rng in problems(7, 20 * CASES, sizes=(5, 9)):
        iterate, least = search.pair_iterate(search.least_distances), costs.min()
        assert ascend_with_cuts(iterate, search.run)[0] <= least
        iterate = cut(iterate, lambda value, rise: rise < 1e-3 * value, search.run, rng)
        dual, iterate = polish(least * (1 + 1e-9), iterate, search.run)
        assert dual is not None and dual.proven() <= least
        proven += dual.proves(0.999 * least)
    assert proven > 10


def test_a_search_that_is_stopped_early_gives_a_true_bound(monkeypatch):
    """The clock is a counter, which goes on by a second whenever it is read."""
    stopped = 0
    monkeypatch.setattr(clock, "now", iter(range(10**9)).__next__)
    for search, _, _, costs, rng in problems(8, 40 * CASES, sizes=(6, 9)):
        search.rounder.run = Run(time_limit=int(rng.integers(1, 25)))
        branching = Branching(search.similarity.dense(), search.rounder, search.best)
        left_open = branching.search(search.pair_iterate(search.least_distances), 0.0)
        claimed = branching.best.cost if left_open is None else min(left_open, branching.best.cost)
        assert claimed <= costs.min() * (1 + 1e-9)
        stopped += left_open is not None
    assert stopped > 5


@pytest.mark.parametrize("seed", range(2 * CASES))
def test_branching_from_a_poor_order_agrees_with_the_search_by_prefixes(seed, monkeypatch):
    """Sixteen items are beyond enumeration, and are enough for the cuts to matter."""
    rng = np.random.default_rng(seed)
    table = 1.0 * (rng.random((16, 12)) < 0.25)
    matrix = table @ table.T if seed % 2 else random_similarity(rng, 16, 0.3)
    np.fill_diagonal(matrix, 0)
    similarity = Stored(matrix)
    search = Search(Squared(similarity), two_sum_rounder(similarity, Rules.none(16), range(16), Run()))
    search.found = [search.rounder.price(rng.permutation(16) + 1)]
    least = without_symmetry(matrix, search.least_distances, search.rounder.rules, search.best.positions)
    branching = Branching(matrix, search.rounder, search.best)
    assert branching.search(search.pair_iterate(least), 0.0) is None
    monkeypatch.setattr(exact, "PREFIX_ITEMS", 16)
    best = seriate(matrix, method="exact").two_sum
    assert two_sums(matrix, branching.best.positions[None])[0] == pytest.approx(best, rel=1e-9)
    assert 0.99 * best < seriation.certify(matrix) <= best
