"""The library's error and warning, and the small checks and phrases that messages share."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable, Sequence
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """The data or an option cannot be used. The message gives the cause, the place and the remedy."""


class SeriationWarning(UserWarning):
    """The result stands, but the data say less than it may seem to. Each warning is also in ``notes``."""


def listing(labels: Iterable[Any], most: int = 6) -> str:
    """A few labels, and how many more there are."""
    names = [str(label) for label in labels]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def listing_at(labels: Sequence[Any], numbers: Iterable[Any]) -> str:
    """`listing` of the labels with these numbers."""
    return listing(labels[number] for number in numbers)


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """A number with its noun: "1 item", "2,500 items"."""
    return f"{number:,.12g} {noun if number == 1 else plural or noun + 's'}"


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse an option's value unless it is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        near = difflib.get_close_matches(str(value).lower(), list(choices), n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise InputError(f"Unknown {name} {value!r}. Choose from {', '.join(choices)}.{hint}")


def require_whole(name: str, value: Any, least: int) -> None:
    """Refuse an option's value unless it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_level(level: Any, usual: float) -> None:
    """Refuse the level of an interval unless it is a probability."""
    is_number = isinstance(level, Real)
    if not (is_number and 0 < level < 1):
        raise InputError(f"level is a probability between 0 and 1, such as {usual}, not {level!r}.")
