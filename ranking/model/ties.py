"""The sets of items that the comparisons cannot tell apart."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd

from constraints.arcs import Arcs
from constraints.rules import Floats, Ints, Rules, order_of
from ranking.model.pairs import Pairs
from seriation.model.similarity import members_by_label

_ROUNDS = 30
_SETTLED_ITEMS = 60


def equal_strengths(pairs: Pairs, strength: Floats, tolerance: float = 1e-10) -> Ints:
    """A number for each item, shared by those of one group whose strengths differ only by rounding."""
    order = np.lexsort((strength, pairs.components))
    is_new = (np.diff(strength[order]) > tolerance * np.abs(strength).max()) | (np.diff(pairs.components[order]) != 0)
    return np.r_[0, np.cumsum(is_new)][order_of(order)]


def equal_records(pairs: Pairs, kind: Ints) -> Ints:
    """Split the kinds until those of one kind have the same results against opponents of each kind.

    This is colour refinement. On a long chain it could take n rounds, so after a few it settles for the same results
    against the very same opponents.
    """
    for number in range(_ROUNDS + 1):
        is_shared = np.bincount(kind)[kind] > 1
        if not is_shared.any():
            break
        opponent = kind if number < _ROUNDS else np.arange(pairs.n)
        record = pd.util.hash_array(kind)
        sides = (pairs.a, pairs.b, pairs.a_wins, pairs.b_wins), (pairs.b, pairs.a, pairs.b_wins, pairs.a_wins)
        for own, other, wins, losses in sides:
            rows = is_shared[own]
            result = pd.util.hash_array(opponent[other[rows]] + pairs.n)
            for column in (wins, losses, pairs.meetings):
                result = pd.util.hash_array(result + (column[rows].astype(float) + 0.0).view(np.uint64))
            np.add.at(record, own[rows], result)
        earlier, kind = kind, np.unique(record, return_inverse=True)[1]
        if kind.max() + 1 == len(np.unique(earlier)):
            break
    return kind


def tied_sets(pairs: Pairs, kind: Ints, rules: Rules) -> list[Ints]:
    """The items of each kind, and those never compared, less any that the hard rules place among the others."""
    is_idle = np.bincount(pairs.components)[pairs.components] == 1
    kind = np.where(is_idle, 0, kind + 1)
    shared = np.flatnonzero(np.bincount(kind)[kind] > 1)
    if not len(shared):
        return []
    sets = [shared[members] for members in members_by_label(np.unique(kind[shared], return_inverse=True)[1])]
    if len(rules.hard):
        graph = Arcs.of(rules.hard).forward_graph
        sets = [_unsettled(items, graph) for items in sets]
    return [items for items in sets if len(items) > 1]


def _unsettled(items: Ints, graph: nx.DiGraph) -> Ints:
    if len(items) > _SETTLED_ITEMS or not all(map(graph.has_node, members := items.tolist())):
        return items
    is_before = np.array([np.isin(items, list(nx.descendants(graph, item))) for item in members])
    return items[(is_before | is_before.T).sum(axis=1) < len(items) - 1]
