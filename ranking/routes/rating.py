"""Fitting the ratings to whatever the data have, and saying what was used and found."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ranking.model.comparisons import Comparisons
from ranking.model.schedule import schedule_of
from ranking.strengths.consensus import logistic_with_fitted_prior
from ranking.strengths.rated import Rated
from seriation.core.notes import Notes
from seriation.core.run import Run
from seriation.errors import listing_at
from seriation.io.layouts.calendar import day_in_words

if TYPE_CHECKING:
    from ranking.strengths.rating import Rating

_YEAR = 365.25


def rated(data: Comparisons, run: Run) -> Rated:
    games, pairs = data._sorted, data._pairs
    if not len(pairs.a):
        return Rated(np.zeros(pairs.n), np.ones(pairs.n))
    schedule, margin = schedule_of(games, run.notes)
    has = {"dates": np.ptp(schedule.day), "home advantage": schedule.ground.any(), "margins": margin}
    if not any(has.values()):
        run.notes.add(
            "The data have no dates, home sides or margins, so the ratings are Bradley-Terry's log-odds, under a "
            "normal prior fitted to the data."
        )
        strength, precision, _ = logistic_with_fitted_prior(pairs, run)
        return Rated(strength, precision**-0.5)
    from ranking.strengths.rating import Rating

    rating = Rating.fit(schedule, pairs.n, margin, run)
    if margin and not rating.has_margins:
        run.notes.add("The margins were left out, since the wins alone forecast these games clearly better.")
        margin, has = 0.0, {name: value for name, value in has.items() if name != "margins"}
    used, lacking = ([name for name, value in has.items() if bool(value) == way] for way in (True, False))
    run.notes.add(
        f"The ratings use {' and '.join(used).replace(' and ', ', ', len(used) - 2) or 'wins'}"
        + (f", since the data give no {' or '.join(lacking)}" if lacking else "")
        + f". A strength is about {'the margin to expect' if margin else 'the log-odds of a win'} against an average "
        "side on neutral ground."
    )
    if has["home advantage"]:
        side = np.argsort(rating.variance)[[pairs.n // 2]]
        win, _, loss = rating.forecast(side, side, np.ones(1), np.full(1, np.nan))[0]
        run.notes.add(
            f"Home advantage is worth {rating.home * rating.unit:.3g} in strength: between equals, the home side wins "
            f"{win / (win + loss):.0%} of decisive games."
        )
    if has["dates"]:
        _note_time(rating, data, run.notes)
    return Rated(rating.strength, rating.deviation, rating)


def _note_time(rating: Rating, data: Comparisons, notes: Notes) -> None:
    games, half_life = rating.games, rating.settings.memory * np.log(2)
    fading = f"{half_life / _YEAR:,.1f} years" if half_life > _YEAR else f"{half_life:.3g} days"
    notes.add(f"Strengths are as of {day_in_words(games.day[-1])}. Half of one is expected to fade in {fading}.")
    last = np.full(len(rating.strength), np.nan)
    for side in (games.a, games.b):
        np.fmax.at(last, side, games.day)
    if len(absent := np.flatnonzero(games.day[-1] - last > min(half_life, 4 * _YEAR))):
        absent = absent[np.argsort(-rating.strength[absent], kind="stable")]
        notes.add(
            f"Long without a game, so less certain and nearer the average: {listing_at(data._sorted.labels, absent)}."
        )


def note_long_span(data: Comparisons, notes: Notes) -> None:
    calendar = data._games.calendar
    if calendar is not None and (years := calendar.rough_span() / _YEAR) > 1.5:
        notes.add(
            f"The results span about {years:.0f} years, and auto counts old and new alike. For current strength, use "
            "method='rating' (--method rating)."
        )
