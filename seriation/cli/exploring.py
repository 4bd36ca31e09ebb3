"""`--explore`: the live page, whose files are read and solved just as the command would."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any, NoReturn

from constraints import ConstraintError, UnknownItemError
from constraints.rules import Rules
from seriation.cli.arguments import hints_of, parser_of
from seriation.cli.command import Command
from seriation.cli.known_constraints import known_constraints
from seriation.errors import InputError, counted
from seriation.explore.scene import Line, Origin, Scene
from seriation.explore.server import serve
from seriation.explore.session import Session
from seriation.io.formats.grid import read_grid
from seriation.io.formats.source import Source, Upload
from seriation.io.hints import Account, Hints, as_flags
from seriation.io.offers import Refusal

_SOLVING = (
    *("method", "seed", "time_limit", "kind", "measure", "loss", "shape", "tree", "missing"),
    *("similarity", "contrast", "laplacian", "top"),
)
_ONLY_WITHOUT = (
    "output",
    "reordered",
    "plot",
    "report",
    "json",
    "certify",
    "stability",
    "preview",
    "predict",
    "place",
    "cut",
)
_UNUSED = "not used"


def _refuse(message: str) -> NoReturn:
    raise InputError(f"In the options: {message}.")


class _Opener:
    """The page may give only the flags of reading and solving, none of which names a file."""

    def __init__(self, command: Command, args: argparse.Namespace) -> None:
        self._command, self._args, self.roles = command, args, [_UNUSED, *command.roles, "ignored"]
        self._parser = parser_of(command)
        self._parser.error = _refuse  # type: ignore[method-assign]
        self.first_file: Upload | None = None

    def flags(self, args: argparse.Namespace, hints: dict[str, Any]) -> str:
        given = {name: vars(args).get(name) for name in _SOLVING}
        return as_flags(
            hints | {name: value for name, value in given.items() if value != self._parser.get_default(name)}
        )

    def _arguments(self, origin: Origin) -> argparse.Namespace:
        try:
            words = shlex.split(origin.flags)
        except ValueError as error:
            _refuse(str(error).lower())
        allowed = {*_SOLVING, "known", "known_reverse", "phases", "soft", *(field.name for field in fields(Hints))}
        for flag in (word.partition("=")[0] for word in words if re.match(r"-[^\d]", word)):
            if flag.removeprefix("--").removeprefix("no-").replace("-", "_") not in allowed:
                _refuse(f"{flag} is no option of reading or solving")
        args = self._parser.parse_args(["data", *words])
        if origin.path is self.first_file and "column_constraints" in args:
            args.column_constraints = self._args.column_constraints
            args.soft |= self._args.soft and bool(args.column_constraints)
        return args

    def opened(self, origin: Origin, lines: tuple[Line, ...]) -> Scene:
        origin = origin._replace(offers=(), summary="")
        command, scene = self._command, Scene(origin, lines=lines)
        try:
            args = self._arguments(origin)
            data, labels, known = command.read(args, origin.path, hints_of(args))
            if vars(args).get("known"):
                origin, lines = (
                    origin._replace(flags=self.flags(args, _hints_after_known(args))),
                    (*lines, *map(Line, known)),
                )
            summary, account, _ = command.describe(args, data)
            origin = self._told(origin, args, account)._replace(summary=f"Format: {account.format}. Read {summary}.")
            scene = Scene(origin, lines=_fitting(lines, labels))
            if lost := sum(line.is_on for line in lines) - len(scene.constraints):
                scene = replace(scene, remark=f"Switched off {counted(lost, 'line')}, for naming items that are gone.")
            options = {"method": args.method, "seed": args.seed, "time_limit": args.time_limit, "progress": False}
            try:
                return replace(scene, result=command.solve(args, data, scene.constraints, **options), is_fresh=True)
            except ConstraintError as error:
                result = command.solve(args, data, [], **options)
                return replace(scene, result=result, error=str(error), conflict=getattr(error, "conflict", []))
        except Refusal as refusal:
            told = self._told(origin, args, refusal.account, refusal.offers)
            # The roles that the user has just chosen stay, to be corrected.
            if [column[0] for column in told.columns] == [column[0] for column in origin.columns]:
                told = told._replace(columns=origin.columns)
            return replace(scene, origin=told, error=refusal.question)
        except InputError as error:
            return replace(
                scene, origin=origin._replace(columns=origin.columns or _bare_columns(origin)), error=str(error)
            )

    def _told(self, origin: Origin, args: Any, account: Account, offers: dict[str, str] | None = None) -> Origin:
        """Another reading is solved as this one was."""
        knowing = {name: vars(args).get(name) for name in ("phases", "known_reverse", "soft")}
        known = [as_flags({"known": names}) for names in vars(args).get("known", ())]
        rest = " ".join([self.flags(args, {name: value for name, value in knowing.items() if value}), *known]).strip()
        return origin._replace(
            columns=tuple(account.columns),
            offers=tuple((f"{flags} {rest}".strip(), gives) for flags, gives in (offers or {}).items()),
            sheets=tuple((name, self.flags(args, {"sheet": name})) for name in account.sheets),
            sheet=account.options.get("sheet"),
        )

    def corrected(self, origin: Origin, roles: list[str] | None) -> Origin:
        """Check the flags, and make them give the columns these roles in place of any others."""
        args, headings = self._arguments(origin), [heading for heading, _, _ in origin.columns]
        if roles is None:
            return origin
        # A column whose role was only taken away would be detected again.
        roles = [
            "ignored" if new == _UNUSED != old else new for new, (_, old, _) in zip(roles, origin.columns, strict=True)
        ]
        named: dict[str, list[str]] = {}
        for k, (heading, role) in enumerate(zip(headings, roles, strict=True)):
            is_usable = heading and headings.count(heading) == 1 and not re.search(r"[,=:+]|\.\.", heading)
            named.setdefault(role, []).append(heading if is_usable else str(k + 1))
        is_long = "count" in named or len(named.get("feature", ())) == 1
        block = next((role for role in ("ballots", "ranks", *["feature"] * (not is_long)) if role in named), None)
        single = {role: names for role, names in named.items() if role in self._command.roles and role != block}
        hints = {k: v for k, v in hints_of(args).items() if k not in ("layout", "columns", "features", "ignore")}
        hints |= {"layout": "wide" if block == "feature" else block, "features": named[block]} if block else {}
        hints |= {"columns": single} if single else {}
        hints |= {"ignore": named["ignored"]} if "ignored" in named else {}
        columns = tuple((heading, role, cells) for (heading, _, cells), role in zip(origin.columns, roles, strict=True))
        return origin._replace(flags=self.flags(args, hints), columns=columns)

    def command_line(self, origin: Origin, is_constrained: bool) -> str:
        is_first, name = origin.path is self.first_file, shlex.quote(origin.path.name)
        source = f"--example {self._args.example}" if is_first and self._args.example else name
        others = [
            f"--column-constraints {shlex.quote(path)}" for path in vars(self._args).get("column_constraints", ())
        ]
        words = [
            self._command.name,
            source,
            origin.flags,
            *others * is_first,
            "--constraints constraints.txt" * is_constrained,
        ]
        return " ".join(filter(None, words))


def _hints_after_known(args: argparse.Namespace) -> dict[str, Any]:
    """Once a column has become lines of constraints, it need only be left out."""
    hints, known = hints_of(args), [name for names in vars(args).get("known", ()) for name in names]
    return hints | {"ignore": [*hints.get("ignore", ()), *known]}


def _fitting(lines: tuple[Line, ...], labels: Any) -> tuple[Line, ...]:
    """Another reading may have other items. A line that names one which is gone is switched off."""

    def fit(some: tuple[Line, ...]) -> bool:
        with suppress(UnknownItemError):
            return Rules.compile([line.constraint for line in some], labels) is not None
        return False

    return lines if fit(lines) else tuple(line._replace(is_on=line.is_on and fit((line,))) for line in lines)


def _bare_columns(origin: Origin) -> tuple[tuple[str, str, list[str]], ...]:
    """Of a file that could not be understood, so that the user can say what they are."""
    with suppress(InputError):
        return tuple(
            (column[0], _UNUSED, column[1:].tolist()) for column in read_grid(Source(origin.path, Hints())).cells[:4].T
        )
    return ()


def explore(command: Command, args: argparse.Namespace, path: Any) -> None:
    if given := [name for name in _ONLY_WITHOUT if vars(args).get(name)]:
        raise InputError(f"--{given[0]} does not go with --explore. Ask for intervals, and save files, on the page.")
    opener, hints = _Opener(command, args), hints_of(args)
    session, knows = Session(opener=opener), args.before or args.constraints or vars(args).get("known")
    if path is None and (knows or vars(args).get("column_constraints")):
        raise InputError("Constraints need a FILE whose items they name.")
    if path is not None:
        source = Source(path, Hints())
        opener.first_file = Upload(os.path.basename(path) if args.example else os.fspath(path), source.content)
        lines = tuple(map(Line, known_constraints(args, command.read(args, opener.first_file, hints)))) if knows else ()
        session.open(Origin(opener.first_file, opener.flags(args, _hints_after_known(args))), lines)

    def announce(address: str) -> None:
        print(address, flush=True)
        if not args.quiet:
            print("The page is at that address. Press Ctrl-C to stop, once you have saved your work.", file=sys.stderr)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(session, opener.flags(args, hints if path is None else {}), announce)
