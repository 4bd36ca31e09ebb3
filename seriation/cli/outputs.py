"""What a command writes: files, the order on standard output, and the summary on standard error."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from seriation.cli.terminal import aligned, rounded, wrapped
from seriation.core.notes import Caution, Notes, worded
from seriation.errors import InputError, SeriationWarning
from seriation.io.writing import TABLE_FORMATS, json_text, require_writable, table_bytes, write_file
from seriation.results.base import Result, presentation_of
from seriation.results.presentation import DATES, Intervals, Presentation
from seriation.results.stored import plain_columns
from seriation.views.canvas import PICTURE_FORMATS, rendered
from seriation.views.report import Picture

_FORMATS: dict[str, tuple[str, ...]] = {
    "output": TABLE_FORMATS,
    "reordered": TABLE_FORMATS,
    "report": (".html", ".htm"),
}
_FORMATS |= dict.fromkeys(("plot", "timeline"), PICTURE_FORMATS)


def check_targets(args: argparse.Namespace, inputs: list[Any]) -> None:
    taken = [Path(path) for path in inputs]
    for option, formats in _FORMATS.items():
        if (name := vars(args).get(option)) is not None:
            target = Path(name)
            for other in taken:
                if other.resolve() == target.resolve() or (
                    other.exists() and target.exists() and target.samefile(other)
                ):
                    raise InputError(
                        f"--{option} {name} would overwrite an input, or another output. Choose another name."
                    )
            require_writable(target, formats)
            taken.append(target)


def write_outputs(
    args: argparse.Namespace, result: Result, intervals: Intervals | None, asked: dict[str, pd.DataFrame], notes: Notes
) -> None:
    """A table that was `asked` for takes the place of the order, except in JSON, which holds both."""
    shown, instead = presentation_of(result), next(iter(asked.values()), None)

    def stored() -> str:
        return json_text(shown.stored(intervals) | {key: plain_columns(table) for key, table in asked.items()})

    def files() -> Iterator[tuple[str, bytes]]:
        if (name := args.output) and _suffix(name) == ".json":
            yield name, stored().encode()
        elif name:
            table = shown.with_others(shown.table(intervals)) if instead is None else instead
            yield name, table_bytes(table, _suffix(name))
        if name := args.plot:
            own = (shown.picture_of(key, table) for key, table in asked.items())
            draw, height = next(filter(None, own), Picture(lambda figure: result.plot(figure.subplots()), 7.5))
            yield name, rendered(draw, _suffix(name), (8, height))
        if name := args.report:
            yield name, shown.report(intervals).html().encode()
        if vars(args).get("timeline") or vars(args).get("reordered"):
            yield from _files_of_ordering(args, shown)

    # Everything is made before anything is written, so that a failure leaves the old files as they were.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SeriationWarning)
        contents = dict(files())
    notes.add(*(Caution(warning.message) for warning in caught if warning.category is SeriationWarning))
    for name, content in contents.items():
        write_file(name, content)
    is_for_eyes = not args.json and args.output is None and sys.stdout.isatty()
    try:
        if args.json:
            print_text(stored())
        elif is_for_eyes:
            print_text(aligned(shown.for_people(shown.table(intervals)) if instead is None else rounded(instead)))
        elif args.output is None:
            print_text(_csv(shown.table(intervals) if instead is None else instead))
    finally:  # Someone who reads only the first rows, through `head`, needs the notes as much as anyone.
        if not args.quiet:
            lead = shown.lead(intervals) if instead is None else shown.lead_of(next(iter(asked)), instead)
            lines = [f"{heading}: {text}.".removeprefix("Found: ") for heading, text in lead.items()]
            lines = [""] * is_for_eyes + [*lines, f"Read {result.summary}.", *worded(notes)]
            print(*map(wrapped, lines) if sys.stderr.isatty() else lines, sep="\n", file=sys.stderr)


def _files_of_ordering(args: argparse.Namespace, shown: Presentation) -> Iterator[tuple[str, bytes]]:
    from seriation.results.ordering_presentation import OrderingPresentation

    assert isinstance(shown, OrderingPresentation)
    if name := args.timeline:
        size = 7.5, 9 if len(shown.found.order) > 40 else 6
        yield name, rendered(lambda figure: shown.timeline(figure.subplots()), _suffix(name), size)
    if name := args.reordered:
        table = shown.reordered()
        table = table.rename_axis(table.index.name or "item").reset_index(allow_duplicates=True)
        yield name, table_bytes(shown.with_others(table, 1), _suffix(name))


def _csv(table: pd.DataFrame) -> str:
    """A date gets more digits than the rest, so that one which was given comes back as it was."""
    dates = {
        name: table[name].map("{:.10g}".format) for name in DATES if "latest" in table and table[name].dtype == float
    }
    return table.assign(**dates).to_csv(index=False, lineterminator="\n", float_format="%.6g")


def _suffix(name: str) -> str:
    return Path(name).suffix.lower()


def print_text(text: str) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    # In pieces, so that a reader that has stopped listening is noticed.
    sys.stdout.writelines(text.splitlines(keepends=True))
    sys.stdout.flush()
