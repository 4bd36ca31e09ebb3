"""From strengths to the chances of a win, a draw and a loss."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from constraints.rules import Floats


def _closeness(log_odds: Floats) -> Floats:
    return np.sqrt(expit(log_odds) * expit(-log_odds))


def fitted_draws(log_odds: Floats, games: Floats, drawn: float) -> float:
    """Davidson's ν, for which the odds of a draw are ν√(p(1 − p)): the one that expects so many `drawn`."""
    from scipy.optimize import brentq

    total, closeness = games.sum(), _closeness(np.clip(log_odds, -30, 30))
    if drawn <= 1e-9 * total:
        return 0.0
    # Even if every game so far was drawn, the next need not be.
    drawn = min(drawn, total * (1 - 0.5 / (min(total, 1e9) + 1)))
    return float(np.exp(brentq(lambda power: games @ expit(power + np.log(closeness)) - drawn, -60, 60)))


def chances(log_odds: Floats, draws: float) -> Floats:
    """`log_odds` are those of a win against a loss."""
    odds = np.column_stack([expit(log_odds), draws * _closeness(log_odds), expit(-log_odds)])
    return odds / odds.sum(axis=1, keepdims=True)
