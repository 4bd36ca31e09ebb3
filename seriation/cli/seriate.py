"""The `seriate` command."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seriation import options
from seriation.cli.frame import Command

if TYPE_CHECKING:
    from seriation.results.intervals import Stability
    from seriation.results.ordering import Ordering


class Seriate(Command):
    name = "seriate"
    description = "Put items in order from how alike they are, keeping what you already know."
    examples = options.EXAMPLES
    methods = options.METHODS
    layouts = options.LAYOUTS
    roles = "item, feature and count, or a, b and weight"

    def add_options(self, solving: Any, writing: Any) -> None:
        add = solving.add_argument
        add("--kind", choices=options.KINDS, default="auto", help="what the numbers are")
        measures = f"how a table's rows are compared: {', '.join(options.MEASURES)}"
        add("--measure", choices=options.MEASURES, default="auto", metavar="M", help=measures)
        add("--loss", choices=options.LOSSES, default="squared", help="robust discounts spurious long-range similarity")
        writing.add_argument(
            "--reordered", metavar="FILE", help="write the data themselves, in order, to .csv, .tsv, .xlsx or .json"
        )

    def read(self, path: Any, hints: dict[str, Any]) -> tuple[Any, Sequence[Hashable]]:
        from seriation.io.reading import read_matrix

        matrix = read_matrix(path, **hints)
        is_named_across = (
            matrix.rows is None and matrix.values.shape[0] == matrix.values.shape[1] and self.args.kind != "table"
        )
        return matrix, matrix.column_labels if is_named_across else matrix.row_labels

    def solve(self, data: Any, constraints: Any, **options: Any) -> Ordering:
        from seriation.pipeline.ordering import seriate
        from seriation.pipeline.relaxing import certified

        args = self.args
        result = seriate(data, constraints, kind=args.kind, measure=args.measure, loss=args.loss, **options)
        return certified(result, self.seconds_to_certify(), self.progress) if args.certify else result

    def stability(self, result: Ordering) -> Stability:
        from seriation.pipeline.resampling import stability_of

        return stability_of(result, self.args.stability, self.args.jobs, self.progress)

    def targets(self) -> dict[str, Collection[str]]:
        targets = super().targets()
        return {**targets, "reordered": targets["output"]}

    def files(self, result: Ordering, stability: Stability | None) -> dict[str, bytes]:
        from seriation.io.writing import table_bytes

        files = super().files(result, stability)
        if name := self.args.reordered:
            table = result._reordered()
            table = table.rename_axis(table.index.name or "item").reset_index(allow_duplicates=True)
            files[name] = table_bytes(table, Path(name).suffix.lower())
        return files


def main(argv: Sequence[str] | None = None) -> int:
    return Seriate(argv).run()
