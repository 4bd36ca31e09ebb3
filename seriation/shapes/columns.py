"""A table's columns in the order of its rows, under constraints of their own."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.errors import counted, listing
from seriation.io.matrix import Matrix
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder


def column_places(table: Matrix, positions: Ints, is_ring: bool) -> Floats:
    """The mean position of each column's contents. Empty ones come last."""
    values, n = table.values, len(positions)
    if not sparse.issparse(values) and values.min() < 0:
        values = values - values.min(axis=0)
    mass = abs(values).sum(axis=0)
    if is_ring:
        mean = np.angle(np.exp(2j * np.pi * (positions - 0.5) / n) @ abs(values)).round(9) % (2 * np.pi)
    else:
        mean = positions @ abs(values) / np.where(mass > 0, mass, 1)
    return np.where(mass > 0, mean.round(9), np.inf)


def prefer_reverse(table: Matrix, positions: Ints, is_ring: bool, rules: Rules) -> bool:
    """Whether the columns come nearer to keeping their rules with the rows the other way round."""
    places = (column_places(table, rows, is_ring) for rows in (positions, len(positions) + 1 - positions))
    forward, backward = (rules.missed_by(positions_of(order_of(wish))) for wish in places)
    return backward < forward


def column_indices(table: Matrix, positions: Ints, is_ring: bool, rules: Rules | None, run: Run) -> Ints:
    wish = positions_of(order_of(column_places(table, positions, is_ring)))
    if rules is None:
        return order_of(wish)
    found = nearest_order(wish, Rounder.checked(rules, table.column_labels, lambda _: 0.0, 1.0, run), 1.0)
    if len(rules.hard.broken(found)):
        raise RuntimeError("The columns failed their final check. This is a fault in seriation: please report it.")
    if broken := [repr(str(rules.constraints[k])) for k in rules.broken(found)]:
        run.notes.add(f"{counted(len(broken), 'soft constraint')} on the columns gave way: {listing(broken, 4)}.")
    return order_of(found)
