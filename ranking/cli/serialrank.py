"""The `serialrank` command."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from ranking.core.choices import LAPLACIANS, LAYOUTS, ROLES, SIMILARITIES
from ranking.methods import METHODS
from seriation.cli.command import Command, Input
from seriation.cli.frame import run_command
from seriation.core.choices import RANKING_EXAMPLES
from seriation.core.notes import Notes


def _covariates(text: str) -> list[Any]:
    entries = [[name.strip() for name in entry.split(":")] for entry in text.split(",")]
    return [names[0] if len(names) == 1 else tuple(names) for names in entries]


def _add_options(knowing: Any, solving: Any, writing: Any) -> None:
    add = solving.add_argument
    add("--similarity", choices=SIMILARITIES, default="auto", help="for serialrank and convex")
    add("--contrast", type=float, default=1.0, metavar="POWER", help="raise that similarity to a power")
    add("--laplacian", choices=LAPLACIANS, default="unnormalized")
    add("--top", type=int, metavar="K", help="rank the best K again, among themselves")
    covariates = "what else sways a game: first (the side named first), a column, or two as A:B; may be repeated"
    add("--covariates", type=_covariates, action="extend", default=[], metavar="NAME,...", help=covariates)
    add("--cluster", metavar="COLUMN", help="a column whose games depend on each other, such as the prompt")
    ratings = "give ratings with intervals, ranges of ranks and tiers, in place of the order"
    writing.add_argument("--leaderboard", action="store_true", help=ratings)
    chances = "give the first side's chances of a win, draw and loss in these fixtures, in place of the order"
    writing.add_argument("--predict", metavar="FILE", help=chances)


def _read(args: argparse.Namespace, path: Any, hints: dict[str, Any]) -> Input:
    from ranking.model.comparisons import read
    from ranking.routes.options import require_logistic

    if args.predict is not None or args.leaderboard:
        require_logistic(args.method, "For a leaderboard" if args.leaderboard else "To predict")
    comparisons = read(path, **hints)
    return Input(comparisons, comparisons.items)


def _describe(args: argparse.Namespace, comparisons: Any) -> Any:
    return comparisons.summary, comparisons._games.account, comparisons._games.notes


def _solve(args: argparse.Namespace, data: Any, constraints: Any, **options: Any) -> Any:
    from ranking.pipeline.ranking import rank

    settings = {"similarity": args.similarity, "contrast": args.contrast, "laplacian": args.laplacian}
    return rank(
        data, constraints, top=args.top, covariates=args.covariates, cluster=args.cluster, **settings, **options
    )


def _asked(args: argparse.Namespace, result: Any, notes: Notes) -> dict[str, Any]:
    from ranking.methods.auto import WEIGHED
    from ranking.results.leaderboard import LEVEL
    from ranking.results.ranking import presentation_of

    shown, asked = presentation_of(result), {}
    if args.predict is not None:
        asked["predictions"] = table = shown.predictions(args.predict, notes)
        notes.add(f"The chances of a win, draw and loss are those of the side under {table.columns[-5]!r}.")
    if args.leaderboard:
        asked["leaderboard"] = shown.leaderboard(LEVEL, notes).reset_index()
        # These two are about the order, which is not shown.
        notes[:] = [note for note in notes if "--leaderboard" not in note and not note.startswith(WEIGHED)]
        notes.add(
            *["A table holds only the predictions. JSON and the report have the leaderboard too."] * (len(asked) > 1)
        )
    return asked


def _certify(*arguments: Any) -> Any:
    from ranking.pipeline.certifying import certified

    return certified(*arguments)


def main(argv: Sequence[str] | None = None) -> int:
    command = Command(
        "serialrank",
        "Rank items from who beat whom, keeping what you already know.",
        RANKING_EXAMPLES,
        METHODS,
        LAYOUTS,
        (*ROLES, "ballots", "ranks"),
        "winner and loser; a and b, or home and away, with score_a and score_b, outcome or margin; event and item, "
        "with place or score; count, date and neutral",
        _add_options,
        _read,
        _describe,
        _solve,
        _certify,
        _asked,
    )
    return run_command(command, argv)
