"""The chances of games still to be played."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.labels import ItemIndex
from constraints.rules import Floats
from ranking.io.fixtures import as_fixtures
from ranking.model.covariates import FIRST
from ranking.routes.options import require_logistic
from ranking.routes.task import Task
from ranking.strengths.forecast import chances, fitted_draws
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing
from seriation.io.layouts.calendar import Calendar, day_in_words
from seriation.io.layouts.records import Records

CHANCES = ["win", "draw", "loss"]


def predicted(task: Task, strength: Floats, given: Any, notes: Notes) -> pd.DataFrame:
    """The fixtures, with the first side's chances beside them."""
    require_logistic(task.options.method, "To predict")
    games, pairs, model = task.data._sorted, task.data._pairs, task.rating
    index = ItemIndex(games.labels)
    table, ground, calendar, records = as_fixtures(given, lambda label: index.find(label) is not None)
    sides = table.iloc[:, -2:].to_numpy(object).ravel().tolist()
    numbers = {label: index.find(label) for label in dict.fromkeys(sides)}
    a, b = np.array([-1 if numbers[x] is None else numbers[x] for x in sides], dtype=np.int64).reshape(-1, 2).T
    if (is_self := (a == b) & (a >= 0)).any():
        raise InputError(f"{games.labels[a[is_self][0]]!r} cannot play itself. Correct that fixture.")
    if unseen := [label for label, number in numbers.items() if number is None]:
        notes.warn(
            f"Not in the data, so given the prior, an average strength: {listing(unseen)}. {index.hint(unseen[0])}"
        )
    if apart := ((pairs.components[a] != pairs.components[b]) & (a >= 0) & (b >= 0)).sum():
        notes.warn(f"In {counted(apart, 'fixture')} the sides are of groups that never met, which were taken as equal.")
    is_modelled = FIRST in task.options.covariates or (model and model.games.ground.any())
    if games.ground is not None and games.ground.any() and not is_modelled:
        notes.warn(
            f"The results have home sides, but method={task.options.method!r} knows no home advantage, so these "
            "chances ignore it. Use method='rating' (--method rating)."
        )
    elif ground.any() and not is_modelled:
        notes.add("These chances know no home advantage. That takes method='rating', on results with home sides.")
    day = np.full(len(table), np.nan)
    if calendar and model and np.ptp(model.games.day) and len(table):
        day, last = _days(calendar, games.calendar.format if games.calendar else None), model.games.day[-1]
        if earlier := (day < last // 1).sum():
            notes.add(f"The strengths of {day_in_words(last)} were used for {counted(earlier, 'earlier fixture')}.")
    if model:
        found = model.forecast(a, b, ground, day)
    else:
        known = np.append(strength, 0)
        found = chances(known[a] - known[b] + _sway(task, records, notes), _draws(task, strength))
    return pd.concat([table, pd.DataFrame(found, table.index, CHANCES)], axis=1)


def _draws(task: Task, strength: Floats) -> float:
    pairs = task.data._pairs
    drawn = float((pairs.meetings - pairs.a_wins - pairs.b_wins).sum())
    if task.options.covariates:
        fit = task.regression
        return fitted_draws(fit.design.log_odds(fit.point), fit.design.count, drawn)
    return fitted_draws(strength[pairs.a] - strength[pairs.b], pairs.meetings, drawn)


def _sway(task: Task, records: Records, notes: Notes) -> Floats | float:
    """What the covariates add to the first side's log odds."""
    covariates, sway = task.options.covariates, 0.0
    for covariate, effect in zip(covariates, task.regression.effects if covariates else (), strict=True):
        if covariate == FIRST:
            sway += effect
        elif covariate.is_in(records):
            sway += effect * covariate.values(records, slice(None))
        else:
            notes.add(f"The fixtures do not give {covariate.name!r}, so it was taken to favour neither side.")
    return sway


def _days(calendar: Calendar, known_format: str | None) -> Floats:
    """Dates that could be read two ways are taken to be written as those of the results were."""
    try:
        return calendar.days()
    except InputError:
        if known_format is None:
            raise
        return replace(calendar, format=known_format).days()
