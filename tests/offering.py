"""A refusal as a user meets it: its offers, and what comes of pasting one."""

import shlex

import pytest

from seriation import InputError
from seriation.cli.arguments import hints_of, parser_of
from seriation.cli.command import Command
from seriation.core.registry import Registry


def offers(read, path, **hints):
    """The keywords of each offer, parsed as a command parses them, and what it promises."""
    with pytest.raises(InputError) as refusal:
        read(path, **hints)
    layouts = ("wide", "long", "edges", "rows", "ranks")
    parser = parser_of(Command("", "", ["none"], Registry("method"), layouts, (), "", lambda *_: None, *[None] * 5))
    lines = [line.rpartition("  # ") for line in str(refusal.value).split("\n") if line.startswith("  --")]
    return [(hints_of(parser.parse_args(shlex.split(flags))), promise) for flags, _, promise in lines]
