"""The result of `seriate`."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from constraints.rules import Floats, Ints, Rules, order_of
from seriation.core.run import Notes, Stage
from seriation.errors import InputError, listing
from seriation.io.matrix import Matrix
from seriation.model.problem import Problem
from seriation.results.base import Result, Task, plain


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ordering(Result):
    """Items in order, with how well that order fits and how well any could.

    ``order`` lists the labels from first to last, ``position`` maps each to its place (from 1), and
    ``indices`` lists the input's row numbers (from 0) in that order. ``two_sum`` is
    Σ over i<j of A_ij (p_i − p_j)², and no order that keeps the hard constraints has less than ``lower_bound``.
    ``coordinate`` is the continuous solution, and ``column_order`` a table's columns in matching order.
    ``groups`` are the connected components, and ``broken`` the soft constraints that gave way.

    >>> import seriation
    >>> similarity = [[3, 1, 2], [1, 3, 2], [2, 2, 3]]
    >>> result = seriation.seriate(similarity, labels="abc")
    >>> result.order, result.two_sum
    (['a', 'c', 'b'], 8.0)
    >>> result.constrain("c first").compare(result).cost
    3.0
    """

    coordinate: pd.Series
    two_sum: float
    lower_bound: float
    column_order: list[Hashable] | None

    _MEASURE: ClassVar[str] = "two_sum"

    @property
    def _problem(self) -> Problem:
        return self._task.data

    @classmethod
    def _of(
        cls,
        task: Task,
        rules: Rules,
        positions: Ints,
        coordinate: Floats,
        bound: float,
        stages: list[Stage],
        notes: Notes,
    ) -> Ordering:
        """Label a solution. `bound` and `stages` are in the units of the working similarity."""
        problem: Problem = task.data
        common = cls._common_fields(problem.labels, positions, problem.groups(), rules, notes)
        two_sum = problem.two_sum(positions)
        columns = problem.data.column_labels
        return cls(
            **common,
            stages=[stage._replace(objective=problem.in_given_units(stage.objective)) for stage in stages],
            summary=problem.summary(),
            coordinate=pd.Series(coordinate, index=common["position"].index, name="coordinate"),
            two_sum=two_sum,
            lower_bound=min(two_sum, problem.bound_in_given_units(bound)),
            column_order=(
                [columns[j] for j in _column_indices(problem.data, positions)] if problem.kind == "table" else None
            ),
            _task=task,
        )

    @property
    def gap(self) -> float:
        """The most by which 2-SUM could still fall, as a share of its value. Zero for a proven optimum."""
        return round((self.two_sum - self.lower_bound) / abs(self.two_sum), 9) if self.two_sum else 0.0

    def apply(self, data: Any) -> Any:
        """`data`, which has a row for each item, in this order.

        The columns follow too, if they are the items or the table's features. Rows are matched by label where
        they have the items' labels, and otherwise taken to stand as the input did.
        """
        if isinstance(data, pd.Series | pd.DataFrame):
            return self._apply_by_label(data)
        if isinstance(data, str | os.PathLike):
            raise InputError("apply takes data, not a path. Load the file first, with seriation.read.")
        values = sparse.csr_array(data) if sparse.issparse(data) else np.asarray(data)
        self._require_rows(values.shape[0] if values.ndim else 0)
        values = values[self.indices]
        if values.ndim == 2 and values.shape[1] == len(self._column_indices):
            values = values[:, self._column_indices]
        return type(data)(values) if sparse.issparse(data) else values

    def _apply_by_label(self, data: Any) -> Any:
        self._require_rows(len(data))
        corner = self._problem.data.corner
        names = data[corner] if corner in getattr(data, "columns", ()) else data.index
        rows = _lookup(names, self.order)
        is_numbered = data.index.equals(pd.RangeIndex(len(data))) and names is data.index
        if rows is None and not is_numbered and (known := set(map(str, self.order))) & set(map(str, names)):
            strangers = listing(name for name in names if str(name) not in known)
            raise InputError(
                f"The rows of these data are not the items that were ordered: {strangers or 'some repeat'}."
            )
        data = data.iloc[self.indices if rows is None else rows]
        if isinstance(data, pd.Series):
            return data
        columns = _lookup(data.columns, self.column_order or self.order)
        if columns is None:
            is_alike = data.shape[1] == len(self._column_indices) and corner not in data.columns
            return data.iloc[:, self._column_indices] if is_alike else data
        return data.iloc[:, [*np.setdiff1d(np.arange(data.shape[1]), columns), *columns]]

    def _require_rows(self, rows: int) -> None:
        if rows != len(self.order):
            raise InputError(f"The order has {len(self.order)} items, but these data have {rows} rows.")

    @property
    def _column_indices(self) -> Ints:
        if self.column_order is None:
            return self.indices
        return _column_indices(self._problem.data, self.position.to_numpy())

    def _reordered(self) -> pd.DataFrame:
        """The data that were ordered, in order."""
        return self._problem.data.to_frame().iloc[self.indices, self._column_indices]

    def plot(self, ax: Any = None) -> Any:
        """Draw the matrix or table in this order, on `ax` or on new axes, and return the axes."""
        from seriation import plots

        return plots.matrix(self, ax=ax)

    def _pictures(self) -> dict[str, Callable[[Any], Any]]:
        from seriation import plots

        pictures: dict[str, Callable[[Any], Any]] = {
            "The data as given, and in order": lambda figure: plots.before_after(self, figure.subplots(1, 2))
        }
        if self._problem.measure == "brainerd-robinson" and self._problem.data.values.shape[1] <= 80:
            pictures["Each feature's share of each item"] = lambda figure: plots.ford(self, figure.subplots())
        return pictures

    def _unconstrained_positions(self) -> Ints:
        free, own = super()._unconstrained_positions(), self.position.to_numpy()
        return free if (free - free.mean()) @ own >= 0 else len(free) + 1 - free

    def _columns(self) -> dict[str, pd.Series]:
        return {"coordinate": self.coordinate}

    def _details(self) -> dict[str, Any]:
        return {"two_sum": self.two_sum, "lower_bound": self.lower_bound, "column_order": plain(self.column_order)}

    def _fit(self) -> str:
        bound = "proven optimal" if self.gap == 0 else f"no order is below {_figure(self.lower_bound, np.floor)}"
        return f"2-SUM {_figure(self.two_sum, np.round)} ({bound})"


def _figure(value: float, rounded: Callable[[float], float]) -> str:
    decimals = max(0, 4 - int(np.floor(np.log10(abs(value) or 1))))
    return f"{rounded(value * 10.0**decimals) / 10.0**decimals:,.15g}"


def _lookup(index: pd.Index, labels: list[Hashable]) -> list[int] | None:
    """Where each label stands in the index, or None unless all of them do."""
    where = {str(label): k for k, label in enumerate(index)} | {label: k for k, label in enumerate(index)}
    found = [where.get(label, where.get(str(label), -1)) for label in labels]
    return None if -1 in found else found


def _column_indices(table: Matrix, positions: Ints) -> Ints:
    """The columns by the mean position of their contents. Empty ones come last."""
    values = table.values
    if not sparse.issparse(values) and values.min() < 0:
        values = values - values.min(axis=0)
    mass = abs(values).sum(axis=0)
    mean = np.divide(positions @ abs(values), mass, out=np.full(len(mass), np.inf), where=mass > 0)
    return order_of(mean.round(9))
