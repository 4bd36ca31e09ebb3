"""Constraints from a column of the data file."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from constraints import Chain, ConstraintError, Dated, from_values
from constraints.dated import as_number, descending
from seriation.core.choices import SOFT_WEIGHT
from seriation.core.notes import Caution
from seriation.errors import InputError, counted, listing
from seriation.io.constraint_files import ConstraintList
from seriation.io.formats.numbers import BLANKS, UNKNOWN, is_number, to_numbers
from seriation.io.hints import as_flags
from seriation.io.layouts.calendar import Calendar, looks_like_date
from seriation.io.layouts.records import key
from seriation.io.matrix import Matrix


def known_from_columns(
    matrix: Matrix, names: Sequence[str], phases: Sequence[str] | None, *, reverse: bool, soft: bool, as_dates: bool
) -> ConstraintList:
    """One column of values, or two that bound a range, in either order. The smallest come first unless `reverse`.

    Named phases only put items in order, as do numbers that are not taken `as_dates`.
    """
    if len(names) > 2:
        raise InputError("--known takes one column, or two for a range. Repeat it for several kinds of knowledge.")
    columns, source = [_values(matrix, name, phases) for name in names], f"--known {','.join(names)}"
    if len({column.dtype for column in columns if column.notna().any()}) > 1:
        raise InputError(f"Of the columns {listing(names)}, one holds calendar dates and one numbers. Use one scale.")
    low, high = columns[0], columns[-1]
    if low.dtype == high.dtype and (low > high).sum() > (low < high).sum():
        low, high = high, low
    try:
        dates = [descending(dated) if reverse else dated for dated in Dated.from_values(low, high)]
    except ConstraintError as error:
        raise InputError(f"In the columns {listing(names)} of {matrix.source}: {error}") from None
    first = (
        "phases in the order given" if phases and not reverse else f"the {'largest' if reverse else 'smallest'} first"
    )
    known = ConstraintList(notes=[f"{source} gives values for {counted(len(dates), 'item')}, and puts {first}."])
    ranges = {
        dated.item: sorted((-1 if reverse else 1) * as_number(end) for end in (dated.low, dated.high))
        for dated in dates
    }
    starts, ends = ({item: both[k] for item, both in ranges.items()} for k in (0, 1))
    if not dates or min(ends.values()) >= max(starts.values()):
        known.notes.append(Caution(f"{source} puts no item before another."))
    if as_dates and not phases:
        return known + [dated._with(weight=SOFT_WEIGHT if soft else None, source=source) for dated in dates]
    if not phases:
        known.notes.append(f"Dates are on the scale of the first --known, so {source} only puts items in order.")
    found = from_values(starts, ends)
    for constraint in found:
        phases_of = constraint.steps if isinstance(constraint, Chain) else (constraint.a, constraint.b)  # type: ignore[attr-defined]
        # Each step of a soft chain gives way by itself. Longer strides keep one broken step from freeing all the rest.
        strides = (2**power for power in range((len(phases_of) - 1).bit_length()))
        parts = [p for k in strides for p in zip(phases_of, phases_of[k:], strict=False)] if soft else [phases_of]
        known += [Chain(*part, weight=SOFT_WEIGHT if soft else None, source=source) for part in parts]
    return known


def _values(matrix: Matrix, name: str, phases: Sequence[str] | None) -> pd.Series:
    others = pd.DataFrame() if matrix.others is None else matrix.others
    heading = next((heading for heading in others if heading == name or key(heading) == key(name)), None)
    if heading is None:
        raise InputError(
            f"The column {name!r} of {matrix.source} does not give each item one value. Name it by heading."
        )
    cells = others[heading].loc[list(matrix.row_labels)].astype(object)
    cells = cells.where([cell not in BLANKS and cell.lower() not in UNKNOWN for cell in cells], "")
    written = list(dict.fromkeys(filter(None, cells)))
    if phases:
        place = {phase.casefold(): float(k) for k, phase in enumerate(phases)}
        if unlisted := [cell for cell in written if cell.casefold() not in place]:
            raise InputError(f"--phases does not list {listing(unlisted)}, from the column {name!r}. List every phase.")
        return cells.map(lambda cell: place.get(cell.casefold(), np.nan)).astype(float)
    if 2 * sum(map(is_number, written)) >= len(written):
        options = matrix.account.options if matrix.account else {}
        values = to_numbers(
            cells.to_numpy(),
            lambda row: f"column {name!r}, row {cells.index[row]!r}",
            decimal=options.get("decimal"),
            delimiter=options.get("delimiter"),
        )
        return pd.Series(values, index=cells.index)
    if any(looks_like_date(cell, False) for cell in written[:20]):
        date_format = matrix.account and matrix.account.options.get("date_format")
        days = Calendar(cells.to_numpy(), f"column {name!r}", date_format or None).days()
        return pd.Series((days * 86_400).round().astype("datetime64[s]"), index=cells.index)
    raise InputError(
        f"The column {name!r} holds names, not numbers. Give their order, first to last: "
        f"{as_flags({'phases': written[:12]})}"
    )
