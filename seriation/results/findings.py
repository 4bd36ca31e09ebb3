"""The data of a result: what it shows to the user, and what it keeps for the library."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from constraints import Constraint
from constraints.rules import Ints
from seriation.core.run import Stage
from seriation.errors import InputError

_Task = TypeVar("_Task")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    order: list[Hashable]
    position: pd.Series
    indices: Ints
    groups: list[list[Hashable]]
    constraints: list[Constraint]
    broken: list[Constraint]
    notes: list[str]
    stages: list[Stage]
    summary: str
    lower_bound: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Kept:
    """``options`` are the call's keywords, and ``stored`` is the JSON that a loaded result came from."""

    options: dict[str, Any]
    is_certified: bool = False
    stored: dict[str, Any] | None = None


def with_data(task: _Task | None) -> _Task:
    if task is None:
        raise InputError("This needs the data, which a stored result does not hold. Use load(path, data).")
    return task
