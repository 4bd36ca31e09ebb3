"""The `serialrank` command."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ranking import options
from seriation.cli.frame import Command
from seriation.options import RANKING_EXAMPLES

if TYPE_CHECKING:
    from ranking.results.ranking import Ranking
    from seriation.results.intervals import Stability


class Serialrank(Command):
    name = "serialrank"
    description = "Rank items from who beat whom, keeping what you already know."
    examples = RANKING_EXAMPLES
    methods = options.METHODS
    layouts = options.LAYOUTS
    roles = "winner and loser; a and b with score_a and score_b, outcome or margin; event, item and place; count"

    def add_options(self, solving: Any, writing: Any) -> None:
        add = solving.add_argument
        add("--similarity", choices=options.SIMILARITIES, default="auto", help="for serialrank and convex")
        add("--contrast", type=float, default=1.0, metavar="POWER", help="raise that similarity to a power")
        add("--laplacian", choices=options.LAPLACIANS, default="unnormalized")
        add("--top", type=int, metavar="K", help="rank the best K again, among themselves")

    def read(self, path: Any, hints: dict[str, Any]) -> tuple[Any, Sequence[Hashable]]:
        from ranking.model.comparisons import read

        comparisons = read(path, **hints)
        return comparisons, comparisons.items

    def solve(self, data: Any, constraints: Any, **options: Any) -> Ranking:
        from ranking.pipeline.ranking import certified, rank

        settings = {name: getattr(self.args, name) for name in ("similarity", "contrast", "laplacian", "top")}
        result = rank(data, constraints, **settings, **options)
        return certified(result, self.seconds_to_certify(), self.progress) if self.args.certify else result

    def stability(self, result: Ranking) -> Stability:
        from ranking.pipeline.resampling import stability_of

        return stability_of(result, self.args.stability, self.args.jobs, self.progress)


def main(argv: Sequence[str] | None = None) -> int:
    return Serialrank(argv).run()
