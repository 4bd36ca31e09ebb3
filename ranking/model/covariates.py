"""What else may sway a game: the side named first, a column, or the balance between two columns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from constraints.rules import Floats
from seriation.errors import InputError
from seriation.io.layouts.records import Records


class Covariate(NamedTuple):
    """With no ``headings``, it is 1 for the side named first."""

    headings: tuple[Hashable, ...] = ()

    @classmethod
    def all_of(cls, given: Any) -> tuple[Covariate, ...]:
        entries = [given] if isinstance(given, str) else [] if given is None else given
        if not isinstance(entries, Iterable) or isinstance(entries, Mapping | Set):
            raise InputError(f"covariates is a list, as in ['first', ('words_a', 'words_b')], and not {given!r}.")
        found = tuple(map(cls._of, entries))
        if len(set(found)) < len(found):
            raise InputError("A covariate is given twice. Give each once.")
        return found

    @classmethod
    def _of(cls, entry: Any) -> Covariate:
        headings = tuple(entry) if isinstance(entry, tuple | list) else (entry,)
        if not 0 < len(headings) <= 2 or not all(isinstance(heading, str | int) for heading in headings):
            raise InputError(f"A covariate is 'first', a heading or a pair of headings, and not {entry!r}.")
        return FIRST if entry == "first" else cls(headings)

    @property
    def name(self) -> str:
        return " vs ".join(map(str, self.headings)) or "first"

    @property
    def as_given(self) -> Any:
        is_bare = len(self.headings) == 1 and self.headings != ("first",)
        return self.headings[0] if is_bare else self.headings or "first"

    def is_in(self, records: Records) -> bool:
        return all(records.matching(heading) for heading in self.headings)

    def values(self, records: Records, rows: Any) -> Floats:
        """How far it favours the first side in each of these rows."""
        rows = np.arange(len(records))[rows]
        columns = [records.numbers(records.column(heading))[rows] for heading in self.headings]
        for heading, column in zip(self.headings, columns, strict=True):
            if (is_blank := np.isnan(column)).any():
                place = records.place(int(rows[is_blank.argmax()]))
                raise InputError(f"The covariate {heading!r} is blank in {place}. Fill it in, or drop the row.")
            if len(columns) == 2 and (column < 0).any():
                raise InputError(
                    f"A pair of columns enters as (a − b)/(a + b), but {heading!r} is negative in "
                    f"{records.place(int(rows[column.argmin()]))}. Give their difference as one column."
                )
        if len(columns) < 2:
            return columns[0] if columns else np.ones(len(rows))
        a, b = columns
        return np.divide(a - b, a + b, out=np.zeros(len(rows)), where=a + b > 0)


FIRST = Covariate()
