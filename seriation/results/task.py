"""What a result keeps, so that it can be solved again."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from constraints import Constraint
from constraints.rules import Ints
from seriation.core.run import Run


class Task(NamedTuple):
    """Data that have been read and checked, the notes made on them, and how to solve for any constraints."""

    solve: Callable[[Task, list[Constraint], Ints | None, Run], Any]
    data: Any
    options: dict[str, Any]
    notes: tuple[str, ...]
