"""The options that the two commands share."""

from __future__ import annotations

import argparse

from seriation.cli.command import Command
from seriation.core.choices import SOFT_WEIGHT
from seriation.version import __version__

HINTS = (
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


def parser_of(command: Command) -> argparse.ArgumentParser:
    epilog = f"example: {command.name} --example {next(iter(command.examples))}"
    parser = argparse.ArgumentParser(command.name, description=command.description, epilog=epilog, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"{command.name} {__version__}")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="the data, or - for standard input")
    source.add_argument("--example", choices=command.examples, help="use a bundled data set")

    add = parser.add_argument_group("constraints").add_argument
    add("--before", nargs=2, action="append", default=[], metavar=("A", "B"), help="put A before B; may be repeated")
    add(
        "--constraints",
        action="append",
        default=[],
        metavar="FILE",
        help="constraint text, CSV pairs or a stratigraphy; may be repeated",
    )
    add("--soft", action="store_true", help=f"let the pairs in those files give way, at a weight of {SOFT_WEIGHT:g}")

    solving = parser.add_argument_group("solving")
    solving.add_argument(
        "--method", choices=list(command.methods), default="auto", metavar="M", help=command.methods.described()
    )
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
    add("--layout", choices=command.layouts)
    add(
        "--columns",
        type=_roles,
        metavar="ROLE=COLUMN,...",
        help=f"by heading, or by number from 1; the roles are {command.roles}",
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
    add("--output", metavar="FILE", help="write the order to .csv, .tsv, .xlsx or .json, and not to standard output")
    add("--plot", metavar="FILE", help="draw the ordered data as .png, .svg or .pdf")
    add("--report", metavar="FILE.html", help="write one page with the order, pictures and notes")
    add("--quiet", action="store_true", help="no summary, notes or progress")
    command.add_options(solving, writing)
    return parser
