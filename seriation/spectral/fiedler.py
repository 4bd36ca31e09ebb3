"""Ordering by the Fiedler vector, with the recursion that makes it exact on every pre-Robinson matrix.

The recursion is that of Atkins, Boman and Hendrickson (1998).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, order_of, positions_of
from seriation.core.run import Run
from seriation.model.robinson import is_robinson_in
from seriation.model.similarity import Similarity, Stored, members_by_label
from seriation.spectral.eigenvectors import Modes, lowest_modes
from seriation.spectral.laplacian import Laplacian

_TIED = 1e-9
_REPEATED = 1e-8
_ILL_SCALED = 1e-6
_RANKED_ITEMS = 3_000


class Spectral(NamedTuple):
    """The order, the Fiedler vector and value, and whether that order is Robinson, and so optimal."""

    positions: Ints
    vector: Floats
    value: float
    is_robinson: bool


def fiedler(modes: Modes) -> tuple[Floats, bool]:
    """The lowest mode, turned to run with the input order, and whether its eigenvalue is repeated."""
    repeats = modes.vectors[:, modes.values <= modes.values[0] * (1 + _REPEATED)]
    # Projecting a fixed vector picks the same direction whichever basis the eigensolver returned.
    n = len(repeats)
    reference = np.arange(n) - (n - 1) / 2 + 1e-3 * np.random.default_rng(0).random(n)
    vector = repeats @ (reference @ repeats)
    return vector / np.linalg.norm(vector), repeats.shape[1] > 1


def with_input_order(positions: Ints) -> Ints:
    """These positions or their reverse, whichever is nearer to the input order."""
    n = len(positions)
    agreement = (positions - (n + 1) / 2) @ np.arange(n)
    return positions if (agreement, positions[-1]) >= (0, positions[0]) else n + 1 - positions


def spectral_order(laplacian: Laplacian, *, may_be_robinson: bool = True) -> Spectral:
    """Sort the Fiedler vector. A disconnected similarity is ordered one component after another.

    If it `may_be_robinson`, extra work goes into finding such an order when rounding errors could hide it.
    """
    similarity, run = laplacian.similarity, laplacian.run
    vector, value = np.zeros(similarity.n), 0.0
    if similarity.n > 1 and not similarity.components.any():
        modes = lowest_modes(laplacian, 2)
        vector, is_repeated = fiedler(modes)
        value = float(modes.values[0])
        if is_repeated:
            run.notes.warn(
                "The Fiedler value is repeated, as in a star or a ring: the data do not determine a line, "
                "and quite different orders may fit as well as this one."
            )
    order = _break_ties(laplacian, vector)
    is_robinson = isinstance(similarity, Stored) and is_robinson_in(similarity.matrix, order)
    if (
        may_be_robinson
        and isinstance(similarity, Stored)
        and not is_robinson
        and (ranks := _ranks_if_in_doubt(similarity, order))
    ):
        second = _break_ties(Laplacian(ranks, run), np.zeros(ranks.n))
        if is_robinson := is_robinson_in(similarity.matrix, second):
            order = second
    positions = positions_of(order)
    return Spectral(positions, vector if vector @ positions >= 0 else -vector, value, is_robinson)


def _ranks_if_in_doubt(similarity: Stored, order: Ints) -> Stored | None:
    """Weights, or differences between them, can drown in rounding. Their ranks have the same Robinson orders.

    That is worth a second try if some weights are tiny, or the order is Robinson in outline.
    """
    if not 3 < similarity.n <= _RANKED_ITEMS:
        return None
    values = similarity.matrix.data if similarity.is_sparse else similarity.matrix
    is_ill_scaled = values.min(where=values > 0, initial=np.inf) < _ILL_SCALED * values.max(initial=0)
    outline = order[:: max(2, similarity.n // 10)]
    if not is_ill_scaled and (similarity.is_sparse or not is_robinson_in(similarity.matrix, outline)):
        return None
    ranks = sparse.csr_array(similarity.matrix, copy=True)
    ranks.data = np.unique(ranks.data, return_inverse=True)[1] + 1.0
    return Stored(ranks)


def _break_ties(laplacian: Laplacian, vector: Floats) -> Ints:
    """The order of `vector`, with each block of tied items ordered by what can still tell them apart."""
    similarity = laplacian.similarity
    order, place = np.arange(similarity.n), np.arange(similarity.n)
    blocks: list[tuple[int, int]] = []

    def arrange(start: int, items: Ints, key: Floats, scale: float) -> bool:
        by_key = order_of(key)
        is_step = np.diff(key[by_key]) > _TIED * scale
        if not is_step.any():
            return False
        edges = start + np.concatenate([[0], np.flatnonzero(is_step) + 1, [len(items)]])
        if not is_step.all():
            by_key = by_key[np.lexsort((items[by_key], np.concatenate([[0], np.cumsum(is_step)])))]
        order[start : edges[-1]] = items[by_key]
        place[items[by_key]] = np.arange(start, edges[-1])
        blocks.extend((edges[k], edges[k + 1]) for k in np.flatnonzero(np.diff(edges) > 1))
        return True

    if not arrange(0, order.copy(), vector, np.abs(vector).max()):
        blocks.append((0, similarity.n))
    while blocks:
        start, stop = blocks.pop()
        items = order[start:stop].copy()
        is_whole = len(items) == similarity.n
        if not is_whole and isinstance(similarity, Stored):
            if arrange(start, items, *_pull_from_outside(similarity, items, place, start, stop)):
                continue
        elif not is_whole and not similarity.components.any():
            continue  # Ties in a tall table are its repeated rows, of which there can be very many.
        if len(items) > 2:
            inner = (similarity if is_whole else similarity.subset(items)).lowered()[0]
            key = inner.components.astype(float)
            if not key.any():
                key = fiedler(lowest_modes(Laplacian(inner, laplacian.run), 2))[0]
            arrange(start, items, key, np.abs(key).max())
    return order


def _pull_from_outside(similarity: Stored, items: Ints, place: Ints, start: int, stop: int) -> tuple[Floats, float]:
    """Each item's similarity to what follows the block, less that to what precedes it, and their size."""
    matrix = similarity.matrix
    if not similarity.is_sparse:
        side = (place >= stop).astype(float) - (place < start)
        rows = matrix[items]
        differences = rows - rows.min(axis=0)
        return differences @ side, float((differences @ np.abs(side)).max())
    sizes = matrix.indptr[items + 1] - matrix.indptr[items]
    row = np.repeat(np.arange(len(items)), sizes)
    entries = np.arange(len(row)) + (matrix.indptr[items] - np.cumsum(sizes) + sizes)[row]
    where = place[matrix.indices[entries]]
    pull = matrix.data[entries] * ((where >= stop).astype(float) - (where < start))
    return np.bincount(row, pull, len(items)), float(np.bincount(row, np.abs(pull), len(items)).max())


def normalised_axes(similarity: Similarity, run: Run) -> Floats:
    """The normalised Fiedler vector of one component after another. The plain one localises on weak items."""
    wish = np.zeros(similarity.n)
    for number, items in enumerate(members_by_label(similarity.components)):
        wish[items] = 3 * number
        if len(items) > 2:
            part = similarity if len(items) == similarity.n else similarity.subset(items)
            vector = lowest_modes(Laplacian(part, run), mass=part.degree).vectors[:, 0]
            wish[items] += vector / np.abs(vector).max()
    return wish
