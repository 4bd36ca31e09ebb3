"""A table's columns in the order of its rows, under constraints of their own."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.errors import counted, listing
from seriation.io.matrix import Matrix
from seriation.methods.base import Solution
from seriation.refine.nearest import nearest_order
from seriation.rounding import Rounder

_CUTS_TRIED = 500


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


def turned_by_columns(table: Matrix, found: Solution, is_ring: bool, on_rows: Rules, rules: Rules) -> Solution:
    """The rows the way round, and for a ring from the cut, in which the columns come nearest to keeping their rules."""
    n, best = len(found.positions), found
    places = column_places(table, found.positions, is_ring)
    is_filled = np.isfinite(places)
    places, least = np.where(is_filled, places, 0), (np.inf, np.inf)
    for cut in sorted(range(0, n, 1 + n // _CUTS_TRIED), key=lambda cut: min(cut, n - cut)) if is_ring else [0]:
        for way in (1, -1):

            def turned(values: Floats, middle: float, cut: int = cut, way: int = way) -> Floats:
                return (
                    way * (values - 2 * np.pi * cut / n) % (2 * np.pi) if is_ring else middle + way * (values - middle)
                )

            missed = rules.missed_by(positions_of(order_of(np.where(is_filled, turned(places, 0), np.inf))))
            positions = (found.positions - 1 - cut) % n + 1 if way > 0 else n - (found.positions - 1 - cut) % n
            if missed < least and on_rows.broken_weight(positions) <= on_rows.broken_weight(found.positions):
                coordinate = (
                    turned(found.coordinate, found.coordinate.mean()) if (cut, way) != (0, 1) else found.coordinate
                )
                best, least = found._replace(positions=positions, coordinate=coordinate), missed
    return best


def column_indices(table: Matrix, positions: Ints, is_ring: bool, rules: Rules | None, run: Run) -> Ints:
    wish = positions_of(order_of(column_places(table, positions, is_ring)))
    if rules is None:
        return order_of(wish)
    found = nearest_order(wish, Rounder.checked(rules, table.column_labels, lambda _: 0.0, 1.0, run), 1.0)
    if len(rules.hard.broken(found)):
        raise RuntimeError("The columns failed their final check. This is a fault in seriation: please report it.")
    if broken := [repr(str(constraint)) for constraint in rules.violated(found)]:
        run.notes.add(f"{counted(len(broken), 'soft constraint')} on the columns gave way: {listing(broken, 4)}.")
    return order_of(found)
