"""What a user may settle about a file, and how to write that down as options to paste."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from seriation.core.choices import DUPLICATES
from seriation.errors import InputError, require_choice

_MAPPINGS = {
    "columns": "gives each role its column, as in {'item': 'Grave', 'feature': 'Type'}",
    "codes": "gives each symbol its meaning, as in {'+': 0.5}",
    "aliases": "gives each spelling the name that it stands for, as in {'ASH': 'Ash'}",
    "where": "gives a column the value that its rows must have, as in {'Season': 2020}",
}


@dataclass(frozen=True)
class Hints:
    """See docs/inputs.md."""

    layout: str = "auto"
    columns: Mapping[str, Any] = field(default_factory=dict)
    features: Any = None
    ignore: Sequence[str] = ()
    where: Mapping[str, Any] = field(default_factory=dict)
    codes: Mapping[Any, Any] = field(default_factory=dict)
    aliases: Mapping[Any, Any] = field(default_factory=dict)
    duplicates: str | None = None
    sheet: str | int | None = None
    transpose: bool = False
    header: bool | None = None
    row_labels: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_format: str | None = None

    @classmethod
    def of(cls, hints: Mapping[str, Any]) -> Hints:
        for name in hints:
            require_choice("option", name, [f.name for f in fields(cls)])
        given = {name: value for name, value in hints.items() if value is not None}
        checked = cls(**{**given, "ignore": [ignore] if isinstance(ignore := given.get("ignore", ()), str) else ignore})
        if checked.decimal is not None:
            require_choice("decimal mark", checked.decimal, (".", ","))
        if checked.duplicates is not None:
            require_choice("way with duplicates", checked.duplicates, DUPLICATES)
        if checked.delimiter is not None and (len(checked.delimiter) != 1 or checked.delimiter in '"\r\n'):
            raise InputError(f"The delimiter must be one character, such as ';', not {checked.delimiter!r}.")
        for name, meaning in _MAPPINGS.items():
            if not isinstance(getattr(checked, name), Mapping):
                raise InputError(f"`{name}` {meaning}.")
        return checked

    def given(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        return {name: value for name, value in vars(self).items() if value != getattr(Hints(), name)}


def as_flags(options: Mapping[str, Any]) -> str:
    """Keywords of `read` as the flags of a command."""
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        if name == "where":
            values = [f"{k}={one}" for k, v in value.items() for one in (v if isinstance(v, list) else [v])]
        elif isinstance(value, Mapping):
            parts = [f"{k}={'+'.join(map(str, v)) if isinstance(v, list) else v}" for k, v in value.items()]
            # A symbol that holds a comma needs a flag to itself.
            values = parts if any("," in str(k) for k in value) else [",".join(parts)]
        elif isinstance(value, list | tuple):
            values = list(map(str, value)) if name == "ignore" else [",".join(map(str, value))]
        else:
            values = ["tab" if value == "\t" else str(value)]
        words += [f"--{flag}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}" for text in values]
    return " ".join(words)


@dataclass
class Account:
    """How a file was read: its format, the options that repeat the reading, and each column's role and first cells.

    ``kind`` is what the format says that the numbers are, if it does. It ``has_nulls`` if its empty cells were stored
    as not known, and ``is_contradicted`` if a column that was not used speaks against the reading. ``unopened``
    are lists within its records, which `sheet` could choose.
    """

    format: str = "text"
    kind: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    columns: list[tuple[str, str, list[str]]] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    unopened: list[str] = field(default_factory=list)
    has_nulls: bool = False
    has_ragged_rows: bool = False
    is_contradicted: bool = False
