"""What a result keeps, so that it can be solved again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from constraints import Constraint
from constraints.rules import Ints
from seriation.core.run import Run


@dataclass(eq=False)
class Task:
    """Data that have been read and checked, the notes made on them, and how to solve for any constraints.

    ``evidence`` keeps the work that no constraint changes, so that solving again is quick. ``form`` says what kind
    of order is wanted. ``resample`` takes a result, the repeats, the jobs and the progress, and gives its stability.
    """

    solve: Callable[[Task, list[Constraint], Ints | None, Run], Any]
    data: Any
    options: dict[str, Any]
    notes: tuple[str, ...]
    evidence: Any = None
    form: Any = None
    resample: Any = None
