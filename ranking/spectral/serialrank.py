"""SerialRank (Fogel, d'Aspremont and Vojnovic, 2016), on one connected group."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from constraints.rules import Floats
from ranking.model.pairs import Pairs, positions_by
from ranking.model.similarities import default_similarity, similarity_matrix
from seriation.core.run import Run
from seriation.model.similarity import Stored, without_diagonal
from seriation.spectral.eigenvectors import lowest_modes
from seriation.spectral.fiedler import fiedler, spectral_order
from seriation.spectral.laplacian import Laplacian

_FORMED_ITEMS = 500
_THREADED_PAIRS = 1_000_000


@dataclass(frozen=True)
class SerialRank:
    """The algorithm's settings. Strengths are higher for better items."""

    similarity: str = "auto"
    contrast: float = 1.0
    laplacian: str = "unnormalized"
    is_rough: bool = False
    """Whether the order is only a start, and so need not be exact."""

    def similarity_name(self, pairs: Pairs, run: Run) -> str:
        name = default_similarity(pairs) if self.similarity == "auto" else self.similarity
        run.notes.add(f"SerialRank used the {name} similarity.")
        if name == "cardinal" and 2 * len(pairs.a) < 0.9 * pairs.n * (pairs.n - 1):
            run.notes.warn(
                "Many pairs never met. The cardinal similarity knows nothing of them and counts them as unlike: "
                "'glm' or 'match' suits such data better."
            )
        return name

    def spectral(self, pairs: Pairs, run: Run) -> Floats:
        """The Fiedler vector of the similarity, in the direction with fewer upsets."""
        name = self.similarity_name(pairs, run)
        if name == "match" and self.contrast == 1 and pairs.n > (200 if self.is_rough else _FORMED_ITEMS):
            return _with_fewer_upsets(pairs, _match_fiedler(pairs, self.laplacian == "normalized", self.is_rough, run))
        matrix = similarity_matrix(pairs, name, self.contrast)
        mass = matrix.sum(axis=1) / matrix.max()
        similarity = Stored(without_diagonal(matrix / matrix.max()))
        if similarity.components.any():
            run.notes.warn("The similarity leaves some items unrelated to the rest, so their places mean little.")
        if self.laplacian == "normalized" and not similarity.components.any():
            vector = fiedler(lowest_modes(Laplacian(similarity, run), 2, mass=mass))[0]
        else:
            found = spectral_order(Laplacian(similarity.lowered()[0], run))
            # Ties in the vector were settled by recursion, and must stay so when it is sorted again.
            vector = found.vector + 1e-8 * (found.positions / pairs.n - 0.5)
        return _with_fewer_upsets(pairs, vector)


def _with_fewer_upsets(pairs: Pairs, vector: Floats) -> Floats:
    forward, backward = (pairs.upsets(positions_by(v)) for v in (vector, -vector))
    is_forward = forward < backward if forward != backward else vector @ pairs.point_scores() >= 0
    return vector if is_forward else -vector


def _match_fiedler(pairs: Pairs, is_normalized: bool, is_rough: bool, run: Run) -> Floats:
    """The Fiedler vector of S = (n·11ᵀ + CCᵀ)/2, from products with the sparse C alone.

    The constant part only shifts the spectrum, and would swamp the rest, so it is left out of the operator.
    """
    n = pairs.n
    upper = pairs.upper(pairs.net / pairs.meetings)
    halves, each = (upper, upper.T), run.map if upper.nnz > _THREADED_PAIRS else map

    def antisymmetric(x: Floats) -> Floats:
        above, below = each(lambda half: half @ x, halves)
        return above - below

    def varying(x: Floats) -> Floats:
        # With C = I + A for an antisymmetric A, CCᵀ = I − A².
        return x - antisymmetric(antisymmetric(x))

    degree = varying(np.ones(n))
    root = np.sqrt(1 + degree / n**2) if is_normalized else np.ones(n)
    trivial = root / np.linalg.norm(root)
    excess = 0.0 if is_normalized else degree

    def product(x: Floats) -> Floats:
        run.step("SerialRank")
        if run.is_out_of_time():
            raise TimeoutError
        x = x - trivial * (trivial @ x)
        image = varying(x / root) / root - excess * x
        return image - trivial * (trivial @ image)

    scores = pairs.point_scores()
    start = scores + 1e-3 * (scores.std() or 1.0) * np.random.default_rng(0).normal(size=n)
    try:
        operator = LinearOperator((n, n), product, dtype=float)
        return (
            eigsh(
                operator,
                1,
                which="LA",
                v0=start,
                ncv=6 if is_rough else 12,
                tol=1e-4 if is_rough else 1e-8,
                maxiter=200,
            )[1][:, 0]
            / root
        )
    except (ArpackError, TimeoutError):
        run.notes.warn("SerialRank's eigenvector was not found in time, so the point scores stand in for it.")
        return scores
