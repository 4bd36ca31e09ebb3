"""The options that the two commands share."""

from __future__ import annotations

import argparse
import re
from dataclasses import fields
from typing import Any

from seriation.cli.command import Command
from seriation.core.choices import DUPLICATES, SOFT_WEIGHT
from seriation.io.hints import Hints
from seriation.version import __version__


def _pairs(text: str) -> dict[str, str]:
    """A comma that no = follows belongs to a value, as in a=Smith, J."""
    parts = [part.partition("=") for part in re.split(r",(?=[^,]*=)", text)]
    if not all(equals for _, equals, _ in parts):
        raise argparse.ArgumentTypeError("write each with = in it, and commas between")
    return {name.strip(): value.strip() for name, _, value in parts}


def _alias(text: str) -> dict[str, str]:
    """One alone may hold commas on both sides."""
    spelling, _, name = text.partition("=")
    return {spelling.strip(): name.strip()} if text.count("=") == 1 else _pairs(text)


def hints_of(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read` that the flags stand for."""
    hints = {f.name: value for f in fields(Hints) if (value := vars(args).get(f.name)) is not None}
    for name in hints.keys() & {"codes", "aliases"}:
        hints[name] = {key: value for pairs in hints[name] for key, value in pairs.items()}
    if conditions := hints.pop("where", None):
        hints["where"] = {}
        for column, value in (pair for pairs in conditions for pair in pairs.items()):
            hints["where"].setdefault(column, []).append(value)
    return hints


def parser_of(command: Command) -> argparse.ArgumentParser:
    epilog = f"example: {command.name} --example {next(iter(command.examples))}"
    parser = argparse.ArgumentParser(command.name, description=command.description, epilog=epilog, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"{command.name} {__version__}")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("file", nargs="?", metavar="FILE", help="the data, or - for standard input")
    source.add_argument("--example", choices=command.examples, help="use a bundled data set")

    parser.add_argument("--explore", action="store_true", help="open a live page, on which to impose what you know")
    parser.add_argument("--no-browser", action="store_true", help="with --explore, only print the page's address")

    knowing = parser.add_argument_group("constraints")
    add = knowing.add_argument
    add("--before", nargs=2, action="append", default=[], metavar=("A", "B"), help="put A before B; may be repeated")
    add(
        "--constraints",
        action="append",
        default=[],
        metavar="FILE",
        help="constraint text, CSV pairs or a stratigraphy; may be repeated",
    )
    add("--soft", action="store_true", help=f"let what comes from a file give way, at a weight of {SOFT_WEIGHT:g}")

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
    add("--preview", action="store_true", help="show how FILE is read and the options that repeat that, and stop")
    add("--layout", choices=command.layouts)
    add(
        "--columns",
        type=_pairs,
        metavar="ROLE=COLUMN,...",
        help=f"by heading or by number from 1, and A+B for several; the roles are {command.roles_help}",
    )
    add("--ignore", action="append", metavar="COLUMN", help="leave a column out; may be repeated")
    add(
        "--features",
        metavar="COLUMNS",
        help="the columns that hold the data: a list, or a range such as jar:cup or 3-9",
    )
    add(
        "--where",
        type=_pairs,
        action="append",
        metavar="COLUMN=VALUE",
        help="only rows with this value; may be repeated",
    )
    add("--codes", type=_pairs, action="append", metavar="SYMBOL=MEANING,...", help="such as +=0.5,r=0.1 or V=win")
    add("--aliases", type=_alias, action="append", metavar="SPELLING=NAME,...", help="merge spellings of one name")
    add("--duplicates", choices=DUPLICATES, help="add up the rows or columns that share a label, or keep them apart")
    add("--sheet", help="of a workbook, by name or by number from 1")
    add("--transpose", action="store_true", default=None, help="exchange a matrix's rows and columns")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds headings")
    add("--row-labels", action=argparse.BooleanOptionalAction, help="whether the first column holds labels")
    add("--delimiter", type=lambda text: "\t" if text in ("tab", r"\t") else text, metavar="CHARACTER")
    add("--decimal", metavar="MARK", help=". or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")

    writing = parser.add_argument_group("writing")
    add = writing.add_argument
    add("--json", action="store_true", help="print JSON in place of CSV")
    add("--output", metavar="FILE", help="write the order to .csv, .tsv, .xlsx or .json, and not to standard output")
    add("--plot", metavar="FILE", help="draw the ordered data as .png, .svg or .pdf")
    add("--report", metavar="FILE.html", help="write one page with the order, pictures and notes")
    add("--quiet", action="store_true", help="no summary, notes or progress")
    command.add_options(knowing, solving, writing)
    return parser
