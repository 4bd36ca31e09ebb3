"""Data in order, as the pictures take them, and the choice of a part to show."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from constraints.labels import ItemIndex
from constraints.rules import Ints
from seriation.errors import InputError, require_whole
from seriation.io.matrix import Matrix
from seriation.model.similarity import scaled_rows

Choice = int | Iterable[Hashable] | None
"""Labels, or how many."""


class Arranged(NamedTuple):
    """Data of some ``kind``, the order of their rows and columns, and whether a row is read as its shares.

    ``dates`` and ``phases`` are arrays by the rows' numbers, if there are any.
    """

    data: Matrix
    kind: str
    rows: Ints
    columns: Ints
    as_shares: bool
    dates: Any = None
    phases: Ints | None = None

    @property
    def row_labels(self) -> list[Hashable]:
        return [self.data.row_labels[i] for i in self.rows]

    @property
    def column_labels(self) -> list[Hashable]:
        return [self.data.column_labels[j] for j in self.columns]

    @property
    def shares(self) -> Any:
        return scaled_rows(self.data.values, self.data.values.sum(axis=1))

    @property
    def is_counts(self) -> bool:
        return self.kind == "table" and self.data.values.min() >= 0

    def part(self, items: Choice, features: Choice) -> Arranged:
        """A number means evenly spaced items, or the commonest features. Measurements are taken evenly too."""
        rows = chosen_rows(self.rows, self.data.row_labels, items)
        if self.kind != "table":
            if features is not None:
                raise InputError(f"These data are a {self.kind}, which has no features. Choose among its items.")
            return self._replace(rows=rows, columns=rows)
        columns = self.columns
        if isinstance(features, int | np.integer) and self.is_counts:
            require_whole("features", features, 1)
            commonness = (self.shares if self.as_shares else self.data.values)[rows].sum(axis=0)[columns]
            columns = columns[np.sort(np.argsort(-commonness, kind="stable")[:features])]
        elif isinstance(features, int | np.integer):
            columns = _evenly(columns, "features", features)
        elif features is not None:
            columns = columns[np.isin(columns, numbers_of(features, self.data.column_labels, "feature"))]
        return self._replace(rows=rows, columns=columns)

    def titled(self, title: str) -> str:
        """A picture of a part says so."""
        n, width = self.data.values.shape
        parts = [f"{len(self.rows):,} of {n:,} items"] * (len(self.rows) < n)
        if self.kind == "table" and len(self.columns) < width:
            parts.append(f"{len(self.columns):,} of {width:,} features")
            if self.is_counts and (totals := self.data.values[self.rows].sum(axis=0)).any():
                parts[-1] += f", with {totals[self.columns].sum() / totals.sum():.0%} of their total"
        return f"{title}\n({'; '.join(parts)})" if parts else title


def chosen_rows(order: Ints, labels: Sequence[Hashable], items: Choice) -> Ints:
    if isinstance(items, int | np.integer):
        return _evenly(order, "items", items)
    return order if items is None else order[np.isin(order, numbers_of(items, labels, "item"))]


def numbers_of(chosen: Any, labels: Sequence[Hashable], what: str) -> list[int]:
    chosen = [chosen] if isinstance(chosen, str) or not isinstance(chosen, Iterable) else list(chosen)
    if not chosen:
        raise InputError(f"Choose at least one {what} to draw.")
    index, numbers = ItemIndex(labels), []
    for label in chosen:
        if (number := index.find(label)) is None:
            raise InputError(f"Unknown {what} {label!r}. {index.hint(label)}")
        numbers.append(number)
    return numbers


def _evenly(order: Ints, name: str, count: Any) -> Ints:
    require_whole(name, count, 1)
    return order[np.linspace(0, len(order) - 1, min(count, len(order))).round().astype(int)]
