"""The formats that Harris matrices are kept in, and what their cells name."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import product

from constraints.labels import ItemIndex
from constraints.stratigraphy import Stratigraphy
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing
from seriation.io.formats.source import Source
from seriation.io.layouts.records import Records, key

_ABOVE = ("above", "earlierthan", "cutby", "filledby", "coveredby", "overlainby", "sealedby", "underlies")
_BELOW = ("below", "laterthan", "cuts", "fills", "fillof", "covers", "overlies", "seals")
ORDERING = _ABOVE + _BELOW
EQUAL = ("equal", "equals", "equalto", "sameas", "same")
_CONTEMPORARY = ("contemporary", "contemporarywith")
_FIELDS = ORDERING + EQUAL + _CONTEMPORARY
_NO_UNIT = re.compile(r"(?i)[-–—?./]+|0|n/?a|n\.a\.|nan|none|null|nil|unknown")
_BETWEEN_UNITS = re.compile(r"(?:[\s,;/&+=]|\band\b)+")


def with_cells_resolved(site: Stratigraphy, items: Sequence[Hashable] | None, notes: Notes) -> Stratigraphy:
    """The site without placeholders, and with lists split. Either would pass for a unit that holds no finds.

    A placeholder would then join everything above it to everything below it, and a list would lose its relations.
    """
    index = ItemIndex(items or ())
    # With neither items nor a list of units, nothing says that "NA" is not a name.
    can_tell = items is not None or bool(site.listed)
    meant = {cell: [cell] for cell in site.units}
    for cell in site.units:
        if cell in site.listed or index.find(cell) is not None:
            continue
        parts = list(filter(None, _BETWEEN_UNITS.split(cell)))
        known = [part in site.units or index.find(part) is not None for part in parts]
        if can_tell and _NO_UNIT.fullmatch(cell):
            meant[cell] = []
            (notes.warn if cell == "0" else notes.add)(f"In the stratigraphy, {cell!r} was read as no unit.")
        elif len(parts) > 1 and (all(known) or (any(known) and all(map(str.isdecimal, parts)))):
            meant[cell] = parts
    if lists := [repr(cell) for cell, units in meant.items() if len(units) > 1]:
        notes.warn(f"In the stratigraphy, each of these was read as several units: {listing(lists)}.")

    resolved = Stratigraphy()
    for units in meant.values():
        resolved.units.update(dict.fromkeys(units))
    for (older, younger), place in site.relations.items():
        for pair in product(meant[older], meant[younger]):
            resolved.add_relation(*pair, place)
    for unit, other in site.equalities:
        for pair in product(meant[unit], meant[other]):
            resolved.add_equality(*pair)
    return resolved


def _relate(site: Stratigraphy, unit: str, field: str, others: str, place: str, notes: Notes) -> None:
    """Record a field of a unit. Its `above` field lists the units that lie above it."""
    for other in filter(None, map(str.strip, re.split("[,;]", others))):
        if field in _ABOVE:
            site.add_relation(unit, other, place)
        elif field in _BELOW:
            site.add_relation(other, unit, place)
        elif field in EQUAL:
            site.add_equality(unit, other)
        elif field in _CONTEMPORARY:
            notes.add("Units marked only as contemporary were left in free order.")


def from_units(records: Records, unit: int) -> Stratigraphy:
    site = Stratigraphy()
    fields = [(key(heading), records.cells(k)) for k, heading in enumerate(records.headings) if key(heading) in _FIELDS]
    names = set(records.columns[unit])
    for row, name in enumerate(map(str, records.labels(unit))):
        site.add_unit(name)
        for field, cells in fields:
            # pandas writes a column of whole numbers with gaps as 2.0, 3.0 and so on.
            others = cells[row] if cells[row] in names else re.sub(r"^(\d+)\.0$", r"\1", cells[row])
            _relate(site, name, field, others, records.source(row), records.notes)
    records.note_unused()
    return site


def from_tagged_rows(records: Records) -> Stratigraphy:
    """ArkMatrix rows, where `200,201,above` says that 200 lies above 201: the reverse of a unit's field."""
    site, unused = Stratigraphy(), []
    for row, tag in enumerate(map(key, records.columns[2])):
        unit, other = (str(column[row]) for column in records.columns[:2])
        if tag in ("above", "below", *EQUAL, *_CONTEMPORARY):
            if not unit or not other:
                raise InputError(f"A unit is missing in {records.place(row)}. Fill it in.")
            _relate(site, other, tag, unit, records.source(row), records.notes)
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


def from_lst(source: Source) -> Stratigraphy:
    """BASP and Stratify lists: a unit's name at the margin, and its fields indented below it."""
    site, unit = Stratigraphy(), None
    lines = source.text.split("\n")
    start = next((k + 1 for k, line in enumerate(lines[:10]) if key(line) == "name"), 0)
    fields, unknown = [], []
    for number, line in enumerate(lines[start:], start=start + 1):
        field, colon, others = line.partition(":")
        is_field = colon and (line[0].isspace() or key(field) in _FIELDS)
        if is_field and not others.startswith(":"):
            if unit is None:
                raise InputError(f"Line {number} of {source.name} comes before any unit's name. Put the name first.")
            fields.append((unit, key(field), others, f"{source.name}, line {number}"))
            unknown += [field.strip()] * (key(field) not in _FIELDS and bool(others.strip()))
        elif line.strip():
            unit = line.strip()
            fields.append((unit, "", "", ""))
    cited = {name.strip() for _, _, others, _ in fields for name in re.split("[,;]", others)}
    cited |= {name for cell in cited for name in cell.split()}
    # A label may follow a unit's name, but a name may hold spaces too. The way in which others cite it tells.
    heads = {line: re.split(r"[\s,]+", line)[0] for line, *_ in fields}
    shared = Counter(heads.values())
    names = {
        line: line if line in cited or shared[head] > 1 or not (head in cited or re.search(r"\d", head)) else head
        for line, head in heads.items()
    }
    for line, field, others, place in fields:
        site.add_unit(names[line])
        _relate(site, names[line], field, others, place, source.notes)
    if unknown:
        source.notes.warn(
            f"These fields of {source.name} are not known, and were not used: {listing(dict.fromkeys(unknown))}."
        )
    return site
