"""The classical methods, each giving a strength for every item of one connected group. All are sparse."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, cg, lgmres
from scipy.special import expit

from constraints.rules import Floats
from ranking.model.pairs import Pairs
from seriation.core.run import Run
from seriation.model.similarity import Stored
from seriation.spectral.laplacian import Laplacian

_WEAK_PRIOR_DEVIATION = 5.0
_ADDED_SHARE = 0.05
_DIRECT_ITEMS = 1_500


class Logistic(NamedTuple):
    """Bradley-Terry log-strengths, the curvature of the log posterior in each, and the precision of their prior."""

    strength: Floats
    precision: Floats
    prior: float


def point_score(pairs: Pairs, run: Run) -> Floats:
    """Σ_k C_ik: wins less losses, with the matches against one opponent averaged."""
    return pairs.point_scores()


def least_squares(pairs: Pairs, run: Run) -> Floats:
    """The centred s that minimises Σ (s_i − s_j − outcome)² over single comparisons."""
    return _differences_fitted(pairs, pairs.net / pairs.meetings, run)


def _differences_fitted(pairs: Pairs, target: Floats, run: Run) -> Floats:
    graph = Stored(pairs.both_ways(pairs.meetings, pairs.meetings))
    return Laplacian(graph, run).solve(pairs.totals(target * pairs.meetings, -target * pairs.meetings))


def is_irreducible(pairs: Pairs) -> bool:
    """Whether every set of items has taken a win or a draw from the rest, and given one."""
    graph = pairs.both_ways(pairs.meetings + pairs.net, pairs.meetings - pairs.net)
    return bool(connected_components(graph, connection="strong")[0] == 1)


def rank_centrality(pairs: Pairs, run: Run) -> Floats:
    """The log of the stationary distribution of a walk that steps to an opponent as often as that one wins.

    See Negahban, Oh and Shah (2012).
    """
    share = (1 + pairs.net / pairs.meetings) / 2
    smoothed = _ADDED_SHARE + (1 - 2 * _ADDED_SHARE) * share
    if not is_irreducible(pairs):
        share = smoothed
        run.notes.add(
            "Some items are unbeaten or winless, alone or as a set, which would trap the walk. "
            f"So each side of each pair was given {_ADDED_SHARE:.0%} of its comparisons."
        )
    # The distribution can span hundreds of orders of magnitude, so we solve for its ratio to a first guess.
    guess = _differences_fitted(pairs, np.log(smoothed / (1 - smoothed)), run)
    lead = np.clip(guess[pairs.a] - guess[pairs.b], -30, 30)
    inflow = pairs.both_ways(share * np.exp(-lead), (1 - share) * np.exp(lead))
    balance = sparse.eye_array(pairs.n) - sparse.diags_array(1 / pairs.totals(1 - share, share)) @ inflow
    ones = np.ones(pairs.n)
    if pairs.n <= _DIRECT_ITEMS:
        ratio = np.linalg.solve(balance.toarray() + 1 / pairs.n, ones)
    else:
        operator = LinearOperator(balance.shape, lambda x: balance @ x + x.mean(), dtype=float)
        ratio, unfinished = lgmres(operator, ones, ones, rtol=1e-10, maxiter=100)
        if unfinished:
            run.notes.warn("Rank Centrality did not converge, so its strengths are approximate.")
    strength = guess + np.log(np.maximum(ratio, 1e-14 * ratio.max()))
    return strength - strength.mean()


def bradley_terry(pairs: Pairs, run: Run) -> Floats:
    """The log-strengths s that make P(i beats j) = 1/(1 + exp(s_j − s_i)) likeliest. A draw is half a win."""
    return likeliest_logistic(pairs, run).strength


def likeliest_logistic(pairs: Pairs, run: Run) -> Logistic:
    if is_irreducible(pairs):
        return fit_logistic(pairs, 1e-9 * float(pairs.meetings.mean()), run)
    run.notes.add(
        "Some items are unbeaten or winless, alone or as a set, so the likeliest strengths are infinite. A normal "
        f"prior with standard deviation {_WEAK_PRIOR_DEVIATION:g} on the log-strengths keeps them finite."
    )
    return fit_logistic(pairs, _WEAK_PRIOR_DEVIATION**-2, run)


def fit_logistic(
    pairs: Pairs, prior: float, run: Run, start: Floats | None = None, tolerance: float = 1e-8
) -> Logistic:
    """The posterior mode under a centred normal prior of precision `prior`, by damped Newton steps."""
    strength = np.zeros(pairs.n) if start is None else start
    won = (pairs.meetings + pairs.net) / 2

    def slope_at(point: Floats) -> tuple[Floats, Floats]:
        chance = expit(point[pairs.a] - point[pairs.b])
        surprise = won - pairs.meetings * chance
        return pairs.totals(surprise, -surprise) - prior * point, pairs.meetings * chance * (1 - chance)

    slope, curvature = slope_at(strength)
    for _ in range(100):
        run.step("Bradley-Terry")
        precision = pairs.totals(curvature, curvature) + prior
        step = _newton_step(pairs.upper(curvature), precision, slope)
        step -= step.mean()
        # The slope along the step falls as we go. Past twice the distance to its zero, we would lose height.
        for _ in range(30):
            new_slope, new_curvature = slope_at(strength + step)
            if new_slope @ step >= -0.5 * (slope @ step) or np.abs(step).max() < tolerance:
                break
            step /= 2
        strength, slope, curvature = strength + step, new_slope, new_curvature
        if np.abs(step).max() < tolerance or run.is_out_of_time():
            break
    return Logistic(strength, precision, prior)


def _newton_step(upper: sparse.csr_array, diagonal: Floats, slope: Floats) -> Floats:
    if len(diagonal) <= 150:
        hessian = np.diag(diagonal) - (upper + upper.T).toarray() + diagonal.mean() / len(diagonal)
        return np.linalg.solve(hessian, slope)
    lower = upper.T
    hessian = LinearOperator(upper.shape, lambda x: diagonal * x - upper @ x - lower @ x, dtype=float)
    return cg(hessian, slope, rtol=1e-3, maxiter=500, M=sparse.diags_array(1 / diagonal))[0]
