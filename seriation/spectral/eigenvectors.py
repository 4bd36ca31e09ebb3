"""The lowest eigenvectors of a Laplacian, by the method that suits its size and shape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, eigsh, lobpcg

from constraints.rules import Floats
from seriation.core.notes import silenced
from seriation.spectral.laplacian import Laplacian

_LAPACK_ITEMS = 200
_EIGEN_ROUNDS, _EIGEN_STEPS, _EIGEN_TOLERANCE = 20, 30, 1e-7


class Modes(NamedTuple):
    """The smallest eigenvalues after the trivial zero, and their vectors as columns."""

    values: Floats
    vectors: Floats


def lowest_modes(
    laplacian: Laplacian, count: int = 1, *, mass: Floats | None = None, guess: Floats | None = None
) -> Modes:
    """The lowest solutions of L v = λ diag(mass) v, beyond the constant one. The graph must be connected.

    Fewer than `count` come back where more would be slow to find.
    """
    root = np.ones(laplacian.n) if mass is None else np.sqrt(mass)
    trivial = root / np.linalg.norm(root)
    start = np.random.default_rng(0).normal(size=laplacian.n)
    start = start if guess is None else root * guess + 1e-3 * guess.std() * root * start
    start -= trivial * (trivial @ start)
    count = min(count, laplacian.n - 1)
    if laplacian.n <= _LAPACK_ITEMS:
        scaled = _by_lapack(laplacian, count, root, trivial)
    elif (found := _by_inverse(laplacian, count, root, trivial, start)) is not None:
        scaled = found
    else:
        scaled = _by_iteration(laplacian, root, trivial, start)
    vectors = scaled / root[:, None]
    values = np.einsum("ik,ik->k", vectors, laplacian.similarity.laplacian_product(vectors))
    return Modes(np.maximum(values, 0), vectors)


def _by_lapack(laplacian: Laplacian, count: int, root: Floats, trivial: Floats) -> Floats:
    matrix = laplacian.similarity.dense_laplacian() / np.outer(root, root)
    matrix += 3 * matrix.diagonal().max() * np.outer(trivial, trivial)
    return np.linalg.eigh(matrix)[1][:, :count]


def _by_inverse(laplacian: Laplacian, count: int, root: Floats, trivial: Floats, start: Floats) -> Floats | None:
    if not laplacian.is_factored:
        return None

    def inverse(x: Floats) -> Floats:
        y = root * laplacian.solve(root * (x - trivial * (trivial @ x)))
        return y - trivial * (trivial @ y)

    try:
        size = 2 * count + 8
        return eigsh(laplacian.operator(inverse), count, v0=start, ncv=size, tol=1e-10, maxiter=40)[1][:, ::-1]
    except ArpackError:
        return None


def _by_iteration(laplacian: Laplacian, root: Floats, trivial: Floats, start: Floats) -> Floats:
    column = root[:, None]

    def product(x: Floats) -> Floats:
        return laplacian.similarity.laplacian_product(x / column) / column

    def precondition(x: Floats) -> Floats:
        return column * laplacian.preconditioner(column * x)

    vector = start[:, None] / np.linalg.norm(start)
    for rounds in range(_EIGEN_ROUNDS + 1):
        image = product(vector)
        value = float(vector[:, 0] @ image[:, 0])
        # Looser for a small eigenvalue, which iterations resolve only slowly.
        tolerance = _EIGEN_TOLERANCE * np.sqrt(value * np.mean(laplacian.similarity.degree / root**2))
        error = np.linalg.norm(image - value * vector)
        if rounds == _EIGEN_ROUNDS or (rounds and (error <= 10 * tolerance or laplacian.run.is_out_of_time())):
            break
        laplacian.run.step("eigenvector")
        with silenced():
            vector = lobpcg(
                product, vector, M=precondition, Y=trivial[:, None], tol=tolerance, maxiter=_EIGEN_STEPS, largest=False
            )[1]
    if error > 1e-2 * value:
        laplacian.run.notes.add("The eigensolver stopped short, so the spectral order is approximate.")
    return vector
