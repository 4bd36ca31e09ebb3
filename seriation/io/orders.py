"""An order that a caller passes, as labels or as item numbers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from constraints.labels import ItemIndex
from constraints.rules import Ints
from seriation.errors import InputError, listing_at


def labels_of(order: Any) -> list[Hashable]:
    """The labels of an order, first to last. It may be a result, or a result's `position`."""
    if isinstance(order, pd.Series) and order.dtype.kind in "iuf":
        if order.name == "position":
            return order.sort_values(kind="stable").index.tolist()
        if order.index.dtype.kind not in "iu":
            raise InputError(
                "An order lists labels from first to last, but this Series gives a number for each label. "
                "Sort it, and pass its index."
            )
    order = getattr(order, "order", order)
    return order.tolist() if hasattr(order, "tolist") else list(order)


def indices_of(order: Any, labels: Sequence[Hashable]) -> Ints:
    """The item numbers of an order of labels, or of a result, which must list every item once."""
    if order is None:
        return np.arange(len(labels))
    order, index = labels_of(order), ItemIndex(labels)
    found = [index.find(label) for label in order]
    if None in found:
        unknown = order[found.index(None)]
        raise InputError(f"The order names {unknown!r}, which is not an item. {index.hint(unknown)}")
    indices = np.array(found, dtype=np.int64)
    if len(wrong := np.flatnonzero(np.bincount(indices, minlength=len(labels)) != 1)):
        raise InputError(f"An order must list every item once, but this omits or repeats {listing_at(labels, wrong)}.")
    return indices
