"""What the two commands share: their options, and the way from arguments to output.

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
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from seriation.errors import InputError, SeriationWarning, require_whole
from seriation.options import SOFT_WEIGHT
from seriation.version import __version__

if TYPE_CHECKING:
    from seriation.results.base import Result
    from seriation.results.intervals import Stability

_CERTIFY_SECONDS = 60.0
_HINTS = (
    "layout",
    "columns",
    "ignore",
    "sheet",
    "transpose",
    "header",
    "row_labels",
    "delimiter",
    "decimal",
    "encoding",
)


def _roles(text: str) -> dict[str, str]:
    parts = [part.partition("=") for part in text.split(",")]
    if not all(equals for _, equals, _ in parts):
        raise argparse.ArgumentTypeError("write each as ROLE=COLUMN, with commas between")
    return {role.strip(): column.strip() for role, _, column in parts}


class Command(ABC):
    """A command: read the data and constraints, solve, and write."""

    name: ClassVar[str]
    description: ClassVar[str]
    examples: ClassVar[Collection[str]]
    methods: ClassVar[Mapping[str, str]]
    layouts: ClassVar[Collection[str]]
    roles: ClassVar[str]

    def __init__(self, argv: Sequence[str] | None) -> None:
        self.args = self._parser().parse_args(argv)
        self._began = time.monotonic()
        self.progress = False if self.args.quiet else None

    @abstractmethod
    def add_options(self, solving: Any, writing: Any) -> None:
        """Add this command's own options to the two groups."""

    @abstractmethod
    def read(self, path: Any, hints: dict[str, Any]) -> tuple[Any, Sequence[Hashable]]:
        """The data, and the labels of their items."""

    @abstractmethod
    def solve(self, data: Any, constraints: Any, **options: Any) -> Result: ...

    @abstractmethod
    def stability(self, result: Any) -> Stability: ...

    def _parser(self) -> argparse.ArgumentParser:
        epilog = f"example: {self.name} --example {next(iter(self.examples))}"
        parser = argparse.ArgumentParser(self.name, description=self.description, epilog=epilog, allow_abbrev=False)
        parser.add_argument("--version", action="version", version=f"{self.name} {__version__}")
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("file", nargs="?", metavar="FILE", help="the data, or - for standard input")
        source.add_argument("--example", choices=self.examples, help="use a bundled data set")

        add = parser.add_argument_group("constraints").add_argument
        add(
            "--before", nargs=2, action="append", default=[], metavar=("A", "B"), help="put A before B; may be repeated"
        )
        add(
            "--constraints",
            action="append",
            default=[],
            metavar="FILE",
            help="constraint text, CSV pairs or a stratigraphy; may be repeated",
        )
        add(
            "--soft", action="store_true", help=f"let the pairs in those files give way, at a weight of {SOFT_WEIGHT:g}"
        )

        solving = parser.add_argument_group("solving")
        methods = "; ".join(f"{name}: {what}" for name, what in self.methods.items())
        solving.add_argument("--method", choices=self.methods, default="auto", metavar="M", help=methods)
        solving.add_argument("--seed", type=int, default=0, metavar="N", help="the same seed gives the same order")
        solving.add_argument(
            "--time-limit", type=float, metavar="S", help="stop after about S seconds, with the best order so far"
        )
        solving.add_argument(
            "--certify", action="store_true", help="prove how far from optimal the order can be, in up to a minute"
        )
        solving.add_argument(
            "--stability",
            type=int,
            nargs="?",
            const=200,
            metavar="N",
            help="add 95%% position intervals, from N replicates (200)",
        )
        solving.add_argument(
            "--jobs", type=int, default=1, metavar="N", help="processes for the replicates; -1 for all cores"
        )

        add = parser.add_argument_group("reading FILE, where detection is not enough").add_argument
        add("--layout", choices=self.layouts)
        add(
            "--columns",
            type=_roles,
            metavar="ROLE=COLUMN,...",
            help=f"by heading, or by number from 1; the roles are {self.roles}",
        )
        add("--ignore", action="append", metavar="COLUMN", help="leave a column out; may be repeated")
        add("--sheet", help="of a workbook, by name or by number from 1")
        add("--transpose", action="store_true", default=None, help="exchange a matrix's rows and columns")
        add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds headings")
        add("--row-labels", action=argparse.BooleanOptionalAction, help="whether the first column holds labels")
        add("--delimiter", type=lambda text: "\t" if text in ("tab", r"\t") else text, metavar="CHARACTER")
        add("--decimal", metavar="MARK", help=". or ,")
        add("--encoding", metavar="NAME", help="such as cp1250")

        writing = parser.add_argument_group("writing")
        add = writing.add_argument
        add("--json", action="store_true", help="print JSON in place of CSV")
        add(
            "--output", metavar="FILE", help="write the order to .csv, .tsv, .xlsx or .json, and not to standard output"
        )
        add("--plot", metavar="FILE", help="draw the ordered data as .png, .svg or .pdf")
        add("--report", metavar="FILE.html", help="write one page with the order, pictures and notes")
        add("--quiet", action="store_true", help="no summary, notes or progress")
        self.add_options(solving, writing)
        return parser

    def run(self) -> int:
        """The exit status: 0 when done, 2 for bad input, and 130 after Ctrl-C."""
        logger, handler = logging.getLogger("seriation"), logging.StreamHandler()
        logger.setLevel(logging.ERROR if self.args.quiet else logging.INFO)
        logger.addHandler(handler)
        # A fifth of a short run would go to searching the imported libraries for garbage, at the start and the end.
        thresholds = gc.get_threshold()
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        try:
            return self._run_reporting_errors()
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            return 130
        except BrokenPipeError:
            # The reader, such as `head`, has seen enough. Python would complain again when it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        finally:
            logger.removeHandler(handler)
            gc.set_threshold(*thresholds)

    def _run_reporting_errors(self) -> int:
        from constraints import ConstraintError

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SeriationWarning)  # Each is printed with the notes.
                self._work()
        except (InputError, ConstraintError, MemoryError) as error:
            message = "Out of memory. See the limits in docs/inputs.md." if isinstance(error, MemoryError) else error
            print(f"{self.name}: error: {message}", file=sys.stderr)
            return 2
        return 0

    def targets(self) -> dict[str, Collection[str]]:
        """The options that name a file to write, and the formats of each."""
        from seriation.io.writing import TABLE_FORMATS
        from seriation.views.canvas import PICTURE_FORMATS

        return {"output": TABLE_FORMATS, "plot": PICTURE_FORMATS, "report": (".html", ".htm")}

    def _check_targets(self, inputs: list[Any]) -> None:
        from seriation.io.writing import require_writable

        taken = [Path(path) for path in inputs]
        for option, formats in self.targets().items():
            if (name := getattr(self.args, option)) is not None:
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

    def _work(self) -> None:
        from constraints import Before
        from seriation.datasets import path_of
        from seriation.io.constraint_files import ConstraintList, read_constraints
        from seriation.io.writing import write_file

        args = self.args
        path = path_of(args.example) if args.example else args.file
        self._check_targets([path, *args.constraints])
        if args.stability is not None:
            require_whole("--stability", args.stability, 2)
        if args.jobs == 0:
            raise InputError("--jobs cannot be 0. Give a number of processes, or -1 for all cores.")
        data, labels = self.read(
            path, {name: getattr(args, name) for name in _HINTS if getattr(args, name) is not None}
        )
        known = ConstraintList(Before(a, b, source="--before") for a, b in args.before)
        for name in args.constraints:
            known = known + read_constraints(name, labels, soft=args.soft)
        result = self.solve(
            data, known, method=args.method, seed=args.seed, time_limit=args.time_limit, progress=self.progress
        )
        stability = self.stability(result) if args.stability else None
        # Everything is made before anything is written, so that a failure leaves the old files as they were.
        for name, content in self.files(result, stability).items():
            write_file(name, content)
        try:
            if args.json or args.output is None:
                self._print(result, stability)
        finally:  # Someone who reads only the first rows, through `head`, needs the notes as much as anyone.
            if not args.quiet:
                lines = [f"Read {result.summary}.", f"{result._headline()}."]
                lines += [f"{stability._headline()}."] if stability else []
                print(*lines, *(f"Note: {note}" for note in result.notes), sep="\n", file=sys.stderr)

    def seconds_to_certify(self) -> float:
        """What is left of the time limit, or a minute if there is none."""
        limit = self.args.time_limit
        return _CERTIFY_SECONDS if limit is None else max(0.0, limit - (time.monotonic() - self._began))

    def files(self, result: Any, stability: Stability | None) -> dict[str, bytes]:
        """The content of each file that was asked for."""
        from seriation.io.writing import table_bytes
        from seriation.views.canvas import rendered

        args, files = self.args, {}
        if args.output:
            suffix = Path(args.output).suffix.lower()
            is_json = suffix == ".json"
            files[args.output] = (
                _json(result, stability).encode() if is_json else table_bytes(result._table_with(stability), suffix)
            )
        if args.plot:
            files[args.plot] = rendered(lambda figure: result.plot(figure.subplots()), Path(args.plot).suffix.lower())
        if args.report:
            from seriation.views.report import render

            files[args.report] = render(result, stability).encode()
        return files

    def _print(self, result: Result, stability: Stability | None) -> None:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")
        if self.args.json:
            sys.stdout.write(_json(result, stability))
        else:
            result._table_with(stability).to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.6g")
        sys.stdout.flush()


def _json(result: Result, stability: Stability | None) -> str:
    from seriation.io.writing import json_text

    content = result.to_dict()
    if stability is not None:
        content["stability"] = {
            "repeats": len(stability.samples),
            **stability.to_frame()[["low", "high"]].to_dict("list"),
        }
    return json_text(content)
