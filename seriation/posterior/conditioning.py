"""The posterior under one setting of the prior: its mean, and draws from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, solve_triangular

from constraints.rules import Floats
from constraints.search import difference_matrix
from seriation.posterior.observations import Observations
from seriation.posterior.prior import Prior, Setting
from seriation.posterior.propagation import Fit, Gaps

WORK = 1.5e8
"""The most observations times squared weights, which is about the cost of one sweep."""
_RANKS = (30, 150)


class Conditioning(ABC):
    """How the observed gaps depend on standard normal weights, and how all the times then follow from those."""

    def __init__(self, prior: Prior, seen: Observations) -> None:
        self.prior, self.seen = prior, seen
        self.differences = sparse.csr_array(difference_matrix(seen.earlier, seen.later, prior.nodes))

    @staticmethod
    def of(prior: Prior, seen: Observations) -> Conditioning:
        size = min(len(seen), len(np.union1d(seen.earlier, seen.later)))
        return (_Full if len(seen) * size**2 <= WORK else _LowRank)(prior, seen)

    @abstractmethod
    def gaps(self, setting: Setting) -> Gaps: ...

    @abstractmethod
    def mean(self, setting: Setting, fit: Fit) -> Floats:
        """Of each node's time."""

    @abstractmethod
    def draws(self, setting: Setting, fit: Fit, count: int, rng: np.random.Generator) -> Floats:
        """A column of times for each draw."""

    @staticmethod
    def _weights(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
        normals = rng.standard_normal((len(fit.weights), count))
        return fit.weights[:, None] + solve_triangular(fit.root, normals, lower=True, trans="T")


class _Full(Conditioning):
    """The whole model. The weights are the observed gaps or the times at their ends, whichever are fewer, whitened."""

    @cached_property
    def _ends(self) -> Floats:
        return np.union1d(self.seen.earlier, self.seen.later)

    @cached_property
    def _picker(self) -> sparse.csr_array:
        is_fewer = len(self.seen) <= len(self._ends)
        return self.differences if is_fewer else sparse.eye_array(self.prior.nodes, format="csr")[self._ends]

    @cached_property
    def _picked_basis(self) -> Floats:
        return self._picker @ self.prior.basis

    @cached_property
    def _dense_picker(self) -> Floats:
        return self._picker[:, self._ends].toarray()

    def _root(self, setting: Setting) -> Floats:
        own = self._dense_picker * np.sqrt(self.prior.own(setting)[self._ends])
        shared = self._picked_basis * self.prior.scales(setting)
        covariance = shared @ shared.T + own @ own.T
        # Observations that repeat or close a cycle make it singular.
        return cholesky(covariance + 1e-9 * np.eye(len(covariance)), lower=True, check_finite=False)

    def gaps(self, setting: Setting) -> Gaps:
        root = self._root(setting)
        loadings = root if self._picker is self.differences else self.differences[:, self._ends] @ root
        return Gaps(self.differences @ self.prior.mean(setting), loadings)

    def _following(self, setting: Setting, root: Floats, weights: Floats) -> Floats:
        """How far all the times are expected to move, for each column of weights."""
        pull, prior = solve_triangular(root, weights, lower=True, trans="T"), self.prior
        shared = prior.basis @ (prior.scales(setting)[:, None] ** 2 * (self._picked_basis.T @ pull))
        return shared + prior.own(setting)[:, None] * (self._picker.T @ pull)

    def mean(self, setting: Setting, fit: Fit) -> Floats:
        return self.prior.mean(setting) + self._following(setting, self._root(setting), fit.weights[:, None])[:, 0]

    def draws(self, setting: Setting, fit: Fit, count: int, rng: np.random.Generator) -> Floats:
        """A draw from the prior, with its own weights exchanged for some from the posterior (Matheron's rule)."""
        prior, root, scales = self.prior, self._root(setting), self.prior.scales(setting)
        free = prior.basis @ (scales[:, None] * rng.standard_normal((len(scales), count)))
        free += np.sqrt(prior.own(setting))[:, None] * rng.standard_normal(free.shape)
        change = self._weights(fit, count, rng) - solve_triangular(root, self._picker @ free, lower=True)
        return prior.mean(setting)[:, None] + free + self._following(setting, root, change)


class _LowRank(Conditioning):
    """The weights are those of the leading columns of the basis. What the rest add counts as each item's own noise."""

    @cached_property
    def _basis(self) -> Floats:
        lead = self.prior.basis.shape[1] - self.prior.likeness.factor.shape[1]
        return self.prior.basis[:, : lead + int(np.clip(np.sqrt(WORK / len(self.seen)), *_RANKS))]

    @cached_property
    def _rest(self) -> Floats:
        return (self.prior.basis[:, self._basis.shape[1] :] ** 2).sum(axis=1)

    def _scales(self, setting: Setting) -> Floats:
        return self.prior.scales(setting)[: self._basis.shape[1]]

    def gaps(self, setting: Setting) -> Gaps:
        own = self.prior.own(setting) + self.prior.scales(setting)[-1] ** 2 * self._rest
        loadings = (self.differences @ self._basis) * self._scales(setting)
        return Gaps(self.differences @ self.prior.mean(setting), loadings, own)

    def mean(self, setting: Setting, fit: Fit) -> Floats:
        return self.prior.mean(setting) + self._basis @ (self._scales(setting) * fit.weights) + fit.own_mean

    def draws(self, setting: Setting, fit: Fit, count: int, rng: np.random.Generator) -> Floats:
        times = self._basis @ (self._scales(setting)[:, None] * self._weights(fit, count, rng))
        times += np.sqrt(fit.own_variance)[:, None] * rng.standard_normal(times.shape)
        return times + (self.prior.mean(setting) + fit.own_mean)[:, None]
