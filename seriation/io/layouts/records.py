"""Rows with named columns, from a file or a DataFrame, and finding columns by what they are called."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing, require_choice
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import is_number, to_numbers

_TOTALS = re.compile(r"(grand|row|col|column)?(totals?|sums?)|summe|gesamt|totale|totaal|somme|suma|σ")


def key(heading: Any) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(heading).casefold())


def names_total(label: Any) -> bool:
    return isinstance(label, str) and bool(_TOTALS.fullmatch(key(label)))


@dataclass(frozen=True, eq=False)
class Records:
    """Columns of cells. Those of a file are text, and those of a DataFrame are whatever it held.

    A column counts as used once it has been taken through `cells`, as `numbers` and `encode` do.
    """

    name: str
    headings: list[Hashable]
    columns: list[Any]
    lines: Any
    notes: Notes = field(default_factory=Notes)
    is_file: bool = False
    decimal: str | None = None
    delimiter: str | None = ","
    used: set[int] = field(default_factory=set)

    @classmethod
    def of_grid(cls, grid: Grid, *, header: bool = True) -> Records:
        """Without a header, the columns are called 1, 2, 3 and so on."""
        source = grid.source
        headings = grid.cells[0].tolist() if header else [str(k + 1) for k in range(grid.cells.shape[1])]
        if header:
            repeats = np.flatnonzero(grid.cells[:, -1] == headings[-1])
            repeats = repeats[(grid.cells[repeats] == grid.cells[0]).all(axis=1)]
            if len(repeats) > 1:
                source.notes.add(f"Skipped {counted(len(repeats) - 1, 'repeat')} of the header in {source.name}.")
            grid = grid.rows(np.delete(np.arange(len(grid.cells)), repeats))
            if not headings[-1] and len(grid.cells) and not (grid.cells[:, -1] != "").all():
                raise InputError(
                    f"Line {grid.lines[(grid.cells[:, -1] != '').argmax()]} of {source.name} has more cells than "
                    "the header. Put quotes around any label that holds the delimiter, or name the column."
                )
        columns = list(grid.cells.T)
        records = cls(
            source.name, headings, columns, grid.lines, source.notes, True, source.hints.decimal, grid.delimiter
        )
        return records.without(source.hints.ignore)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> Records:
        columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
        arrays = [
            c.to_numpy() if c.dtype.kind in "biuf" and not c.hasnans else c.to_numpy(object, na_value=None)
            for c in columns
        ]
        return cls(
            "the DataFrame",
            frame.columns.tolist(),
            arrays,
            frame.index.tolist() if frame.index.dtype == object else frame.index,
        )

    def __len__(self) -> int:
        return len(self.lines)

    def without_totals(self) -> Records:
        """Without a last row that is called a total, leaves a cell blank, and holds the sums of the others."""
        last = [column[-1] for column in self.columns] if len(self) > 1 else []
        if not any(map(names_total, last)) or not any(cell in ("", None) for cell in last):
            return self
        for values in (replace(self, used=set()).numbers(k) for k, cell in enumerate(last) if is_number(cell)):
            if not np.isclose(np.nansum(values[:-1]), values[-1]):
                return self
        self.notes.add(f"Dropped {self.place(-1)}, which holds the sums of the others.")
        return replace(self, columns=[column[:-1] for column in self.columns], lines=self.lines[:-1])

    def place(self, row: int) -> str:
        return f"{'line' if self.is_file else 'row'} {self.lines[row]} of {self.name}"

    def source(self, row: int) -> str:
        """Where a row stands, in the form that a constraint's `source` takes."""
        return f"{self.name}, line {self.lines[row]}"

    def find(self, names: Iterable[str]) -> int | None:
        """The column called by the earliest of these names that any has."""
        keys = [key(heading) for heading in self.headings]
        for name in names:
            if keys.count(name) > 1:
                raise InputError(f"Several columns of {self.name} are called {name!r}. Rename all but one.")
            if name in keys:
                return keys.index(name)
        return None

    def find_pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
        keys = {key(heading) for heading in self.headings}
        for names in pairs:
            if keys.issuperset(names):
                first, second = (self.find([name]) for name in names)
                assert first is not None and second is not None
                return first, second
        return None

    def chosen(self, columns: Mapping[str, Any], roles: Collection[str]) -> dict[str, int]:
        """The columns to which the user gave roles, by heading or by number from 1."""
        found = {}
        for role, name in columns.items():
            require_choice("column role", role, roles)
            column = self.headings.index(name) if name in self.headings else self.find([key(name)])
            if column is None and str(name).isdecimal() and 1 <= int(name) <= len(self.columns):
                column = int(name) - 1
            if column is None:
                raise InputError(f"There is no column {name!r} in {self.name}, which has {listing(self.headings, 25)}.")
            found[role] = column
        return found

    def cells(self, column: int) -> Any:
        self.used.add(column)
        return self.columns[column]

    def unused(self) -> list[int]:
        """The columns that hold something, and that no reader has taken."""
        others = (k for k in range(len(self.columns)) if k not in self.used)
        # Such a column of a DataFrame may hold anything, arrays too, so its cells are not compared.
        return [k for k in others if any(cell is not None and str(cell) for cell in self.columns[k])]

    def note_unused(self) -> None:
        if names := [str(self.headings[k]) or "(no heading)" for k in self.unused()]:
            self.notes.add(f"These columns of {self.name} were not used: {listing(names, 10)}.")

    def is_blank(self, column: int) -> Any:
        cells = self.columns[column]
        return pd.isna(cells) | (cells == "") if cells.dtype == object else np.zeros(len(cells), dtype=bool)

    def numbers(self, column: int, blanks: frozenset[str] = frozenset()) -> Floats:
        """A column as finite numbers, or NaN where it is blank."""

        def place(row: int) -> str:
            return f"column {self.headings[column]!r}, {self.place(row)}"

        values = to_numbers(
            self.cells(column), place, decimal=self.decimal, delimiter=self.delimiter, spelled=dict.fromkeys(blanks, "")
        )
        if np.isinf(values).any():
            raise InputError(f"The number in {place(int(np.isinf(values).argmax()))} is infinite. Correct it.")
        return values

    def amounts(self, column: int | None, *, blank: float = np.nan) -> Floats:
        """A column of counts, none negative, and none blank unless that has a value. With no column, all are 1."""
        if column is None:
            return np.ones(len(self))
        values = np.nan_to_num(self.numbers(column), nan=blank)
        if not (values >= 0).all():
            row = int((values >= 0).argmin())
            raise InputError(
                f"Column {self.headings[column]!r} must hold a count of 0 or more, but {self.place(row)} has "
                f"{self.columns[column][row]!r}. Correct it."
            )
        return values

    def labels(self, column: int) -> list[Hashable]:
        """A column in which no cell may be blank."""
        labels, (numbers,) = self.encode(column)
        return [labels[number] for number in numbers.tolist()]

    def without(self, names: Iterable[Any]) -> Records:
        """Without the columns that the user asked to ignore."""
        ignored = {self.chosen({"ignore": name}, ["ignore"])["ignore"] for name in names}
        kept = [k for k in range(len(self.columns)) if k not in ignored]
        if not kept:
            raise InputError(f"Every column of {self.name} is ignored. Keep those that hold the data.")
        return replace(self, headings=[self.headings[k] for k in kept], columns=[self.columns[k] for k in kept])

    def encode(self, *columns: int) -> tuple[list[Hashable], list[Ints]]:
        """The labels in these columns, in order of appearance, and each column as numbers into that list."""
        for column in columns:
            if (blank := self.is_blank(column)).any():
                raise InputError(
                    f"Column {self.headings[column]!r} has no label in {self.place(int(blank.argmax()))}. "
                    "Fill it in, or remove the row."
                )
        parts = [self.cells(column) for column in columns]
        cells = np.empty((len(self), len(parts)), parts[0].dtype if len({p.dtype for p in parts}) == 1 else object)
        for k, part in enumerate(parts):
            cells[:, k] = part
        try:
            codes, labels = pd.factorize(cells.ravel())
        except TypeError:
            raise InputError(f"A label in {self.name} is not hashable. Use text or numbers.") from None
        return labels.tolist(), list(codes.reshape(cells.shape).T.astype(np.int64, order="C"))


def note_lookalikes(labels: Iterable[Hashable], notes: Notes) -> None:
    """Labels that differ only in letter case, spacing or a full stop are kept apart, but are probably one item."""
    seen: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and len(label) > 2:
            other = seen.setdefault("".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip("."), label)
            if other != label:
                notes.warn(f"{other!r} and {label!r} were kept as two items. If they are one, spell them alike.")
                return
