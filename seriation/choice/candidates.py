"""The models that compete to order one connected set of items, for each kind of data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.methods.auto import run_every_stage
from seriation.methods.pieces import solve_in_pieces
from seriation.model.losses.base import Loss, Squared
from seriation.model.losses.robust import Robust
from seriation.model.measures.neighbours import REACH, Neighbours
from seriation.model.problem import Problem
from seriation.model.profiles import (
    centred_columns,
    holds_amounts,
    principal_components,
    root_profiles,
    shares_of,
    unit_rows,
)
from seriation.model.similarity import Similarity, Stored, as_similarity, scaled_rows
from seriation.rounding import Rounder
from seriation.spectral.correspondence import first_axis
from seriation.spectral.fiedler import normalised_axes

Proposal = tuple[str, Callable[[], Ints]]
"""A model's name, and how to find its order."""

SCALED, UNSCALED = "with the columns scaled to equal spread", "with the columns in their own units"


class Field(NamedTuple):
    """The ``rows`` that orders must predict, the models, and a ``local`` similarity between the items."""

    rows: Any
    proposals: list[Proposal]
    local: Similarity
    are_measurements: bool = False


def field_of(problem: Problem, items: Ints, uses_table: bool, run: Run) -> Field:
    if not uses_table:
        similarity = problem.similarity if len(items) == problem.n else problem.similarity.subset(items)
        return _of_similarity(similarity, run)
    table = sparse.csr_array(problem.data.values)
    return (_of_amounts if holds_amounts(table) else _of_measurements)(table[items], run)


def _of_amounts(table: sparse.csr_array, run: Run) -> Field:
    rows = root_profiles(table, rarity=1)
    rare = Neighbours.by_cosine(rows)
    local = as_similarity(rare.similarity())

    def plain() -> Ints:
        return _minimised(Neighbours.by_cosine(root_profiles(table, rarity=0.5)).similarity(), run)

    proposals: list[Proposal] = [
        ("near neighbours", plain),
        ("near neighbours by rare features", lambda: _minimised(local, run)),
        ("near neighbours by rare features", lambda: _sorted_along(rare.similarity(REACH / 2), run)),
        ("correspondence analysis", lambda: first_axis(table, run)[0]),
        ("correspondence analysis of damped counts", lambda: first_axis(shares_of(table).sqrt(), run)[0]),
    ]
    return Field(rows, proposals, local)


def _of_measurements(table: sparse.csr_array, run: Run) -> Field:
    def proposals(points: Floats, near: Neighbours, how: str) -> list[Proposal]:
        return [
            (f"near neighbours {how}", lambda: _minimised(near.similarity(), run)),
            (f"near neighbours {how}", lambda: _sorted_along(near.similarity(REACH / 2), run)),
            (f"nearest neighbours {how}", lambda: _sorted_along(sharpened(near.similarity(REACH / 6)), run)),
            (f"the first principal axis {how}", lambda: positions_of(order_of(principal_components(points, 1)[:, 0]))),
        ]

    scaled, unscaled = (centred_columns(table, scaled=choice) for choice in (True, False))
    near = Neighbours.by_distance(scaled)
    both = proposals(scaled, near, SCALED) + proposals(unscaled, Neighbours.by_distance(unscaled), UNSCALED)
    return Field(scaled, both, as_similarity(near.similarity()), are_measurements=True)


def balanced_rows(stored: Stored) -> tuple[Any, Any]:
    """A similarity with its items' degrees divided out, and its rows as points.

    An item that is similar to everything, as a well-covered stretch of a genome is, is near to nothing by that.
    """
    root = np.sqrt(stored.degree)
    balanced = scaled_rows(scaled_rows(stored.matrix, root).T, root)
    largest = balanced.max(axis=1)
    itself = sparse.diags_array(largest.toarray().ravel() if sparse.issparse(largest) else largest)
    return balanced, unit_rows(balanced + itself)


def _of_similarity(similarity: Similarity, run: Run) -> Field:
    stored = Robust(similarity).similarity
    assert isinstance(stored, Stored)
    balanced, rows = balanced_rows(stored)
    local = as_similarity(Neighbours.by_similarity(balanced).similarity())
    proposals: list[Proposal] = [
        ("the robust loss", lambda: _minimised(stored, run, Robust)),
        ("near neighbours", lambda: _minimised(local, run)),
        ("nearest neighbours", lambda: _minimised(Neighbours.by_similarity(stored.matrix).similarity(REACH / 4), run)),
    ]
    return Field(rows, proposals, local)


def sharpened(matrix: Any) -> Any:
    """Squared, a local similarity no longer jumps between the turns of a curve."""
    return matrix if isinstance(matrix, Similarity) else matrix * matrix


def _minimised(matrix: Any, run: Run, loss: type[Loss] = Squared) -> Ints:
    similarity = as_similarity(matrix)
    rounder = Rounder.checked(Rules.none(similarity.n), range(similarity.n), similarity.two_sum, 1.0, run)
    return solve_in_pieces(similarity, rounder, run_every_stage, loss).positions


def _sorted_along(matrix: Any, run: Run) -> Ints:
    return positions_of(order_of(normalised_axes(as_similarity(matrix), run).round(12)))
