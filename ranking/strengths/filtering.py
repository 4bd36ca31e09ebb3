"""The compiled filter behind `rating`, which follows each strength's mean and variance from game to game."""

from __future__ import annotations

import math
from typing import NamedTuple

from constraints.rules import Floats
from ranking.model.schedule import Schedule
from seriation.core.compiling import compiled_in_place

HOME_VARIANCE = 0.1
_FAR = 12.0


class Settings(NamedTuple):
    """Strengths have the variance ``spread``, and forget their past in about ``memory`` days.

    A game adds ``noise`` to their difference, and is drawn if that ends within ±``drawn``. The variance of the home
    advantage grows by ``drift`` a day.
    """

    spread: float
    memory: float
    noise: float
    drift: float
    drawn: float


@compiled_in_place
def _between(low: float, high: float) -> tuple[float, float, float]:
    """For a standard normal: log P(low < x < high), its mean in there, and how much of its variance that removes."""
    sign = 1.0 if low + high > 0 else -1.0
    low, high = min(sign * low, sign * high), max(sign * low, sign * high)
    excess = max(0.0, low - _FAR)
    low, high = low - excess, min(high - excess, 3 * _FAR)
    chance = (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) / 2
    at_low = math.exp(-low * low / 2) / math.sqrt(2 * math.pi) / chance
    at_high = math.exp(-high * high / 2) / math.sqrt(2 * math.pi) / chance
    mean = at_low - at_high
    removed = min(1.0, max(0.0, mean * mean - low * at_low + high * at_high))
    return math.log(chance) - excess * (_FAR + excess / 2), sign * (mean + excess), removed


@compiled_in_place
def _evidence(games: Schedule, k: int, gap: float, variance: float, drawn: float) -> tuple[float, float, float]:
    """The log chance of a game's result if the gap is so uncertain, and its slope and curvature in the gap."""
    if not math.isnan(games.lead[k]):
        surprise = games.lead[k] - gap
        return -(math.log(variance) + surprise * surprise / variance) / 2, surprise / variance, 1 / variance
    deviation, fit, slope, curvature = math.sqrt(variance), 0.0, 0.0, 0.0
    for part, low, high in ((games.share[k], drawn, 1e6), (1 - games.share[k], -drawn, drawn)):
        if part > 0:
            own_fit, mean, removed = _between((low - gap) / deviation, (high - gap) / deviation)
            fit += part * own_fit
            slope += part * mean / deviation
            curvature += part * removed / variance
    return fit, slope, curvature


@compiled_in_place
def follow(games: Schedule, settings: Settings, state: Floats, trace: Floats) -> float:
    """The log chance of each result given those of earlier dates, in all.

    `state` gets a row for each item and one for the home advantage: the mean, the variance and the day. If `trace`
    has rows, each gets the game's expected gap in standard deviations, and then the variance of each side after it.
    """
    home, total = len(state) - 1, 0.0
    for row in range(home + 1):
        state[row, 0], state[row, 1], state[row, 2] = 0.0, settings.spread, games.day[0]
    state[home, 1] = HOME_VARIANCE
    for date in range(len(games.start) - 1):
        first, last = games.start[date], games.start[date + 1]
        day = games.day[first]
        state[home, 1] += settings.drift * (day - state[home, 2])
        state[home, 2] = day
        for is_learning in (False, True):
            for k in range(first, last):
                a, b, ground, weight = games.a[k], games.b[k], games.ground[k], games.weight[k]
                for item in (a, b):
                    if state[item, 2] < day:
                        kept = math.exp((state[item, 2] - day) / settings.memory)
                        state[item, 0] *= kept
                        state[item, 1] = settings.spread + kept * kept * (state[item, 1] - settings.spread)
                        state[item, 2] = day
                gap = state[a, 0] - state[b, 0] + ground * state[home, 0]
                doubt = state[a, 1] + state[b, 1] + ground * ground * state[home, 1]
                fit, slope, curvature = _evidence(games, k, gap, doubt + settings.noise, settings.drawn)
                if not is_learning:
                    total += weight * fit
                    if len(trace):
                        trace[k, 0] = gap / math.sqrt(doubt + settings.noise)
                    continue
                # The game acts as a Gaussian observation of the gap, whose precision is multiplied by the weight.
                scale = weight / (1 + (weight - 1) * doubt * curvature)
                for row, side in ((a, 1.0), (b, -1.0), (home, ground)):
                    state[row, 0] += side * state[row, 1] * scale * slope
                    state[row, 1] *= 1 - side * side * state[row, 1] * scale * curvature
                if len(trace):
                    trace[k, 1], trace[k, 2] = state[a, 1], state[b, 1]
    return total


@compiled_in_place
def weigh(games: Schedule, settings: Settings, gaps: Floats, slope: Floats, curvature: Floats) -> None:
    """The slope and curvature of each game's log chance, at gaps that are taken as known."""
    for k in range(len(gaps)):
        _, own_slope, own_curvature = _evidence(games, k, gaps[k], settings.noise, settings.drawn)
        slope[k], curvature[k] = games.weight[k] * own_slope, games.weight[k] * own_curvature
