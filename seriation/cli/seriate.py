"""The `seriate` command."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from seriation.cli.arguments import hints_of
from seriation.cli.command import Command, Input
from seriation.cli.frame import run_command
from seriation.core.choices import EXAMPLES, KINDS, LAYOUTS, LINKAGES, MISSING, SHAPES
from seriation.core.notes import Notes
from seriation.errors import InputError
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.measures import MEASURES


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _add_options(knowing: Any, solving: Any, writing: Any) -> None:
    add = knowing.add_argument
    known = (
        "a column of FILE that dates or orders the items, smallest first, or two that bound a range; may be repeated"
    )
    add("--known", type=_listed, action="append", default=[], metavar="COLUMN[,COLUMN]", help=known)
    add("--known-reverse", action="store_true", help="put the largest first, as for depths or years before present")
    add("--phases", type=_listed, metavar="FIRST,SECOND,...", help="the order of the names in that column")
    add("--column-constraints", action="append", default=[], metavar="FILE", help="constraints on a table's columns")
    add = solving.add_argument
    add("--shape", choices=SHAPES, default="line", help="whether the order returns on itself")
    add("--tree", choices=LINKAGES, metavar="LINKAGE", help=f"keep these clusters together: {', '.join(LINKAGES)}")
    add("--kind", choices=KINDS, default="auto", help="what the numbers are")
    measures = f"how a table's rows are compared. {MEASURES.described()}"
    add("--measure", choices=["auto", *MEASURES], default="auto", metavar="M", help=measures)
    losses = f"auto: the data choose among models (the default for a table); {LOSSES.described()}"
    add("--loss", choices=["auto", *LOSSES], metavar="L", help=losses)
    add("--missing", choices=MISSING, default="error", help="whether to estimate cells and pairs that are not known")
    cut = "add each item's phase, from cutting the order into K stretches, or as many as the data suggest"
    writing.add_argument("--cut", type=int, nargs="?", const=True, metavar="K", help=cut)
    writing.add_argument("--timeline", metavar="FILE", help="draw the items' dates as .png, .svg or .pdf")
    writing.add_argument("--place", metavar="FILE", help="say where these new rows would stand, in place of the order")
    writing.add_argument(
        "--reordered", metavar="FILE", help="write the data themselves, in order, to .csv, .tsv, .xlsx or .json"
    )


def _read(args: argparse.Namespace, path: Any, hints: dict[str, Any]) -> Input:
    from constraints import Dated
    from seriation.io.constraint_files import ConstraintList
    from seriation.io.known import known_from_columns
    from seriation.io.reading import read_matrix

    if not args.known and (args.phases or args.known_reverse):
        raise InputError("--phases and --known-reverse go with --known, which names the column.")
    ignored = [*hints.get("ignore", ()), *(name for names in args.known for name in names)]
    matrix = read_matrix(path, **hints | {"ignore": ignored or None})
    known = ConstraintList()
    for names in args.known:
        # Dates share one scale, so a second column of numbers can only put items in order.
        sets_scale = not any(isinstance(constraint, Dated) for constraint in known)
        options = {"reverse": args.known_reverse, "soft": args.soft, "as_dates": sets_scale}
        known = known + known_from_columns(matrix, names, args.phases, **options)
    is_named_across = matrix.rows is None and matrix.values.shape[0] == matrix.values.shape[1] and args.kind != "table"
    return Input(matrix, matrix.column_labels if is_named_across else matrix.row_labels, known)


def _describe(args: argparse.Namespace, matrix: Any) -> Any:
    from seriation.model.problem import described

    summary, notes = described(matrix, args.kind)
    return summary, matrix.account, notes


def _solve(args: argparse.Namespace, data: Any, constraints: Any, **options: Any) -> Any:
    from constraints.dated import Dated, descending
    from seriation.io.constraint_files import ConstraintList, read_constraints
    from seriation.pipeline.ordering import seriate
    from seriation.results.ordering import with_phases

    on_columns = ConstraintList()
    for name in args.column_constraints:
        on_columns = on_columns + read_constraints(name, data.column_labels, soft=args.soft)
    if args.known_reverse:
        on_columns[:] = [descending(c) if isinstance(c, Dated) else c for c in on_columns]
    options |= {"shape": args.shape, "tree": args.tree, "column_constraints": on_columns, "missing": args.missing}
    result = seriate(data, constraints, kind=args.kind, measure=args.measure, loss=args.loss, **options)
    return result if args.cut is None else with_phases(result, None if args.cut is True else args.cut)


def _asked(args: argparse.Namespace, result: Any, notes: Notes) -> dict[str, Any]:
    if args.place is None:
        return {}
    from seriation.io.reading import read_matrix
    from seriation.results.ordering import presentation_of

    # The new rows are written as the data are, but may lack the columns that were not ordered by.
    hints = {name: value for name, value in hints_of(args).items() if name not in ("ignore", "where", "sheet")}
    rows = read_matrix(args.place, **hints)
    return {"placed": presentation_of(result).chronology.place(rows, notes).reset_index()}


def _certify(*arguments: Any) -> Any:
    from seriation.pipeline.certifying import certified

    return certified(*arguments)


def main(argv: Sequence[str] | None = None) -> int:
    command = Command(
        "seriate",
        "Put items in order from how alike they are, keeping what you already know.",
        EXAMPLES,
        METHODS,
        LAYOUTS,
        ("item", "feature", "count", "a", "b", "weight"),
        "item, feature and count, or a, b and weight",
        _add_options,
        _read,
        _describe,
        _solve,
        _certify,
        _asked,
    )
    return run_command(command, argv)
