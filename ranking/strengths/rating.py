"""Strengths that move with time, fitted to dates, grounds and margins.

Each strength is an Ornstein-Uhlenbeck process, and the home advantage a random walk. A game's margin is the gap in
strength, plus that advantage, plus normal noise. With no margin, only its sign is seen.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, ndtri

from constraints.rules import Floats, Ints
from ranking.model.schedule import Schedule
from ranking.strengths.filtering import Settings, follow
from ranking.strengths.forecast import chances, fitted_draws
from ranking.strengths.smoothing import smoothed
from seriation.core.run import Run

_FITTED_GAMES = 300_000
_PRIOR_DEVIATION = 3.0
"""Of the logarithm of each setting, around its first guess."""
_LOGITS_PER_PROBIT = 1.7
_CALIBRATION_PRIOR = 10.0
_CLEARLY = 1.5
"""In standard errors."""


class _Trial(NamedTuple):
    """The filter's last ``state``, and the log loss of its forecast of each recent game."""

    games: Schedule
    settings: Settings
    state: Floats
    calibration: Floats
    draws: float
    losses: Floats

    @classmethod
    def of(cls, games: Schedule, n: int, has_margins: bool, run: Run) -> _Trial:
        settings = _likeliest_settings(recent := games.latest(_FITTED_GAMES), n, has_margins, run)
        state, trace = _followed(games, settings, n)
        features, wins = np.column_stack([trace[-_FITTED_GAMES:, 0], recent.ground]), recent.weight * recent.share
        odds = features @ (calibration := _calibrated(features, wins))
        draws = fitted_draws(odds, recent.weight, float(recent.weight @ (1 - recent.share)))
        return cls(games, settings, state, calibration, draws, wins * np.logaddexp(0, -odds))


@dataclass(frozen=True, eq=False)
class Rating:
    """``mean`` and ``variance`` are as of the last date, and end with a newcomer's. ``unit`` makes them readable.

    The log-odds of a win are ``calibration`` times the expected gap, in standard deviations, and the ground. ``course``
    has each item and its strength, for every day on which it played.
    """

    games: Schedule
    settings: Settings
    mean: Floats
    variance: Floats
    home: float
    unit: float
    calibration: Floats
    draws: float
    course: tuple[Ints, Floats]
    has_margins: bool

    @classmethod
    def fit(cls, games: Schedule, n: int, typical_margin: float, run: Run) -> Rating:
        """The margins are left out if the wins alone forecast clearly better."""
        trial = _Trial.of(games, n, bool(typical_margin), run)
        if typical_margin:
            rival = _Trial.of(games._replace(lead=np.full(len(games.a), np.nan)), n, False, run)
            gains = trial.losses - rival.losses
            if gains.sum() > _CLEARLY * np.sqrt(gains @ gains):
                trial, typical_margin = rival, 0.0
        games, settings, state = trial.games, trial.settings, trial.state
        item, _, strength, precision = smoothed(games, settings, n, run)
        last = np.flatnonzero(np.diff(item, append=n + 1))
        state[item[last], 0] = strength[last]
        if not np.ptp(games.day):
            state[item, 1] = 1 / precision
        mean, variance = _later(state[:n, 0], state[:n, 1], games.day[-1] - state[:n, 2], settings)
        mean, variance, unit = (
            np.append(mean, 0),
            np.append(variance, settings.spread),
            typical_margin or _LOGITS_PER_PROBIT,
        )
        return cls(
            games,
            settings,
            mean,
            variance,
            state[n, 0],
            unit,
            trial.calibration,
            trial.draws,
            (item, strength),
            bool(typical_margin),
        )

    @property
    def strength(self) -> Floats:
        return self.unit * self.mean[:-1]

    @property
    def deviation(self) -> Floats:
        return self.unit * np.sqrt(self.variance[:-1])

    def log_odds(self) -> tuple[Floats, Floats]:
        """The strengths' means and variances, scaled so that a gap between typical items is the log odds of a win."""
        scale = self.calibration[0] / np.sqrt(2 * np.median(self.variance[:-1]) + self.settings.noise)
        return scale * self.mean[:-1], scale**2 * self.variance[:-1]

    def forecast(self, a: Ints, b: Ints, ground: Floats, day: Floats) -> Floats:
        ahead = np.fmax(day - self.games.day[-1], 0) if np.ptp(self.games.day) else 0 * ground
        (own, own_doubt), (other, doubt) = (
            _later(self.mean[k], self.variance[k], ahead, self.settings) for k in (a, b)
        )
        gap = (own - other + ground * self.home) / np.sqrt(own_doubt + doubt + self.settings.noise)
        return chances(np.column_stack([gap, ground]) @ self.calibration, self.draws)

    def histories(self, items: Iterable[int]) -> list[tuple[Floats, Floats, Floats]]:
        """For each item: the days on which it played, and its mean and deviation then, in the light of all games."""
        games, found = self.games, []
        trace = _followed(games, self.settings, len(self.mean) - 1)[1]
        for item in items:
            rows = np.flatnonzero((games.a == item) | (games.b == item))
            rows = rows[np.diff(games.day[rows], append=np.inf) > 0]
            day = games.day[rows]
            mean = self.course[1][self.course[0] == item]
            variance = np.where(games.a[rows] == item, trace[rows, 1], trace[rows, 2])
            next_variance = _later(mean[:-1], variance[:-1], np.diff(day), self.settings)[1]
            gain = variance[:-1] * np.exp(-np.diff(day) / self.settings.memory) / next_variance
            for k in reversed(range(len(rows) - 1)):  # Rauch, Tung and Striebel's smoother.
                variance[k] += gain[k] ** 2 * (variance[k + 1] - next_variance[k])
            if not len(day) or day[-1] < games.day[-1]:
                day, mean, variance = (
                    np.r_[day, games.day[-1]],
                    np.r_[mean, self.mean[item]],
                    np.r_[variance, self.variance[item]],
                )
            found.append((day, self.unit * mean, self.unit * np.sqrt(variance)))
        return found


