"""What a measure is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from scipy import sparse


class Measure(NamedTuple):
    """``similarity`` turns a table into a matrix, or into an `Implicit` kernel if it is too tall to multiply out.

    A kernel's ``offset`` was added to keep it from being negative, and is no part of the measure. A measure that
    is a ``distance`` gives that too, in SciPy's condensed form.
    """

    similarity: Callable[[sparse.csr_array], Any]
    needs_counts: bool = False
    distance: Callable[[sparse.csr_array], Any] | None = None
    ignores_amounts: bool = False
