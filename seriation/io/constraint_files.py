"""Constraint files: telling the text form, CSV pairs and Harris matrices apart."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from constraints import Before, Constraint, ConstraintError, Dated, parse
from constraints.stratigraphy import Stratigraphy
from seriation.core.choices import SOFT_WEIGHT
from seriation.errors import InputError, listing
from seriation.io.formats.grid import Grid, read_grid
from seriation.io.formats.source import Source
from seriation.io.hints import Hints
from seriation.io.layouts import harris
from seriation.io.layouts.records import Records, key
from seriation.io.offers import Undecided

_PAIRS = [("before", "after"), ("earlier", "later"), ("first", "second"), ("better", "worse")]
_STRATA = [("older", "younger"), ("below", "above"), ("lower", "upper")]
_HEADER = re.compile(
    r"(?im)^.*\b(before|after|older|younger|above|below|status)\W*[,;\t|]|[,;\t|]\W*(before|after|above|below|status)\W*$"
)
_UNITS = tuple(
    stem + end
    for stem in ("context", "unit", "label", "name", "su", "us", "")
    for end in ("", "id", "no", "number")
    if stem + end
)


class ConstraintList(list[Constraint]):
    """Constraints, with ``notes`` on what reading them left out. `seriate` and `rank` pass those on."""

    def __init__(self, constraints: Iterable[Constraint] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(constraints)
        self.notes = list(notes)

    def __add__(self, other: Any) -> ConstraintList:  # type: ignore[override]
        return ConstraintList([*self, *other], [*self.notes, *getattr(other, "notes", ())])


def read_constraints(
    path: str | os.PathLike[str], items: Iterable[Hashable] | None = None, *, soft: bool = False, **hints: Any
) -> list[Constraint]:
    """Read constraint text, CSV pairs (``before,after[,weight]``) or a stratigraphy.

    A stratigraphy is reduced to `items`: other units are dropped, and what they imply is kept. `soft` gives
    a weight of 3 to every "A before B" and date that has none, for a source known to hold mistakes. The `hints` are
    ``sheet``, ``delimiter`` and ``encoding``, as in `read`.

    >>> import pathlib, tempfile, seriation
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "harris.csv")
    ...     _ = path.write_text("younger,older\\nfloor,pit\\nhearth,floor\\n")
    ...     seriation.read_constraints(path, items=["hearth", "pit"])
    [Before('pit', 'hearth')]
    """
    source = Source(path, Hints.of(hints))
    found = _read(source)
    if isinstance(found, Stratigraphy):
        items = None if items is None else list(items)
        reduced, notes = harris.with_cells_resolved(found, items, source.notes).constraints(items)
        found = list(reduced)
        source.notes.add(*notes)
    if not found:
        source.notes.warn(f"{source.name} holds no constraint on these items.")
    return ConstraintList(
        (c.softened(SOFT_WEIGHT) if soft and isinstance(c, Before | Dated) else c for c in found), source.notes
    )


def _read(source: Source) -> list[Constraint] | Stratigraphy:
    if source.content.strip() and not source.opening():
        grid = read_grid(source)
        return parse("\n".join(grid.cells[:, 0]), source=source.name) if grid.cells.shape[1] == 1 else _table(grid)
    if not source.text.strip():
        raise InputError(f"{source.name} is empty. Write one constraint a line, such as 'A before B'.")
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', source.text):
        return _json_table(source)
    if source.suffix == ".lst" or re.search(r"(?im)^\s+(above|below):", source.text):
        return harris.from_lst(source)
    try:
        return parse(source.text, source=source.name)
    except ConstraintError:
        # Any line that reads as a constraint shows that this is text with a mistake, and not a table.
        is_text = re.search(r"(?im)^(?!#).*[^,;|\s]( (before|after|dated) +| ?< ?)[^,;|\s]", source.text)
        is_text = None if _HEADER.search(source.text[:2_000]) else is_text
        if is_text or not re.search(r"[,;\t|]", source.text):
            raise
        grid = read_grid(source)
        if grid.cells.shape[1] < 2 or grid.delimiter == " ":
            raise
    return _table(grid)


def _json_table(source: Source) -> list[Constraint] | Stratigraphy:
    """Of several lists, such as units and edges, the one that relates them."""
    try:
        return _table(read_grid(source))
    except Undecided as error:
        for way in error.ways:
            source.hints = replace(source.hints, **way)
            source.notes.clear()
            with suppress(InputError):
                if getattr(found := _table(read_grid(source)), "relations", found):
                    return found
        raise InputError(f"No list in {source.name} says which items come first. Export them as CSV.") from None


def _table(grid: Grid) -> list[Constraint] | Stratigraphy:
    # In a first row, "above" is a heading if another heading stands beside it.
    has_header = not set(map(key, grid.cells[0, :2])).isdisjoint((*_UNITS, "above", "below", *harris.EQUAL))
    if grid.cells.shape[1] == 3 and set(map(key, set(grid.cells[has_header:, 2]))) & {"above", "below", *harris.EQUAL}:
        return harris.from_tagged_rows(Records.of_grid(grid, header=False))
    records = Records.of_grid(grid)
    tags = [k for k, profile in enumerate(records.profiles) if {"above", "below"} & set(map(key, profile.names))]
    if tags and (ends := records.find_pair([("source", "target"), ("from", "to")])):
        return harris.from_tagged_rows(replace(records, columns=[records.columns[k] for k in (*ends, tags[0])]))
    unit = records.find(_UNITS)
    if unit is None and records.find_pair([("above", "below")]) and key(records.headings[0]) not in harris.ORDERING:
        unit = 0
    if columns := records.find_pair(_PAIRS):
        return _pairs(records, columns, records.find(["weight"]))
    if (columns := records.find_pair(_STRATA)) and (unit is None or records.find(["older", "lower"]) is not None):
        if records.find(["weight"]) is not None:
            raise InputError(
                f"{records.name} is a stratigraphy, which has no weights. Head it 'before,after,weight', or use --soft."
            )
        site = Stratigraphy()
        for older, younger, place in _rows(records, columns):
            site.add_relation(older, younger, place)
        records.note_unused()
        return site
    if unit is not None and (len(records.columns) > 2 or records.find(harris.ORDERING) is not None):
        return harris.from_units(records, unit)
    if grid.cells.shape[1] == 2 and not grid.source.hints.header:
        grid.source.notes.warn(
            f"{records.name} has no header, so each row was read as 'before, after'. A Harris matrix often lists "
            "the unit above, which is the later, first. Head the file 'before,after' or 'above,below' to say which."
        )
        return _pairs(Records.of_grid(grid, header=False), (0, 1), None)
    raise InputError(
        f"Cannot tell which of the columns {listing(records.headings)} of {records.name} comes first. "
        "Head them 'before,after' or 'older,younger'."
    )


def _rows(records: Records, columns: tuple[int, int]) -> Iterable[tuple[str, str, str]]:
    records.encode(*columns)
    places = map(records.source, range(len(records)))
    return zip(records.columns[columns[0]], records.columns[columns[1]], places, strict=True)


def _pairs(records: Records, columns: tuple[int, int], weight: int | None) -> list[Constraint]:
    weights = np.full(len(records), np.nan) if weight is None else records.numbers(weight)
    if (weights <= 0).any():
        raise InputError(f"The weight in {records.place(int((weights <= 0).argmax()))} must be positive, or blank.")
    rows = zip(_rows(records, columns), weights.tolist(), strict=True)
    records.note_unused()
    return [Before(a, b, None if np.isnan(w) else w, source=place) for (a, b, place), w in rows]
