"""What a command must say about itself."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from seriation.core.notes import Notes
from seriation.core.registry import Registry

if TYPE_CHECKING:
    from seriation.io.hints import Account
    from seriation.results.base import Result


class Input(NamedTuple):
    """The data, their items' labels, and any constraints that came with them."""

    data: Any
    labels: Sequence[Hashable]
    known: Sequence[Any] = ()


class Command(NamedTuple):
    """The functions import their libraries when they are called, so that `--help` is quick.

    ``add_options`` gets the parser's groups for constraints, solving and writing. ``describe`` gives a summary of
    the data, the account of their reading, and the notes. ``solve`` takes the arguments,
    the data, the constraints and the shared options. ``asked`` gives any table that was asked for in place of the
    order, under its key in the JSON.
    """

    name: str
    description: str
    examples: Collection[str]
    methods: Registry[Any]
    layouts: Collection[str]
    roles: Sequence[str]
    roles_help: str
    add_options: Callable[[Any, Any, Any], None]
    read: Callable[[argparse.Namespace, Any, dict[str, Any]], Input]
    describe: Callable[[argparse.Namespace, Any], tuple[str, Account, Sequence[str]]]
    solve: Callable[..., Result]
    certify: Callable[[Any, float, bool | None], Result]
    asked: Callable[[argparse.Namespace, Any, Notes], dict[str, Any]]
