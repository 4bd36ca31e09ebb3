"""Wide layouts: a row for each item, with or without headings and labels."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.formats.grid import Grid
from seriation.io.formats.numbers import TICKS, UNKNOWN, cell_text, is_number, is_text, to_numbers
from seriation.io.formats.spellings import note_lookalikes
from seriation.io.hints import as_flags
from seriation.io.layouts.duplicates import without_duplicates
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records, names_total
from seriation.io.layouts.row_labels import Columns, as_known, is_called_labels
from seriation.io.layouts.strangers import stranger_rows, strangers
from seriation.io.layouts.totals import summed_columns, without_totals
from seriation.io.matrix import Matrix, label_index, numeric, writes_no_zeros
from seriation.io.offers import Undecided


def wide_records(grid: Grid) -> Records:
    hints = grid.source.hints
    header = hints.header if hints.header is not None else hints.layout != "bare" and _has_header(grid)
    return Records.of_grid(grid, header=header)


def wide_reading(records: Records) -> Reading:
    """The evidence for a row to each item: a column that names them, and a block of numbers beside it."""
    profiles = records.sample.profiles[:60]
    numeric = sum(profile.is_numeric for profile in profiles)
    naming = [
        2.0 if profile.numbers_rows and not records.keys[k] else 4 * profile.distinctness**2
        for k, profile in enumerate(profiles)
        if k == 0 or profile.is_wordy or is_called_labels(records.headings[k])
    ]
    remarks = min(3, max(0, sum(profile.is_wordy for profile in profiles) - 1))
    return Reading(max(naming) + min(numeric - 1, 7) - remarks if numeric else -np.inf, "wide")


def wide_matrix(records: Records, label: int | None = None, *, may_hold_strangers: bool = True) -> Matrix:
    hints, header = records.hints, records.has_header
    if not len(records):
        raise InputError(f"{records.name} has a header but no rows. Give a file that holds the data.")
    columns = Columns(records)
    told = None if hints.features is None else records.span(hints.features)
    label = 0 if label is None and hints.row_labels else label
    if label is None and hints.row_labels is None and hints.layout != "bare":
        label = columns.label_column() if told is None or 0 not in told else _label_beside(records, told)
    if told is not None:
        data = [k for k in told if k != label]
    else:
        data = columns.data_columns(label) if hints.row_labels is not False else list(range(len(records.columns)))
        data = sorted(
            set(data) - {records.column(name) for name in hints.where if not str(name).endswith("!")} - {label}
        )
    if not data:
        raise InputError(f"{records.name} has no column of numbers. Check its `delimiter` (--delimiter).")
    if header and "" in (headings := [records.headings[k] for k in data]):
        column = data[headings.index("")] + 1
        question = f"Column {column} of {records.name} has no heading. Give it one, or leave it out."
        raise Undecided(question, [{"features": records.spanned([k for k in data if records.headings[k] != ""])}])
    rows = None if label is None else records.labels(label)
    values, has_blanks = _numbers(records, data, rows)
    if may_hold_strangers and header and told is None and hints.row_labels is not False and not hints.transpose:
        names = label is None and hints.row_labels is None and records.profiles[0].distinctness == 1
        kept, is_label = _in_block(values, headings, rows, records, data, first_may_name=names and data[0] == 0)
        if is_label:
            label, rows = 0, records.labels(0)
        values, data = values[:, kept], [data[k] for k in kept]
    elif told is not None:
        _check_total(records, data)
    if may_hold_strangers and rows and (odd := stranger_rows(values, rows)):
        records.notes.warn(
            f"These rows were used as data, but may be dates or places: {listing_at(rows, odd)}. If so, remove them."
        )
    roles = {} if label is None else {"item": label}
    records.close(roles, data, "feature")
    settled = Reading(0, "wide", roles, tuple(data) if header else ()).options(records)
    records.account.options.update(settled | ({} if roles else {"row_labels": False}))
    others = records.others(range(len(records)))
    values, rows, first = without_duplicates(values, rows, hints.duplicates, "row", records.notes)
    across = [records.headings[k] for k in data] if header else None
    sideways, across, _ = without_duplicates(values.T, across, hints.duplicates, "column", records.notes)
    note_lookalikes(rows or (), records.notes)
    corner = str(records.headings[label]) if header and label is not None else None
    summary = f"labels from {f'the column {corner!r}' if corner else 'the first column'}" if rows else ""
    matrix = Matrix(
        numeric(sideways.T, records.name),
        rows,
        across,
        records.account.kind,
        records.name,
        has_blanks,
        corner or None,
        summary or ("" if header else "no labels, so the items are numbered from 0"),
        records.notes,
        others if others is None or rows is None else others.iloc[first].set_axis(label_index(rows)),
        records.account,
    )
    return without_totals(matrix)


def _check_total(records: Records, data: list[int]) -> None:
    """Whether a column of totals adds up other columns than those that the user chose."""
    if not any(map(names_total, records.headings)):
        return
    numeric = [k for k, profile in enumerate(records.profiles) if profile.is_numeric]
    values = np.array([records.profiles[k].values for k in numeric]).T
    if found := summed_columns(values, [records.headings[k] for k in numeric]):
        total, run = numeric[found[0]], [numeric[k] for k in found[1]]
        if any(records.profiles[k].numbers.any() for k in {*data, total} ^ {*run, total}):
            records.account.is_contradicted = True
            records.notes.warn(
                f"The column {records.headings[total]!r} of {records.name} adds up {listing(records.spanned(run))}, "
                "which are not the `features` that were given."
            )


def _label_beside(records: Records, features: list[int]) -> int | None:
    others = (k for k in range(len(records.columns)) if k not in features)
    return next((k for k in others if records.profiles[k].distinctness == 1), None)


def _in_block(
    values: Floats, headings: list[Any], rows: Any, records: Records, data: list[int], *, first_may_name: bool = False
) -> tuple[list[int], bool]:
    """Which of the `data` columns are features, and whether the first names the rows instead."""
    are_items = _mirrors_itself(values) if rows is None else set(map(str, rows)) == set(map(str, headings))
    is_square = len(headings) == len(values) and are_items
    items = values[:-1] if rows and names_total(rows[-1]) else values
    sure, unsure = ([], []) if is_square else strangers(items, headings)
    why = "do not behave like the counts or shares beside them"
    if not is_square and (found := summed_columns(items, headings)):
        sure, unsure = [k for k in range(len(headings)) if k != found[0] and k not in found[1]], []
        why = f"are no part of the {headings[found[0]]!r}"
    kept = [k for k in range(len(headings)) if k not in sure]
    is_label = first_may_name and 0 in sure
    if records.is_file:
        option = as_flags({"features": records.spanned([data[k] for k in kept if k not in unsure])})
        remedy = f"To choose the columns yourself, give `features`, as in {option}"
    else:
        remedy = "To use exactly the columns that you choose, pass their values as an array, with `labels`."
    said = [f"The first column, {headings[0]!r}, holds numbers and was read as labels."] * is_label
    findings = {
        f"{why}, and were left out": sure[is_label:],
        "were used as features, but may be dates or places": unsure,
    }
    said += [f"These columns {what}: {listing_at(headings, found)}." for what, found in findings.items() if found]
    if said:
        dating = as_known(records, [data[k] for k in sorted(sure[is_label:] + unsure)])
        records.notes.warn(f"{' '.join(said)}{dating} {remedy}")
    return kept, is_label


def _mirrors_itself(values: Floats) -> bool:
    """Whether a square is one triangle, or symmetric but for a few slips. One of items by features is neither."""
    if values.shape[0] != values.shape[1]:
        return False
    corner = np.nan_to_num(values[:500, :500], posinf=0, neginf=0)
    upper, lower = (side[np.triu_indices(len(corner), 1)] for side in (corner, corner.T))
    return not (upper.any() and lower.any()) or np.isclose(upper, lower, 0.05)[(upper != 0) | (lower != 0)].mean() > 0.5


def _numbers(records: Records, data: list[int], rows: Any) -> tuple[Floats, bool]:
    """The block, and whether its NaNs are blanks. If some cells say that they are not known, NaN is kept for those."""

    def place(cell: int) -> str:
        row, column = divmod(cell, len(data))
        name = f" ({rows[row]!r})" if rows and rows[row] != records.lines[row] else ""
        return f"column {records.headings[data[column]]!r}, {records.place(row)}{name}"

    block = np.column_stack([records.columns[k] for k in data])
    # Ticks down the diagonal, and only there, cross out an item against itself.
    is_crossed_out = block.dtype == object and len(data) > 2 and TICKS.issuperset(map(str, block.diagonal()))
    is_crossed_out = is_crossed_out and sum(str(cell) in TICKS for cell in block.ravel()) == len(block)
    spelled = dict.fromkeys(UNKNOWN, "") | dict.fromkeys(TICKS, "" if is_crossed_out else "1") | records.codes
    unknown = UNKNOWN | {symbol for symbol, meaning in records.codes.items() if meaning.lower() in UNKNOWN}
    spelled |= dict.fromkeys(unknown - (records.codes.keys() & UNKNOWN), "")
    options = {"decimal": records.hints.decimal, "delimiter": records.delimiter}
    values = to_numbers(block, place, spelled=spelled, **options)
    is_unknown = np.isnan(values)
    # As in a DataFrame, a stored null is not known, unless that is how the zeros of counts were stored.
    if not records.account.has_nulls or writes_no_zeros(values):
        is_unknown[is_unknown] = [cell_text(cell).lower() in unknown for cell in block[is_unknown].tolist()]
    if len(negative := np.unique(values[values < 0])) == 1 and negative[0] in (-9, -99, -999, -9999):
        records.notes.warn(
            f"The only negative number in {records.name} is {negative[0]:g}, and was used as it is. If it means "
            f"unknown, pass --codes={negative[0]:g}=NA --missing estimate."
        )
    is_square = len(block) == len(data) and (rows is None or set(rows) == {records.headings[k] for k in data})
    if is_square:
        np.fill_diagonal(is_unknown, False)
    elif is_unknown.any() and (blank := np.isnan(values) & ~is_unknown).any():
        records.notes.add(f"{counted(blank.sum(), 'blank cell')} of the table read as 0.")
        values[blank] = 0
    return values, not is_unknown.any()


def _has_header(grid: Grid) -> bool:
    cells = grid.cells
    corner, first, below = cells[0, 0], cells[0, 1:].tolist(), cells[1:, 0].tolist()
    ticks = () if TICKS.isdisjoint(cells[1:50].ravel()) else TICKS
    texts = sum(is_text(cell) and cell not in ticks for cell in first)
    are_distinct = len(set(first)) == len(first)
    if texts:
        # One word in a row of numbers is a typing error, to be reported as such.
        return bool(2 * texts >= sum(map(bool, first)) or (are_distinct and not is_number(corner)))
    if is_number(corner) or not are_distinct or not below:
        return False
    if not corner:
        return all(below) and not (len(below) == len(first) and not cells.diagonal().any() and first != below)
    if set(first) == set(below) or is_called_labels(corner) or not any(map(is_text, below)):
        return True
    if len(cells) == len(first) or not all(cell.isdecimal() for cell in first):
        return False
    raise Undecided(
        f"Cannot tell whether line {grid.lines[0]} of {grid.source.name} holds headings or data, since it is "
        "numbers. Say which with `header` (--header or --no-header).",
        [{"header": True}, {"header": False}],
    )


def wide_from_frame(frame: pd.DataFrame) -> Matrix:
    """A DataFrame's index names its rows, unless it only numbers them and a column does."""
    known = _known_of(frame)
    notes = Notes(known.get("notes", ()))
    is_sparse = frame.shape[1] and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in frame.dtypes)
    others, is_raw = None, frame.size and not known and not is_sparse
    if is_raw:
        frame, others = _data_under_labels(frame, notes)
    rows, columns = (None if axis.equals(pd.RangeIndex(len(axis))) else axis.tolist() for axis in frame.axes)
    if (rows is None) != (columns is None) and set(map(str, rows or columns or ())) == set(map(str, range(len(frame)))):
        rows, columns = frame.index.tolist(), frame.columns.tolist()
    if frame.index.nlevels == 1 and frame.index.hasnans:
        raise InputError(f"Row {frame.index.isna().argmax()} of the DataFrame has no label. Give it one, or drop it.")
    kinds = {dtype.kind for dtype in frame.dtypes}
    if is_sparse:
        values = frame.sparse.to_coo()
    elif kinds <= set("biufc") or not frame.size:
        values = frame.to_numpy(complex if "c" in kinds else float, na_value=np.nan)
    else:
        values = _numbers(Records.of_frame(frame), list(range(frame.shape[1])), rows)[0]
    values = numeric(values, "the DataFrame")
    if is_raw and columns and all(isinstance(heading, str) for heading in columns):
        records = Records("the DataFrame", list(columns), list(values.T), frame.index, notes)
        kept, _ = _in_block(values, columns, rows, records, list(range(len(columns))))
        if len(kept) < len(columns):
            others = pd.concat([others, frame.iloc[:, np.delete(np.arange(len(columns)), kept)]], axis=1)
            values, columns = np.ascontiguousarray(values[:, kept]), [columns[k] for k in kept]
            known |= {"kind": "table"} if rows is None and not _mirrors_itself(values) else {}
    # pandas reads a blank as NaN. In counts that have no zeros, that is how the zeros were written.
    has_blanks = known.get("has_blanks", not is_sparse and writes_no_zeros(values))
    corner = frame.index.name if isinstance(frame.index.name, str) else None
    matrix = Matrix(values, rows, columns, known.get("kind"), "the DataFrame", has_blanks, corner, "", notes, others)
    return without_totals(matrix)


