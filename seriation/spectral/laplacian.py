"""Linear systems and lowest eigenvectors of a similarity's Laplacian, each by the method that suits it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import ArpackError, LinearOperator, cg, eigsh, lobpcg, splu

from constraints.rules import Floats, Ints, positions_of
from seriation.core.run import Run, silenced
from seriation.model.similarity import Similarity, Stored

_LAPACK_ITEMS = 200
# Relative to the largest degree: enough to make L invertible, too little to move an eigenvector.
_LEAST_RIDGE = 1e-13
# Estimates of the operations in a sparse factorisation: one that is surely quick, and the most to risk.
_QUICK_FACTOR, _LARGEST_FACTOR = 3e9, 3e11
_BAND_EXCESS = 4
_EIGEN_ROUNDS, _EIGEN_STEPS, _EIGEN_TOLERANCE = 20, 30, 1e-7

_Map = Callable[[Any], Floats]


class Modes(NamedTuple):
    """The smallest eigenvalues after the trivial zero, and their vectors as columns."""

    values: Floats
    vectors: Floats


def factorize(matrix: Any) -> Any:
    """SuperLU in symmetric mode and with no pivoting, so that the fill-reducing order is kept."""
    columns = sparse.csc_array((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
    options = {"SymmetricMode": True}
    return splu(columns, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, panel_size=4, options=options)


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

    def _operator(self, function: _Map) -> Any:
        return LinearOperator((self.n, self.n), matvec=function, matmat=function, dtype=float)

    def _arranged(self, sweep: Ints, solver: Callable[[Floats, Any], _Map]) -> _Map:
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
    def _inverse(self) -> _Map | None:
        similarity = self.similarity
        if not isinstance(similarity, Stored):
            return None
        if not similarity.is_sparse:
            matrix = similarity.dense_laplacian() + similarity.degree.mean() / self.n
            matrix[np.diag_indices(self.n)] += self.ridge * (1 + self.n / 100)
            factor = linalg.cho_factor(matrix.T, lower=True, overwrite_a=True, check_finite=False)[0]
            return lambda b: _cholesky_solve(factor, b)
        sweep, width = _sweep(similarity)
        work = float(width @ width)
        if work > _QUICK_FACTOR and (work > _LARGEST_FACTOR or self._is_well_connected):
            return None
        is_banded = width.max() * self.n <= _BAND_EXCESS * similarity.entries
        return self._arranged(sweep, _banded_solver if is_banded else _sparse_solver)

    @property
    def is_factored(self) -> bool:
        return self._inverse is not None

    def _by_degree(self, x: Any) -> Floats:
        return (x.T / (self.similarity.degree + self.ridge)).T

    @cached_property
    def _is_well_connected(self) -> bool:
        probe = np.random.default_rng(0).normal(size=self.n)
        operator, scaling = self._operator(self._product), self._operator(self._by_degree)
        return bool(cg(operator, probe - probe.mean(), rtol=1e-6, maxiter=60, M=scaling)[1] == 0)

    @cached_property
    def _preconditioner(self) -> _Map:
        if not isinstance(self.similarity, Stored) or self._is_well_connected:
            return self._by_degree
        if self.is_factored:
            return self.solve
        cycle = self._arranged(_sweep(self.similarity)[0], _multigrid_cycle)
        return lambda b: _centred(cycle(_centred(b)))

    def solve(self, b: Floats) -> Floats:
        """The centred x with (L + ridge·P) x = P b."""
        if self._inverse is not None:
            return _centred(self._inverse(_centred(b)))
        operator, preconditioner = self._operator(self._product), self._operator(self._preconditioner)
        return _centred(cg(operator, _centred(b), rtol=1e-6, maxiter=100, M=preconditioner)[0])

    def solve_roughly(self, b: Floats) -> Floats:
        """`solve` where that is cheap, and otherwise one application of the preconditioner."""
        return self.solve(b) if self.is_factored else _centred(self._preconditioner(_centred(b)))

    def modes(self, count: int = 1, *, mass: Floats | None = None, guess: Floats | None = None) -> Modes:
        """The lowest solutions of L v = λ diag(mass) v, beyond the constant one. The graph must be connected.

        Fewer than `count` come back where more would be slow to find.
        """
        root = np.ones(self.n) if mass is None else np.sqrt(mass)
        trivial = root / np.linalg.norm(root)
        start = np.random.default_rng(0).normal(size=self.n)
        start = start if guess is None else root * guess + 1e-3 * guess.std() * root * start
        start -= trivial * (trivial @ start)
        count = min(count, self.n - 1)
        if self.n <= _LAPACK_ITEMS:
            scaled = self._by_lapack(count, root, trivial)
        elif (found := self._by_inverse(count, root, trivial, start)) is not None:
            scaled = found
        else:
            scaled = self._by_iteration(root, trivial, start)
        vectors = scaled / root[:, None]
        values = np.einsum("ik,ik->k", vectors, self.similarity.laplacian_product(vectors))
        return Modes(np.maximum(values, 0), vectors)

    def _by_lapack(self, count: int, root: Floats, trivial: Floats) -> Floats:
        matrix = self.similarity.dense_laplacian() / np.outer(root, root)
        matrix += 3 * matrix.diagonal().max() * np.outer(trivial, trivial)
        return np.linalg.eigh(matrix)[1][:, :count]

    def _by_inverse(self, count: int, root: Floats, trivial: Floats, start: Floats) -> Floats | None:
        if not self.is_factored:
            return None

        def inverse(x: Floats) -> Floats:
            y = root * self.solve(root * (x - trivial * (trivial @ x)))
            return y - trivial * (trivial @ y)

        try:
            size = 2 * count + 8
            return eigsh(self._operator(inverse), count, v0=start, ncv=size, tol=1e-10, maxiter=40)[1][:, ::-1]
        except ArpackError:
            return None

    def _by_iteration(self, root: Floats, trivial: Floats, start: Floats) -> Floats:
        column = root[:, None]

        def product(x: Floats) -> Floats:
            return self.similarity.laplacian_product(x / column) / column

        def precondition(x: Floats) -> Floats:
            return column * self._preconditioner(column * x)

        vector = start[:, None] / np.linalg.norm(start)
        for rounds in range(_EIGEN_ROUNDS + 1):
            image = product(vector)
            value = float(vector[:, 0] @ image[:, 0])
            # Looser for a small eigenvalue, which iterations resolve only slowly.
            tolerance = _EIGEN_TOLERANCE * np.sqrt(value * np.mean(self.similarity.degree / root**2))
            error = np.linalg.norm(image - value * vector)
            if rounds == _EIGEN_ROUNDS or (rounds and (error <= 10 * tolerance or self.run.is_out_of_time())):
                break
            self.run.step("eigenvector")
            with silenced():
                vector = lobpcg(
                    product,
                    vector,
                    M=precondition,
                    Y=trivial[:, None],
                    tol=tolerance,
                    maxiter=_EIGEN_STEPS,
                    largest=False,
                )[1]
        if error > 1e-2 * value:
            self.run.notes.add("The eigensolver stopped short, so the spectral order is approximate.")
        return vector


def _centred(x: Floats) -> Floats:
    return x - x.mean(axis=0)


def _cholesky_solve(factor: Floats, b: Floats) -> Floats:
    if b.ndim == 2:
        return linalg.cho_solve((factor, True), b, check_finite=False)
    # For one vector, two calls of the level-2 routine are several times as fast as LAPACK's solver.
    return linalg.blas.dtrsv(factor, linalg.blas.dtrsv(factor, b, lower=1), lower=1, trans=1, overwrite_x=1)


def _sparse_solver(diagonal: Floats, similarity: Any) -> _Map:
    return factorize(sparse.diags_array(diagonal, format="csr") - similarity).solve


def _multigrid_cycle(diagonal: Floats, similarity: Any) -> _Map:
    import pyamg

    matrix = sparse.csr_matrix(sparse.diags_array(diagonal, format="csr") - similarity)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    # Plain aggregation, because smoothing it makes the coarse graphs dense when there are long links.
    levels = pyamg.smoothed_aggregation_solver(matrix, smooth=None, improve_candidates=None, max_coarse=300)
    return levels.aspreconditioner(cycle="W").dot


def _banded_solver(diagonal: Floats, similarity: Any) -> _Map:
    """LAPACK's band Cholesky, which beats a general sparse one when the band is nearly full."""
    row = np.repeat(np.arange(len(diagonal), dtype=np.int32), np.diff(similarity.indptr))
    below = similarity.indices - row
    is_below = below > 0
    band = np.zeros((len(diagonal), below.max(initial=0) + 1))
    band[row[is_below], below[is_below]] = -similarity.data[is_below]
    band[:, 0] = diagonal
    factor = linalg.cholesky_banded(band.T, lower=True, overwrite_ab=True, check_finite=False)
    return lambda b: linalg.cho_solve_banded((factor, True), b, check_finite=False)


def _sweep(similarity: Stored) -> tuple[Any, Floats]:
    """A breadth-first order of the items, and how far each row of a factor in that order would reach."""
    matrix, n = similarity.matrix, similarity.n
    graph = matrix
    if similarity.components.any():
        leaders = np.unique(similarity.components, return_index=True)[1]
        path = sparse.csr_array((np.ones(len(leaders) - 1), (leaders[:-1], leaders[1:])), shape=(n, n))
        graph = matrix + path + path.T
    far = similarity.reached_from_first[-1]
    sweep, parent = breadth_first_order(graph, far)
    place = positions_of(sweep)
    # An item's earliest neighbour in the sweep is its parent, which bounds the fill in its row.
    return sweep, (place - place[np.where(parent < 0, far, parent)]).astype(float)
