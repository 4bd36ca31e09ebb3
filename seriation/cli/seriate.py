"""The `seriate` command."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from seriation.cli.command import Command, Input
from seriation.cli.frame import run_command
from seriation.core.choices import EXAMPLES, KINDS, LAYOUTS, LINKAGES, MISSING, SHAPES
from seriation.errors import InputError
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.measures import MEASURES


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _add_options(knowing: Any, solving: Any, writing: Any) -> None:
    add = knowing.add_argument
    known = "a column of FILE that orders the items, smallest first, or two that bound a range; may be repeated"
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
    writing.add_argument(
        "--reordered", metavar="FILE", help="write the data themselves, in order, to .csv, .tsv, .xlsx or .json"
    )


def _read(args: argparse.Namespace, path: Any, hints: dict[str, Any]) -> Input:
    from seriation.io.constraint_files import ConstraintList
    from seriation.io.known import known_from_columns
    from seriation.io.reading import read_matrix

    if not args.known and (args.phases or args.known_reverse):
        raise InputError("--phases and --known-reverse go with --known, which names the column.")
    ignored = [*hints.get("ignore", ()), *(name for names in args.known for name in names)]
    matrix = read_matrix(path, **hints | {"ignore": ignored or None})
    known = ConstraintList()
    for names in args.known:
        known = known + known_from_columns(matrix, names, args.phases, reverse=args.known_reverse, soft=args.soft)
    is_named_across = matrix.rows is None and matrix.values.shape[0] == matrix.values.shape[1] and args.kind != "table"
    return Input(matrix, matrix.column_labels if is_named_across else matrix.row_labels, known)


def _describe(args: argparse.Namespace, matrix: Any) -> Any:
    from seriation.model.problem import described

    summary, notes = described(matrix, args.kind)
    return summary, matrix.account, notes


def _solve(args: argparse.Namespace, data: Any, constraints: Any, **options: Any) -> Any:
    from seriation.io.constraint_files import ConstraintList, read_constraints
    from seriation.pipeline.ordering import seriate

    on_columns = ConstraintList()
    for name in args.column_constraints:
        on_columns = on_columns + read_constraints(name, data.column_labels, soft=args.soft)
    options |= {"shape": args.shape, "tree": args.tree, "column_constraints": on_columns}
    return seriate(
        data, constraints, kind=args.kind, measure=args.measure, loss=args.loss, missing=args.missing, **options
    )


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
    )
    return run_command(command, argv)
