"""Rows or columns of a wide table that share a label."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from constraints.rules import Floats
from seriation.core.notes import Notes
from seriation.errors import listing


def without_duplicates(
    values: Floats, labels: list[Hashable] | None, way: str | None, axis: str, notes: Notes
) -> tuple[Floats, list[Hashable] | None, Any]:
    """The rows of `values` summed or renamed, their labels, and the row that each came from first."""
    repeated = [label for label, times in Counter(labels or ()).items() if times > 1]
    if labels is None or way is None or not repeated:
        return values, labels, slice(None)
    if way == "keep":
        taken, seen, apart = set(labels), set(), []
        for label in labels:
            name, number = label, 1
            while name in seen or (number > 1 and name in taken):
                name = f"{label} ({(number := number + 1)})"
            seen.add(name)
            apart.append(name)
        notes.add(f"The {axis}s that share a label were kept apart, and numbered: {listing(repeated)}.")
        return values, apart, slice(None)
    codes, distinct = pd.factorize(np.array(labels, dtype=object))
    notes.add(f"The {axis}s that share a label were added up: {listing(repeated)}.")
    sums = pd.DataFrame(values).groupby(codes).sum(min_count=1).to_numpy()
    return sums, distinct.tolist(), np.unique(codes, return_index=True)[1]
