"""Independent oracles and random problems shared by the tests. Nothing here uses the library's solvers."""

from functools import cache
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

import seriation
from constraints import At, Before, Chain, First, Gap, Last, Together, Within

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"needs {name} from the folder 'shared' beside the checkout")
    return path


@cache
def every_order(n):
    """Every assignment of positions 1..n to the items 0..n-1, one a row."""
    return np.array(list(permutations(range(1, n + 1))))


def holds(constraint, positions):
    """For each row of positions, whether the constraint holds, straight from its documented meaning."""
    p = np.atleast_2d(positions).T
    match constraint:
        case Before():
            return p[constraint.a] < p[constraint.b]
        case Chain():
            phases = [list(s) if isinstance(s, frozenset) else [s] for s in constraint.steps]
            return np.all([p[a].max(0) < p[b].min(0) for a, b in pairwise(phases)], axis=0)
        case Gap():
            gap = p[constraint.b] - p[constraint.a]
            return (gap >= constraint.min) & (gap <= (np.inf if constraint.max is None else constraint.max))
        case At():
            return p[constraint.item] == constraint.position
        case Within():
            return (p[constraint.item] >= constraint.first) & (p[constraint.item] <= constraint.last)
        case First():
            return p[constraint.item] == 1
        case Last():
            return p[constraint.item] == len(p)
        case Together():
            return np.ptp(p[list(constraint.items)], axis=0) == len(constraint.items) - 1
    raise TypeError(constraint)


def feasible_orders(constraints, n):
    orders = every_order(n)
    for constraint in constraints:
        if constraint.weight is None:
            orders = orders[holds(constraint, orders)]
    return orders


def two_sums(similarity, positions):
    p = np.atleast_2d(positions).astype(float)
    laplacian = np.diag(similarity.sum(1)) - similarity
    return np.einsum("ki,ki->k", p @ laplacian, p)


def random_similarity(rng, n, density=0.7):
    upper = np.triu(rng.random((n, n)) * (rng.random((n, n)) < density), 1)
    return upper + upper.T


def true_constraint(rng, positions, weight=None):
    """A constraint of a random kind that the given positions keep."""
    n = len(positions)
    order = np.argsort(positions).tolist()
    i, j = sorted(rng.choice(n, 2, replace=False).tolist())
    slack = rng.integers(0, 3 + n // 50, 2).tolist()
    match rng.integers(9):
        case 0:
            picks = [order[k] for k in sorted(rng.choice(n, min(n, rng.integers(3, 7)), replace=False))]
            cuts = [0, *sorted(rng.choice(range(1, len(picks)), min(2, len(picks) - 1), replace=False)), None]
            return Chain(*(set(picks[a:b]) for a, b in pairwise(cuts)), weight=weight)
        case 1:
            return Gap(order[i], order[j], j - i - slack[0], j - i + slack[1], weight=weight)
        case 2:
            return Gap(order[i], order[j], max(1, j - i - slack[0]), weight=weight)
        case 3:
            return At(order[i], i + 1, weight=weight)
        case 4:
            return Within(order[i], max(1, i + 1 - slack[0]), i + 1 + slack[1], weight=weight)
        case 5:
            return First(order[0], weight=weight) if i % 2 else Last(order[-1], weight=weight)
        case 6:
            return Together(*order[i : i + 2 + min(slack[0], 3)], weight=weight)
    return Before(order[i], order[j], weight=weight)


def random_constraints(rng, n, count):
    """Constraints that each hold in some order, though perhaps not in the same one."""
    orders = [rng.permutation(n) + 1 for _ in range(2)]
    return [true_constraint(rng, orders[int(rng.random() < 0.3)]) for _ in range(count)]


def true_pairs(rng, order, count):
    """Random (earlier, later) pairs from an order of labels."""
    pairs = (sorted(rng.choice(len(order), 2, replace=False)) for _ in range(count))
    return [(order[i], order[j]) for i, j in pairs]


def tau(order, truth):
    """Kendall's tau between two orders of the same labels."""
    place = {label: k for k, label in enumerate(truth)}
    return kendalltau(range(len(order)), [place[label] for label in order]).statistic


def munsingen(seed):
    return seriation.datasets.load("munsingen").sample(frac=1, random_state=seed)


def is_robinson(matrix):
    rows = np.asarray(matrix, dtype=float)
    return all((np.diff(row[:i]) >= 0).all() and (np.diff(row[i + 1 :]) <= 0).all() for i, row in enumerate(rows))


def assemblages(seed, n=80, types=30, finds=60, scatter=0.5, width=0.2):
    """Counts of types that each rise and fall, and the rows' true times, between 0 and 1."""
    rng = np.random.default_rng(seed)
    time = rng.random(n)
    popularity = np.exp(-(((time[:, None] - np.linspace(-0.1, 1.1, types)) / width) ** 2))
    popularity *= rng.lognormal(0, scatter, (n, types))
    counts = rng.poisson(finds * popularity / popularity.sum(axis=1, keepdims=True))
    return pd.DataFrame(counts, columns=[f"type {k}" for k in range(types)]), time