def _later(mean: Floats, variance: Floats, days: Floats, settings: Settings) -> tuple[Floats, Floats]:
    kept = np.exp(-days / settings.memory)
    return kept * mean, settings.spread + kept**2 * (variance - settings.spread)


def _followed(games: Schedule, settings: Settings, n: int) -> tuple[Floats, Floats]:
    state, trace = np.zeros((n + 1, 3)), np.zeros((len(games.a), 3))
    follow(games, settings, state, trace)
    return state, trace


def _likeliest_settings(games: Schedule, n: int, has_margins: bool, run: Run) -> Settings:
    is_dated, memory = bool(np.ptp(games.day)), min(3_000, 4 * np.ptp(games.day) or np.inf)
    guess = np.log([0.1, memory, 0.8 if has_margins else 1, 3e-4 / memory])
    # Without margins, nothing but the noise sets the scale.
    free = np.flatnonzero([True, is_dated, has_margins, is_dated and bool(games.ground.any())])
    drawn = float(ndtri(0.5 + np.clip(np.average(1 - games.share, weights=games.weight), 1e-6, 0.99) / 2))
    state, no_trace, size = np.zeros((n + 1, 3)), np.zeros((0, 3)), float(games.weight.sum())

    def settings_at(steps: Floats) -> Settings:
        spread, memory, noise, drift = np.exp(guess + np.bincount(free, steps, 4)).tolist()
        return Settings(spread, memory, noise, drift, drawn * float(np.sqrt(noise + 2 * spread)))

    def cost(steps: Floats) -> float:
        surprise = steps @ steps / (2 * _PRIOR_DEVIATION**2) - follow(games, settings_at(steps), state, no_trace)
        return float(surprise / np.sqrt(1 + size))

    def check_clock(_: Any) -> None:
        run.step("fitting the ratings")
        if run.is_out_of_time():
            raise StopIteration

    options = {"maxiter": 40, "eps": 1e-5, "ftol": 1e-8}
    bounds = [(-9, 9)] * len(free)
    return settings_at(minimize(cost, 0.0 * free, bounds=bounds, callback=check_clock, options=options).x)


def _calibrated(features: Floats, wins: Floats) -> Floats:
    """The logistic regression of the wins on what was expected before each, pulled towards the model's own answer."""
    guess = np.array([_LOGITS_PER_PROBIT, 0])

    def cost(point: Floats) -> tuple[float, Floats]:
        odds, pull = features @ point, _CALIBRATION_PRIOR * (point - guess)
        return wins @ np.logaddexp(0, -odds) + pull @ (point - guess) / 2, pull - (wins * expit(-odds)) @ features

    return minimize(cost, guess, jac=True, bounds=[(0.1, None), (None, None)]).x
