"""Bradley-Terry as a logistic regression on the single games, with covariates and sandwich errors.

With H for the curvature of the log posterior, the covariance is H⁻¹(M + Λ)H⁻¹. M is the scatter of the slopes that
single games or whole clusters contribute, and Λ the prior's precision. So the errors hold although draws count as half
a win and the games of a cluster agree, and they are the posterior's own where the model is right.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import cg
from scipy.special import expit, ndtri, stdtrit

from constraints.rules import Floats, Ints
from ranking.model.design import Design
from seriation.core.run import Run

DENSE_ITEMS = 2_500
"""Beyond so many, each strength's error is found as if those of its opponents were known."""
_EFFECT_DEVIATION = 10.0
"""Of the prior on the log odds that a covariate's typical value adds. It only keeps a perfect predictor finite."""
_PSEUDO_INFORMATION = 2.0
"""That of eight even games. A few games, or an unbeaten run, cannot tell their own scatter, so the model's is used."""
_UNKNOWN_DEVIATION = 5.0
_ENOUGH_CLUSTERS = 10


class Errors(NamedTuple):
    """The standard ``deviation`` of each strength and effect, and the strengths' ``covariance`` unless they are many.

    ``freedom`` is that of Student's t.
    """

    deviation: Floats
    covariance: Floats | None = None
    freedom: float = np.inf

    def reach(self, level: float) -> float:
        """How many deviations an interval spans on each side."""
        return float(ndtri((1 + level) / 2) if np.isinf(self.freedom) else stdtrit(self.freedom, (1 + level) / 2))


