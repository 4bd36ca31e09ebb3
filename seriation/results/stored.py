"""The stored form of a result: JSON, format version 1."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

FORMAT_VERSION = 1
"""Of ``to_dict()``. Keys may be added under the same version, but none is removed or changes its meaning."""


def plain(value: Any) -> Any:
    """A label or option as JSON can hold it: text and finite numbers as they are, anything else as text."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, tuple | list):
        return [plain(part) for part in value]
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return str(value)
    return value


def plain_columns(table: Any) -> dict[str, list[Any]]:
    """A DataFrame's columns as lists that JSON can hold, with None for a blank."""
    cells = table.astype(object).where(table.notna(), None)
    return {str(name): plain(cells.iloc[:, k].tolist()) for k, name in enumerate(table.columns)}
