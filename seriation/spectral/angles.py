"""Going round a ring, by the angle of two eigenvectors."""

from __future__ import annotations

import numpy as np

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.core.run import Run
from seriation.model.similarity import Similarity, members_by_label, spots_of, spread
from seriation.spectral.eigenvectors import lowest_modes
from seriation.spectral.laplacian import Laplacian

_INVERSE_STEPS = 25


def spectral_ring(similarity: Similarity, run: Run) -> Ints:
    """Each connected set by the angle of its two lowest normalised eigenvectors, one set after another."""
    wish = np.zeros(similarity.n)
    for number, items in enumerate(members_by_label(similarity.components)):
        wish[items] = 7 * number
        if len(items) > 3:
            part = similarity if len(items) == similarity.n else similarity.subset(items)
            wish[items] += np.arctan2(*_two_modes(Laplacian(part, run)).T).round(10)
    return positions_of(order_of(wish))


def _two_modes(laplacian: Laplacian) -> Floats:
    mass = laplacian.similarity.degree
    vectors = lowest_modes(laplacian, 2, mass=mass).vectors
    if vectors.shape[1] == 2:
        return vectors
    first, second = vectors[:, 0], np.random.default_rng(0).normal(size=laplacian.n)
    for step in range(_INVERSE_STEPS):
        if step and laplacian.run.is_out_of_time():
            break
        second = laplacian.solve(mass * second) if step else second
        second -= np.average(second, weights=mass) + first * (first @ (mass * second))
        second /= np.sqrt(second @ (mass * second))
    return np.column_stack([first, second])


def drawn_angles(similarity: Similarity, positions: Ints, run: Run) -> Floats:
    """Where the similarity draws the items from these places: one step of inverse iteration, from 0 up to 2π."""
    n, spots = similarity.n, spots_of(positions, True)
    own = 2 * np.pi * (positions - 0.5) / n
    if n < 4 or not similarity.degree.any():
        return own
    laplacian = Laplacian(similarity, run, similarity.ring_sum(positions) / spread(n) * similarity.components.any())
    drawn = laplacian.solve(spots.real) + 1j * laplacian.solve(spots.imag)
    angles = own + np.angle(drawn / spots)
    return np.minimum(angles - min(angles.min(), 0), np.nextafter(2 * np.pi, 0))
