"""Rows with named columns, from a file or a DataFrame, and finding columns by what they are called."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing, require_choice
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import BLANKS, cell_text, is_number, to_numbers
from seriation.io.formats.spellings import one_spelling
from seriation.io.hints import Account, Hints
from seriation.io.layouts.profile import Profile
from seriation.io.matrix import label_index
from seriation.io.offers import Undecided

_SAMPLE_BLOCKS, _SAMPLE_ROWS = 6, 500
_TOTALS = re.compile(r"(grand|row|col|column)?(totals?|sums?)|summe|gesamt|totale|totaal|somme|suma|σ")
_TEAMS = ("winner", "loser", "a", "b", "home", "away")


def key(heading: Any) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(heading).casefold())


def words(heading: Any) -> list[str]:
    """A heading's words and numbers, in lower case: homeScore_2 has three."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading)).casefold())


def names_total(label: Any) -> bool:
    return isinstance(label, str) and bool(_TOTALS.fullmatch(key(label)))


@dataclass(frozen=True, eq=False)
class Records:
    """Columns of cells. Those of a file are text, and those of a DataFrame are whatever it held.

    A column counts as used once it has been taken through `cells`, as `numbers` and `encode` do. One that was joined
    from others has their numbers in ``parts``.
    """

    name: str
    headings: list[Hashable]
    columns: list[Any]
    lines: Any
    notes: Notes = field(default_factory=Notes)
    is_file: bool = False
    hints: Hints = field(default_factory=Hints)
    delimiter: str | None = ","
    has_header: bool = True
    account: Account = field(default_factory=Account)
    used: set[int] = field(default_factory=set)
    ignored: list[tuple[Hashable, Any]] = field(default_factory=list)
    parts: dict[int, list[int]] = field(default_factory=dict)

    @classmethod
    def of_grid(cls, grid: Grid, *, header: bool = True) -> Records:
        """Without a header, the columns are called 1, 2, 3 and so on."""
        source, hints = grid.source, grid.source.hints
        headings = grid.cells[0].tolist() if header else [str(k + 1) for k in range(grid.cells.shape[1])]
        if header:
            repeats = np.flatnonzero(grid.cells[:, 0] == headings[0])
            repeats = repeats[(grid.cells[repeats] == grid.cells[0]).all(axis=1)]
            if len(repeats) > 1:
                source.notes.add(f"Skipped {counted(len(repeats) - 1, 'repeat')} of the header in {source.name}.")
            grid = grid.rows(np.delete(np.arange(len(grid.cells)), repeats) if len(repeats) > 1 else slice(1, None))
            if not headings[-1] and len(grid.cells):
                headings = _over_longer_rows(headings, grid)
        source.account.options["header"] = header
        known = {"hints": hints, "delimiter": grid.delimiter, "has_header": header, "account": source.account}
        records = cls(source.name, headings, list(grid.cells.T), grid.lines, source.notes, True, **known)  # type: ignore[arg-type]
        return records._where(hints.where)._with_aliases(hints.aliases)._without(hints.ignore)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> Records:
        columns = [frame.iloc[:, k] for k in range(frame.shape[1])]
        arrays = [
            c.to_numpy() if c.dtype.kind in "biuf" and not c.hasnans else c.to_numpy(object, na_value=None)
            for c in columns
        ]
        lines = frame.index.tolist() if frame.index.dtype == object else frame.index
        has_header = any(isinstance(heading, str) for heading in frame.columns)
        return cls("the DataFrame", frame.columns.tolist(), arrays, lines, has_header=has_header)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def keys(self) -> list[str]:
        return [key(heading) for heading in self.headings]

    @cached_property
    def _by_key(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for k, name in enumerate(self.keys):
            found.setdefault(name, []).append(k)
        return found

    @cached_property
    def profiles(self) -> list[Profile]:
        return [Profile(cells) for cells in self.columns]

    @cached_property
    def found(self) -> dict[Hashable, Any]:
        """What a layout has worked out about these columns, and will ask for again."""
        return {}

    @cached_property
    def sample(self) -> Records:
        """Enough rows to judge a layout by, in runs from all parts of the file."""
        if len(self) <= _SAMPLE_BLOCKS * _SAMPLE_ROWS:
            return self
        starts = np.linspace(0, len(self) - _SAMPLE_ROWS, _SAMPLE_BLOCKS).astype(int)
        return self.rows((starts[:, None] + np.arange(_SAMPLE_ROWS)).ravel())

    def rows(self, keep: Any) -> Records:
        lines = self.lines if self.is_file else pd.Index(self.lines, tupleize_cols=False)
        ignored = [(heading, cells[keep]) for heading, cells in self.ignored]
        return replace(self, columns=[cells[keep] for cells in self.columns], lines=lines[keep], ignored=ignored)

    def without_totals(self) -> Records:
        """Without a last row that is called a total, leaves a cell blank, and holds the sums of the others."""
        last = [column[-1] for column in self.columns] if len(self) > 1 else []
        if not any(map(names_total, last)) or all(map(cell_text, last)):
            return self
        for values in (replace(self, used=set()).numbers(k) for k, cell in enumerate(last) if is_number(cell)):
            if not np.isclose(np.nansum(values[:-1]), values[-1]):
                return self
        self.notes.add(f"Dropped {self.place(-1)}, which holds the sums of the others.")
        return self.rows(slice(-1))

    def place(self, row: int) -> str:
        return f"{'line' if self.is_file else 'row'} {self.lines[row]} of {self.name}"

    def source(self, row: int) -> str:
        """Where a row stands, in the form that a constraint's `source` takes."""
        return f"{self.name}, line {self.lines[row]}"

    def find(self, names: Iterable[str]) -> int | None:
        """The column called by the earliest of these names that any has."""
        for name in names:
            if self.keys.count(name) > 1:
                raise InputError(
                    f"Several columns of {self.name} are called {name!r}. Give their roles by number, from 1 "
                    "(--columns), or leave one out (--ignore)."
                )
            if name in self.keys:
                return self.keys.index(name)
        return None

    def find_pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
        for first, second in pairs:
            if first in self.keys and second in self.keys:
                return self.keys.index(first), self.keys.index(second)
        return None

    def matching(self, name: Any) -> list[int]:
        """The columns that the user may mean: by heading, or by number from 1."""
        found = [k for k in self._by_key.get(key(name), ()) if self.headings[k] == name] or self._by_key.get(key(name))
        is_number = str(name).isdecimal() and 1 <= int(name) <= len(self.columns)
        return list(found or ([int(name) - 1] if is_number else []))

    def column(self, name: Any, among: Collection[int] = ()) -> int:
        """Of several with one heading, the first that is not `among` those taken."""
        if not (found := self.matching(name)):
            raise InputError(f"There is no column {name!r} in {self.name}, which has {listing(self.headings, 25)}.")
        return next((k for k in found if k not in among), found[0])

    def chosen(self, columns: Mapping[str, Any], roles: Collection[str]) -> dict[str, list[int]]:
        """The columns to which the user gave each role: one, or several, as a list or as "site+period"."""
        found: dict[str, list[int]] = {}
        for role, name in columns.items():
            require_choice("column role", role, roles)
            taken, own = [k for others in found.values() for k in others], []
            if isinstance(name, str) and name not in self.headings and re.search("[+:,]", name):
                with suppress(InputError):
                    own = self.span([part.strip() for part in name.split("+")])
            found[role] = self.span(name) if isinstance(name, list) else own or [self.column(name, taken)]
            if not found[role] or set(taken) & set(found[role]):
                raise InputError(f"The column {name!r} of {self.name} was given two roles. Give each its own.")
        return found

    def with_joined(self, given: Mapping[str, list[int]]) -> tuple[Records, dict[str, int]]:
        """With a further column for each role that has several. A team has one name, whoever is listed first."""
        records, roles = self, {role: parts[0] for role, parts in given.items()}
        for role, parts in ((role, parts) for role, parts in given.items() if len(parts) > 1):
            if role not in (*_TEAMS, "item", "feature", "event"):
                raise InputError(f"Only one column can be the {role}.")
            own, roles[role] = [self.profiles[k] for k in parts], len(records.columns)
            is_team = role in _TEAMS or (role == "item" and own[0].is_wordy and own[0].overlap(own[1]) > 0.3)
            rows = (filter(None, row) for row in zip(*(profile.cells for profile in own), strict=True))
            cells = np.array([" & ".join(sorted(row)) if is_team else " / ".join(row) for row in rows], dtype=object)
            headings, profiles = [*records.headings, "+".join(str(self.headings[k]) for k in parts)], records.profiles
            records = replace(
                records,
                headings=headings,
                columns=[*records.columns, cells],
                parts=records.parts | {roles[role]: parts},
            )
            vars(records)["profiles"] = [*profiles, Profile(cells)]
        return records, roles

    def span(self, names: Any) -> list[int]:
        """The columns in a list or a range, such as "jar:cup", "3-7" or ["jar", "lamp:cup"]."""
        if isinstance(names, slice):
            first, last = (None if end is None else self.column(end) for end in (names.start, names.stop))
            return list(range(first or 0, len(self.columns) if last is None else last + 1))
        if not isinstance(names, str | int):
            return list(dict.fromkeys(k for name in names for k in self.span(name)))
        if found := [k for k, heading in enumerate(self.headings) if heading == names]:
            return found
        if "," in str(names):
            return self.span([part.strip() for part in str(names).split(",")])
        ends = re.fullmatch(r"(.*?)(?::|\.\.)(.*)", str(names)) or re.fullmatch(r"(\d+)-(\d+)", str(names))
        return self.span(slice(ends[1].strip() or None, ends[2].strip() or None)) if ends else [self.column(names)]

    def called(self, column: int) -> str:
        """What to call a column in an option."""
        if column in self.parts:
            return "+".join(name if "+" not in (name := self.called(k)) else str(k + 1) for k in self.parts[column])
        heading = str(self.headings[column])
        is_usable = self.matching(heading) == [column] and heading and not re.search(r"[,=:]|\.\.", heading)
        return heading if is_usable else str(column + 1)

    def spanned(self, columns: Sequence[int]) -> list[str]:
        """The reverse of `span`."""
        runs = np.split(np.array(columns), np.flatnonzero(np.diff(columns) != 1) + 1) if len(columns) else []
        return [":".join(map(self.called, dict.fromkeys((int(run[0]), int(run[-1]))))) for run in runs]

    def cells(self, column: int) -> Any:
        self.used.add(column)
        return self.columns[column]

    def unused(self) -> list[int]:
        """The columns that hold something, and that no reader has taken."""
        others = (k for k in range(len(self.columns)) if k not in self.used)
        # Such a column of a DataFrame may hold anything, arrays too, so its cells are not compared.
        return [k for k in others if any(cell is not None and str(cell) for cell in self.columns[k])]

    def unused_notes(self, besides: Collection[int] = ()) -> list[str]:
        names = [str(self.headings[k]) or "(no heading)" for k in self.unused() if k not in besides]
        return [f"{self.unused_opening}{listing(names, 10)}."] * bool(names)

    @property
    def unused_opening(self) -> str:
        return f"These columns of {self.name} were not used: "

    def note_unused(self) -> None:
        self.notes.add(*self.unused_notes())

    def close(self, roles: Mapping[str, int], block: Sequence[int] = (), meaning: str = "") -> None:
        """Say what became of each column, and of the aliases."""
        role_of = {k: role.lstrip("_") for role, k in roles.items()} | dict.fromkeys(block, meaning)
        role_of |= {part: role_of[k] for k, parts in self.parts.items() if k in role_of for part in parts}
        self.used.update(role_of)
        if not block:
            self.note_unused()
        parts = [
            (heading, role_of.get(k, "read" if k in self.used else "not used"), cells)
            for k, (heading, cells) in enumerate(zip(self.headings, self.columns, strict=True))
            if k not in self.parts
        ]
        parts += [(heading, "ignored", cells) for heading, cells in self.ignored]
        if self.is_file:
            self.account.columns = [(str(heading), role, cells[:3].tolist()) for heading, role, cells in parts]

    def others(self, labels: Sequence[Hashable], item: Ints | None = None) -> pd.DataFrame | None:
        """What the unused and ignored columns say of each item. With several rows to an `item`, those that agree."""
        kept = {}
        for heading, cells in [*((self.headings[k], self.columns[k]) for k in self.unused()), *self.ignored]:
            if item is not None:
                codes, first = Profile(cells).codes, np.unique(item, return_index=True)[1]
                if (codes != codes[first][item]).any():
                    continue
                cells = cells[first]
            name = str(heading) or "(no heading)"
            kept[name + " (2)" * (name in kept)] = cells
        return pd.DataFrame(kept, index=label_index(labels)) if kept else None

    def is_blank(self, column: int) -> Any:
        cells = self.columns[column]
        return pd.isna(cells) | (cells == "") if cells.dtype == object else np.zeros(len(cells), dtype=bool)

    def numbers(self, column: int, blanks: frozenset[str] = frozenset()) -> Floats:
        """A column as finite numbers, or NaN where it is blank."""

        def place(row: int) -> str:
            return f"column {self.headings[column]!r}, {self.place(row)}"

        spelled = dict.fromkeys(blanks, "") | self.codes
        values = to_numbers(
            self.cells(column), place, decimal=self.hints.decimal, delimiter=self.delimiter, spelled=spelled
        )
        if np.isinf(values).any():
            raise InputError(f"The number in {place(int(np.isinf(values).argmax()))} is infinite. Correct it.")
        return values

    @cached_property
    def codes(self) -> dict[str, str]:
        """The user's symbols, in lower case, and what each stands for."""
        return {cell_text(symbol).lower(): cell_text(meaning) for symbol, meaning in self.hints.codes.items()}

    def amounts(self, column: int | None, *, blank: float = np.nan) -> Floats:
        """A column of counts, none negative, and none blank unless that has a value. With no column, all are 1."""
        if column is None:
            return np.ones(len(self))
        values = np.nan_to_num(self.numbers(column), nan=blank)
        self.require_counts(column, values)
        return values

    def require_counts(self, column: int | None, values: Floats) -> None:
        if column is not None and not (values >= 0).all():
            row = int((values >= 0).argmin())
            raise InputError(
                f"Column {self.headings[column]!r} must hold a count of 0 or more, but {self.place(row)} has "
                f"{self.columns[column][row]!r}. Correct it."
            )

    def labels(self, column: int) -> list[Hashable]:
        """A column in which no cell may be blank."""
        labels, (numbers,) = self.encode(column)
        return [labels[number] for number in numbers.tolist()]

    def _without(self, names: Iterable[Any]) -> Records:
        gone = {k for name in names for k in self.matching(name) or [self.column(name)]}
        kept = [k for k in range(len(self.columns)) if k not in gone]
        if not kept:
            raise InputError(f"Every column of {self.name} is ignored. Keep those that hold the data.")
        headings, columns = [self.headings[k] for k in kept], [self.columns[k] for k in kept]
        return replace(
            self,
            headings=headings,
            columns=columns,
            ignored=[(self.headings[k], self.columns[k]) for k in sorted(gone)],
        )

    def _where(self, wanted: Mapping[str, Any]) -> Records:
        keep = np.ones(len(self), dtype=bool)
        for name, values in wanted.items():
            is_negated = str(name).endswith("!") and name not in self.headings
            profile = self.profiles[self.column(name[:-1] if is_negated else name)]
            texts = set(map(cell_text, values if isinstance(values, list | tuple | set | range) else [values]))
            keep &= (
                profile.each(lambda text, texts=texts: text in texts or text.removesuffix(".0") in texts) != is_negated
            )
            if not keep.any():
                raise InputError(
                    f"No row of {self.name} is left with {name} = {listing(sorted(texts))}. "
                    f"That column holds {listing(profile.texts, 10)}."
                )
        if not wanted:
            return self
        self.notes.add(f"Kept {keep.sum():,} of {counted(len(self), 'row')}, by {listing(wanted)}.")
        return self.rows(keep)

    def _with_aliases(self, aliases: Mapping[Any, Any]) -> Records:
        """A name is replaced wherever it stands. One that is a number is left to `encode`, as it may be a count too."""
        if not aliases:
            return self
        names = {cell_text(old): cell_text(new) for old, new in aliases.items()}
        if absent := names.keys() - set(self.headings).union(*(profile.texts for profile in self.profiles)):
            self.notes.warn(f"These aliases match no name in {self.name}: {listing(sorted(absent))}.")
        names = {old: new for old, new in names.items() if not is_number(old) and old not in BLANKS}
        columns = [np.array([names.get(t, t) for t in p.texts], dtype=object)[p.codes] for p in self.profiles]
        return replace(self, columns=columns, headings=[names.get(str(heading), heading) for heading in self.headings])

    def encode(self, *columns: int) -> tuple[list[Hashable], list[Ints]]:
        """The labels in these columns, in order of appearance, and each column as numbers into that list."""
        for column in columns:
            if (blank := self.is_blank(column)).any():
                raise Undecided(
                    f"Column {self.headings[column]!r} has no label in {self.place(int(blank.argmax()))}. "
                    "Fill it in, remove the row, or choose other `columns` (--columns).",
                    [{"where": {f"{self.called(column)}!": ""}}] if blank.mean() <= 0.5 else [],
                )
        parts = [self.cells(column) for column in columns]
        cells = np.empty((len(self), len(parts)), parts[0].dtype if len({p.dtype for p in parts}) == 1 else object)
        for k, part in enumerate(parts):
            cells[:, k] = part
        try:
            codes, labels = pd.factorize(cells.ravel())
        except TypeError:
            raise InputError(f"A label in {self.name} is not hashable. Use text or numbers.") from None
        renamed: dict[Hashable, str] = {
            cell_text(old): cell_text(new) for old, new in self.hints.aliases.items() if is_number(old)
        }
        if renamed := renamed | ({} if self.is_file or cells.dtype != object else one_spelling(labels, self.notes)):
            merged, labels = pd.factorize(np.fromiter((renamed.get(name, name) for name in labels), object))
            codes = merged[codes]
        return labels.tolist(), list(codes.reshape(cells.shape).T.astype(np.int64, order="C"))


def _over_longer_rows(headings: list[str], grid: Grid) -> list[str]:
    """R writes no heading above its row names, so each heading belongs one column to the right."""
    first, last = Profile(grid.cells[:, 0]), grid.cells[:, -1]
    if (last != "").all():
        is_shifted = headings[0] and (first.numbers_rows or (all(map(is_number, last[:200])) or "NA" in last[:200]))
        return ["", *headings[:-1]] if is_shifted else headings
    if headings.count("") == 1 and grid.source.account.has_ragged_rows:
        raise InputError(
            f"Line {grid.lines[(last != '').argmax()]} of {grid.source.name} has more cells than the header. "
            "Put quotes around any label that holds the delimiter, or name the column."
        )
    return headings
