"""The chances of games still to be played."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.labels import ItemIndex
from constraints.rules import Floats
from ranking.io.fixtures import as_fixtures
from ranking.methods import METHODS
from ranking.routes.task import Task
from ranking.strengths.forecast import logistic_forecast
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing
from seriation.io.layouts.calendar import Calendar, day_in_words

CHANCES = ["win", "draw", "loss"]


def require_forecasts(method: str) -> None:
    able = [name for name in METHODS if METHODS[name].rates or METHODS[name].is_logistic]
    if method not in able:
        raise InputError(f"The method {method!r} gives no probabilities. To predict, use one of {listing(able)}.")


def predicted(task: Task, strength: Floats, given: Any, notes: Notes) -> pd.DataFrame:
    """The fixtures, with the first side's chances beside them."""
    require_forecasts(task.options.method)
    games, pairs, model = task.data._sorted, task.data._pairs, task.rated and task.rated.model
    index = ItemIndex(games.labels)
    table, ground, calendar = as_fixtures(given, lambda label: index.find(label) is not None)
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
    if ground.any() and not (model and model.games.ground.any()):
        notes.add("These chances know no home advantage. That takes method='rating', on results with home sides.")
    day = np.full(len(table), np.nan)
    if calendar and model and np.ptp(model.games.day) and len(table):
        day, last = _days(calendar, games.calendar.format if games.calendar else None), model.games.day[-1]
        if earlier := (day < last // 1).sum():
            notes.add(f"The strengths of {day_in_words(last)} were used for {counted(earlier, 'earlier fixture')}.")
    forecast = model.forecast if model else logistic_forecast(pairs, strength)
    return pd.concat([table, pd.DataFrame(forecast(a, b, ground, day), table.index, CHANCES)], axis=1)


def _days(calendar: Calendar, known_format: str | None) -> Floats:
    """Dates that could be read two ways are taken to be written as those of the results were."""
    try:
        return calendar.days()
    except InputError:
        if known_format is None:
            raise
        return replace(calendar, format=known_format).days()
