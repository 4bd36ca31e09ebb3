"""Games still to be played: who meets whom, and perhaps where and when."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from constraints.rules import Floats
from ranking.io.layouts.setting import calendar_of, grounds_of, setting_roles
from ranking.io.layouts.sides import Pair, home_first, side_candidates, tags
from seriation.errors import InputError, listing
from seriation.io.formats.frames import as_pandas
from seriation.io.formats.grid import read_grid
from seriation.io.formats.source import Source
from seriation.io.hints import Hints
from seriation.io.layouts.calendar import Calendar
from seriation.io.layouts.records import Records


class Fixtures(NamedTuple):
    """``table`` has a row for each game: any date and neutral, and then the sides, with the one at home first."""

    table: pd.DataFrame
    ground: Floats
    calendar: Calendar | None
    records: Records


def as_fixtures(given: Any, is_item: Any) -> Fixtures:
    """`is_item` tells a first row of names from one of headings."""
    given, index = as_pandas(given), None
    if isinstance(given, str | os.PathLike):
        grid = read_grid(Source(given, Hints()))
        records = Records.of_grid(grid, header=not any(map(is_item, grid.cells[0])) or {"a", "b"} <= set(grid.cells[0]))
    else:
        frame = given if isinstance(given, pd.DataFrame) else _frame_of_pairs(given)
        records, index = Records.of_frame(frame), frame.index
    sides = _sides(records)
    for k in sides:
        if (is_blank := records.is_blank(k) | pd.isna(records.columns[k])).any():
            raise InputError(f"A side is missing in {records.place(int(is_blank.argmax()))}. Name it, or drop the row.")
    roles = dict(zip("ab", sides, strict=True))
    roles |= {"date": date} if (date := records.find(["date"])) is not None else {}
    roles |= setting_roles(records, roles)
    ground = grounds_of(records, roles, sides) if len(records) else None
    shown = [k for k in (roles.get("date"), roles.get("neutral"), *sides) if k is not None]
    names = [records.headings[k] if records.has_header else next(r for r in roles if roles[r] == k) for k in shown]
    table = pd.DataFrame({k: records.columns[k] for k in shown}, index=index).set_axis(names, axis=1)
    return Fixtures(table, np.zeros(len(records)) if ground is None else ground, calendar_of(records, roles), records)


def _frame_of_pairs(given: Any) -> pd.DataFrame:
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"Cannot predict a {type(given).__name__}. Give pairs of items, a DataFrame or a path.")
    pairs = list(given)
    for number, pair in enumerate(pairs):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(
                f"The fixture at index {number} is {pair!r}. Give a list of pairs, as in [('Ash', 'Elm')]."
            )
    return pd.DataFrame({name: pd.Series([pair[k] for pair in pairs], dtype=object) for k, name in enumerate("ab")})


def _sides(records: Records) -> Pair:
    if named := records.find_pair([("home", "away"), ("a", "b")]):
        return named
    candidates = side_candidates(records.sample)
    if not candidates:
        raise InputError(
            f"Cannot tell which of the columns {listing(records.headings, 25)} of {records.name} name the two sides. "
            "Call them home and away, or a and b."
        )
    sides = max(candidates, key=lambda pair: candidates[pair])
    return home_first(records, sides) or (sides[::-1] if tags(records, sides) == ("b", "a") else sides)
