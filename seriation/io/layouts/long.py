"""Long layouts, with a row for each entry or find: `item, feature[, count]` and `a, b[, weight]`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, permutations

import numpy as np
from scipy import sparse

from seriation.errors import counted, listing
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import UNKNOWN, is_number
from seriation.io.formats.spellings import note_lookalikes
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records, key
from seriation.io.layouts.row_labels import is_called_labels
from seriation.io.matrix import Matrix
from seriation.io.offers import Undecided

ROLES = {"long": ("item", "feature", "count"), "edges": ("a", "b", "weight")}
WIDEST = 40
_ENDS = [("source", "target"), ("from", "to"), ("row", "col"), ("row", "column"), ("i", "j"), ("u", "v"), ("a", "b")]
_PRECEDENCES = [("before", "after"), ("earlier", "later"), ("older", "younger"), ("below", "above")]
_ITEMS = ("item", "grave", "site", "context", "assemblage", "sample", "unit", "tomb", "object", "id")
_FEATURES = ("feature", "type", "artefact", "artifact", "find", "species", "taxon", "trait", "variable")
_AMOUNTS = ("count", "weight", "value", "n", "similarity")
_WEAKER_AMOUNTS = ("frequency", "freq", "quantity", "qty", "abundance", "number", "w")
_DISTANCE = re.compile(r".*(distance|dissimilarity).*|dist([ck]?m|mi|miles)?|km|miles")
_NUMBERING = re.compile(r".+(id|no|nr|num|number)")


def _named_amount(records: Records) -> int | None:
    # Beside a quantity, a weight is in grams.
    quantities = _WEAKER_AMOUNTS[2:4] if "weight" in records.keys else ()
    distances = filter(_DISTANCE.fullmatch, records.keys)
    return records.find([_AMOUNTS[0], *quantities, *_AMOUNTS[1:], *distances, *_WEAKER_AMOUNTS])


def _named_ends(records: Records) -> tuple[int, int] | None:
    stems = [name[:-1] for name in records.keys if len(name) > 3 and name[-1] in "1a"]
    ends = records.find_pair([*_ENDS, *((stem + a, stem + b) for stem in stems for a, b in ("12", "ab"))])
    width = len(records.columns)
    has_amount = width > 2 and _named_amount(records) is not None
    if not ends or not (width == 2 or has_amount):
        return None
    # Single letters may as well head a wide table, or be items themselves.
    letters = {records.headings[k] for k in ends if len(records.keys[k]) == 1}
    are_items = width == 2 and any(letters & profile.names for profile in records.profiles)
    is_plain = records.profiles[ends[1]].is_wordy or (width == 3 and has_amount)
    return ends if not letters or (is_plain and not are_items) else None


def has_long_headings(records: Records) -> bool:
    return bool(_named_ends(records)) or None not in (records.find(_ITEMS), records.find(_FEATURES))


def refuse_precedences(records: Records) -> None:
    if not (pair := records.find_pair(_PRECEDENCES)):
        return
    first, second = (records.sample.profiles[k] for k in pair)
    # Before and after may as well be two measurements.
    if first.overlap(second) and (
        first.is_wordy or (first.is_whole and not records.profiles[0].is_wordy and len(records.columns) < 4)
    ):
        raise Undecided(
            f"{records.name} says which items come first ({listing(records.headings[k] for k in sorted(pair))}), not "
            "how alike they are. Give it with --constraints (in Python, read_constraints), beside a file of data. To "
            "read it as links with no direction, pass --layout edges.",
            [{"layout": "edges"}],
        )


def long_readings(records: Records, told: dict[str, int]) -> Iterator[Reading]:
    """A reading for each two columns that could name an entry. Roles that were `told` are kept."""
    width, layout = len(records.columns), records.hints.layout
    is_told = layout != "auto" or bool(told.keys() - {"item"})
    if width < 2 or (width > WIDEST and not is_told):
        return
    sample = records.sample
    ends, amount = _named_ends(sample), told.get("count", told.get("weight", _named_amount(records)))
    named = [records.find(_ITEMS), records.find(_FEATURES)]
    given = [told.get("item", told.get("a")), told.get("feature", told.get("b"))]
    labels = [k for k in range(width) if k in (*(ends or ()), *named, *given) or _may_label(sample, k, amount)]
    pairs = [pair for pair in permutations(labels, 2) if all(g in (None, k) for g, k in zip(given, pair, strict=True))]
    layout = next((name for name, roles in ROLES.items() if layout == "auto" and told.keys() & roles[:2]), layout)
    if is_told and not ends and None in named and given == [None, None]:
        pairs = [(0, 1)]
    for first, second in pairs:
        hints = 2 * ((first, second) == ends) or (first == named[0]) + (second == named[1])
        if first > second and not hints and given == [None, None]:
            continue
        if reading := _reading(sample, first, second, amount, hints, layout, is_told, len(labels)):
            yield reading


def _may_label(records: Records, column: int, amount: int | None) -> bool:
    profile = records.profiles[column]
    if len(records.columns) <= 3 and column < 2:
        is_depth = column == 0 and profile.distinctness <= 0.5 and records.profiles[1].is_wordy
        return profile.is_wordy or profile.is_whole or is_depth
    is_code = profile.is_whole and profile.repeats and column != amount
    return (profile.is_wordy or is_code) and len(profile.names) > 1 and "" not in profile.texts


def _reading(
    records: Records, first: int, second: int, amount: int | None, hints: int, layout: str, is_told: bool, labels: int
) -> Reading | None:
    profiles, width = records.profiles, len(records.columns)
    item, feature = profiles[first], profiles[second]
    amount = None if amount in (first, second) else amount
    others = [k for k in range(width) if k not in (first, second, amount, *chain(*records.parts.values()))]
    numeric = [k for k in others if profiles[k].is_numeric and not _numbers_rows(records, k)]
    is_unique = item.pairs_with(feature) == len(records)
    is_plain = is_told or hints == 2
    if not is_plain and not feature.is_wordy:
        # Codes for types look like counts, so everything else must speak for them.
        is_alone = len(numeric) <= (amount is None) and (item.is_wordy or width <= 3) and second > first
        if not (is_alone and is_unique and item.repeats and feature.repeats and len(records) > 4):
            return None
    has_block = sum((profiles[k].numbers == 0).any() or "" in profiles[k].texts for k in numeric) >= 2
    points = 1.5 * (hints + (amount is not None)) + item.repeats + feature.repeats + (first < second)
    points += 2 * feature.is_wordy + item.is_wordy + 2 * is_unique - min(len(numeric), 6) / 2
    points -= 4 * (width > 3 and not item.repeats and not item.overlap(feature)) + 5 * (has_block and amount is None)
    points += 3 * (item.is_wordy and item.overlap(feature) >= 1 / 3)
    guess = ""
    # A column that is mostly blank describes some of the entries, and cannot be how much there is of each.
    if amount is None and len(numeric) == 1 and profiles[numeric[0]].is_filled.mean() > 0.5:
        amount = numeric[0]
        if records.has_header and not is_told:
            guess = f"The column {records.headings[amount]!r} of {records.name} was read as the counts or weights."
        elif records.has_header:
            records.notes.add(f"The column {records.headings[amount]!r} was read as the counts or weights.")
    elif not is_told and feature.is_wordy and not item.overlap(feature):
        # What is the same in all of an item's rows describes the item, and is no amount.
        amounts = [k for k in numeric if not item.determines(profiles[k]) and profiles[k].is_filled.mean() > 0.5]
        if amounts and (is_unique if amount is None else records.keys[amount] == "weight"):
            amount = amounts[0] if amount is None else amount
            rest = listing(records.headings[k] for k in amounts if k != amount)
            guess = f"The column {records.headings[amount]!r} of {records.name} was read as the counts or weights"
            guess += f", rather than {rest}." if rest else "."
    # In a list of finds any column might be the type, and only a heading can speak for one.
    could_differ = not is_unique and (labels > 2 + (amount in numeric) or len(numeric) > 1) and not is_told
    if (could_differ or not feature.is_wordy) and not is_plain:
        guess = f"{records.name} was read as listing each {records.headings[first]}'s {records.headings[second]}."
    is_doubtful = (could_differ and (hints < 2 or width >= 12)) or not (is_plain or feature.is_wordy or hints)
    if layout == "auto":
        overlap = item.overlap(feature)
        is_named = hints == 2 and (first, second) != _named_ends(records)
        layout = "long" if is_named or (hints < 2 and not overlap) else "edges"
        is_doubtful |= hints < 2 and 0 < overlap < 1 / 3
    roles = {role: k for role, k in zip(ROLES[layout], (first, second, amount), strict=True) if k is not None}
    return Reading(points, layout, roles, guess=guess, is_doubtful=is_doubtful)


def _numbers_rows(records: Records, column: int) -> bool:
    is_numbering = _NUMBERING.fullmatch(records.keys[column]) and not records.profiles[column].repeats
    return bool(is_numbering) or (records.has_header and is_called_labels(records.headings[column]))


def has_header_over_pairs(grid: Grid) -> bool:
    """Whether the first row, whose words are no headings that we know, heads two columns of labels."""
    first, below = grid.cells[0, :2], grid.cells[1:, :2]
    if not len(below) or any((below == cell).any() for cell in first) or all(map(is_number, first)):
        return False
    if all(map(is_number, below[:50].ravel())):
        return True
    raise Undecided(
        f"Cannot tell whether {listing(first)} in line {grid.lines[0]} of {grid.source.name} are headings or "
        "items. Say which with `header` (--header or --no-header).",
        [{"header": True}, {"header": False}],
    )


def long_matrix(records: Records, reading: Reading) -> Matrix:
    first, second, amount = (reading.roles.get(role) for role in ROLES[reading.layout])
    assert first is not None and second is not None
    values = np.ones(len(records)) if amount is None else records.numbers(amount, UNKNOWN)
    others = None
    if reading.layout == "long":
        (rows, (a,)), (columns, (b,)) = records.encode(first), records.encode(second)
        records.require_counts(amount, np.nan_to_num(values))
        others = records.others(rows, a)
        note_lookalikes(columns, records.notes)
    else:
        rows, (a, b) = records.encode(first, second)
        columns = rows
    records.close(reading.roles)
    note_lookalikes(rows, records.notes)
    entries = sparse.csr_array((values, (a, b)), shape=(len(rows), len(columns)))
    if repeats := len(records) - entries.nnz:
        records.notes.add(f"{counted(repeats, 'row')} repeated an earlier pair, and the amounts were added up.")
    kind = "table"
    if reading.layout == "edges":
        kind = "distances" if amount is not None and _DISTANCE.fullmatch(key(records.headings[amount])) else "graph"
        # A pair listed both ways counts once. If the two disagree, the check of symmetry will say so.
        entries = sparse.csr_array(entries + entries.T - entries.T * (entries != 0))
    entries.eliminate_zeros()
    used = listing(records.headings[k] for k in reading.roles.values())
    summary = f"{counted(len(records), 'row' if kind == 'table' else 'edge')} from the columns {used}"
    details = {"summary": summary, "notes": records.notes, "others": others, "account": records.account}
    return Matrix(entries, rows, columns, kind, records.name, **details)  # type: ignore[arg-type]
