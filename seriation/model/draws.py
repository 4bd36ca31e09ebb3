"""Drawing the data again, as they might have been."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.core.notes import Notes
from seriation.io.matrix import Matrix
from seriation.model.measures import MEASURES
from seriation.model.problem import Problem
from seriation.model.profiles import holds_amounts
from seriation.model.similarity import Stored

# Real assemblages differ by more than their finds' sampling error. A shape of 1 would be the Bayesian bootstrap,
# and a half allows for features that vary together.
_WEIGHT_SHAPE = 0.5


class Draw(NamedTuple):
    """A table with its measure, or a similarity with none. ``are_counts`` is whether finds can be redrawn."""

    values: Any
    measure: str | None
    are_counts: bool

    @property
    def what(self) -> str:
        if self.measure is None:
            return "random weights on the similarities"
        features = "the features" if MEASURES[self.measure].ignores_amounts else "weights on the features"
        return f"each item's finds and {features}" if self.are_counts else features

    def problem(self, shuffle: Ints, rng: np.random.Generator, notes: Notes) -> Problem:
        if self.measure is None:
            upper = sparse.triu(self.values, 1, format="csr")
            upper.data *= rng.exponential(size=upper.nnz)
            return Problem.of(Matrix((upper + upper.T)[shuffle][:, shuffle]), notes, "similarity")
        table, width = self._finds(shuffle, rng), self.values.shape[1]
        # A measure that scales or ignores amounts would undo a weight, but not a column that is drawn twice.
        if MEASURES[self.measure].ignores_amounts or not holds_amounts(self.values):
            table = table[:, rng.integers(width, size=width)]
        else:
            table = sparse.csr_array(table * self._weights(width, rng))
        return Problem.of(Matrix(table), notes, "table", self.measure)

    @staticmethod
    def _weights(count: int, rng: np.random.Generator) -> Floats:
        """Roots, since a feature counts by its square. None is 0, which would empty a row that has one feature."""
        return np.sqrt(rng.gamma(_WEIGHT_SHAPE, size=count) + 1e-6)

    def _finds(self, shuffle: Ints, rng: np.random.Generator) -> sparse.csr_array:
        drawn = self.values[shuffle]
        for counts in np.split(drawn.data, drawn.indptr[1:-1]) if self.are_counts else ():
            if len(counts):
                counts[:] = rng.multinomial(int(counts.sum()), counts / counts.sum())
        drawn.eliminate_zeros()
        return drawn


def draw_of(problem: Problem) -> Draw:
    if problem.kind != "table":
        assert isinstance(problem.similarity, Stored)
        return Draw(problem.similarity.matrix, None, False)
    table = sparse.csr_array(problem.data.values)
    are_counts = table.nnz and table.data.min() > 0 and np.ptp(table.data) > 0 and not (table.data % 1).any()
    return Draw(table, problem.measure, bool(are_counts))
