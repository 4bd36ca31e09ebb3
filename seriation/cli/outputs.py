"""What a command writes: files, the order on standard output, and the summary on standard error."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seriation.core.notes import Caution, Notes, worded
from seriation.errors import InputError, SeriationWarning
from seriation.io.writing import TABLE_FORMATS, json_text, require_writable, table_bytes, write_file
from seriation.results.base import Result
from seriation.results.intervals import Stability
from seriation.results.stored import plain_columns
from seriation.views.canvas import PICTURE_FORMATS, rendered

_FORMATS = {"output": TABLE_FORMATS, "reordered": TABLE_FORMATS, "plot": PICTURE_FORMATS, "report": (".html", ".htm")}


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


def write_outputs(args: argparse.Namespace, result: Any, stability: Stability | None) -> None:
    notes = Notes(result.notes)
    chances = None if (fixtures := vars(args).get("predict")) is None else result._predicted(fixtures, notes)
    # Everything is made before anything is written, so that a failure leaves the old files as they were.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SeriationWarning)
        files = dict(_files(args, result, stability, chances))
    notes.add(*(Caution(warning.message) for warning in caught if warning.category is SeriationWarning))
    for name, content in files.items():
        write_file(name, content)
    try:
        if args.json:
            print_text(_json(result, stability, chances))
        elif args.output is None:
            table = result._table_with(stability) if chances is None else chances
            print_text(table.to_csv(index=False, lineterminator="\n", float_format="%.6g"))
    finally:  # Someone who reads only the first rows, through `head`, needs the notes as much as anyone.
        if not args.quiet:
            lines = [f"Read {result.summary}.", f"{result._headline()}."]
            lines += [f"{stability._headline()}."] if stability else []
            print(*lines, *worded(notes), sep="\n", file=sys.stderr)


def _files(args: argparse.Namespace, result: Any, stability: Any, chances: Any) -> Iterator[tuple[str, bytes]]:
    if (name := args.output) and _suffix(name) == ".json":
        yield name, _json(result, stability, chances).encode()
    elif name:
        table = result._with_others(result._table_with(stability)) if chances is None else chances
        yield name, table_bytes(table, _suffix(name))
    if name := args.plot:
        yield name, rendered(lambda figure: result.plot(figure.subplots()), _suffix(name))
    if name := args.report:
        yield name, result._report(stability).html().encode()
    if name := vars(args).get("reordered"):
        table = result._reordered()
        table = table.rename_axis(table.index.name or "item").reset_index(allow_duplicates=True)
        yield name, table_bytes(result._with_others(table, 1), _suffix(name))


def _suffix(name: str) -> str:
    return Path(name).suffix.lower()


def print_text(text: str) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    # In pieces, so that a reader that has stopped listening is noticed.
    sys.stdout.writelines(text.splitlines(keepends=True))
    sys.stdout.flush()


def _json(result: Result, stability: Stability | None, chances: Any) -> str:
    content = result._dict_with(stability)
    return json_text(content if chances is None else content | {"predictions": plain_columns(chances)})
