"""A command as a process: its log, its errors and its exit status.

Numerical libraries are imported only once the arguments have been read, so that `--help` is quick.
"""

from __future__ import annotations

import argparse
import atexit
import gc
import logging
import os
import sys
import time
import warnings
from collections.abc import Sequence

from seriation.cli.arguments import parser_of
from seriation.cli.command import Command
from seriation.errors import InputError, SeriationWarning


def run_command(command: Command, argv: Sequence[str] | None) -> int:
    """The exit status: 0 when done, 2 for bad input, and 130 after Ctrl-C."""
    args, began = (parser := parser_of(command)).parse_args(argv), time.monotonic()
    if args.file is None and not (args.example or args.explore):
        parser.error("one of the arguments FILE --example --explore is required")
    if args.no_browser and not args.explore:
        parser.error("--no-browser goes with --explore")
    logger, handler = logging.getLogger("seriation"), logging.StreamHandler()
    logger.setLevel(logging.ERROR if args.quiet else logging.INFO)
    logger.addHandler(handler)
    # A fifth of a short run would go to searching the imported libraries for garbage, at the start and the end.
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    try:
        return _reporting_errors(command, args, began)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        logger.removeHandler(handler)
        # This makes all the objects old. They would otherwise be searched at once.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(*thresholds)


def _reporting_errors(command: Command, args: argparse.Namespace, began: float) -> int:
    from constraints import ConstraintError
    from seriation.cli.work import work

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SeriationWarning)  # Each is printed with the notes.
            work(command, args, began)
    except (InputError, ConstraintError, MemoryError) as error:
        message = "Out of memory. See the limits in docs/inputs.md." if isinstance(error, MemoryError) else error
        print(f"{command.name}: error: {message}", file=sys.stderr)
        return 2
    return 0