def fingerprint(frame: pd.DataFrame) -> str:
    return hashlib.sha256(repr([sorted(map(str, axis)) for axis in frame.axes]).encode()).hexdigest()[:16]


def _known_of(frame: pd.DataFrame) -> dict[str, Any]:
    """What `read` found out. pandas copies it to whatever is computed from the frame, where it may not hold."""
    known = frame.attrs.get("seriation", {})
    is_between_items = len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns)
    if known.get("kind") == "table" and is_between_items and known.get("axes") != fingerprint(frame):
        return {}
    return dict(known)


def _data_under_labels(frame: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The columns of data, and the others."""
    is_numbered = frame.index.name is None and frame.index.dtype.kind == "i"
    has_header = any(isinstance(heading, str) for heading in frame.columns)
    if frame.shape[1] < 2 or not ((is_numbered and has_header) or any(dtype.kind == "O" for dtype in frame.dtypes)):
        return frame, None
    columns = Columns(replace(Records.of_frame(frame), notes=notes))
    label = columns.label_column() if is_numbered else None
    data = columns.data_columns(label)
    if label is not None:
        notes.add(f"The column {str(frame.columns[label])!r} was taken as the labels of the rows.")
        frame = frame.set_axis(pd.Index(frame.iloc[:, label]), axis=0)
    rest = sorted(set(range(frame.shape[1])) - {label, *data})
    return frame.iloc[:, data], frame.iloc[:, rest] if rest else None
