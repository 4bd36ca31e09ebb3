"""The constraints that a command was given."""

from __future__ import annotations

import argparse

from constraints import Before
from seriation.cli.command import Input
from seriation.io.constraint_files import ConstraintList, read_constraints


def known_constraints(args: argparse.Namespace, read: Input) -> ConstraintList:
    known = ConstraintList(Before(a, b, source="--before") for a, b in args.before) + read.known
    for name in args.constraints:
        known = known + read_constraints(name, read.labels, soft=args.soft)
    return known
