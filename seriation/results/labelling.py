"""From positions to labels, after the exact check that every result must pass."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypedDict

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules, order_of
from seriation.core.notes import Notes
from seriation.errors import counted, listing
from seriation.io.matrix import label_index


class Labelled(TypedDict):
    order: list[Hashable]
    position: pd.Series
    indices: Ints
    groups: list[list[Hashable]]
    constraints: list[Constraint]
    broken: list[Constraint]
    notes: list[str]


def labelled_fields(
    labels: Sequence[Hashable], positions: Ints, group: Ints, rules: Rules, notes: Notes, overridden: Iterable[int] = ()
) -> Labelled:
    """The fields of a result that follow from its positions. `overridden` constraints gave way in some other sense."""
    indices = order_of(positions)
    broken = rules.violated(positions)
    if lost := {id(rules.constraints[k]) for k in overridden}:
        lost |= set(map(id, broken))
        broken = [constraint for constraint in rules.constraints if id(constraint) in lost]
    is_permutation = np.array_equal(positions[indices], np.arange(1, len(labels) + 1))
    if not is_permutation or any(constraint.weight is None for constraint in broken):
        raise RuntimeError("The order failed its final check. This is a fault in seriation: please report it.")
    if broken:
        notes.add(f"{counted(len(broken), 'soft constraint')} gave way: {listing(map(repr, map(str, broken)), 4)}.")
    order = indices.tolist() if labels == range(len(labels)) else [labels[i] for i in indices.tolist()]
    groups: dict[int, list[Hashable]] = {} if group.any() else {0: list(order)}
    for label, number in zip(order, group[indices].tolist(), strict=True) if group.any() else ():
        groups.setdefault(number, []).append(label)
    indices.flags.writeable = False
    return {
        "order": order,
        "position": pd.Series(positions, index=label_index(labels, "item"), name="position"),
        "indices": indices,
        "groups": list(groups.values()),
        "constraints": list(rules.constraints),
        "broken": broken,
        "notes": list(notes),
    }
