"""How like items move together: the covariance K of the errors in the data's own order.

K is the mean of three kernels on the rows, since no one of them suits all tables: a linear one, which lets features
be weighted anew; an exponential one in the distance, which is local; and the smooth modes of the graph of near
neighbours, which follow a curved gradient. It is computed on landmarks and interpolated to any other rows.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from constraints.rules import Floats, Ints, Mask, order_of
from seriation.model.measures.neighbours import REACH, Neighbours
from seriation.model.points import Points

LANDMARKS = 1_000
_RANK = 200
"""Of K, when the items are more than the landmarks."""
_GRAPH_SHIFT = 0.05
"""Modes of the graph with an eigenvalue below this count alike, so that one nearly cut-off cluster cannot fill K."""
_RIDGE, _STRANGE = 0.05, 1.15
_BLOCK = 4_000


class Likeness:
    """`centre` is the standardised order of the items."""

    def __init__(self, points: Points, centre: Floats) -> None:
        self.points, self.of_new, self.centre, n = points.rows, points.of_new, centre, len(centre)
        self.landmarks: Ints = order_of(centre)[np.linspace(0, n - 1, min(n, LANDMARKS)).round().astype(int)]
        self._marks = self.points[self.landmarks]

    def _products(self, points: Any) -> Floats:
        marks = self._marks
        if sparse.issparse(marks) and marks.nnz > 0.02 * marks.shape[0] * marks.shape[1] and marks.shape[1] < 5_000:
            return (points.toarray() if sparse.issparse(points) else points) @ marks.toarray().T
        products = points @ marks.T
        return products.toarray() if sparse.issparse(products) else products

    def distances(self, points: Any) -> Floats:
        """From each of some points to each landmark."""
        own, theirs = ((rows * rows).sum(axis=1) for rows in (points, self._marks))
        squares = own[:, None] + theirs - 2 * self._products(points)
        # The root would turn a rounding error between identical rows into a distance.
        return np.sqrt(np.where(squares > 1e-12 * theirs.max(), squares, 0))

    @cached_property
    def _distances(self) -> Floats:
        return self.distances(self._marks)

    @cached_property
    def _typical_distance(self) -> float:
        return float(np.median(apart)) if len(apart := self._distances[self._distances > 0]) else 1.0

    @cached_property
    def _graph(self) -> Floats:
        distances = self._distances
        closeness = 2 * self._typical_distance + distances.max() - distances
        if sparse.issparse(self.points):
            closeness *= self._products(self._marks) > 0  # Rows that share nothing are no neighbours.
        np.fill_diagonal(closeness, 0)
        return Neighbours.by_similarity(closeness).similarity(REACH / 2)

    @cached_property
    def misfit(self) -> float:
        """How badly the order accounts for the rows, from 0 to about 1, as the geometric mean of two signs.

        Locally, it is how much farther apart near neighbours stand than they need to, as a share of what chance
        gives. Globally, it is 1 less the rank correlation between the rows' distances and their gaps in the order.
        """
        graph, centre = self._graph, self.centre[self.landmarks]
        gaps, some = (centre[:, None] - centre) ** 2, slice(None, None, 1 + len(centre) // 200)
        pairs = [matrix[some, some][np.triu_indices(len(centre[some]), 1)] for matrix in (self._distances, gaps)]
        if not graph.any() or min(map(np.ptp, pairs)) == 0:
            return 1.0
        excess = np.vdot(graph, gaps) - np.vdot(np.sort(graph)[:, :0:-1], np.sort(gaps)[:, 1:])
        correlation = np.corrcoef([pd.Series(values).rank() for values in pairs])[0, 1]
        return float(np.sqrt(np.sqrt(max(excess, 0) / graph.sum() / 2) * max(1 - correlation, 0)))

    @cached_property
    def factor(self) -> Floats:
        """F, with FFᵀ = K and a mean variance of 1 at most. The weightiest columns come first."""
        degree = self._graph.sum(axis=1)
        # An item that is near to nothing gets a loop to itself, or its variance would swamp all the rest.
        graph = self._graph + np.diag(np.maximum((degree.mean() or 1.0) / 4 - degree, 0))
        root = np.sqrt(graph.sum(axis=1))
        smoothing = linalg.inv((1 + _GRAPH_SHIFT) * np.eye(len(root)) - graph / np.outer(root, root)) / root
        kernels = (
            self._products(self._marks),
            np.exp(-self._distances / self._typical_distance),
            smoothing.T @ smoothing,
        )
        variances, modes = linalg.eigh(sum(map(_standardised, kernels)) / 3, driver="evd")
        factor = (modes * np.sqrt(np.maximum(variances, 0)))[:, ::-1]
        if len(self.landmarks) == len(self.centre):
            return factor[order_of(self.landmarks)]
        everyone = self._interpolated(factor[:, :_RANK])
        everyone[self.landmarks] = factor[:, :_RANK]
        return everyone

    @cached_property
    def unexplained(self) -> Floats:
        """The variance of each item that is left out of the factor, which counts as its own."""
        variance = np.einsum("ij,ij->i", self.factor, self.factor)
        return np.full(len(variance), max(0.0, 1 - variance.mean()))

    def _interpolated(self, values: Floats) -> Floats:
        """From values at the landmarks to those at all the items, by kernel regression."""
        kernel = 1 + np.exp(-self._distances / self._typical_distance) + _RIDGE * np.eye(len(values))
        weights, starts = linalg.solve(kernel, values, assume_a="sym"), range(0, len(self.centre), _BLOCK)
        near = (1 + np.exp(-self.distances(self.points[k : k + _BLOCK]) / self._typical_distance) for k in starts)
        return np.concatenate([block @ weights for block in near])

    @cached_property
    def distances_to_others(self) -> Floats:
        """Between the landmarks, with each one farthest from itself."""
        return self._distances + np.diag(np.full(len(self.landmarks), self._distances.max() + 1))

    def is_strange(self, points: Any) -> Mask:
        """Which points are farther from every landmark than nearly any landmark is from the next."""
        is_empty = points.sum(axis=1) == 0 if sparse.issparse(points) else False
        usual = np.quantile(self.distances_to_others.min(axis=1), 0.95)
        return is_empty | (self.distances(points).min(axis=1) > _STRANGE * usual)


def _standardised(kernel: Floats) -> Floats:
    """Centred, since moving all items together changes no order, and with a mean variance of 1."""
    centred = kernel - kernel.mean(axis=0) - kernel.mean(axis=1)[:, None] + kernel.mean()
    variance = centred.diagonal().mean()
    return centred / variance if variance > 1e-12 * np.abs(kernel).max() else 0 * centred
