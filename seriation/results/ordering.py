"""The result of `seriate`."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints, Rules, order_of, positions_of
from seriation.core.run import Run
from seriation.io.matrix import label_index
from seriation.methods.base import Solution
from seriation.model.problem import Problem
from seriation.results.base import Result
from seriation.results.labelling import labelled_fields
from seriation.results.rearranging import rearranged
from seriation.results.stored import plain
from seriation.results.task import Task
from seriation.shapes.columns import column_indices
from seriation.shapes.ring import aligned
from seriation.views.cells import Cells
from seriation.views.matrices import Arranged, draw_ford, draw_matrix
from seriation.views.report import Picture


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ordering(Result):
    """Items in order, with how well that order fits and how well any could.

    ``order`` lists the labels from first to last, ``position`` maps each to its place (from 1), and
    ``indices`` lists the input's row numbers (from 0) in that order. ``two_sum`` is
    Σ over i<j of A_ij (p_i − p_j)², and no order that keeps the hard constraints has less than ``lower_bound``.
    ``model`` says what decided the order, which need not be 2-SUM.
    ``coordinate`` is the continuous solution, or for a ring the angle in radians. ``column_order`` is a table's
    columns in matching order, and ``linkage`` the flipped tree if there is one.
    ``groups`` are the connected components, and ``broken`` the soft constraints that gave way.

    >>> import seriation
    >>> similarity = [[3, 1, 2], [1, 3, 2], [2, 2, 3]]
    >>> result = seriation.seriate(similarity, labels="abc")
    >>> result.order, result.two_sum
    (['a', 'c', 'b'], 8.0)
    >>> result.constrain("c first").compare(result).cost
    3.0
    """

    model: str
    coordinate: pd.Series
    two_sum: float
    column_order: list[Hashable] | None
    linkage: Floats | None
    _columns_in_order: Ints
    _minimised: tuple[str, float] | None

    _LEGEND: ClassVar[str] = (
        "The coordinate is a continuous solution that was found on the way to the order. It need not rise with the "
        "position, and is not a date."
    )

    @property
    def _problem(self) -> Problem:
        return self._data

    @classmethod
    def _of(cls, task: Task, rules: Rules, solution: Solution, run: Run) -> Ordering:
        problem: Problem = task.data
        positions, coordinate, bound, stages, model, minimised = solution
        options, form = task.options, task.form
        model = model or f"the {options['method']} method and the {options['loss']} loss on {problem.basis}"
        is_table = problem.kind == "table"
        columns = column_indices(problem.data, positions, form.is_ring, form.columns, run) if is_table else None
        common = labelled_fields(problem.labels, positions, problem.groups(), rules, run.notes)
        is_plain = options["loss"] == "squared" and not (form.is_ring or form.tree)
        two_sum = problem.two_sum(positions)
        return cls(
            **common,
            stages=[stage._replace(objective=problem.in_given_units(stage.objective)) for stage in stages],
            summary=problem.summary(None if is_plain else model),
            model=model,
            coordinate=pd.Series(coordinate, index=common["position"].index, name="coordinate"),
            two_sum=two_sum,
            lower_bound=min(two_sum, problem.bound_in_given_units(bound)),
            column_order=None if columns is None else [problem.data.column_labels[j] for j in columns],
            linkage=form.tree and form.tree.flipped(positions),
            _columns_in_order=common["indices"] if columns is None else columns,
            _minimised=minimised and (minimised[0], minimised[1](positions)),
            _task=task,
        )

    def apply(self, data: Any) -> Any:
        """`data`, which has a row for each item, in this order.

        The columns follow too, if they are the items or the table's features. Rows are matched by label where
        they have the items' labels, and otherwise taken to stand as the input did.
        """
        return rearranged(data, self._arranged)

    @cached_property
    def _arranged(self) -> Arranged:
        problem, columns = self._problem, self._columns_in_order
        return Arranged(problem.data, problem.kind, self.indices, columns, problem.measure == "brainerd-robinson")

    def _reordered(self) -> pd.DataFrame:
        """The data that were ordered, in order."""
        return self._problem.data.to_frame().iloc[self.indices, self._arranged.columns]

    def _others(self) -> pd.DataFrame | None:
        if self._task.data is None:
            others = (self._stored or {}).get("other_columns")
            return pd.DataFrame(others) if others else None
        data = self._problem.data
        if data.others is None:
            return None
        rows = self.indices if data.rows is None else data.others.index.get_indexer(label_index(self.order))
        return data.others.iloc[rows].apply(_as_numbers_if_plain)

    def plot(self, ax: Any = None) -> Any:
        """Draw the matrix or table in this order, on `ax` or on new axes, and return the axes."""
        return draw_matrix(self._arranged, ax)

    def _cells(self) -> Cells:
        return Cells.of(self._arranged)

    def _pictures(self) -> dict[str, Picture]:
        view = self._arranged
        pictures = {"The data in order": Picture(lambda figure: self.plot(figure.subplots()), 9)}
        if view.as_shares and len(view.columns) <= 80:
            pictures["Each feature's share of each item"] = Picture(lambda figure: draw_ford(view, figure.subplots()))
        return pictures

    @property
    def _objective(self) -> float:
        return self.two_sum

    @property
    def _resolution(self) -> float:
        # A constant in every similarity adds the same to every order, and must not hide what they differ by.
        constant = 0.0 if self._task.data is None else self._problem.in_given_units(0.0)
        return 5e-10 * abs(self.two_sum - constant) + 2e-14 * abs(constant)

    @property
    def _loss(self) -> tuple[str, float]:
        return self._minimised or ("two_sum", self.two_sum)

    def _unconstrained_positions(self) -> Ints:
        free, own = super()._unconstrained_positions(), self.position.to_numpy()
        if self._task.form.is_ring:
            return positions_of(order_of(aligned(free, own)))
        return free if (free - free.mean()) @ own >= 0 else len(free) + 1 - free

    def _columns(self) -> dict[str, pd.Series]:
        return {"coordinate": self.coordinate}

    def _details(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "two_sum": self.two_sum,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "column_order": plain(self.column_order),
            **dict([self._loss]),
            **({} if self.linkage is None else {"linkage": self.linkage.tolist()}),
        }

    def _fit(self) -> str:
        if self._minimised is None:
            return self._fit_of_line()
        name, value = self._minimised
        own = f"{name.replace('two_sum', '2-SUM').replace('_', ' ')} {_figure(value, np.round)}"
        return f"{own}; as a line, {self._fit_of_line()}" if self._is_certified else own

    def _fit_of_line(self) -> str:
        bound = "proven optimal" if self.gap == 0 else f"no order is below {_figure(self.lower_bound, np.floor)}"
        bound = bound if self._has_telling_bound else "--certify, or certify(), proves how near the least that is"
        return f"2-SUM {_figure(self.two_sum, np.round)} ({bound})"


def _figure(value: float, rounded: Callable[[float], float]) -> str:
    decimals = max(0, 4 - int(np.floor(np.log10(abs(value) or 1))))
    return f"{rounded(value * 10.0**decimals) / 10.0**decimals:,.15g}"


def _as_numbers_if_plain(cells: pd.Series) -> pd.Series:
    """So that a spreadsheet gets a depth as a number, and a code such as 007 as text."""
    is_plain = (
        cells.dtype.kind not in "biufMm" and cells.astype(str).str.fullmatch(r"-?(0|[1-9]\d{0,13})(\.\d*[1-9])?|").all()
    )
    return pd.to_numeric(cells.where(cells != "")) if is_plain else cells
