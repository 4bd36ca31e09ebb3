"""Flips of a tree that keep the rules. Positions are linear in the flips, so this is a small integer program."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from constraints import ContradictionError, UndecidedError
from constraints.arcs import Arcs
from constraints.consistency import SEARCH_SECONDS
from constraints.integer import minimise
from constraints.rules import Floats, Ints, Rules, describe, positions_of
from constraints.search import difference_matrix
from seriation.core.run import Run
from seriation.errors import listing_at
from seriation.shapes.tree import Tree


def cheapest_flips(tree: Tree, rules: Rules, price: Floats, run: Run) -> Floats | None:
    """The flips of least price, plus the weight of the soft rules that they break. None if there are none."""
    n, free = tree.n, 1.0 * (price < 0)
    if not rules.broken_weight(tree.positions(free)):
        return free
    if n == 1:
        return None if len(rules.hard.broken(tree.positions(free))) else free
    arcs, soft = Arcs.of(rules), rules.soft_constraints
    hubs = arcs.nodes - n - 1
    differences = difference_matrix(arcs.tail, arcs.head, arcs.nodes)
    values = sparse.block_diag([tree.placing, sparse.csr_array((1, 0)), sparse.eye_array(hubs)])
    lenient = np.flatnonzero(np.isin(arcs.owner, soft))
    entries = n + arcs.length[lenient], (lenient, np.searchsorted(soft, arcs.owner[lenient]))
    rows = sparse.hstack([differences @ values, sparse.csr_array(entries, shape=(len(arcs.tail), len(soft)))])
    least = arcs.length - differences @ np.r_[positions_of(tree.leaves), np.zeros(hubs + 1)]
    cost, sizes = np.r_[price, np.zeros(hubs), rules.weight[soft]], [n - 1, hubs, len(soft)]
    cost *= 1e3 / (np.abs(cost).max() or 1.0)
    is_whole, bounds = np.repeat([1, 0, 1], sizes), (0, np.repeat([1, n, 1], sizes))
    seconds = min(max(run.seconds_left, 1.0), SEARCH_SECONDS)
    if (result := minimise(cost, is_whole, bounds, [(rows, least, np.inf)], seconds, 1e-3)).is_infeasible:
        return None
    if result.x is None or np.isinf(rules.broken_weight(tree.positions(flips := result.x[: n - 1].round()))):
        raise UndecidedError("No order of the tree that keeps the constraints was found in time. Give some a weight.")
    return flips


def contradiction(tree: Tree, rules: Rules, labels: Sequence[Hashable], run: Run) -> ContradictionError:
    """A minimal set of the hard constraints that the tree forbids, and the cluster at fault."""
    suspects, no_price = rules.hard.owners, np.zeros(tree.n - 1)
    size = len(suspects)
    while size > 1 and not run.is_out_of_time():
        size, kept = (size + 1) // 2, 0
        while kept < len(suspects):
            rest = suspects[:kept] + suspects[kept + size :]
            conflicts = cheapest_flips(tree, rules.of_constraints(rest), no_price, run) is None
            suspects, kept = (rest, kept) if conflicts else (suspects, kept + size)
    conflict = [rules.constraints[k] for k in suspects]
    members = np.sort(tree.members(_blamed(tree, rules.of_constraints(suspects))))
    lines = "".join(f"\n  {describe(constraint)}" for constraint in conflict[:25])
    return ContradictionError(
        f"The tree keeps the cluster {{{listing_at(labels, members)}}} together, and no order of it keeps "
        f"{'all of these' if conflict[1:] else 'this'}:{lines}\nRemove or soften a constraint, or use another tree.",
        conflict,
    )


def _blamed(tree: Tree, rules: Rules) -> int:
    """The largest cluster that holds some of the named items but not all, or else the smallest that holds them all."""
    named: Ints = np.unique(rules.members[rules.members < tree.n])
    held, sizes = (tree.placing[named] != 0).sum(axis=0), tree.stop - tree.start
    is_partial = (held > 0) & (held < len(named))
    if is_partial.any():
        return int(np.argmax(is_partial * (held * tree.n + sizes)))
    return int(np.argmax((held > 0) * (sizes if len(named) == 1 else tree.n - sizes) * (sizes < tree.n)))
