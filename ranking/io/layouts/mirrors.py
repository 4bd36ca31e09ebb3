"""Files that list every game more than once, as from each side."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from ranking.io.layouts.outcomes import Verdicts
from ranking.io.layouts.sides import Pair
from seriation.errors import counted, listing
from seriation.io.layouts.profile import Profile
from seriation.io.layouts.records import Records

_GAME_NUMBER = re.compile(r"(game|match|fixture|bout|spiel|partido|jogo)(id|no|nr|num|number|code|key)?")
_WEEK = re.compile(r"(game|match)?(week|day)|wk|gw|round")
_AGREEING, _PAIRED = 0.98, 0.4


def second_listings(
    records: Records, date: int | None, labels: Sequence[Hashable], a: Ints, b: Ints, verdicts: Verdicts
) -> Any:
    """The rows that repeat an earlier one from the other side, under the same date or game number, or None.

    Two real results could agree by chance, so it must be the rule of the whole file.
    """
    result = np.nan_to_num(verdicts.outcome if verdicts.lead is None else verdicts.lead + verdicts.outcome / 4, nan=0)
    # The games of a few items show whether the whole file is worth sorting.
    few = np.flatnonzero(np.isin(a, some := a[:: max(1, len(a) // 3)]) | np.isin(b, some))
    keys = [k for k, name in enumerate(records.keys) if _GAME_NUMBER.fullmatch(name)] + [date] * (date is not None)
    # A round is weaker evidence than a date, so the very scores must agree.
    weeks = [k for k, name in enumerate(records.keys) if _WEEK.fullmatch(name) and verdicts.lead is not None]
    for k in keys + weeks:
        assert k is not None
        if _repeats(Profile(records.columns[k][few]).codes, a[few], b[few], result[few]) is None:
            continue
        if (is_repeat := _repeats(records.profiles[k].codes, a, b, result)) is not None:
            records.used.add(k)
            records.notes.add(
                f"{records.name} lists games from both sides: {counted(is_repeat.sum(), 'row')} with the same "
                f"{records.headings[k]} as another counted once."
            )
            if lone := np.setxor1d(a, b).tolist():
                records.notes.warn(
                    f"These names stand on one side only: {listing(labels[i] for i in lone)}. If two are one team, "
                    "its games counted twice. Merge them with `aliases` (--aliases)."
                )
            return is_repeat
    is_log = verdicts.lead is not None or any(name.startswith("opp") for name in records.keys)
    is_repeat = None if keys or not is_log else _repeats(0 * few, a[few], b[few], result[few])
    if is_repeat is not None and 2 * is_repeat.sum() == len(few) > 5:
        records.notes.warn(
            f"Each result in {records.name} is listed from both sides, and counted twice, since no date or game "
            "number shows that they are one game. If a column does, give it as --columns date=COLUMN."
        )
    return None


def repeated_game(records: Records, sides: Pair, outcome: Floats) -> int | None:
    """The number of the game, in a file that gives its result again in a row for each move, set or player."""
    for k in (k for k, name in enumerate(records.keys) if _GAME_NUMBER.fullmatch(name)):
        games = np.column_stack([*(records.profiles[j].codes for j in (k, *sides)), np.nan_to_num(outcome)])
        numbers = len(records.profiles[k].texts)
        if 2 < numbers < 0.7 * len(records) and len(np.unique(games, axis=0)) <= 1.1 * numbers:
            return k
    return None


def mirrored_tallies(a: Ints, b: Ints, tallies: Floats) -> Any:
    """The second row of each pair, if every pair has two, with the wins of one as the losses of the other. Or None."""
    turned = tallies[[1, 0, *range(2, len(tallies))]]
    rows = pd.DataFrame(np.column_stack([np.minimum(a, b), np.maximum(a, b), np.where(a > b, turned, tallies).T]))
    is_second = rows.duplicated().to_numpy()
    is_paired = 2 * is_second.sum() == len(a) and not pd.DataFrame({"a": a, "b": b}).duplicated().any()
    # In a few rows, or with one game to a row, real results could agree.
    return is_second if is_paired and len(a) > 5 and tallies.max() > 1 else None


def _repeats(when: Ints, a: Ints, b: Ints, result: Floats) -> Any:
    is_reversed = a > b
    rows = pd.DataFrame({"when": when, "low": np.minimum(a, b), "high": np.maximum(a, b), "side": is_reversed})
    rows["result"] = np.where(is_reversed, -result, result) + 0.0

    def are_second(columns: list[str]) -> Any:
        # Two games of one pair on one day are matched off in turn.
        turn = rows.groupby([*columns, "side"]).cumcount()
        return rows[columns].assign(turn=turn).duplicated().to_numpy()

    meeting = ["when", "low", "high"]
    met, agree = are_second(meeting), are_second([*meeting, "result"])
    return agree if agree.sum() >= max(1, _AGREEING * met.sum(), _PAIRED * len(a) / 2) else None
