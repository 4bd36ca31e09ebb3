"""When and where each match was played."""

from __future__ import annotations

import re

import numpy as np

from constraints.rules import Floats
from ranking.io.layouts.sides import Pair, home_first
from seriation.io.layouts.calendar import Calendar, looks_like_date
from seriation.io.layouts.records import Records, key, words

_GROUNDS = {"h": 1.0, "home": 1.0, "a": -1.0, "away": -1.0, "@": -1.0, "n": 0.0, "neutral": 0.0}
_YES = ("1", "true", "t", "yes", "y", "neutral", "n")


def setting_roles(records: Records, taken: dict[str, int]) -> dict[str, int]:
    """The columns of dates and of neutral grounds, where they were not given."""
    free = [k for k in range(min(60, len(records.columns))) if k not in taken.values()]
    # A date of birth is no date of play.
    dated = (k for k in free if holds_dates(records, k) and not re.search("birth|dob", records.keys[k]))
    found = {"date": next(dated, None), "neutral": next((k for k in free if "neutral" in records.keys[k]), None)}
    return {role: k for role, k in found.items() if k is not None and role not in taken}


def holds_dates(records: Records, column: int) -> bool:
    texts = [text for text in records.profiles[column].texts[:40] if text]
    is_called = not {"date", "tstamp", "timestamp"}.isdisjoint(words(records.headings[column]))
    return bool(texts) and sum(looks_like_date(text, is_called) for text in texts) >= 0.8 * len(texts)


def calendar_of(records: Records, roles: dict[str, int]) -> Calendar | None:
    if (column := roles.get("date")) is None:
        return None
    return Calendar(
        records.cells(column), f"column {records.headings[column]!r} of {records.name}", records.hints.date_format
    )


def _ground(text: str) -> float:
    return _GROUNDS.get(text.lower(), np.nan)


def grounds_of(records: Records, roles: dict[str, int], sides: Pair) -> Floats | None:
    """1 where the first side was at home, −1 where the second was, and 0 on neutral ground."""
    ground = None
    if "home" in roles or (order := home_first(records, sides)):
        ground = np.full(len(records), 1.0 if "home" in roles or order == sides else -1.0)
    for k in range(min(60, len(records.columns))) if ground is None else ():
        if k in roles.values() or k in records.used:
            continue
        values = {text.lower() for text in records.sample.profiles[k].names}
        if values and values <= _GROUNDS.keys() and re.search("loc|venue|site|ground|home|^ha$|^$", records.keys[k]):
            # Where @ marks the away games, a blank marks those at home.
            ground = np.nan_to_num(records.profiles[k].each(_ground), nan=float(values == {"@"}))
        elif values == {"0", "1"} and re.fullmatch("(is|at)?home[1a]?", records.keys[k]):
            ground = np.nan_to_num(2 * records.profiles[k].values - 1)
        else:
            continue
        records.used.add(k)
        break
    if "neutral" in roles:
        profile = records.profiles[roles["neutral"]]
        has_no = "y" in map(key, profile.texts)
        is_neutral = profile.each(lambda text: key(text.removesuffix(".0")) in _YES[: -1 if has_no else None])
        # A file that marks neutral grounds lists the home side first elsewhere.
        ground = np.where(is_neutral, 0.0, 1.0 if ground is None else ground)
    return ground
