"""What an ordering and a ranking have in common."""

from __future__ import annotations

import copy
import html
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules, order_of
from seriation.core.notes import Caution, Notes, silenced, worded
from seriation.core.run import Run, Stage
from seriation.errors import InputError, counted, listing, require_whole
from seriation.io.coercion import gather_constraints
from seriation.io.writing import write_file
from seriation.results.change import Change
from seriation.results.stored import FORMAT_VERSION, plain, plain_columns
from seriation.results.task import Task
from seriation.version import __version__
from seriation.views.cells import Cells
from seriation.views.hasse import draw_hasse
from seriation.views.report import Picture, Report

_TELLING_GAP = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """An order of labelled items that keeps every hard constraint."""

    order: list[Hashable]
    position: pd.Series
    indices: Ints
    groups: list[list[Hashable]]
    constraints: list[Constraint]
    broken: list[Constraint]
    notes: list[str]
    stages: list[Stage]
    summary: str
    lower_bound: float
    _task: Task
    _is_certified: bool = False
    _stored: dict[str, Any] | None = None

    _LEGEND: ClassVar[str]

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments that give this result again."""
        return dict(self._task.options)

    @property
    def _data(self) -> Any:
        if self._task.data is None:
            raise InputError("This needs the data, which a stored result does not hold. Use load(path, data).")
        return self._task.data

    def _solved_afresh(self, constraints: list[Constraint]) -> Self:
        """What a first call with these constraints gives."""
        with Run(self.options["seed"], self.options["time_limit"], None) as run:
            run.notes.add(*self._task.notes)
            return self._task.solve(self._task, constraints, None, run)

    def _solved_with(self, constraints: list[Constraint], notes: Sequence[str] = ()) -> Self:
        """The same task under other constraints, started from this order."""
        task, _ = self._task, self._data
        with Run(task.options["seed"], task.options["time_limit"], None) as run:
            run.notes.add(*task.notes, *notes)
            # Fewer constraints may free an order to move far, which only a fresh search would find.
            run.is_resuming = 0 < len(constraints) - len(self.constraints) <= 3
            return task.solve(task, constraints, self.position.to_numpy(), run)

    @abstractmethod
    def _columns(self) -> dict[str, pd.Series]:
        """What `to_frame` shows beside position and item."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """What `to_dict` holds beside the shared keys."""

    @abstractmethod
    def _fit(self) -> str:
        """How well the order fits, in a phrase."""

    @abstractmethod
    def _pictures(self) -> dict[str, Picture]:
        """The pictures of a report, by caption."""

    @abstractmethod
    def _cells(self) -> Cells:
        """The data in this order, for the live page."""

    def explore(self) -> Any:
        """In a notebook, a live view in which to drag, pin and group items, and see what that costs.

        Its ``result`` is the latest result, and its ``constraints`` are those now switched on.
        """
        from seriation.explore.widget import Explorer

        _ = self._data
        return Explorer(self)

    @abstractmethod
    def plot(self, ax: Any = None) -> Any:
        """Draw the data in this order, on `ax` or on new axes, and return the axes."""

    @property
    @abstractmethod
    def _objective(self) -> float:
        """What ``lower_bound`` bounds."""

    @property
    @abstractmethod
    def _loss(self) -> tuple[str, float]:
        """The name and value of what a constraint's cost is counted in."""

    @property
    def gap(self) -> float:
        """The most by which the objective could still fall, as a share of its value. Zero for a proven optimum."""
        excess = self._objective - self.lower_bound
        return 0.0 if excess <= self._resolution else excess / (abs(self._objective) or excess)

    @property
    def _resolution(self) -> float:
        """The difference in the objective below which two orders count as equal."""
        return 1e-13 * self._objective

    @property
    def _has_telling_bound(self) -> bool:
        """A quick bound far below the order says more about the bound than about the order."""
        return self._is_certified or self.gap <= _TELLING_GAP

    def constrain(self, *more: Any) -> Self:
        """A new result, solved again from this one with more constraints.

        Each argument is a constraint, a pair, a list of them, or constraint text. See `compare` for what changed.
        """
        notes, labels = Notes(), self.position.index.tolist()
        added = [
            constraint
            for given in more
            for constraint in gather_constraints([given] if _is_pair(given) else given, labels, notes)
        ]
        return self._solved_with(self.constraints + added, notes)

    def compare(self, earlier: Self) -> Change:
        """Which items moved since an `earlier` result for the same data, and what that cost in fit."""
        if type(earlier) is not type(self) or set(earlier.order) != set(self.order):
            raise InputError("Only results of the same kind, for the same items, can be compared.")
        if self._loss[0] != earlier._loss[0]:
            name, cost = "two_sum", self._objective - earlier._objective
        else:
            name, cost = self._loss[0], self._loss[1] - earlier._loss[1]
        table = pd.DataFrame({"before": earlier.position.reindex(self.position.index), "after": self.position})
        table["shift"] = table["after"] - table["before"]
        moved = table[table["shift"] != 0].sort_values("shift", key=abs, ascending=False, kind="stable")
        return Change(moved, cost, name)

    def resistance(self, most: int = 10) -> pd.DataFrame:
        """The constraints that the data resist most, one a row, the costliest first.

        ``places`` is how far the unconstrained order is from keeping the constraint. The `most` farthest are
        each dropped in turn, and ``cost`` is how much the objective then falls, or 0 if it does not. Constraints
        that imply each other hide each other's cost, but not each other's ``places``.

        A table's default model is measured by 2-SUM but does not minimise it. A constraint can therefore move
        items far and cost nothing, so read ``places`` too.
        """
        require_whole("most", most, 1)
        rules = Rules.compile(self.constraints, self.position.index)
        with silenced():
            places = np.zeros(len(self.constraints), dtype=np.int64)
            np.maximum.at(places, rules.owner, -rules.slack(self._unconstrained_positions()))
            suspects = [k for k in order_of(-places)[:most] if places[k] > 0]
            others = (self.constraints[:k] + self.constraints[k + 1 :] for k in suspects)
            costs = [max(0.0, self._loss[1] - self._solved_with(rest)._loss[1]) for rest in others]
        table = pd.DataFrame(
            {"constraint": [self.constraints[k] for k in suspects], "places": places[suspects], "cost": costs}
        )
        return table.sort_values("cost", ascending=False, kind="stable", ignore_index=True)

    def _unconstrained_positions(self) -> Ints:
        return self._solved_with([]).position.to_numpy()

    def to_frame(self) -> pd.DataFrame:
        """One row for each item, first to last. There is a ``group`` column when there are several groups."""
        table = pd.DataFrame({"position": np.arange(1, len(self.order) + 1), "item": self.position.index[self.indices]})
        for name, values in self._columns().items():
            table[name] = values.to_numpy()[self.indices]
        if len(self.groups) > 1:
            number = {label: k for k, group in enumerate(self.groups, start=1) for label in group}
            table["group"] = [number[label] for label in self.order]
        return table

    def _table_with(self, stability: Any) -> pd.DataFrame:
        table = self.to_frame()
        return table if stability is None else table.assign(**stability.to_frame()[["low", "high"]].to_dict("list"))

    def _for_people(self, table: pd.DataFrame) -> pd.DataFrame:
        """That table as a report or a notebook shows it."""
        return table

    def _others(self) -> pd.DataFrame | None:
        """The columns that came with the data and were not ordered by, from first item to last."""
        return None

    def _with_others(self, table: pd.DataFrame, at: int | None = None) -> pd.DataFrame:
        """A table with a row for each item in order, and those columns at its end or at a place."""
        if (others := self._others()) is None:
            return table
        others = others.rename(columns={name: f"{name} (given)" for name in others if name in table})
        at = table.shape[1] if at is None else at
        return pd.concat([table.iloc[:, :at], others.set_axis(table.index), table.iloc[:, at:]], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Everything about the result that JSON can hold. Lists of values run from first item to last."""
        if self._stored is not None:
            return copy.deepcopy(self._stored)
        return {
            "format_version": FORMAT_VERSION,
            "library_version": __version__,
            "options": {name: plain(value) for name, value in self.options.items()},
            "seed": plain(self.options["seed"]),
            "summary": self.summary,
            "order": plain(self.order),
            **self._details(),
            **{name: values.to_numpy()[self.indices].tolist() for name, values in self._columns().items()},
            "groups": plain(self.groups),
            "constraints": [str(constraint) for constraint in self.constraints],
            "broken": [str(constraint) for constraint in self.broken],
            "notes": [str(note) for note in self.notes],
            "warnings": [str(note) for note in self.notes if isinstance(note, Caution)],
            **({} if (others := self._others()) is None else {"other_columns": plain_columns(others)}),
        }

    def _dict_with(self, stability: Any) -> dict[str, Any]:
        if stability is None:
            return self.to_dict()
        ends = stability.to_frame()[["low", "high"]].to_dict("list")
        return self.to_dict() | {"stability": {"repeats": len(stability.samples), **ends}}

    def report(self, path: Any, *, stability: Any = None) -> None:
        """Write one self-contained HTML page, with position intervals if `stability` is given."""
        write_file(path, self._report(stability).html().encode())

    def _report(self, stability: Any) -> Report:
        pictures = {} if self._task.data is None else self._pictures()
        if stability is not None:
            pictures["How far each position can be trusted"] = Picture(lambda figure: stability.plot(figure.subplots()))
        if len(self.constraints) > 2:
            pictures["What was known"] = Picture(
                lambda figure: draw_hasse(self.constraints, self.order, set(self.broken), figure.subplots()),
                min(7.0, 2 + len(self.constraints) / 5),
            )
        return Report(
            title=type(self).__name__,
            summary=self.summary,
            fit=self._fit(),
            notes=self.notes,
            pictures=pictures,
            constraints=self.constraints,
            broken=self.broken,
            table=self._with_others(self._for_people(self._table_with(stability))),
            legend=self._LEGEND,
            columns=getattr(self, "column_order", None) or [],
            options=self.options,
            intervals=stability._headline() if stability else "",
            questions=stability.suggest(5) if stability else [],
        )

    def _headline(self) -> str:
        kept = len(self.constraints) - len(self.broken)
        obeyed = f"; {kept:,} of {counted(len(self.constraints), 'constraint')} kept" if self.constraints else ""
        return f"{type(self).__name__} of {counted(len(self.order), 'item')}: {self._fit()}{obeyed}"

    def __repr__(self) -> str:
        return "\n".join([self._headline(), f"  {listing(self.order, 12)}", *(f"  {n}" for n in worded(self.notes))])

    def _repr_html_(self) -> str:
        table = self._for_people(self.to_frame())
        table = table.to_html(index=False, max_rows=20, float_format="{:.4g}".format, border=0)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in worded(self.notes))
        return f"<p><b>{html.escape(self._headline())}</b></p>{table}<ul>{notes}</ul>"


def _is_pair(given: Any) -> bool:
    return isinstance(given, tuple) and len(given) == 2 and not any(isinstance(x, Constraint) for x in given)
