"""The ordered data as shades, a tile at a time, for a page that scrolls."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from constraints.rules import Floats, Ints
from seriation.model.similarity import without_diagonal
from seriation.views.arranged import Arranged

TILE = 128


class Cells(NamedTuple):
    """``rows`` and ``columns`` are in order. A cell of ``shades`` runs from 0 to 1, and one of ``values`` is as given.

    If ``met`` counts each pair's meetings, the shades are net wins and the values wins. No cell that holds anything
    is lighter than ``palest``.
    """

    values: Any
    shades: Any
    rows: Ints
    columns: Ints
    column_labels: Sequence[Hashable] | None
    legend: str
    met: Any = None
    palest: float = 0.0

    @classmethod
    def of(cls, view: Arranged) -> Cells:
        values, is_table = view.data.values, view.kind == "table"
        legend = "Darker is " + ("more" if is_table else "more alike")
        shades = view.shares if view.as_shares else values.copy()
        if is_table and values.min() < 0:
            shades = shades.toarray() if sparse.issparse(shades) else shades
            shades = (shades - shades.min(axis=0)) / np.maximum(np.ptp(shades, axis=0), 1e-300)
            legend += ", within each column"
        elif not is_table:
            shades = without_diagonal(shades)
            if view.kind == "distance" or shades.min() < 0:
                shades = shades.toarray() if sparse.issparse(shades) else shades
                shades = shades.max() - shades if view.kind == "distance" else shades - shades.min()
        shades /= shades.max() or 1.0
        labels = view.data.column_labels if is_table else None
        legend += ", as a share of the row" * view.as_shares
        is_sparse = (shades > 0).sum() < np.prod(shades.shape) / 2
        return cls(values, shades, view.rows, view.columns, labels, legend, palest=0.35 * is_sparse)

    def tile(self, down: int, across: int, step: int) -> Any:
        """A byte for each block of `step` by `step` cells, and 0 where there is nothing."""
        rows, columns = (_blocks(order, k, step) for order, k in ((self.rows, down), (self.columns, across)))

        def means(matrix: Any) -> Floats:
            block = (columns @ (rows @ matrix).T).T
            return block.toarray() if sparse.issparse(block) else block

        shades = means(self.shades)
        if self.met is not None:
            met = means(self.met)
            return np.where(met > 0, 128 + 127 * shades / np.where(met > 0, met, 1), 0).round().astype(np.uint8)
        # Small shares would otherwise be too pale to see.
        shades = (shades > 0) * (self.palest + (1 - self.palest) * np.clip(shades, 0, 1) ** 0.7)
        return np.ceil(255 * shades).astype(np.uint8)

    def described(self, row: int, column: int) -> str:
        i, j = self.rows[row], self.columns[column]
        if self.met is None:
            return f"{self.values[i, j]:.6g}"
        return f"won {self.values[i, j]:g} and lost {self.values[j, i]:g} of {self.met[i, j]:g}"


def _blocks(order: Ints, number: int, step: int) -> sparse.csr_array:
    items = order[number * TILE * step : (number + 1) * TILE * step]
    block = np.arange(len(items)) // step
    return sparse.csr_array((1 / np.bincount(block)[block], (block, items)), shape=(TILE, len(order)))
