"""Numbers as spreadsheets spell them: decimal commas, thousands marks, percentages and TRUE."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.errors import InputError, listing
from seriation.io.offers import Undecided

BLANKS = frozenset({"", "-", "–", "—"})
UNKNOWN = frozenset({"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "?", "n.d."})
"""In lower case. A blank may be a zero that nobody wrote, but these say that the value is not known."""
TICKS = frozenset({"x", "X", "✓", "✔"})
"""Marks of presence, in a table."""
_WORDS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_SPACES = " '’\u00a0\u202f\u2009"
_SPELLINGS = {
    point: re.compile(
        rf"([+\-−]?)((?:[1-9]\d{{0,2}}(?:[{_SPACES}{group}]\d{{3}})+|\d+)(?:[{point}]\d*)?|[{point}]\d+)"
        r"([eE][+-]?\d+)?\s?(%?)",
        re.ASCII,
    )
    for point, group in (".,", ",.")
}


class NotNumbers(InputError):
    def __init__(self, finding: str, symbols: Sequence[str] = ()) -> None:
        super().__init__(f"{finding} Correct the cells, or say what each means with `codes` (--codes).")
        self.finding, self.symbols = finding, symbols


def cell_text(value: Any, number_format: str | None = None) -> str:
    """A typed value as the text that a person would write."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | tuple | np.ndarray):
        is_score = len(value) == 2 and all(isinstance(part, int | np.integer) for part in value)
        return f"{value[0]}-{value[1]}" if is_score else str(value)[:200] if len(value) else ""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, datetime) and value == datetime(value.year, value.month, value.day):
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("0+", number_format or ""):
        return str(value).zfill(len(number_format or ""))  # Stored as 7, but shown as 007.
    return str(value)


def number_in(text: str) -> float:
    """A cell's number under either decimal mark, the point first, or NaN. For evidence, not for data."""
    return next((value for point in ".," if (value := _value(text, point)) is not None), np.nan)


@lru_cache(maxsize=4096)
def _value(text: str, point: str) -> float | None:
    if not text.isascii() and re.search("[０-９]", text):
        text = unicodedata.normalize("NFKC", text)
    if text in BLANKS:
        return np.nan
    match = _SPELLINGS[point].fullmatch(text)
    if not match:
        return _WORDS.get(text.lower())
    sign, digits, exponent, percent = match.groups()
    value = float(re.sub(rf"[^\d{point}]", "", digits).replace(",", ".") + (exponent or ""))
    return value * (1 if sign in "+" else -1) / (100 if percent else 1)


def is_number(cell: Any) -> bool:
    """Whether a cell could be read as a number, under either decimal mark. A blank is not one."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float | np.number | np.bool_) and cell == cell
    return cell not in BLANKS and any(_value(cell, point) is not None for point in ".,")


def is_text(cell: Any) -> bool:
    return isinstance(cell, str) and cell not in BLANKS and not is_number(cell)


def to_numbers(
    cells: Any,
    place: Callable[[int], str],
    *,
    decimal: str | None = None,
    delimiter: str | None = None,
    spelled: Mapping[str, str] | None = None,
) -> Floats:
    """An array of cells as floats, with NaN for blanks. `place` describes a cell from its flat index.

    `spelled` gives further words, in lower case, the text that they stand for.

    One decimal mark must fit every cell. Where both do and differ, as for 1,234, a comma between the
    columns settles it, and otherwise the user must.
    """
    if cells.dtype.kind in "biuf":
        return cells.astype(float)
    codes, distinct = pd.factorize(cells.ravel())
    texts = [str(cell).strip() for cell in distinct]
    texts = [spelled.get(text.lower(), text) for text in texts] if spelled else texts

    def locate(k: int) -> str:
        return f"{texts[k][:60]!r} in {place(int((codes == k).argmax()))}"

    if decimal != "," and delimiter != ";" and not re.search(r"[^\d.eE+\-]", "".join(texts), re.ASCII):
        try:
            return np.array([*(text or "nan" for text in texts), "nan"], dtype=float)[codes].reshape(cells.shape)
        except ValueError:
            pass  # The slow way finds the cell, and says what is wrong with it.
    readings = {point: [_value(text, point) for text in texts] for point in decimal or ".,"}
    complete = [values for values in readings.values() if None not in values]
    if not complete:
        if stray := [k for k in range(len(texts)) if all(values[k] is None for values in readings.values())]:
            rest = f", as well as {listing((repr(texts[k][:30]) for k in stray[1:]), 30)}" * (len(stray) > 1)
            raise NotNumbers(f"Found {locate(stray[0])}, where a number belongs{rest}.", [texts[k] for k in stray])
        comma, point = (locate(values.index(None)) for values in readings.values())
        raise InputError(f"Decimal marks are mixed: {comma}, but {point}. Use one throughout.")
    differing = [k for k, text in enumerate(texts) if text not in BLANKS and complete[0][k] != complete[-1][k]]
    if differing and delimiter != "," and (delimiter == ";" or any("," in texts[k] for k in differing)):
        raise Undecided(
            f"Cannot tell whether the mark in {locate(differing[0])} is decimal or separates thousands. "
            "Give the decimal mark with `decimal` (--decimal , or --decimal .).",
            [{"decimal": mark} for mark in (",." if "," in texts[differing[0]] else ".,")],
        )
    return np.array([*complete[0], np.nan], dtype=float)[codes].reshape(cells.shape)
