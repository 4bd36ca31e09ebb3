"""A semidefinite bound in the positions, tightened by cuts. It is weaker than that in pairs, but far smaller.

X stands for ccᵀ, where c holds the centred positions, and d_ij = X_ii + X_jj − 2X_ij for a squared distance.
We minimise ⟨L, X⟩ over X ⪰ 0 with X1 = 0 and trace V, adding inequalities ⟨G, X⟩ ≥ h that every feasible order
obeys. For any multipliers y ≥ 0, every such order then has

    2-SUM ≥ yᵀh + V · (the least eigenvalue of L − Σ yG on centred vectors),

and that is what we report. The solver only proposes y, so the bound holds however early it stops.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints, order_of
from seriation.bounds.elementary import least_centred_eigenvalue, least_squares_sum
from seriation.convex.relaxation import SolverFailure, solve_with
from seriation.core.run import Run
from seriation.model.similarity import Similarity, spread

_ROUNDS = 60
_PATIENCE = 3
_LEAST_GAIN = 1e-3
_SIZES_PER_ITEM = 3
_VIOLATION = 1e-3


class Cut(NamedTuple):
    """Σ values · X[rows, columns] ≥ level."""

    rows: Ints
    columns: Ints
    values: Floats
    level: float


def _distances_cut(item: int, others: Ints, sign: float, level: float) -> Cut:
    """sign · (the mean of d between the item and the others) ≥ sign · level."""
    own = np.full(len(others), item)
    values = np.repeat([1.0, 1.0, -1.0, -1.0], len(others)) * sign / len(others)
    return Cut(np.r_[own, others, own, others], np.r_[own, others, others, own], values, sign * level)


def _diagonal_cut(items: Ints, sign: float, level: float) -> Cut:
    return Cut(items, items, np.full(len(items), sign / len(items)), sign * level)


def _worst(shortfall: Floats, count: int) -> Iterator[int]:
    """The most violated size within each of `count` bands of sizes, which grow geometrically."""
    edges = np.unique(np.geomspace(1, len(shortfall) + 1, count + 1).round().astype(int)) - 1
    for band in np.split(np.arange(len(shortfall)), edges[1:-1]):
        if len(band) and shortfall[band].max() > _VIOLATION:
            yield int(band[shortfall[band].argmax()]) + 1


def violated_cuts(matrix: Floats) -> Iterator[Cut]:
    """Cuts that every order keeps and this X does not."""
    n, diagonal = len(matrix), matrix.diagonal()
    sizes = np.arange(1, n)
    # The k largest of the diagonal cannot exceed the k largest squared centred positions.
    largest = np.cumsum(np.sort((np.arange(n) - (n - 1) / 2) ** 2)[::-1])[:-1] / sizes
    by_size = order_of(-diagonal)
    for k in _worst((np.cumsum(diagonal[by_size])[:-1] / sizes - largest) / largest, 12):
        yield _diagonal_cut(by_size[:k], -1, largest[k - 1])
    # Any k other items are at squared distances of at least 1, 1, 4, 4, 9 and so on.
    least = least_squares_sum(sizes.astype(float)) / sizes
    distances = diagonal[:, None] + diagonal - 2 * matrix
    np.fill_diagonal(distances, np.inf)
    for item, row in enumerate(distances):
        nearest = order_of(row)[:-1]
        for k in _worst((least - np.cumsum(row[nearest]) / sizes) / least, _SIZES_PER_ITEM):
            yield _distances_cut(item, nearest[:k], 1, least[k - 1])


def constraint_cuts(least: Floats) -> Iterator[Cut]:
    """What the `least` distances that the hard rules allow say of X."""
    n = len(least) - 1
    for item, (earliest, latest) in enumerate(np.column_stack([least[n, :n], -least[:n, n]]) - (n + 1) / 2):
        if earliest * latest > 0:
            yield _diagonal_cut(np.array([item]), 1, min(earliest**2, latest**2))
        if (farthest := max(earliest**2, latest**2)) < (n - 1) ** 2 / 4:
            yield _diagonal_cut(np.array([item]), -1, farthest)
    least = least[:n, :n]
    for a, b in zip(*np.nonzero(least > 1), strict=True):
        yield _distances_cut(a, np.array([b]), 1, least[a, b] ** 2)
    most = -np.minimum(least, least.T)
    for a, b in zip(*np.nonzero(np.triu(most < n - 1, 1)), strict=True):
        yield _distances_cut(a, np.array([b]), -1, most[a, b] ** 2)


def _stacked(cuts: list[Cut], n: int) -> tuple[sparse.csr_array, Floats]:
    row = np.repeat(np.arange(len(cuts)), [len(cut.values) for cut in cuts])
    entries = np.concatenate([cut.rows * n + cut.columns for cut in cuts])
    values = np.concatenate([cut.values for cut in cuts])
    return sparse.csr_array((values, (row, entries)), shape=(len(cuts), n * n)), np.array([c.level for c in cuts])


def spreading_bound(similarity: Similarity, least: Floats, fiedler: Floats, run: Run, iterations: int = 1_500) -> float:
    """The best bound of so many rounds as help, and as there is time for."""
    import cvxpy as cp

    n, laplacian = similarity.n, similarity.dense_laplacian()
    unit = float(similarity.degree.mean())
    known = list(constraint_cuts(least))
    # Without cuts the solution is the Fiedler vector's outer product, so the first round needs no solver.
    matrix = spread(n) * np.outer(fiedler, fiedler)
    cuts: list[Cut] = []
    history = [0.0]
    for _ in range(_ROUNDS):
        found = list(violated_cuts(matrix))
        if known:
            rows, levels = _stacked(known, n)
            shortfall = (levels - rows @ matrix.ravel()) / np.maximum(np.abs(levels), 1)
            found += [known[k] for k in order_of(-shortfall)[: 4 * n] if shortfall[k] > _VIOLATION]
        has_stalled = len(history) > _PATIENCE + 1 and history[-1] < history[-1 - _PATIENCE] * (1 + _LEAST_GAIN)
        if not found or has_stalled or run.seconds_left <= 0:
            break
        run.step("spreading bound")
        cuts += found
        rows, levels = _stacked(cuts, n)
        scaled = cp.Variable((n, n), PSD=True)  # X/n
        obeyed = rows @ cp.vec(scaled, order="C") >= levels / n
        # X1 = 0 would leave the cone no interior, which slows SCS. A price on 1ᵀX1 does as well.
        objective = cp.sum(cp.multiply(laplacian / unit + 2 / n, scaled))
        problem = cp.Problem(cp.Minimize(objective), [obeyed, cp.trace(scaled) == spread(n) / n])
        try:
            solve_with(problem, "SCS", run, eps_abs=1e-4, eps_rel=1e-4, max_iters=iterations)
        except SolverFailure:
            break
        multipliers = unit * np.clip(np.nan_to_num(obeyed.dual_value), 0, None)
        pulled = (rows.T @ multipliers).reshape(n, n)
        eigenvalue = least_centred_eigenvalue(laplacian - (pulled + pulled.T) / 2)
        rounding = 1e-12 * float(multipliers.sum()) * spread(n)
        history.append(max(history[-1], float(multipliers @ levels) + eigenvalue * spread(n) - rounding))
        matrix = n * scaled.value
        is_loose = rows @ matrix.ravel() - levels > 0.2 * np.maximum(np.abs(levels), 1)
        cuts = [cut for cut, loose in zip(cuts, is_loose, strict=True) if not loose]
    return history[-1]
