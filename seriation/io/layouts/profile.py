"""What the cells of one column are like, which is the evidence that layouts are chosen by."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from seriation.io.formats.numbers import BLANKS, TICKS, UNKNOWN, cell_text, is_text, number_in


def factorized(cells: Any) -> tuple[Ints, list[str]]:
    """The distinct cells as text, and each cell as a number into them."""
    try:
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:  # A DataFrame may hold lists.
        codes, distinct = pd.factorize(np.array([cell_text(cell) for cell in cells], dtype=object))
    return codes, [cell_text(cell) for cell in distinct.tolist()]


class Profile:
    """Each fact is worked out once, when it is first asked for."""

    def __init__(self, cells: Any) -> None:
        self._cells = cells

    @cached_property
    def _factors(self) -> tuple[Ints, list[str]]:
        return factorized(self._cells)

    @property
    def codes(self) -> Ints:
        return self._factors[0]

    @property
    def texts(self) -> list[str]:
        return self._factors[1]

    @cached_property
    def cells(self) -> Any:
        """Each cell as text."""
        return np.array(self.texts, dtype=object)[self.codes]

    def each(self, test: Any) -> Any:
        """A function of a cell's text, for every row."""
        return np.array([test(text) for text in self.texts])[self.codes]

    @cached_property
    def is_filled(self) -> Any:
        if self._cells.dtype != object:
            return np.ones(len(self._cells), dtype=bool)
        return self.each(lambda text: text not in BLANKS and text.lower() not in UNKNOWN)

    @cached_property
    def values(self) -> Floats:
        """NaN where a cell is no number."""
        if self._cells.dtype != object:
            return self._cells.astype(float)
        try:
            values = np.array([text or "nan" for text in self.texts], dtype=float)[self.codes]
        except ValueError:
            # An x marks presence only where nothing else is a word.
            ticks = TICKS if all(t in TICKS or t.lower() in UNKNOWN or not is_text(t) for t in self.texts) else ()
            values = self.each(lambda text: 1.0 if text in ticks else number_in(text))
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def is_numeric(self) -> bool:
        return len(self.numbers) > 0 and 2 * len(self.numbers) >= self.is_filled.sum()

    @cached_property
    def is_wordy(self) -> bool:
        """Whether most cells are text. Marks such as + stand for amounts, and are not."""
        if 2 * len(self.numbers) >= self.is_filled.sum():
            return False
        is_word = self.each(lambda text: any(map(str.isalnum, text))) & self.is_filled & np.isnan(self.values)
        return bool(2 * is_word.sum() > self.is_filled.sum())

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, none negative."""
        return self.is_numeric and bool(((self.numbers % 1 == 0) & (self.numbers >= 0)).all())

    @cached_property
    def names(self) -> set[str]:
        return set(self.texts) - BLANKS

    @property
    def distinctness(self) -> float:
        """1 if every row has its own value."""
        return len(self.names) / len(self._cells)

    @property
    def repeats(self) -> bool:
        return len(self.texts) < len(self._cells)

    @cached_property
    def numbers_rows(self) -> bool:
        return self.is_whole and len(self.values) > 2 and bool((np.diff(self.values) == 1).all())

    def pairs_with(self, other: Profile) -> int:
        """How many distinct pairs of cells the two columns make."""
        return len(pd.unique(self.codes * len(other.texts) + other.codes))

    def determines(self, other: Profile) -> bool:
        return self.pairs_with(other) == len(self.texts)

    def overlap(self, other: Profile) -> float:
        """The share of the shorter list of names that the other column has too."""
        shared = sum(name.lower() not in UNKNOWN for name in self.names & other.names)
        return shared / max(1, min(len(self.names), len(other.names)))
