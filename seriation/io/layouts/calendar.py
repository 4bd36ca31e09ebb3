"""Dates as people write them. They are parsed only when they are needed, and asked about if they could be misread."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.errors import InputError
from seriation.io.formats.numbers import BLANKS, UNKNOWN
from seriation.io.layouts.profile import factorized

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})([-/.])(\d\d?|\?\?)\2(\d\d?|\?\?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<![\d.-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d.-])")
_DAY_MONTH = re.compile(rf"(?<!\d)(\d\d?)(?:st|nd|rd|th)?\W+{_MONTH}\W+(\d{{4}}|\d\d)(?![\d:])")
_MONTH_DAY = re.compile(rf"\b{_MONTH}\W+(\d\d?)(?:st|nd|rd|th)?\W+(\d{{4}})")
_PACKED = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_CLOCK = re.compile(r"(?<![\d:+-])([012]?\d):([0-5]\d)(?::([0-5]\d))?\s*([ap]m)?")
_YEAR_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])")
_DAY = 86_400
_SPREADSHEET_1970 = 25_569


def looks_like_date(text: str, is_called_one: bool) -> bool:
    """Bare numbers pass for dates only under a heading that says so."""
    if is_called_one and re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])|\d{4}|[2-5]\d{4}|\d{8}|\d{9,10}(\.\d*)?", text):
        return True
    return any(form.search(text.lower()) for form in (_YEAR_FIRST, _YEAR_LAST, _DAY_MONTH, _MONTH_DAY))


@dataclass(frozen=True, eq=False)
class Calendar:
    """A cell for each game, from the column that `place` describes."""

    cells: Any
    place: str
    format: str | None = None

    def of(self, rows: Any) -> Calendar:
        return replace(self, cells=self.cells[rows])

    def rough_span(self) -> float:
        """About how many days the dates cover. It looks at only a few, and asks nothing."""
        some = self.cells[np.linspace(0, len(self.cells) - 1, min(len(self.cells), 300)).astype(int)]
        days = np.array([_days(text.lower(), first) for text in factorized(some)[1] for first in (1, 0)])
        either = np.fmin(days[::2], days[1::2]), np.fmax(days[::2], days[1::2])
        return float(np.nanmax(either[0]) - np.nanmin(either[1])) if np.isfinite(days).any() else 0.0

    def days(self) -> Floats:
        """Days since 1970, with any time of day, or NaN for a blank. A number counts days, as in a spreadsheet."""
        codes, texts = factorized(self.cells)
        given = [k for k, text in enumerate(texts) if text not in BLANKS and text.lower() not in {*UNKNOWN, "nat"}]
        written = [texts[k] for k in given]
        if self.format:
            days = _as_days(pd.to_datetime(written, format=self.format, errors="coerce", utc=True))
        else:
            day_first, month_first = (np.array([_days(text.lower(), first) for text in written]) for first in (1, 0))
            days = min(day_first, month_first, key=lambda days: np.isnan(days).sum())
            if not np.isnan(day_first + month_first).any() and (differs := day_first != month_first).any():
                raise InputError(
                    f"Cannot tell whether {written[differs.argmax()]!r} in {self.place} gives the day or the month "
                    "first. Say which with `date_format`, as in --date-format %d/%m/%Y or --date-format %m/%d/%Y."
                )
        if np.isnan(days).any():
            raise InputError(
                f"Cannot read {written[np.isnan(days).argmax()]!r} in {self.place} as a date. Correct it, or give "
                "the `date_format`, as in --date-format %d/%m/%Y."
            )
        result = np.full(len(texts), np.nan)
        result[given] = days
        return result[codes]


def day_in_words(day: float) -> str:
    return str(np.datetime64(int(day // 1), "D"))


def _as_days(dates: pd.DatetimeIndex) -> Floats:
    return ((dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(float)


def _days(text: str, is_day_first: int) -> float:
    if found := _YEAR_FIRST.search(text):
        year, month, day = found[1], found[3].replace("??", "7"), found[4].replace("??", "15")
    elif found := _YEAR_LAST.search(text):
        year, month, day = (found[4], found[3], found[1]) if is_day_first else (found[4], found[1], found[3])
    elif found := _DAY_MONTH.search(text):
        year, month, day = found[3], str(_MONTHS.index(found[2]) + 1), found[1]
    elif found := _MONTH_DAY.search(text):
        year, month, day = found[3], str(_MONTHS.index(found[1]) + 1), found[2]
    elif found := _YEAR_MONTH.fullmatch(text):
        year, month, day = found[1], found[2], "15"
    elif found := _PACKED.fullmatch(text):
        year, month, day = found.groups()
    elif re.fullmatch(r"(1[89]|20)\d\d", text):
        year, month, day = text, "7", "1"
    elif re.fullmatch(r"\d{1,10}(\.\d*)?", text):
        return float(text) / _DAY if float(text) > 1e8 else float(text) - _SPREADSHEET_1970 * (2e4 <= float(text) < 6e4)
    else:
        return np.nan
    full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 69 else 1900)
    try:
        return float(np.datetime64(f"{full_year:04}-{int(month):02}-{int(day):02}").astype(np.int64)) + _part_of_day(
            text
        )
    except ValueError:
        return np.nan


def _part_of_day(text: str) -> float:
    if not (clock := _CLOCK.search(text)):
        return 0.0
    hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    return (3_600 * hours + 60 * int(clock[2]) + int(clock[3] or 0)) / _DAY
