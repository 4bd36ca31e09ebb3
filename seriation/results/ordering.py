"""The result of `seriate`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules, order_of, positions_of
from seriation.core.notes import Notes, noted
from seriation.core.run import Run
from seriation.methods.base import Solution
from seriation.results.base import Result
from seriation.results.chronology import LEVEL, NO_MODEL
from seriation.results.findings import with_data
from seriation.results.labelling import labelled_fields
from seriation.results.ordering_presentation import OrderingFindings, OrderingKept, OrderingPresentation
from seriation.results.rearranging import rearranged
from seriation.results.sampling import Sampling
from seriation.routes.bootstrap import bootstrap
from seriation.routes.task import Task
from seriation.shapes.columns import column_indices
from seriation.shapes.ring import aligned
from seriation.views.matrices import draw_matrix


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ordering(OrderingFindings, Result):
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

    _kept: OrderingKept

    @cached_property
    def _presentation(self) -> OrderingPresentation:
        return OrderingPresentation(self, self._kept)

    def apply(self, data: Any) -> Any:
        """`data`, which has a row for each item, in this order.

        The columns follow too, if they are the items or the table's features. Rows are matched by label where
        they have the items' labels, and otherwise taken to stand as the input did.
        """
        return rearranged(data, self._presentation.arranged)

    def plot(self, ax: Any = None) -> Any:
        """Draw the matrix or table in this order, on `ax` or on new axes, and return the axes."""
        return draw_matrix(self._presentation.view(), ax)

    def dates(self, level: float = LEVEL) -> pd.DataFrame:
        """Each item's ``date``, with the ``earliest`` and ``latest`` ends of an interval, from first item to last.

        They are the posterior mean and quantiles of its time, given the data, the `Dated` constraints and all the
        others, moved as little as makes them rise with the order and keep every hard range. It takes two different
        dates to set a scale. ``attrs["notes"]`` names the items that lie beyond the dated ones.

        >>> import seriation
        >>> from constraints import Dated
        >>> speeches = seriation.datasets.load("inaugural")
        >>> years = speeches.pop("year")
        >>> dates = seriation.seriate(speeches, Dated.from_values(years[::5])).dates()
        >>> bool((dates["date"] - years).abs().mean() < 15)
        True
        """
        notes, stored = Notes(), self._kept.dates
        dates = stored if stored is not None and level == LEVEL else self._presentation.chronology.dates(level, notes)
        return noted(dates.iloc[self.indices], notes)

    def place(self, rows: Any) -> pd.DataFrame:
        """Where new `rows` of the table would stand, without moving the rest.

        ``position`` is the place that each would take if it alone were added, and ``low`` and ``high`` are the ends of
        a 90% interval. If there are dates, the columns of `dates` follow. Each is a weighted mean over the nearest
        rows that were ordered. Columns match by name. Unknown ones, and rows unlike any seen, get a warning.

        >>> import seriation
        >>> graves = seriation.datasets.load("munsingen")
        >>> found = seriation.seriate(graves.drop("G50"), "G1 before G59").place(graves.loc[["G50"]])
        >>> bool(found.loc["G50", "low"] <= 50 <= found.loc["G50", "high"])
        True
        """
        return noted(self._presentation.chronology.place(rows, notes := Notes()), notes)

    def phases(self, k: int | None = None) -> pd.Series:
        """Each item's phase, from 1, when the order is cut into the k stretches within which the rows vary least.

        With no `k`, it is the most that the data support with a sudden change at every cut. A warning says where the
        change is gradual. The phases of a similarity between markers are its linkage groups.

        >>> import seriation
        >>> finds = [[9, 1, 0], [8, 1, 0], [9, 2, 0], [0, 1, 9], [0, 2, 9], [0, 1, 8]]
        >>> seriation.seriate(finds).phases().tolist()
        [1, 1, 1, 2, 2, 2]
        """
        notes, phase = Notes(), self._kept.phase
        if phase is None or k not in (None, phase.max()):
            phase = self._presentation.chronology.phases(k, notes)
        return noted(phase.iloc[self.indices], notes)

    def ranges(self) -> pd.DataFrame:
        """Where each feature of a table is ``first`` found, has its ``peak``, and is ``last`` found.

        They are dates if there are any, and otherwise positions. The peak is that of its smoothed share. A
        measurement counts as found where it is above its mean.

        >>> import seriation
        >>> seriation.seriate([[5, 0], [3, 2], [0, 4]], "0 first").ranges()
                 first  peak  last
        feature
        0            1     1     2
        1            2     3     3
        """
        return self._presentation.chronology.ranges().iloc[self._kept.columns_in_order]

    def _solved(self, constraints: list[Constraint], notes: Sequence[str], start: Ints | None, run: Run) -> Ordering:
        task = with_data(self._kept.task)
        run.notes.add(*task.notes, *notes)
        return solved(task, constraints, start, run)

    def _sampling(self, repeats: int) -> Sampling:
        task, positions = with_data(self._kept.task), self.position.to_numpy()
        if (posterior := self._presentation.chronology.posterior) is None:
            return Sampling(bootstrap(task, Rules.compile(self.constraints, task.problem.labels), positions, repeats))
        with Run(task.options.seed) as run:
            return Sampling.of_posterior(posterior, positions, repeats, run)

    def _unconstrained_positions(self) -> Ints:
        free, own = super()._unconstrained_positions(), self.position.to_numpy()
        if with_data(self._kept.task).options.is_ring:
            return positions_of(order_of(aligned(free, own)))
        return free if (free - free.mean()) @ own >= 0 else len(free) + 1 - free


def presentation_of(result: Ordering) -> OrderingPresentation:
    return result._presentation


def with_phases(result: Ordering, count: int | None) -> Ordering:
    """The same result, with its phases in its table and its stored form."""
    phase = result._presentation.chronology.phases(count, notes := Notes(result.notes))
    return replace(result, notes=list(notes), _kept=replace(result._kept, phase=phase))


def solved(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ordering:
    rules = Rules.compile(constraints, task.problem.labels)
    return ordering_of(task, rules, task.solve(rules, start, run), run)


def ordering_of(task: Task, rules: Rules, solution: Solution, run: Run) -> Ordering:
    problem, options, positions, minimised = task.problem, task.options, solution.positions, solution.minimised
    model = solution.model or f"the {options.method} method and the {options.loss} loss on {problem.basis}"
    is_table = problem.kind == "table"
    columns = column_indices(problem.data, positions, options.is_ring, task.columns, run) if is_table else None
    if solution.posterior is None and (len(rules.dates) or (task.columns is not None and len(task.columns.dates))):
        run.notes.add(f"The dates only put items in order here. {NO_MODEL}")
    overridden = () if solution.posterior is None else solution.posterior.overridden
    common = labelled_fields(problem.labels, positions, problem.groups(), rules, run.notes, overridden)
    is_plain = options.loss == "squared" and not (options.is_ring or task.tree)
    two_sum = problem.two_sum(positions)
    kept = OrderingKept(
        options=options.keywords(),
        task=task,
        columns_in_order=common["indices"] if columns is None else columns,
        minimised=minimised and (minimised[0], minimised[1](positions)),
        posterior=solution.posterior,
    )
    return Ordering(
        **common,
        stages=[stage._replace(objective=problem.in_given_units(stage.objective)) for stage in solution.stages],
        summary=problem.summary(None if is_plain else model),
        model=model,
        coordinate=pd.Series(solution.coordinate, index=common["position"].index, name="coordinate"),
        two_sum=two_sum,
        lower_bound=min(two_sum, problem.bound_in_given_units(solution.bound)),
        column_order=None if columns is None else [problem.data.column_labels[j] for j in columns],
        linkage=task.tree.flipped(positions) if task.tree else None,
        _kept=kept,
    )
