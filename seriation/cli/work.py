"""From a command's arguments to its output: read the data and constraints, solve, and write."""

from __future__ import annotations

import argparse
import io
import time
from contextlib import redirect_stdout

from seriation.cli.arguments import hints_of
from seriation.cli.command import Command
from seriation.cli.known_constraints import known_constraints
from seriation.cli.outputs import check_targets, print_text, write_outputs
from seriation.cli.preview import preview
from seriation.core.notes import Notes
from seriation.datasets import path_of
from seriation.errors import InputError, require_whole
from seriation.results.base import intervals_of
from seriation.results.intervals import stability_of

_CERTIFY_SECONDS = 60.0


def work(command: Command, args: argparse.Namespace, began: float) -> None:
    path = path_of(args.example) if args.example else args.file
    if args.explore:
        from seriation.cli.exploring import explore

        return explore(command, args, path)
    others = [*vars(args).get("column_constraints", ()), *filter(None, map(vars(args).get, ("predict", "place")))]
    check_targets(args, [path, *args.constraints, *others])
    if args.stability is not None:
        require_whole("--stability", args.stability, 2)
    if args.jobs == 0:
        raise InputError("--jobs cannot be 0. Give a number of processes, or -1 for all cores.")
    data = (read := command.read(args, path, hints_of(args))).data
    if args.preview:
        print_text(preview(*command.describe(args, data)) + "\n")
        return
    known = known_constraints(args, read)
    progress, limit = False if args.quiet else None, args.time_limit
    options = {"method": args.method, "seed": args.seed, "time_limit": limit, "progress": progress}
    # Standard output is for the order alone, and SCS prints there when it is interrupted.
    with redirect_stdout(io.StringIO()):
        result = command.solve(args, data, known, **options)
        if args.certify:
            seconds = _CERTIFY_SECONDS if limit is None else max(0.0, limit - (time.monotonic() - began))
            result = command.certify(result, seconds, progress)
        stability = stability_of(result, args.stability, args.jobs, progress) if args.stability else None
    notes = Notes(result.notes)
    write_outputs(args, result, intervals_of(stability), command.asked(args, result, notes), notes)
