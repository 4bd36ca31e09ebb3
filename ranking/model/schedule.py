"""The single games in the order of play, whatever the order of the rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints
from ranking.io.games import Games
from seriation.core.notes import Notes
from seriation.errors import counted
from seriation.io.layouts.calendar import day_in_words

_MOST_COPIES, _ROWS_WITH_COPIES = 200, 2_000_000
_FEWEST_DATES = 10
_WIDEST_LEAD, _OUTLYING = 3.0, 5.0


class Schedule(NamedTuple):
    """Each game from the side of ``a``, who won ``share`` of it and drew the rest.

    ``lead`` is in units of the typical margin, and NaN where there is none. ``ground`` is 1 where a was at home, and
    −1 where b was. The games from ``start[k]`` up to ``start[k + 1]`` were played at once.
    """

    a: Ints
    b: Ints
    share: Floats
    lead: Floats
    ground: Floats
    day: Floats
    weight: Floats
    start: Ints

    def latest(self, count: int) -> Schedule:
        first = max(0, len(self.a) - count)
        start = np.unique(np.maximum(self.start - first, 0))
        return Schedule._make([*(column[first:] for column in self[:-1]), start])


def schedule_of(games: Games, notes: Notes) -> tuple[Schedule, float]:
    """The schedule, and the typical margin, which is 0 if the margins are not known."""
    size = len(games.winner)
    ground = np.zeros(size) if games.ground is None else games.ground
    lead, unit = _leads(games)
    # Either side of a draw may have been listed first.
    turn = np.where((games.margin == 0) & (games.winner > games.loser), -1.0, 1.0)
    a, b = np.where(turn > 0, [games.winner, games.loser], [games.loser, games.winner])
    # Many wins in one row are dealt out among the other games, as they were played.
    copies = np.ceil(np.minimum(games.count, np.clip(_ROWS_WITH_COPIES // size, 1, _MOST_COPIES))).astype(np.int64)
    weight = games.count / np.maximum(copies, 1)
    if games.event is not None:
        # A place among k entrants is one result, though it makes k − 1 pairs.
        weight *= 4 / (1 + np.sqrt(1 + 8 * np.bincount(games.event)[games.event]))
    day = _days(games, notes)
    columns = (a, b, games.margin, lead * turn, ground * turn, day, weight)
    rows = np.lexsort((copies, *columns))
    rows = np.random.default_rng(0).permutation(np.repeat(rows, copies[rows]))
    rows = rows[np.argsort(day[rows], kind="stable")]
    start = np.flatnonzero(np.diff(day[rows], prepend=-np.inf, append=np.inf))
    start = start if len(start) > _FEWEST_DATES else np.arange(len(rows) + 1)
    return Schedule._make([*(column[rows] for column in columns), start]), unit


def _leads(games: Games) -> tuple[Floats, float]:
    if games.lead is None or len(np.unique(np.abs(games.lead[np.abs(games.lead) > 0]))) < 2:
        return np.full(len(games.winner), np.nan), 0.0
    # One mistyped score must not set the scale.
    sizes = np.sort(np.abs(games.lead[np.isfinite(games.lead)]))
    largest = _OUTLYING * np.median(sizes[sizes > 0])
    unit = float(largest * np.sqrt(np.mean(np.minimum(sizes / largest, 1) ** 2)))
    # The winner of a race has the lower figure.
    sign = np.sign(np.sign(games.lead[np.isfinite(games.lead) & (games.margin > 0)]).sum() + 0.5)
    # A rout says little more than a clear win.
    return sign * _WIDEST_LEAD * np.tanh(games.lead / unit / _WIDEST_LEAD), unit


def _days(games: Games, notes: Notes) -> Floats:
    day = np.zeros(len(games.winner)) if games.calendar is None else games.calendar.days()
    if (is_undated := np.isnan(day)).all():
        return np.zeros(len(day))
    if is_undated.any():
        notes.warn(f"No date is given for {counted(is_undated.sum(), 'result')}, so the earliest date was used.")
    dates = np.unique(day[~is_undated])
    if len(dates) > _FEWEST_DATES and (gap := np.diff(dates)[-3:]).max() > max(730, np.ptp(dates) / 2):
        before, after = map(day_in_words, dates[-4:][[gap.argmax(), gap.argmax() + 1]])
        notes.warn(f"The results jump from {before} to {after}, where the ratings are taken. Is that date mistyped?")
    return np.where(is_undated, np.nanmin(day), day)
