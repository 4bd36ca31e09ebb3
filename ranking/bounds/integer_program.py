"""The fewest upsets under the rules, as an integer program for HiGHS.

A binary for each pair i < j says whether i is ahead, and an item's position is one more than the number ahead
of it. The inequalities that forbid cycles of three are added only where a solution breaks them.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import sparse

from constraints.arcs import Arcs
from constraints.integer import minimise
from constraints.rules import Ints, Rules
from constraints.search import difference_matrix
from ranking.model.pairs import Pairs
from seriation.rounding import Candidate, Rounder, best_of

_TOLERANCE = 1e-6


def fewest_upsets(pairs: Pairs, rounder: Rounder, known: Candidate) -> tuple[Candidate, float, bool]:
    """The best order, `known` unless one is strictly better, a bound on the cost of any, and whether they meet."""
    n, run, rules = pairs.n, rounder.run, rounder.rules
    # No better order pays more than this for any one thing. Settling what would cost more keeps a huge count or
    # weight from drowning the rest in the solver's tolerance.
    affordable = (known.cost - float(np.minimum(pairs.a_wins, pairs.b_wins).sum())) * (1 + 1e-9) + 1e-12 * known.cost
    rules = replace(rules, weight=np.where(rules.weight > affordable, np.inf, rules.weight))
    is_settled = np.abs(pairs.net) > affordable
    first, second = np.triu_indices(n, 1)
    variable = np.zeros((n, n), dtype=np.int64)
    variable[first, second] = np.arange(len(first))
    arcs, soft = Arcs.of(rules), rules.soft_constraints
    hubs = arcs.nodes - n - 1
    # The variables are the pairs, then the hubs' positions, then whether each soft constraint gives way.
    sizes = [len(first), hubs, len(soft)]
    cost = np.concatenate([np.zeros(len(first) + hubs), rules.weight[soft]])
    cost[variable[pairs.a, pairs.b]] = -pairs.net * ~is_settled
    constant, sizeable = (
        float(np.where(is_settled & (pairs.net > 0), pairs.b_wins, pairs.a_wins).sum()),
        np.abs(cost[cost != 0]),
    )
    is_whole = not len(soft) and not (cost % 1).any() and not constant % 1
    # HiGHS cannot tell costs apart that differ by less than its tolerance, so the unit is the least that matters.
    unit = max(1.0 if is_whole else float(sizeable.min(initial=1.0)) / 100, 1e-9 * float(sizeable.max(initial=0)))
    doubt = _TOLERANCE * unit * (1 + len(cost) / 5) + 1e-10 * float(sizeable.sum()) + 1e-14 * constant
    lower, upper = np.zeros(sum(sizes)), np.repeat([1.0, n, 1.0], sizes)
    settled = variable[pairs.a, pairs.b][is_settled]
    lower[settled] = upper[settled] = pairs.net[is_settled] > 0
    gives_way = np.zeros(len(rules.weight), dtype=np.int64) - 1
    gives_way[soft] = np.arange(len(soft))

    place = difference_matrix(first, second, n).T
    values = sparse.block_diag([place, sparse.csr_array((1, 0)), sparse.eye_array(hubs)])
    offset = np.concatenate([n - np.arange(n), np.zeros(hubs + 1)])
    differences = difference_matrix(arcs.tail, arcs.head, arcs.nodes)
    lenient = np.flatnonzero(gives_way[arcs.owner] >= 0)
    excuse = sparse.csr_array(
        (n + arcs.length[lenient], (lenient, gives_way[arcs.owner[lenient]])), shape=(len(arcs.tail), len(soft))
    )
    constraints = [(sparse.hstack([differences @ values, excuse]), arcs.length - differences @ offset, np.inf)]
    constraints.append(_precedences(rules, variable, gives_way, sizes))

    triples = np.array(list(combinations(range(n), 3)), dtype=np.int64).reshape(-1, 3)
    sides = variable[triples[:, [0, 1, 0]], triples[:, [1, 2, 2]]]
    is_added, is_integral, bound = np.zeros(len(sides), dtype=bool), False, 0.0
    while known.cost > bound + 2 * doubt and not run.is_out_of_time():
        run.step("exact search")
        count = int(is_added.sum())
        entries = np.tile([1.0, 1.0, -1.0], count), sides[is_added].ravel(), 3 * np.arange(count + 1)
        rows = [*constraints, (sparse.csr_array(entries, shape=(count, len(cost))), 0, 1)]
        whole = np.repeat([is_integral, False, is_integral], sizes)
        result = minimise(cost / unit, whole, (lower, upper), rows, max(run.seconds_left, 0.01), 0)
        if np.isfinite(result.bound) and not result.is_infeasible:
            proven = result.bound * unit + constant - doubt
            bound = max(bound, float(np.ceil(proven)) if is_whole else proven)
        if result.x is None:
            run.is_out_of_time()
            break
        known = best_of([known, rounder.round(place @ result.x[: len(first)] + offset[:n])])
        excess = np.abs(result.x[sides] @ [1, 1, -1] - 0.5) - 0.5
        broken = np.flatnonzero((excess > _TOLERANCE) & ~is_added)
        if is_integral and result.is_optimal and not len(broken):
            break
        is_integral = is_integral or not len(broken)
        is_added[broken[np.argsort(-excess[broken], kind="stable")[: 40 * n]]] = True
    return known, min(bound, known.cost), known.cost <= bound + 2 * doubt


def _precedences(rules: Rules, variable: Ints, gives_way: Ints, sizes: list[int]) -> tuple[object, object, float]:
    """Each "a before b" on its own binary too, which the positions alone say only weakly."""
    rules = rules.select(rules.distance >= 1)
    rows = [
        (a, b, gives_way[owner])
        for (earlier, later, _), owner in zip(rules.sides(), rules.owner, strict=True)
        for a in earlier
        for b in later
        if a != b and rules.n not in (a, b)
    ]
    a, b, soft = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    row, is_soft = np.arange(len(a)), soft >= 0
    columns = np.r_[variable[np.minimum(a, b), np.maximum(a, b)], sum(sizes[:2]) + soft[is_soft]]
    entries = np.r_[np.where(a < b, 1.0, -1.0), np.ones(is_soft.sum())]
    matrix = sparse.csr_array((entries, (np.r_[row, row[is_soft]], columns)), shape=(len(a), sum(sizes)))
    return matrix, (a < b).astype(float), np.inf
