"""Long layouts, with a row for each entry: `item, feature[, count]` and `a, b[, weight]`."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from seriation.errors import InputError, counted, listing
from seriation.io.grid import Grid
from seriation.io.numbers import is_number, is_text
from seriation.io.records import Records, key, note_lookalikes
from seriation.io.source import Hints
from seriation.matrix import Matrix

_ROLES = {"long": ("item", "feature", "count"), "edges": ("a", "b", "weight")}
_ENDS = [
    *(("source", "target"), ("from", "to"), ("row", "col"), ("row", "column"), ("i", "j"), ("u", "v"), ("a", "b")),
    *((stem + a, stem + b) for stem in ("item", "node", "bin", "id", "name") for a, b in ("12", "ab")),
]
_ITEMS = ("item", "grave", "site", "context", "assemblage", "sample", "unit", "tomb", "object", "id")
_FEATURES = ("feature", "type", "artefact", "artifact", "find", "species", "taxon", "trait", "variable")
_AMOUNTS = (
    "count",
    "weight",
    "value",
    "n",
    "similarity",
    "distance",
    "frequency",
    "freq",
    "quantity",
    "abundance",
    "number",
    "w",
)


def _named_layout(records: Records) -> tuple[str, int, int] | None:
    width = len(records.columns)
    has_amount = width > 2 and records.find(_AMOUNTS) is not None
    # A wide table may well have columns called a, b and c.
    if (ends := records.find_pair(_ENDS)) and (width == 2 or (has_amount and width < 8)):
        is_letter = len(key(records.headings[ends[0]])) == 1
        if not is_letter or (width <= 3 and (has_amount or is_text(records.columns[ends[0]][0]))):
            return "edges", *ends
    item, feature = records.find(_ITEMS), records.find(_FEATURES)
    if item is not None and feature is not None and (width == 2 or (has_amount and width < 8)):
        return "long", item, feature
    return None


def _holds_text(cells: np.ndarray) -> bool:
    return 2 * sum(map(is_text, cells[:200].tolist())) > len(cells[:200])


def long_records(grid: Grid) -> Records | None:
    """The grid as records if it is, or is said to be, a list of entries. None if it is wide."""
    hints, cells = grid.source.hints, grid.cells
    if hints.layout in ("wide", "bare") or (hints.layout == "auto" and hints.ignore):
        return None
    is_told = hints.layout != "auto" or bool(hints.columns)
    if len(cells) > 1 and cells.shape[1] < 8 and hints.header is not False and cells[0, -1]:
        records = Records.of_grid(grid)
        if len(records) and _named_layout(records):
            return records
    if not is_told and (cells.shape[1] not in (2, 3) or len(cells) < 2):
        return None
    if not is_told and not _holds_text(cells[1:, 1]):
        _require_wide(grid)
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


def _require_wide(grid: Grid) -> None:
    """Three columns of numbers may be an edge list, if the first two repeat but no pair of them does."""
    pairs = grid.cells[is_text(grid.cells[0, 1]) :, :2]
    repeats = [len(set(column)) < len(pairs) for column in pairs.T]
    are_whole = all(cell.isdecimal() for cell in pairs[:, 1])
    if len(pairs) > 4 and all(repeats) and are_whole and len(set(map(tuple, pairs))) == len(pairs):
        raise InputError(
            f"Cannot tell whether {grid.source.name} lists pairs or is a table with a row for each item. "
            "Say which with `layout` (--layout edges, long or wide)."
        )


def is_long_frame(records: Records) -> bool:
    return bool(_named_layout(records)) or (
        len(records.columns) in (2, 3) and all(map(_holds_text, records.columns[:2]))
    )


def matrix_from_records(records: Records, hints: Hints) -> Matrix:
    if not len(records) or len(records.columns) < 2:
        raise InputError(f"{records.name} needs rows with two labels each. Check its layout and delimiter.")
    records = records.without_totals()
    chosen = records.chosen(hints.columns, [*_ROLES["long"], *_ROLES["edges"]])
    layout, first, second = _named_layout(records) or ("", 0, 1)
    layout = next((name for name, roles in _ROLES.items() if chosen.keys() & roles[:2]), layout)
    first, second = chosen.get("item", chosen.get("a", first)), chosen.get("feature", chosen.get("b", second))
    layout = hints.layout if hints.layout != "auto" else layout or _layout_by_overlap(records, first, second)
    others = [k for k in range(len(records.columns)) if k not in (first, second)]
    amount = chosen.get("count", chosen.get("weight", records.find(_AMOUNTS)))
    if amount is None and len(others) == 1 and not _holds_text(records.columns[others[0]]):
        amount = others[0]
    used = [records.headings[k] for k in (first, second, amount) if k is not None]
    if unused := [records.headings[k] for k in others if k != amount]:
        records.notes.add(f"These columns of {records.name} were not used: {listing(unused)}.")

    if layout == "long":
        (rows, (a,)), (columns, (b,)) = records.encode(first), records.encode(second)
        values = records.amounts(amount)
    else:
        rows, (a, b) = records.encode(first, second)
        columns, values = rows, records.amounts(None) if amount is None else records.numbers(amount)
        if np.isnan(values).any():
            raise InputError(f"There is no weight in {records.place(int(np.isnan(values).argmax()))}. Fill it in.")
    note_lookalikes(rows, records.notes)
    entries = sparse.csr_array((values, (a, b)), shape=(len(rows), len(columns)))
    if repeats := len(records) - entries.nnz:
        records.notes.add(f"{counted(repeats, 'row')} repeated an earlier pair, and the amounts were added up.")
    entries.eliminate_zeros()
    kind = "table"
    if layout == "edges":
        # A pair listed both ways counts once. If the two disagree, the check of symmetry will say so.
        entries = sparse.csr_array(entries + entries.T - entries.T * (entries != 0))
        kind = "distances" if amount is not None and key(records.headings[amount]).startswith("dist") else "graph"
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
