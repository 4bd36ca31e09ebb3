"""The items as points, among which near means alike."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from seriation.model.problem import Problem
from seriation.model.profiles import centred_columns, holds_amounts, root_profiles, unit_rows
from seriation.model.similarity import Similarity, Stored, scaled_rows


class Points(NamedTuple):
    """``rows`` has one for each item. ``of_new`` makes the like from further rows of the same table."""

    rows: Any
    of_new: Callable[[sparse.csr_array], Any] | None = None

    @classmethod
    def of_table(cls, table: sparse.csr_array, *, scaled: bool = True) -> Points:
        """Amounts become root profiles. Measurements are centred, and perhaps `scaled`."""
        if holds_amounts(table):
            return cls(root_profiles(table), partial(root_profiles, like=table))
        return cls(centred_columns(table, scaled=scaled), partial(centred_columns, scaled=scaled, like=table))


def points_of(problem: Problem, uses_table: bool, *, scaled: bool = True) -> Points:
    """A table's own rows, or those of the similarity. A table too tall for that to be formed has only its own."""
    if uses_table or not isinstance(problem.similarity, Stored):
        return Points.of_table(sparse.csr_array(problem.data.values), scaled=scaled)
    return Points(balanced_rows(problem.similarity)[1])


def balanced_rows(similarity: Similarity) -> tuple[Any, Any]:
    """A similarity with its items' degrees divided out, and its rows as points.

    An item that is similar to everything, as a well-covered stretch of a genome is, is near to nothing by that.
    """
    stored = similarity if isinstance(similarity, Stored) else Stored(similarity.dense())
    root = np.sqrt(stored.degree)
    balanced = scaled_rows(scaled_rows(stored.matrix, root).T, root)
    largest = balanced.max(axis=1)
    itself = sparse.diags_array(largest.toarray().ravel() if sparse.issparse(largest) else largest)
    return balanced, unit_rows(balanced + itself)
