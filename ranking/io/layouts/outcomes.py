"""A column that says how each match ended, as outcomes for the first side: 1, 0 for a draw, −1, or NaN."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.errors import InputError
from seriation.io.formats.numbers import BLANKS, is_number, to_numbers
from seriation.io.layouts.records import Records, key

UNPLAYED = frozenset({*BLANKS, "na", "n/a", "nan", "null", "*", "tbd", "postponed"})
_DRAWS = ("tie", "tied", "draw", "drawn", "d", "t", "x", "tiebothbad", "bothbad", "equal", "1212", "½½", "0505")
_FIRST = ("h", "home", "homewin", "left", "modela", "a", "first", "white", "win", "won", "w", "true")
_SECOND = ("away", "awaywin", "right", "modelb", "b", "second", "black", "loss", "lost", "l", "false")
_SCORE = re.compile(r"(\d+)\s*[-–:]\s*(\d+)")


def outcomes_of(records: Records, column: int, sides: tuple[int, int], *, is_told: bool = False) -> tuple[Floats, str]:
    """The outcomes, and how the column was read."""
    cells, heading = records.cells(column), records.headings[column]
    codes, distinct = pd.factorize(cells)
    texts = [str(cell).strip().lower() for cell in distinct] + [""]
    is_unplayed = np.array([text in UNPLAYED for text in texts])[codes]
    is_draw = np.array([key(text) in _DRAWS for text in texts])[codes]
    named = np.select([cells == records.columns[side] for side in sides], [1.0, -1.0], np.nan)
    is_named = ~np.isnan(named)
    # Teams may be called A, D or 1, so names decide only if they explain every decisive row.
    if is_named.any() and (is_named | is_draw | is_unplayed).all():
        return np.where(is_named, named, np.where(is_draw, 0, np.nan)), f"winners named in {heading}"

    words = dict.fromkeys(_DRAWS, 0.0) | dict.fromkeys(_FIRST, 1.0) | dict.fromkeys(_SECOND, -1.0)
    side_keys = [key(records.headings[side]) for side in sides]
    if "h" in texts or re.match("home|host", side_keys[0]) or ("d" in texts and "b" not in texts):
        words["a"] = -1.0
    words |= {side_keys[0]: 1.0, side_keys[1]: -1.0} if not side_keys[0].isdecimal() else {}
    numeric = [k for k, text in enumerate(texts) if is_number(text) and key(text) not in words]
    meaning = np.full(len(texts), np.inf)
    for k, text in enumerate(texts):
        if text in UNPLAYED:
            meaning[k] = np.nan
        elif score := _SCORE.fullmatch(text):
            meaning[k] = np.sign(float(score[1]) - float(score[2])) * np.sign(sides[1] - sides[0])  # In column order.
        elif k not in numeric:
            meaning[k] = words.get(key(text), np.inf)
    how = ""
    if numeric:
        if not is_told and key(heading) != "winner" and {"0", "2"} <= {text.removesuffix(".0") for text in texts}:
            raise InputError(
                f"The numbers in column {heading!r} of {records.name} could be margins, or say which side won. "
                f"Say which with --columns margin={heading} or outcome={heading} (1, 2, or 0 for a draw)."
            )
        values = to_numbers(np.array(texts, dtype=object)[numeric], lambda _: f"column {heading!r}", delimiter=",")
        meaning[numeric], how = _numeric_outcomes(values, records, column, sides[0])
    outcomes = np.where(np.isinf(meaning[codes]) & is_named, named, meaning[codes])
    if np.isinf(outcomes).any():
        row = int(np.isinf(outcomes).argmax())
        raise InputError(
            f"Unknown outcome {str(cells[row])[:60]!r} in {records.place(row)}. Write the winner's name, H, D or A, "
            "left, right or tie, or the first side's share: 1, 0.5 or 0."
        )
    return outcomes, f"outcomes from {heading}{how}"


def _numeric_outcomes(values: Floats, records: Records, column: int, first: int) -> tuple[Floats, str]:
    side, heading = records.headings[first], records.headings[column]
    if (values == 2).any():
        return np.select([values == 1, values == 2, values == 0], [1.0, -1.0, 0.0], np.inf), f" (1 is {side})"
    if (values < 0).any():
        return np.where(np.abs(values) <= 1, values, np.inf), f" (1 is a win for {side}, -1 a loss)"
    if key(heading) == "winner" and set(values) <= {0.0, 1.0}:
        raise InputError(
            f"Cannot tell whether 1 in the column {heading!r} of {records.name} means the first side or the second. "
            f"Name the winners or, if 1 is a win for {side}, call the column 'outcome'."
        )
    return np.where(values <= 1, 2 * values - 1, np.inf), f" (1 is a win for {side}, 0 a loss)"
