import networkx as nx
import numpy as np
import pandas as pd
import pytest

from constraints import Chain, ConstraintError, from_values


def implied(constraints):
    steps = (step for constraint in constraints for step in constraint.separations(0))
    graph = nx.DiGraph((a, b) for earlier, later, *_ in steps for a in earlier for b in later)
    return set(nx.transitive_closure(graph).edges)


@pytest.mark.parametrize("seed", range(150))
def test_exactly_the_separated_pairs_are_implied(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 25)
    low = pd.Series(rng.integers(0, 30, n), dtype=float)
    high = low + rng.integers(0, rng.integers(1, 15), n)
    low, high = (values.mask(rng.random(n) < 0.1) for values in (low, high))
    assert implied(from_values(low, high[::-1])) == {(a, b) for a in range(n) for b in range(n) if high[a] < low[b]}


def test_the_pairs_are_never_listed():
    low = pd.Series(np.random.default_rng(0).random(5_000))
    assert len(from_values(low)) == 1
    ranges = from_values(low, low + 0.02)
    named = sum(len(step[0]) + len(step[1]) for constraint in ranges for step in constraint.separations(0))
    assert len(ranges) < 2 * len(low) and named < 10 * len(low)


def test_dates_and_ordered_categories():
    phases = pd.Series(pd.Categorical(["late", None, "early", "late"], ["early", "late"], True), list("abcd"))
    dates = pd.to_datetime(pd.Series(["1900-01-02", None, "1900-01-01", "1900-01-02"], list("abcd")))
    assert from_values(phases) == from_values(dates) == [Chain("c", {"a", "d"})]


@pytest.mark.parametrize(
    "values", [({"a": 2}, {"a": 1}), ({"a": "early"},), ([1, 2],), (pd.Series([1, 2], ["a", "a"]),)]
)
def test_bad_values(values):
    with pytest.raises(ConstraintError):
        from_values(*values)
