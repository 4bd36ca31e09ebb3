"""Constraint files: the text form, CSV pairs, and the formats that Harris matrices are kept in."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from constraints import Before, Constraint, ConstraintError, parse
from constraints.stratigraphy import Stratigraphy
from seriation.errors import InputError, counted, listing
from seriation.io.grid import Grid, read_grid
from seriation.io.records import Records, key
from seriation.io.source import Hints, Source
from seriation.options import SOFT_WEIGHT
from seriation.run import Notes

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
_ABOVE, _BELOW = ("above", "earlierthan"), ("below", "laterthan")
_EQUAL = ("equal", "equals", "equalto", "sameas", "same")
_CONTEMPORARY = ("contemporary", "contemporarywith")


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
    a weight of 3 to every "A before B" that has none, for a source known to hold mistakes. The `hints` are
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
        reduced, notes = found.constraints(items)
        found = list(reduced)
        source.notes.add(*notes)
    if not found:
        source.notes.warn(f"{source.name} holds no constraint on these items.")
    return ConstraintList(
        (c.softened(SOFT_WEIGHT) if soft and isinstance(c, Before) else c for c in found), source.notes
    )


def _read(source: Source) -> list[Constraint] | Stratigraphy:
    if source.is_zip:
        grid = read_grid(source)
        return parse("\n".join(grid.cells[:, 0]), source=source.name) if grid.cells.shape[1] == 1 else _table(grid)
    if not source.text.strip():
        raise InputError(f"{source.name} is empty. Write one constraint a line, such as 'A before B'.")
    if source.suffix == ".lst" or re.search(r"(?im)^\s+(above|below):", source.text):
        return _lst(source)
    try:
        return parse(source.text, source=source.name)
    except ConstraintError:
        # Any line that reads as a constraint shows that this is text with a mistake, and not a table.
        is_text = re.search(r"(?im)^(?!#).*[^,;|\s]( (before|after) +| ?< ?)[^,;|\s]", source.text)
        is_text = None if _HEADER.search(source.text[:2_000]) else is_text
        if is_text or not re.search(r"[,;\t|]", source.text):
            raise
        grid = read_grid(source)
        if grid.cells.shape[1] < 2 or grid.delimiter == " ":
            raise
    return _table(grid)


def _table(grid: Grid) -> list[Constraint] | Stratigraphy:
    # In a first row, "above" is a heading if another heading stands beside it.
    has_header = not set(map(key, grid.cells[0, :2])).isdisjoint((*_UNITS, "above", "below", *_EQUAL))
    if grid.cells.shape[1] == 3 and set(map(key, set(grid.cells[has_header:, 2]))) & {"above", "below", *_EQUAL}:
        return _tagged(Records.of_grid(grid, header=False))
    records = Records.of_grid(grid)
    unit = records.find(_UNITS)
    if unit is None and records.find_pair([("above", "below")]) and key(records.headings[0]) not in _ABOVE + _BELOW:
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
        return site
    if unit is not None and (len(records.columns) > 2 or records.find(_ABOVE + _BELOW) is not None):
        return _unit_table(records, unit)
    if grid.cells.shape[1] == 2:
        grid.source.notes.add(f"{records.name} has no header, so each row was read as 'before, after'.")
        return _pairs(Records.of_grid(grid, header=False), (0, 1), None)
    raise InputError(
        f"Cannot tell which of the columns {listing(records.headings)} of {records.name} comes first. "
        "Head them 'before,after' or 'older,younger'."
    )


def _rows(records: Records, columns: tuple[int, int]) -> Iterable[tuple[str, str, str]]:
    records.encode(*columns)
    places = (f"{records.name}, line {line}" for line in records.lines)
    return zip(records.columns[columns[0]], records.columns[columns[1]], places, strict=True)


def _pairs(records: Records, columns: tuple[int, int], weight: int | None) -> list[Constraint]:
    weights = np.full(len(records), np.nan) if weight is None else records.numbers(weight)
    if (weights <= 0).any():
        raise InputError(f"The weight in {records.place(int((weights <= 0).argmax()))} must be positive, or blank.")
    rows = zip(_rows(records, columns), weights.tolist(), strict=True)
    return [Before(a, b, None if np.isnan(w) else w, source=place) for (a, b, place), w in rows]


def _relate(site: Stratigraphy, unit: str, field: str, others: str, place: str, notes: Notes) -> None:
    """Record a field of a unit. Its `above` field lists the units that lie above it."""
    site.add_unit(unit)
    for other in filter(None, map(str.strip, re.split("[,;]", others))):
        if field in _ABOVE:
            site.add_relation(unit, other, place)
        elif field in _BELOW:
            site.add_relation(other, unit, place)
        elif field in _EQUAL:
            site.add_equality(unit, other)
        elif field in _CONTEMPORARY:
            notes.add("Units marked only as contemporary were left in free order.")


def _unit_table(records: Records, unit: int) -> Stratigraphy:
    site = Stratigraphy()
    fields = [(key(heading), cells) for heading, cells in zip(records.headings, records.columns, strict=True)]
    names = set(records.columns[unit])
    for row, (name, _, place) in enumerate(_rows(records, (unit, unit))):
        for field, cells in fields:
            # pandas writes a column of whole numbers with gaps as 2.0, 3.0 and so on.
            others = "" if cells[row] == "NA" else cells[row]
            others = (
                others[:-2] if others.endswith(".0") and others not in names and others[:-2].isdecimal() else others
            )
            _relate(site, name, field, others, place, records.notes)
    return site


def _tagged(records: Records) -> Stratigraphy:
    """ArkMatrix rows, where `200,201,above` says that 200 lies above 201: the reverse of a unit's field."""
    site, unused = Stratigraphy(), []
    for row, tag in enumerate(map(key, records.columns[2])):
        unit, other = (str(column[row]) for column in records.columns[:2])
        if tag in ("above", "below", *_EQUAL, *_CONTEMPORARY):
            if not unit or not other:
                raise InputError(f"A unit is missing in {records.place(row)}. Fill it in.")
            _relate(site, other, tag, unit, f"{records.name}, line {records.lines[row]}", records.notes)
        elif tag in ("status", "type"):
            site.add_unit(unit)
        elif near := difflib.get_close_matches(tag, ("above", "below", "same"), 1, 0.75):
            raise InputError(f"Unknown relation {tag!r} in {records.place(row)}. Did you mean {near[0]!r}?")
        else:
            unused.append(tag)
    if unused:
        records.notes.add(
            f"{counted(len(unused), 'row')} of {records.name} say nothing of order and were not used: "
            f"{listing(dict.fromkeys(unused))}."
        )
    return site


def _lst(source: Source) -> Stratigraphy:
    """BASP and Stratify lists: a unit's name at the margin, and its fields indented below it."""
    site, unit = Stratigraphy(), None
    lines = source.text.split("\n")
    start = next((k + 1 for k, line in enumerate(lines[:10]) if key(line) == "name"), 0)
    for number, line in enumerate(lines[start:], start=start + 1):
        field, colon, others = line.partition(":")
        is_field = colon and (line[0].isspace() or key(field) in (*_ABOVE, *_BELOW, *_EQUAL, *_CONTEMPORARY))
        if is_field and not others.startswith(":"):
            if unit is None:
                raise InputError(f"Line {number} of {source.name} comes before any unit's name. Put the name first.")
            _relate(site, unit, key(field), others, f"{source.name}, line {number}", source.notes)
        elif line.strip():
            site.add_unit(unit := line.strip())
    return site
