"""From constraints of every kind to observations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy

from constraints import Chain
from constraints.arcs import Arcs, without_implied
from constraints.rules import Floats, Ints, Rules
from seriation.posterior.observations import SPAN, Observations

SLIP = 0.04
"""How often a hard constraint is taken to be a guess, when it is in question. A guessed pair is false half the time."""
EXACT = 1e-4
"""The variance of the error of an exact statement, which keeps the arithmetic finite."""
_PLACE_NOISE = 0.1**2
"""A position is a rank, and the time of a given rank is itself uncertain."""


def guess_rate(weight: Floats) -> Floats:
    """A weight of 3 makes about one pair in ten false. A light one says next to nothing, and a heavy one is hard."""
    return np.where(np.isinf(weight), SLIP, np.maximum(np.exp(-weight / 2), SLIP))


def stated(rules: Rules) -> tuple[Observations, int]:
    """The observations of all constraints but dates, and how many hubs they need."""
    rules = rules.select(rules.is_stated)
    # Expectation propagation would count a pair that others imply as further evidence.
    arcs, n = Arcs.of(without_implied(rules)), rules.n
    is_placed = (arcs.tail == n) | (arcs.head == n)
    origin = (n + 1) / 2 * (1.0 * (arcs.tail == n) - (arcs.head == n))
    is_order = arcs.is_forward & (arcs.length <= 1)
    least = np.where(is_order, 0, (arcs.length - 0.5 - origin) * SPAN / n)
    is_empty = (least <= -SPAN / np.where(is_placed, 2, 1) + 1e-9) | (arcs.tail == arcs.head)

    # The two arcs of a window, a gap or a member of a group are the two ends of one range.
    first, second = np.sort([arcs.tail, arcs.head], axis=0)
    keys, at, number = np.unique(np.c_[arcs.owner, first, second][~is_empty], True, True, axis=0)
    is_rising, at = (arcs.tail == first)[~is_empty], np.flatnonzero(~is_empty)[at]
    low, high = np.full(len(keys), -np.inf), np.full(len(keys), np.inf)
    np.maximum.at(low, number[is_rising], least[~is_empty][is_rising])
    np.minimum.at(high, number[~is_rising], -least[~is_empty][~is_rising])
    owner, earlier, later = keys.T
    high = np.maximum(high, low + SPAN / n)  # A soft constraint may contradict itself.

    is_hard, is_pair = np.isinf(rules.weight[owner]), is_order[at] & (later < n)
    # A hard constraint of many parts is no likelier to be a slip than a single pair is.
    share = np.where(is_hard, np.where(is_pair, _weakness(arcs, rules)[at], 1) / np.bincount(owner)[owner], 1)
    noise = np.where(is_order[at], EXACT, _PLACE_NOISE)
    guess = share * guess_rate(rules.weight[owner])
    found = Observations.of(earlier, later, low, high, noise, guess, owner=owner, is_pair=is_pair)
    return found + _strides(rules), arcs.nodes - n - 1


def _weakness(arcs: Arcs, rules: Rules) -> Floats:
    """Below 1 for a link deep inside a run of hard pairs.

    Were the link missing, the i items before it and the j after it could be merged in C(i + j, i) ways, of which only
    one keeps it. So it looks improbable whatever the data say, and that is no reason to doubt it.
    """
    arcs = replace(arcs, is_forward=arcs.is_forward & np.isinf(rules.weight[arcs.owner]))
    before, after = arcs.depth, replace(arcs, tail=arcs.head, head=arcs.tail).depth
    assert before is not None and after is not None
    i, j = before[arcs.tail] + 1, after[arcs.head] + 1
    return np.minimum(
        1, 10 * np.exp(scipy.special.gammaln(i + 1) + scipy.special.gammaln(j + 1) - scipy.special.gammaln(i + j + 1))
    )


def _strides(rules: Rules) -> Observations:
    """Pairs that are 4, 16, 64 and so on steps apart in a long chain, which single steps pass on only slowly."""
    is_chain = np.array([isinstance(c, Chain) for c in rules.constraints], dtype=bool)[rules.owner]
    ends: list[Ints] = [np.zeros((2, 0), dtype=np.int64)]
    for stride in 4 ** np.arange(1, int(np.log(len(rules) + 1) / np.log(4)) + 1):
        first = np.arange(0, len(rules) - stride + 1, stride // 2)
        first = first[is_chain[first] & (rules.owner[first] == rules.owner[first + stride - 1])]
        ends.append(np.array([first, first + stride - 1]))
    first, last = np.hstack(ends)
    earlier, later, weight = (
        rules.members[rules.start[2 * first]],
        rules.members[rules.start[2 * last + 1]],
        rules.weight,
    )
    guess = guess_rate(weight[rules.owner[first]])
    return Observations.of(earlier, later, np.zeros(len(first)), np.inf, EXACT, guess, owner=rules.owner[first])
