"""The `seriate` command."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Sequence
from typing import Any

from seriation.cli.command import Command
from seriation.cli.frame import run_command
from seriation.core.choices import EXAMPLES, KINDS, LAYOUTS
from seriation.methods import METHODS
from seriation.model.losses import LOSSES
from seriation.model.measures import MEASURES


def _add_options(solving: Any, writing: Any) -> None:
    add = solving.add_argument
    add("--kind", choices=KINDS, default="auto", help="what the numbers are")
    measures = f"how a table's rows are compared. {MEASURES.described()}"
    add("--measure", choices=["auto", *MEASURES], default="auto", metavar="M", help=measures)
    losses = f"auto: the data choose among models (the default for a table); {LOSSES.described()}"
    add("--loss", choices=["auto", *LOSSES], metavar="L", help=losses)
    writing.add_argument(
        "--reordered", metavar="FILE", help="write the data themselves, in order, to .csv, .tsv, .xlsx or .json"
    )


def _read(args: argparse.Namespace, path: Any, hints: dict[str, Any]) -> tuple[Any, Sequence[Hashable]]:
    from seriation.io.reading import read_matrix

    matrix = read_matrix(path, **hints)
    is_named_across = matrix.rows is None and matrix.values.shape[0] == matrix.values.shape[1] and args.kind != "table"
    return matrix, matrix.column_labels if is_named_across else matrix.row_labels


def _solve(args: argparse.Namespace, data: Any, constraints: Any, **options: Any) -> Any:
    from seriation.pipeline.ordering import seriate

    return seriate(data, constraints, kind=args.kind, measure=args.measure, loss=args.loss, **options)


def _certify(*arguments: Any) -> Any:
    from seriation.pipeline.certifying import certified

    return certified(*arguments)


def _stability(*arguments: Any) -> Any:
    from seriation.pipeline.resampling import stability_of

    return stability_of(*arguments)


def main(argv: Sequence[str] | None = None) -> int:
    command = Command(
        "seriate",
        "Put items in order from how alike they are, keeping what you already know.",
        EXAMPLES,
        METHODS,
        LAYOUTS,
        "item, feature and count, or a, b and weight",
        _add_options,
        _read,
        _solve,
        _certify,
        _stability,
    )
    return run_command(command, argv)
