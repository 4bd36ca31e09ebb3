"""Expectation propagation (Minka, 2001): a Gaussian that stands for a Gaussian prior times the observations.

Each observation is replaced by a Gaussian factor, its *site*. With one site left out, the rest predict its gap: that
is the *cavity*. The site is then set so that the cavity times the site has the mean and variance of the cavity
times the true likelihood. All sites are updated at once until they settle.

A gap is a sum of independent parts: one that is linear in standard normal weights, and in a large problem the own
noise of each of its two ends. Each part has its own site, and their posteriors are kept independent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from constraints.rules import Floats
from seriation.posterior.observations import Nearness, Observations

_SWEEPS, _STEP, _SETTLED = 30, 0.7, 0.05


class Gaps(NamedTuple):
    """The prior of the observed gaps: ``mean + loadings @ weights``, plus noise of variance ``own`` at each node."""

    mean: Floats
    loadings: Floats
    own: Floats | None = None


class Fit(NamedTuple):
    """The weights have the mean ``weights`` and the precision ``root @ root.T``. ``evidence`` is a logarithm.

    ``cavity`` has the mean and variance of each gap given all the other observations.
    """

    evidence: float
    weights: Floats
    root: Floats
    own_mean: Floats
    own_variance: Floats
    cavity: Floats
    sites: Floats


def propagate(gaps: Gaps, seen: Observations, near: Nearness, start: Fit | None = None) -> Fit:
    """The sites of a fit under a like prior make a good `start`."""
    shape = (2, 1 if gaps.own is None else 3, len(gaps.mean))
    precision, shift = sites = np.zeros(shape) if start is None else start.sites.copy()
    # Sites that all move at once overshoot, but an exact date's does not depend on the others.
    step = np.where((seen.high - seen.low < 3 * np.sqrt(seen.noise)) & (seen.guess == 0) & (shape[1] == 1), 1, _STEP)
    for sweep in range(_SWEEPS):
        mean, variance, fit = _marginals(gaps, seen, sites)
        left = np.maximum(1 - precision * variance, 1e-9)
        part_mean, part_variance = (mean - variance * shift) / left, variance / left
        cavity = np.array([part_mean.sum(axis=0), part_variance.sum(axis=0)])
        likelihood, slope, curvature = seen.likelihood(cavity[0], cavity[1], near)
        # An observation that may be false can add variance. A site of negative precision could make the whole improper.
        curvature = np.clip(curvature, 0, 1 / (cavity[1] + seen.noise))
        misfit = cavity[0] + cavity[1] * slope - mean.sum(axis=0)
        is_settled = (np.abs(misfit) <= _SETTLED * np.sqrt(variance.sum(axis=0) + seen.noise)).all()
        if sweep == _SWEEPS - 1 or (sweep and is_settled):
            break
        left = np.maximum(1 - part_variance * curvature, 1e-9)
        precision += step * (curvature / left - precision)
        shift += step * ((slope + part_mean * curvature) / left - shift)
    widened = 1 + precision * part_variance
    exponent = shift * shift * part_variance + 2 * shift * part_mean - precision * part_mean**2
    evidence = fit.evidence + likelihood.sum() - (exponent / widened - np.log(widened)).sum() / 2
    return fit._replace(evidence=float(evidence), cavity=cavity)


def _marginals(gaps: Gaps, seen: Observations, sites: Floats) -> tuple[Floats, Floats, Fit]:
    """The mean and variance of each part of each gap, under the prior times the sites."""
    (precision, shift), loadings = sites, gaps.loadings
    weighted = loadings * np.sqrt(precision[0])[:, None]
    root = cholesky(np.eye(loadings.shape[1]) + weighted.T @ weighted, lower=True, check_finite=False)
    whitened = solve_triangular(root, loadings.T, lower=True, check_finite=False)
    pull = shift[0] - precision[0] * gaps.mean
    weights = solve_triangular(root, whitened @ pull, lower=True, trans="T", check_finite=False)
    mean, variance = [gaps.mean + loadings @ weights], [np.einsum("ij,ij->j", whitened, whitened)]
    log_mass, own_mean, own_variance = -np.log(root.diagonal()).sum(), np.zeros(0), np.zeros(0)
    if gaps.own is not None:
        ends, nodes = np.r_[seen.later, seen.earlier], len(gaps.own)
        narrowed = 1 + gaps.own * np.bincount(ends, precision[1:].ravel(), nodes)
        own_variance = gaps.own / narrowed
        own_mean = own_variance * np.bincount(ends, np.r_[shift[1], -shift[2]], nodes)
        mean += [own_mean[seen.later], -own_mean[seen.earlier]]
        variance += [own_variance[seen.later], own_variance[seen.earlier]]
        log_mass -= np.log(narrowed).sum() / 2
    log_mass += (np.vdot(shift, mean) + gaps.mean @ (shift[0] - precision[0] * mean[0])) / 2
    return np.array(mean), np.array(variance), Fit(log_mass, weights, root, own_mean, own_variance, np.zeros(0), sites)
