"""Long layouts, with a row for each entry: `item, feature[, count]` and `a, b[, weight]`."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from scipy import sparse

from seriation.core.notes import warn
from seriation.errors import InputError, counted, listing
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import TICKS, is_number, is_text
from seriation.io.formats.source import Hints
from seriation.io.layouts.records import Records, key, note_lookalikes
from seriation.io.layouts.row_labels import is_called_labels
from seriation.io.matrix import Matrix

_WIDEST = 12
_ROLES = {"long": ("item", "feature", "count"), "edges": ("a", "b", "weight")}
_ENDS = [("source", "target"), ("from", "to"), ("row", "col"), ("row", "column"), ("i", "j"), ("u", "v"), ("a", "b")]
_ITEMS = ("item", "grave", "site", "context", "assemblage", "sample", "unit", "tomb", "object", "id")
_FEATURES = ("feature", "type", "artefact", "artifact", "find", "species", "taxon", "trait", "variable")
_AMOUNTS = ("count", "weight", "value", "n", "similarity")
_WEAKER_AMOUNTS = ("frequency", "freq", "quantity", "abundance", "number", "w")
_DISTANCE = re.compile(r".*(distance|dissimilarity).*|dist([ck]?m|mi|miles)?|km|miles")
_NUMBERING = re.compile(r".+(id|no|nr|num|number)")


def _amount_column(records: Records) -> int | None:
    distances = [name for name in map(key, records.headings) if _DISTANCE.fullmatch(name)]
    return records.find([*_AMOUNTS, *distances, *_WEAKER_AMOUNTS])


def _guessed_amount(records: Records, ends: tuple[int, int], meaning: str) -> int | None:
    """The only other column of numbers, unless it numbers the rows."""
    numeric = [
        k
        for k, (heading, cells) in enumerate(zip(records.headings, records.columns, strict=True))
        if k not in ends
        and is_number(cells[0])
        and not is_called_labels(heading)
        and not (_NUMBERING.fullmatch(key(heading)) and not _repeats(cells))
    ]
    if len(numeric) != 1:
        return None
    if not str(heading := records.headings[numeric[0]]).isdecimal():
        records.notes.warn(
            f"The column {heading!r} of {records.name} was read as {meaning}. If it is not that, leave it out "
            "(--ignore). If it is, say so with `columns` (--columns), or call it 'count' or 'weight'."
        )
    return numeric[0]


def _named_layout(records: Records) -> tuple[str, int, int] | None:
    width = len(records.columns)
    has_amount = width > 2 and _amount_column(records) is not None
    stems = [name[:-1] for name in map(key, records.headings) if len(name) > 3 and name[-1] in "1a"]
    ends = records.find_pair([*_ENDS, *((stem + a, stem + b) for stem in stems for a, b in ("12", "ab"))])
    if ends and (width == 2 or has_amount):
        # Single letters may as well head a wide table, or be items themselves.
        letters = [records.headings[k] for k in ends if len(key(records.headings[k])) == 1]
        are_items = width == 2 and any(
            (cells == letter).any() for cells in records.columns if cells.dtype == object for letter in letters
        )
        is_plain = (
            (has_amount or _holds_text(records.columns[ends[0]]))
            if width <= 3
            else _holds_text(records.columns[ends[1]])
        )
        if not letters or (is_plain and not are_items):
            return "edges", *ends
    item, feature = records.find(_ITEMS), records.find(_FEATURES)
    if item is not None and feature is not None and (width == 2 or has_amount or _repeats(records.columns[item])):
        return "long", item, feature
    return None


def _holds_text(cells: np.ndarray) -> bool:
    return 2 * sum(is_text(cell) and cell not in TICKS for cell in cells[:200].tolist()) > len(cells[:200])


def _repeats(cells: np.ndarray) -> bool:
    return len(set(cells.tolist())) < len(cells)


def long_records(grid: Grid) -> Records | None:
    """The grid as records if it is, or is said to be, a list of entries. None if it is wide."""
    hints, cells = grid.source.hints, grid.cells
    if hints.layout in ("wide", "bare"):
        return None
    is_told = hints.layout != "auto" or bool(hints.columns.keys() - {"item"})
    if len(cells) > 1 and cells.shape[1] < _WIDEST and hints.header is not False and cells[0, -1]:
        records = Records.of_grid(grid)
        if len(records) and _named_layout(records):
            return records
    if not is_told and (cells.shape[1] not in (2, 3) or len(cells) < 2 or hints.ignore or hints.row_labels is not None):
        return None
    if not is_told and not _holds_text(cells[1:, 1]):
        if _may_list_pairs(*cells[is_text(cells[0, 1]) :, :2].T):
            raise InputError(
                f"Cannot tell whether {grid.source.name} lists pairs or is a table with a row for each item. "
                "Say which with `layout` (--layout edges, long or wide)."
            )
        return None
    header = hints.header
    if header is None:
        is_named = any(not str(name).isdecimal() for name in hints.columns.values())
        header = is_named or (is_text(cells[0, -1]) if cells.shape[1] > 2 else has_header_over_pairs(grid))
    return Records.of_grid(grid, header=header)


def has_header_over_pairs(grid: Grid) -> bool:
    """Whether the first row, whose words are no headings that we know, heads two columns of labels."""
    first, below = grid.cells[0, :2], grid.cells[1:, :2]
    if not len(below) or any((below == cell).any() for cell in first) or all(map(is_number, first)):
        return False
    if all(map(is_number, below[:50].ravel())):
        return True
    raise InputError(
        f"Cannot tell whether {listing(first)} in line {grid.lines[0]} of {grid.source.name} are headings or "
        "items. Say which with `header` (--header or --no-header)."
    )


def _may_list_pairs(first: np.ndarray, second: np.ndarray) -> bool:
    """Columns of numbers may be the ends of edges, if each repeats but no pair of them does."""
    are_whole = len(first) > 4 and all(str(cell).isdecimal() for cell in second)
    return (
        are_whole and _repeats(first) and _repeats(second) and len(set(zip(first, second, strict=True))) == len(first)
    )


def matrix_from_frame_if_long(frame: pd.DataFrame) -> Matrix | None:
    if not len(frame) or frame.shape[1] >= _WIDEST or frame.index.dtype.kind != "i" or "seriation" in frame.attrs:
        return None
    records = Records.of_frame(frame)
    is_narrow = len(records.columns) in (2, 3)
    if _named_layout(records) or (is_narrow and all(map(_holds_text, records.columns[:2]))):
        return matrix_from_records(records, Hints())
    if is_narrow and isinstance(records.headings[0], str) and _may_list_pairs(*records.columns[:2]):
        warn(
            "This DataFrame was read as a table with a row for each item. If it lists pairs, call its columns "
            "item, feature and count, or a, b and weight."
        )
    return None


def matrix_from_records(records: Records, hints: Hints) -> Matrix:
    if not len(records) or len(records.columns) < 2:
        raise InputError(f"{records.name} needs rows with two labels each. Check its layout and delimiter.")
    records = records.without_totals()
    chosen = records.chosen(hints.columns, [*_ROLES["long"], *_ROLES["edges"]])
    layout, first, second = _named_layout(records) or ("", 0, 1)
    layout = next((name for name, roles in _ROLES.items() if chosen.keys() & roles[:2]), layout)
    first, second = chosen.get("item", chosen.get("a", first)), chosen.get("feature", chosen.get("b", second))
    layout = hints.layout if hints.layout != "auto" else layout or _layout_by_overlap(records, first, second)
    amount = chosen.get("count", chosen.get("weight", _amount_column(records)))
    if amount is None:
        meaning = "the counts" if layout == "long" else "similarities, larger for more alike"
        amount = _guessed_amount(records, (first, second), meaning)
    used = [records.headings[k] for k in (first, second, amount) if k is not None]

    if layout == "long":
        (rows, (a,)), (columns, (b,)) = records.encode(first), records.encode(second)
        values = records.amounts(amount)
    else:
        rows, (a, b) = records.encode(first, second)
        columns, values = rows, records.amounts(None) if amount is None else records.numbers(amount)
        if np.isnan(values).any():
            raise InputError(f"There is no weight in {records.place(int(np.isnan(values).argmax()))}. Fill it in.")
    records.note_unused()
    note_lookalikes(rows, records.notes)
    entries = sparse.csr_array((values, (a, b)), shape=(len(rows), len(columns)))
    if repeats := len(records) - entries.nnz:
        records.notes.add(f"{counted(repeats, 'row')} repeated an earlier pair, and the amounts were added up.")
    entries.eliminate_zeros()
    kind = "table"
    if layout == "edges":
        # A pair listed both ways counts once. If the two disagree, the check of symmetry will say so.
        entries = sparse.csr_array(entries + entries.T - entries.T * (entries != 0))
        kind = "distances" if amount is not None and _DISTANCE.fullmatch(key(records.headings[amount])) else "graph"
    summary = f"{counted(len(records), 'edge' if layout == 'edges' else 'row')} from the columns {listing(used)}"
    return Matrix(entries, rows, columns, kind, records.name, summary=summary, notes=records.notes)


def _layout_by_overlap(records: Records, first: int, second: int) -> str:
    left, right = (set(records.columns[k].tolist()) for k in (first, second))
    if left.isdisjoint(right):
        return "long"
    if 3 * len(left & right) >= min(len(left), len(right)):
        return "edges"
    raise InputError(
        f"Cannot tell whether {records.name} pairs items with items or with features: only "
        f"{listing(sorted(map(str, left & right)))} are in both columns. "
        "Say which with `layout` (--layout edges or long)."
    )
