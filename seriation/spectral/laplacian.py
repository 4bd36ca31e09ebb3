"""Linear systems in a similarity's Laplacian, each by the method that suits it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg

from constraints.rules import Floats, Ints, positions_of
from seriation.core.run import Run
from seriation.model.similarity import Similarity, Stored
from seriation.spectral.factors import (
    Map,
    banded_solver,
    breadth_first_sweep,
    cholesky_solve,
    multigrid_cycle,
    sparse_solver,
)

# Relative to the largest degree: enough to make L invertible, too little to move an eigenvector.
_LEAST_RIDGE = 1e-13
# Estimates of the operations in a sparse factorisation: one that is surely quick, and the most to risk.
_QUICK_FACTOR, _LARGEST_FACTOR = 3e9, 3e11
_BAND_EXCESS = 4


class Laplacian:
    """L + ridge·P on vectors that sum to zero, where L = diag(A1) − A and P centres a vector.

    Dense matrices and sparse ones with small separators are factored once. The rest would fill in, and get
    preconditioned iterations: by their degrees if they are well connected, and by multigrid if not.
    """

    def __init__(self, similarity: Similarity, run: Run, ridge: float = 0.0) -> None:
        self.similarity, self.run, self.n = similarity, run, similarity.n
        self.ridge = max(ridge, _LEAST_RIDGE * float(similarity.degree.max())) or 1.0

    def _product(self, x: Any) -> Floats:
        return self.similarity.laplacian_product(x) + self.ridge * x

    def operator(self, function: Map) -> Any:
        return LinearOperator((self.n, self.n), matvec=function, matmat=function, dtype=float)

    def _arranged(self, sweep: Ints, solver: Callable[[Floats, Any], Map]) -> Map:
        """A solver set up on the items in the order of `sweep`, from L's diagonal and the similarity.

        With neighbours close together in memory, it runs several times as fast.
        """
        assert isinstance(self.similarity, Stored)
        place = positions_of(sweep) - 1
        rows = self.similarity.matrix[sweep]
        arranged = sparse.csr_array(
            (rows.data, place.astype(rows.indices.dtype)[rows.indices], rows.indptr), rows.shape
        )
        solve = solver(self.similarity.degree[sweep] + self.ridge, arranged)
        return lambda b: solve(b[sweep])[place]

    @cached_property
    def _inverse(self) -> Map | None:
        similarity = self.similarity
        if not isinstance(similarity, Stored):
            return None
        if not similarity.is_sparse:
            matrix = similarity.dense_laplacian() + similarity.degree.mean() / self.n
            matrix[np.diag_indices(self.n)] += self.ridge * (1 + self.n / 100)
            factor = linalg.cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)[0]
            return lambda b: cholesky_solve(factor, b)
        sweep, width = breadth_first_sweep(similarity)
        work = float(width @ width)
        if work > _QUICK_FACTOR and (work > _LARGEST_FACTOR or self._is_well_connected):
            return None
        is_banded = width.max() * self.n <= _BAND_EXCESS * similarity.entries
        return self._arranged(sweep, banded_solver if is_banded else sparse_solver)

    @property
    def is_factored(self) -> bool:
        return self._inverse is not None

    def _by_degree(self, x: Any) -> Floats:
        return (x.T / (self.similarity.degree + self.ridge)).T

    @cached_property
    def _is_well_connected(self) -> bool:
        probe = np.random.default_rng(0).normal(size=self.n)
        operator, scaling = self.operator(self._product), self.operator(self._by_degree)
        return bool(cg(operator, probe - probe.mean(), rtol=1e-6, maxiter=60, M=scaling)[1] == 0)

    @cached_property
    def preconditioner(self) -> Map:
        if not isinstance(self.similarity, Stored) or self._is_well_connected:
            return self._by_degree
        if self.is_factored:
            return self.solve
        cycle = self._arranged(breadth_first_sweep(self.similarity)[0], multigrid_cycle)
        return lambda b: _centred(cycle(_centred(b)))

    def solve(self, b: Floats) -> Floats:
        """The centred x with (L + ridge·P) x = P b."""
        if self._inverse is not None:
            return _centred(self._inverse(_centred(b)))
        operator, preconditioner = self.operator(self._product), self.operator(self.preconditioner)
        return _centred(cg(operator, _centred(b), rtol=1e-6, maxiter=100, M=preconditioner)[0])

    def solve_roughly(self, b: Floats) -> Floats:
        """`solve` where that is cheap, and otherwise one application of the preconditioner."""
        return self.solve(b) if self.is_factored else _centred(self.preconditioner(_centred(b)))


def _centred(x: Floats) -> Floats:
    return x - x.mean(axis=0)
