"""In a wide table, which column names the rows, and which others are not data."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from seriation.errors import listing_at
from seriation.io.formats.numbers import TICKS, UNKNOWN, is_text
from seriation.io.hints import as_flags
from seriation.io.layouts.calendar import looks_like_date
from seriation.io.layouts.records import Records, key, words

_NAMES_ROWS = re.compile(
    r"(|unnamed0|item|name|label|index|row|no|nr|num|number|code|site|grave|tomb|burial|context|unit|layer|locus"
    r"|su|trench|spit|level|phase|period|year|sample|assemblage|feature|plot|team|player|subject|node)s?"
    r"(id|no|nr|num|number|names?|code)?"
)
_FAILED_NUMBER = re.compile(r"(?i)nan?|n/a|null|none|[+-]?inf(inity)?|#.*")
TIME = "age|ages|time|date|year|years|bp|bc|bce|depth"


def as_known(records: Records, columns: Sequence[int]) -> str:
    """A sentence on how to use those of the columns that look like dates: the two ends of a range, or else one."""
    profiles = records.profiles

    def is_range(first: int, last: int) -> bool:
        low, high = profiles[first].values, profiles[last].values
        with np.errstate(all="ignore"):
            spans = (high - low)[~np.isnan(high - low)]
            is_nested = len(spans) > 3 and spans.any() and ((spans >= 0).all() or (spans <= 0).all())
            return bool(is_nested and np.median(abs(spans)) < (np.nanmax(low) - np.nanmin(low)) / 2)

    def is_date(k: int) -> bool:
        is_called = any(re.fullmatch(TIME, word) for word in words(records.headings[k])) and profiles[k].is_numeric
        return is_called or any(looks_like_date(text, False) for text in profiles[k].texts[:5])

    found = [list(pair) for pair in pairwise(columns) if is_range(*pair)] or [[k] for k in columns if is_date(k)]
    if not found:
        return ""
    flags = as_flags({"known": [records.headings[k] for k in found[0]]})
    return f" If they date the items, pass {flags} (in Python, Dated.from_values)."


def is_called_labels(heading: Any) -> bool:
    return isinstance(heading, str) and bool(_NAMES_ROWS.fullmatch(key(heading)))


def is_run(cells: Sequence[str], least: int) -> bool:
    """Whether the cells are whole numbers that go up or down in equal steps."""
    if len(cells) < least or not all(re.fullmatch(r"\d{1,15}", cell) for cell in cells):
        return False
    steps = set(np.diff([int(cell) for cell in cells]))
    return len(steps) == 1 and steps != {0}


class Columns:
    """Judges the columns of a file or a DataFrame alike, from their headings and their cells as text."""

    def __init__(self, records: Records) -> None:
        self.records, self.has_header = records, records.has_header
        self.text = cache(self._text)

    def _text(self, column: int) -> list[str]:
        cells = self.records.columns[column].tolist()
        return cells if self.records.is_file else ["" if c is None or c != c else str(c) for c in cells]

    def _is_wordy(self, column: int) -> bool:
        if self.records.columns[column].dtype != object:
            return False
        cells = [c for c in self.records.profiles[column].names if c.lower() not in UNKNOWN]
        cells = [self.records.codes.get(c.lower(), c) for c in cells] if self.records.codes else cells
        words = [c for c in cells if is_text(c) and c not in TICKS and not _FAILED_NUMBER.fullmatch(c)]
        # Marks such as + and . are codes for amounts. A few numbers among many names are names too.
        is_marks = all(len(word) == 1 for word in words) and not "".join(words).isalnum()
        return not is_marks and (len(words) == len(cells) or len(words) >= max(3, 0.6 * len(cells)))

    def _is_distinct(self, column: int) -> bool:
        return len(set(self.text(column)) - {""}) == len(self.records)

    def _is_named(self, column: int) -> bool:
        return self.has_header and is_called_labels(self.records.headings[column])

    def label_column(self) -> int | None:
        """The first column, unless that is data or an exported row number and another names the rows."""
        rest = range(1, len(self.records.columns)) if self.has_header else ()
        better = next((k for k in rest if (self._is_named(k) or self._is_wordy(k)) and self._is_distinct(k)), None)
        is_row_number = key(self.records.headings[0]) in ("", "unnamed0", "index") and is_run(self.text(0), 2)
        is_grouping = "" in self.text(0) or self.records.profiles[0].distinctness <= 0.5
        if better is None and is_grouping:
            nearly = (k for k in rest if self._is_wordy(k) and self.records.profiles[k].distinctness > 0.9)
            better = next(nearly, None)
        is_data = not (self._is_named(0) or any(map(is_text, self.text(0))))
        if better is not None and (is_row_number or is_grouping or is_data):
            return better
        return 0 if self._first_names_rows() else None

    def data_columns(self, label: int | None) -> list[int]:
        """The other columns, without remarks and further identifiers."""
        naming = () if label is None else (label, *self.records.parts.get(label, ()))
        others = [k for k in range(len(self.records.columns)) if k not in naming]
        if not self.has_header:
            return others
        can_tell = len(self.records) > 3 and len(others) != len(self.records)
        extra = [
            k
            for k in others
            if self._is_wordy(k)
            or (self._is_named(k) and (can_tell or k == 0) and self._is_distinct(k))
            or (k == 0 and label is not None and is_run(self.text(0), 6))
        ]
        if len(others) - len(extra) < min(3, len(extra)):
            return others  # Too many to be remarks: the error for a cell that is no number will name one.
        beyond = self._cut_off(sorted(set(others) - set(extra)), [k for k in extra if self._is_wordy(k)])
        beyond = [k for k in beyond if k or label is not None]  # The first may yet turn out to name the rows.
        headings = [str(heading) or "(no heading)" for heading in self.records.headings]
        for columns, why in ((extra, "hold words or identifiers"), (beyond, "are parted from the counts by words")):
            if columns:
                dating = as_known(self.records, columns)
                self.records.notes.warn(
                    f"These columns {why}, and were left out: {listing_at(headings, columns)}.{dating}"
                )
        return sorted(set(others) - {*extra, *beyond})

    def _cut_off(self, data: list[int], wordy: list[int]) -> list[int]:
        """Counts stand together. A few numbers among the words beside them, and seldom absent, describe the items."""
        runs = [list(run) for _, run in groupby(data, key=lambda k: bisect(wordy, k))]
        if len(runs) < 2:
            return []

        def absent(run: list[int]) -> float:
            return float(np.mean([np.nan_to_num(self.records.profiles[k].values) == 0 for k in run[:50]]))

        block = max(runs, key=len)
        is_block = len(block) > 2 and (usual := absent(block)) >= 0.1
        return [k for run in runs if is_block and 3 * len(run) <= len(block) and absent(run) < usual / 4 for k in run]

    def _first_names_rows(self) -> bool:
        records, column = self.records, self.text(0)
        heading, *others = map(str, records.headings)
        texts = sum(is_text(cell) and cell not in TICKS for cell in column)
        if 2 * texts > len(column) or self._is_named(0) or (self.has_header and set(column) == set(others)):
            return True
        if not self.has_header:
            fills_a_square = len(column) == len(others) and (texts > 0 or is_run(column, 3))
            return records.is_file and (fills_a_square or is_run(column, 5))
        is_symmetric = len(column) == len(records.columns) and column == [str(c[0]) for c in records.columns]
        is_one_of_a_series = len({re.sub(r"\d+", "", name) for name in (heading, *others)}) == 1
        if is_symmetric or is_one_of_a_series:
            return False
        if any(re.fullmatch(r"0\d+(\.\d+)?", cell) for cell in column) or is_run(column, 3 if records.is_file else 5):
            return True
        return all(cell.isdecimal() or is_text(cell) for cell in column) and self._are_identifiers(column, heading)

    def _are_identifiers(self, column: list[str], heading: str) -> bool:
        """Whole numbers under a heading that we do not know. A DataFrame has an index, so needs better evidence."""
        records = self.records
        least = min((float(cell) for cell in column if cell.isdecimal()), default=0)
        counts = (str(cell) for cells in records.columns[1:] for cell in cells[:200])
        stand_out = len(column) > 3 and all(float(cell) < least / 2 for cell in counts if cell.isdecimal())
        is_distinct = self._is_distinct(0)
        if (stand_out and len(set(column)) >= 0.75 * len(column)) or (is_distinct and records.is_file):
            remedy = "pass row_labels=False (--no-row-labels)" if records.is_file else "give the DataFrame an index"
            records.notes.warn(
                f"The first column, {heading!r}, holds numbers and was read as labels. If it is data, {remedy}."
            )
            return True
        if is_distinct and len(column) > 5:
            records.notes.warn(
                f"The first column, {heading!r}, holds distinct numbers and was read as data. "
                "If it names the rows, make it the index."
            )
        return False
