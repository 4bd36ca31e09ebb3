"""Choosing among the flips of a tree, by the loss and under the rules."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import product

import numpy as np

from constraints.rules import Floats, Ints, Rules, positions_of
from seriation.core.run import Run
from seriation.model.losses.base import Loss, Reweighted
from seriation.model.losses.path import Path
from seriation.model.measures.content import levelled
from seriation.model.similarity import Similarity, spread, two_sum_unit
from seriation.rounding import Candidate, Rounder, best_of
from seriation.shapes.flipping import cheapest_flips, contradiction
from seriation.shapes.tree import Tree
from seriation.spectral.fiedler import with_input_order

_ENUMERATED_ITEMS = 11
_PASSES = 20


def leaf_order(
    tree: Tree, loss: Loss | None, outline: Ints, rounder: Rounder, similarity: Similarity, labels: Sequence[Hashable]
) -> Ints:
    """The tree's best order by the loss, or with none the nearest to `outline`, which also supplies a start."""
    n, run, unit = tree.n, rounder.run, two_sum_unit(similarity)
    if isinstance(loss, Path):
        outline = optimal_leaves(tree, loss.distance, np.full(n - 1, -1), run)
    near = rounder.judged_by(
        lambda positions: float(np.sum((positions - outline) ** 2.0)), (spread(n) or 1.0) / n / unit
    )
    rounder, found = near if loss is None else rounder.judged_by(loss, loss.weight_scale), []
    for wish in [outline] + [n + 1 - outline] * (loss is not None and not rounder.rules.is_symmetric.all()):
        if (flips := cheapest_flips(tree, near.rules, -2.0 * wish @ tree.placing, run)) is None:
            raise contradiction(tree, rounder.rules, labels, run)
        found.append(rounder.price(tree.positions(flips)))
    if loss is not None and (len(rounder.rules) or not isinstance(loss, Path)):
        if n <= _ENUMERATED_ITEMS:
            found += [rounder.price(tree.positions(np.array(flips))) for flips in product((0.0, 1.0), repeat=n - 1)]
        else:
            found += [_improved(tree, loss, start, rounder) for start in found if not run.is_out_of_time()]
    best = best_of(found).positions
    return with_input_order(best) if rounder.rules.is_symmetric.all() else best


def _improved(tree: Tree, loss: Loss, best: Candidate, rounder: Rounder) -> Candidate:
    if isinstance(loss, Path):
        fixed = np.where(_holding(tree, rounder.rules, best.positions), tree.flips_towards(best.positions), -1)
        return rounder.price(optimal_leaves(tree, loss.distance, fixed, rounder.run))
    for _ in range(3 if isinstance(loss, Reweighted) else 1):
        similarity = loss.tangent(best.positions) if isinstance(loss, Reweighted) else loss.similarity
        best = best_of([best, rounder.price(_descended(tree, similarity, best.positions, rounder))])
    return best


def _holding(tree: Tree, rules: Rules, positions: Ints) -> Floats:
    """The clusters whose flips must stay for the rules that hold to go on holding."""
    is_held, rules = np.zeros(tree.n - 1, dtype=bool), rules.select(rules.slack(positions) >= 0)
    for (earlier, later, _), is_precedence in zip(rules.sides(), rules.is_precedence, strict=True):
        if is_precedence:
            last, first = earlier[positions[earlier].argmax()], later[positions[later].argmin()]
            is_held[[tree.joining(a, first) for a in earlier] + [tree.joining(last, b) for b in later]] = True
            continue
        items = [item for item in {*earlier, *later} if item < tree.n]
        is_around = (tree.placing[items] != 0).sum(axis=0)
        # Only a window cares where the smallest cluster that holds them all stands.
        whole = tree.n if tree.n in earlier + later else np.argmax(is_around == len(items))
        is_held[: whole + 1] |= is_around[: whole + 1] > 0
    return is_held


def optimal_leaves(tree: Tree, distance: Floats, fixed: Floats, run: Run) -> Ints:
    """The shortest path among the orders that have the `fixed` flips. Where that is −1, either will do."""
    from seriation.refine.leaves import NEVER, far_ends, join

    n, distance = tree.n, levelled(distance[np.ix_(tree.leaves, tree.leaves)])
    place = positions_of(tree.leaves) - 1
    parts = np.r_[np.column_stack([place, place, place + 1]), np.column_stack([tree.start, tree.middle, tree.stop])]
    length, is_free = np.full((n, n), NEVER), bool((fixed < 0).all())
    np.fill_diagonal(length, 0)
    for halves, flip in zip(parts[tree.halves], fixed.tolist(), strict=True):
        run.step("leaf order")
        for way in (0,) if is_free or flip == 0 else (1,) if flip == 1 else (0, 1):
            join(length, distance, halves[way], halves[1 - way])
        if is_free:
            left, right = (slice(half[0], half[2]) for half in halves)
            length[right, left] = length[left, right].T
    is_left = np.arange(n) < parts[-1, 1]
    ends = np.unravel_index(np.where(is_left[:, None] != is_left, length, np.inf).argmin(), (n, n))
    order, pending = [], [(2 * n - 2, *map(int, ends))]
    while pending:
        node, i, j = pending.pop()
        if node < n:
            order.append(node)
            continue
        first, second = tree.halves[node - n][:: 1 if i < parts[node, 1] else -1]
        leaving, entering = slice(*far_ends(parts[first], i)), slice(*far_ends(parts[second], j))
        ways = length[i, leaving, None] + distance[leaving, entering] + length[entering, j]
        h, k = np.unravel_index(ways.argmin(), ways.shape)
        pending += [(second, int(entering.start + k), j), (first, i, int(leaving.start + h))]
    return positions_of(np.array(order))


def _descended(tree: Tree, similarity: Similarity, positions: Ints, rounder: Rounder) -> Ints:
    """Exchange a cluster's halves, or turn it round, while that lowers 2-SUM, which is quadratic in the flips."""
    rules, placing, flips = rounder.rules, tree.placing, tree.flips_towards(positions)
    quadratic = placing.T @ (placing.T @ similarity.dense_laplacian()).T
    slope, weight = similarity.laplacian_product(1.0 * positions) @ placing, rules.broken_weight(positions)
    least_gain = 1e-11 * similarity.two_sum(positions)
    for _ in range(_PASSES):
        before = flips.copy()
        for cluster in reversed(range(tree.n - 1)):
            if rounder.run.is_out_of_time():
                break
            inside = tree.within(cluster)
            for moved in [inside[inside == cluster], inside, inside[inside != cluster]][: 3 if len(inside) > 1 else 1]:
                step = 1 - 2 * flips[moved]
                change = step @ (2 * slope[moved] + quadratic[np.ix_(moved, moved)] @ step)
                if change - weight < -least_gain:
                    flips[moved] += step
                    own = rules.broken_weight(tree.positions(flips)) if len(rules) else 0.0
                    if change + own - weight < -least_gain:
                        slope, weight = slope + step @ quadratic[moved], own
                    else:
                        flips[moved] -= step
        rounder.run.step("flipping clusters")
        if np.array_equal(before, flips):
            break
    return tree.positions(flips)