@dataclass(frozen=True, eq=False)
class Regression:
    """``point`` is the posterior mode, under centred normal priors of the precisions ``prior``.

    ``groups`` are the connected sets of items, in each of which the strengths sum to zero.
    """

    design: Design
    prior: Floats
    groups: Ints
    point: Floats

    @classmethod
    def fit(cls, design: Design, prior: Floats, groups: Ints, start: Floats, run: Run) -> Regression:
        """`prior` is that of the strengths. `start` may leave out effects."""
        typical = design.count @ design.covariates**2 / max(design.count.sum(), 1e-300)
        prior = np.r_[prior, np.maximum(typical, 1e-300) / _EFFECT_DEVIATION**2]
        fit = cls(design, prior, groups, np.pad(start, (0, len(prior) - len(start))))
        for _ in range(60):
            run.step("Bradley-Terry")
            step, earlier = fit.solve(fit.slope), fit
            # The slope along the step falls as we go. Past twice the distance to its zero, we would lose height.
            while (fit := earlier.at(earlier.point + step)).slope @ step < -0.5 * abs(earlier.slope @ step) - 1e-12:
                step = step / 2
            if np.abs(design.log_odds(step)).max(initial=0) < 1e-4 or run.is_out_of_time():
                break
        return fit

    def at(self, point: Floats) -> Regression:
        return Regression(self.design, self.prior, self.groups, point)

    @property
    def strength(self) -> Floats:
        return self.point[: self.design.n]

    @property
    def effects(self) -> Floats:
        return self.point[self.design.n :]

    @cached_property
    def _chance(self) -> Floats:
        return expit(self.design.log_odds(self.point))

    @cached_property
    def surprise(self) -> Floats:
        return self.design.share - self._chance

    @cached_property
    def _information(self) -> Floats:
        return self.design.count * self._chance * (1 - self._chance)

    @cached_property
    def slope(self) -> Floats:
        return self.design.totals(self.design.count * self.surprise) - self.prior * self.point

    @cached_property
    def curvature(self) -> Any:
        return self.design.products(self._information) + sparse.diags_array(self.prior)

    @cached_property
    def _factor(self) -> Any:
        """Shifting a whole group changes no game, so that direction is stiffened, and left out of every solution."""
        dense, n = self.curvature.toarray(), self.design.n
        stiffness = np.bincount(self.groups, dense.diagonal()[:n]) / np.bincount(self.groups) ** 2
        dense[:n, :n] += (self.groups[:, None] == self.groups) * stiffness[self.groups]
        return linalg.cho_factor(dense, check_finite=False)

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ times a vector, or for few items a matrix, with each group's strengths centred."""
        if self.design.n <= DENSE_ITEMS:
            found = linalg.cho_solve(self._factor, right, check_finite=False)
        else:
            scaling = sparse.diags_array(1 / self.curvature.diagonal())
            found = cg(self.curvature, right, rtol=1e-6, maxiter=1_000, M=scaling)[0]
        n, sizes = self.design.n, np.bincount(self.groups)
        found[:n] -= (sparse.csr_array((1 / sizes[self.groups], (self.groups, np.arange(n)))) @ found[:n])[self.groups]
        return found

    @cached_property
    def errors(self) -> Errors:
        design, n = self.design, self.design.n
        alone, by_cluster, freedom, met = self._scatter()
        alone += sparse.diags_array(self.prior)
        covariance = None
        if n <= DENSE_ITEMS:
            inverse = self.solve(np.eye(len(self.point)))
            whole = inverse @ (alone + by_cluster.T @ by_cluster).toarray() @ inverse.T
            variance, covariance, independent = whole.diagonal().copy(), whole[:n, :n], inverse.diagonal()[:n]
        else:
            variance = (alone.diagonal() + (by_cluster * by_cluster).sum(axis=0)) / self.curvature.diagonal() ** 2
            independent = 1 / self.curvature.diagonal()[:n]
            for k in range(n, len(self.point)):
                column = self.solve(1.0 * (np.arange(len(self.point)) == k))
                variance[k] = column @ (alone @ column) + np.sum((by_cluster @ column) ** 2)
        if met is not None:
            variance[:n] += (shortfall := _shortfall(variance[:n], independent, met))
            covariance = None if covariance is None else covariance + np.diag(shortfall)
        variance[:n][design.per_item(design.count) == 0] = _UNKNOWN_DEVIATION**2
        return Errors(np.sqrt(np.maximum(variance, 0)), covariance, freedom)

    def _scatter(self) -> tuple[Any, Any, float, Floats | None]:
        """M as a matrix plus the square of another, which has a row for each cluster.

        Then come the degrees of freedom, and the number of clusters that each item is in.
        """
        design = self.design

        def least(values: Floats) -> Floats:
            return np.minimum(values[design.winner], values[design.loser])

        modelled = 1 / (1 + least(design.per_item(self._information)) / _PSEUDO_INFORMATION)
        if design.cluster is None or design.copies is None:
            weights = modelled * self._information + (1 - modelled) * design.count * self.surprise**2
            return design.products(weights), sparse.csr_array((0, len(self.point))), np.inf, None
        # The slopes sum to zero, so G clusters show (G − 1)/G of their scatter, and one alone shows none.
        cluster, copies = np.tile(design.cluster, 2), np.maximum(design.copies, 1e-300)
        is_in = (
            sparse.csr_array(
                (np.tile(design.count, 2), (cluster, np.r_[design.winner, design.loser])), (len(copies), design.n)
            )
            > 0
        )
        met, total = np.maximum(copies @ is_in, 1), max(copies.sum(), 1)
        modelled = np.maximum(modelled, 1 / least(met) ** 2)
        slopes = np.sqrt((1 - modelled) / copies[design.cluster]) * design.count * self.surprise
        counts = np.maximum(np.pad(met, (0, len(self.effects)), constant_values=total), 2)
        by_cluster = design.totals_by(design.cluster, slopes) @ sparse.diags_array(np.sqrt(counts / (counts - 1)))
        return design.products(modelled * self._information), by_cluster, total - 1 if total >= 2 else np.inf, met


def _shortfall(variance: Floats, independent: Floats, met: Floats) -> Floats:
    """An item in a few clusters cannot show how much its strength varies between them, so it borrows that."""
    if not (is_known := met >= _ENOUGH_CLUSTERS).any():
        return np.zeros(len(met))
    between = max(0.0, float(np.median((met * (variance - independent))[is_known])))
    return np.where(is_known, 0, np.maximum(independent + between / met - variance, 0))
