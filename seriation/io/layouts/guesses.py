"""Ways out of a refusal to read a table. They are only offered, once they have been tried."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from seriation.errors import InputError
from seriation.io.formats.numbers import NotNumbers
from seriation.io.layouts.readings import Reading, Way, likeliest_first
from seriation.io.layouts.records import Records
from seriation.io.layouts.row_labels import is_called_labels
from seriation.io.offers import Options

_COVER = {"+": 0.5, "r": 0.1, ".": 0, "2m": 2, "2a": 2, "2b": 2}
"""The usual values of Braun-Blanquet's signs."""


def ways_out(records: Records, error: InputError, readings: list[Reading]) -> Iterator[Options]:
    """The error's own ways, other labels and blocks for a wide table, and the other `readings`."""
    best = max((reading.points for reading in readings), default=0)
    own = max((reading.points for reading in readings if reading.layout == "wide"), default=best)
    ways = [reading.way(records) for reading in readings]
    ways += [Way(best + 2, "own", way) for way in getattr(error, "ways", ())]
    if records.hints.layout in ("auto", "wide") and records.hints.columns.keys() <= {"item"}:
        ways += [way._replace(points=own + way.points) for way in _wide_ways(records, error)]
    yield from likeliest_first(ways)


def _wide_ways(records: Records, error: InputError) -> Iterator[Way]:
    profiles, wide = records.profiles, {"layout": "wide"}
    symbols = set(error.symbols) if isinstance(error, NotNumbers) else set()
    if symbols:
        spoiled = [k for k, profile in enumerate(profiles) if symbols & profile.names]
        is_few = len(spoiled) <= max(1, len(profiles) / 5) and not symbols & _COVER.keys()
        if len(spoiled) <= 12:
            yield Way(3 if is_few else 0.5, "ignore", {"ignore": list(map(records.called, spoiled))})
        for value in (1, 0) if len(symbols) <= 20 and not any("=" in symbol for symbol in symbols) else ():
            yield Way(2, "codes", {"codes": {s: _COVER.get(s, value) for s in error.symbols}})  # type: ignore[attr-defined]
    # The longest run of columns that hold nothing but numbers.
    runs = groupby(range(len(profiles)), key=lambda k: len(profiles[k].numbers) == profiles[k].is_filled.sum())
    block = max((list(run) for is_clean, run in runs if is_clean), key=len, default=[])
    names = [k for k, p in enumerate(profiles) if p.is_wordy or k == 0 or is_called_labels(records.headings[k])][:6]
    unique = [[k] for k in names if profiles[k].distinctness == 1]
    first = next((k for k in names if profiles[k].is_wordy), 0)
    unique += [
        sorted((first, k))
        for k in names
        if profiles[first].repeats and profiles[first].pairs_with(profiles[k]) == len(records) and [k] not in unique
    ]
    for parts in unique[:2] if not records.hints.columns else ():
        yield Way(
            2.5 * (profiles[first].repeats and not symbols),
            "labels",
            wide | {"columns": {"item": list(map(records.called, parts))}},
        )
    block = [k for k in block if [k] not in unique[:1]]
    if 2 * len(block) > len(profiles) and records.hints.features is None:
        # Types are often absent, and what describes the items beside them never is.
        sparse = [k for k in block if 0 in profiles[k].numbers or not profiles[k].is_filled.all()]
        if is_sparse := len(sparse) > 0.8 * len(block):
            block = [k for k in block if sparse[0] <= k <= sparse[-1]]
        is_trimmed = is_sparse and sum(p.is_numeric for p in profiles) > len(block) + 3
        yield Way(1 + 4 * is_trimmed * bool(symbols), "block", wide | {"features": records.spanned(block)})
