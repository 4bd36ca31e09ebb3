"""What a measure is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from scipy import sparse


class Measure(NamedTuple):
    """``similarity`` turns a table into a matrix, or into an `Implicit` kernel if it is too tall to multiply out.

    A kernel's ``offset`` was added to keep it from being negative, and is no part of the measure.
    """

    similarity: Callable[[sparse.csr_array], Any]
    needs_counts: bool = False
    is_distance: bool = False
    ignores_amounts: bool = False
