"""The one way in which tables, reports, JSON and the live page see a result."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from constraints import Dated
from seriation.core.notes import Caution
from seriation.errors import counted
from seriation.results.findings import Findings, Kept
from seriation.results.stored import FORMAT_VERSION, plain, plain_columns
from seriation.version import __version__
from seriation.views.cells import Cells
from seriation.views.hasse import draw_hasse
from seriation.views.positions import draw_intervals
from seriation.views.report import Picture, Report, Table

DATES = ["date", "earliest", "latest"]


class Intervals(NamedTuple):
    """What is shown of a `Stability`. The ``table`` has each item's position, low and high, first to last."""

    table: pd.DataFrame
    repeats: int
    headline: str
    questions: list[tuple[Hashable, Hashable]]


class Presentation(ABC):
    TITLE: ClassVar[str]

    def __init__(self, found: Findings, kept: Kept) -> None:
        self.found, self.kept = found, kept

    @property
    @abstractmethod
    def objective(self) -> float:
        """What ``lower_bound`` bounds."""

    @property
    @abstractmethod
    def loss(self) -> tuple[str, float]:
        """The name and value of what a constraint's cost is counted in."""

    @property
    def aim(self) -> str | None:
        """The name of the `loss` for people, if that is what the order was chosen for."""
        return self.loss[0]

    @abstractmethod
    def fit(self) -> str:
        """What was found, beside the order itself, in a phrase."""

    def assurance(self, intervals: Intervals | None) -> str:
        """What can be said of how sure the order is, beyond what any `intervals` say."""
        return ""

    @abstractmethod
    def legend(self) -> str:
        """What the columns of the table mean."""

    @abstractmethod
    def columns(self) -> dict[str, pd.Series]:
        """What the table shows beside position and item, by label."""

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """What the stored form holds beside the shared keys."""

    @abstractmethod
    def pictures(self) -> dict[str, Picture]:
        """The pictures of a report, by caption. None without the data."""

    def tables(self) -> dict[str, Table]:
        """The tables that a report shows before the order, by heading."""
        return {}

    @abstractmethod
    def cells(self) -> Cells:
        """The data in this order, for the live page."""

    @property
    def resolution(self) -> float:
        """The difference in the objective below which two orders count as equal."""
        return 1e-13 * self.objective

    @property
    def gap(self) -> float:
        excess = self.objective - self.found.lower_bound
        return 0.0 if excess <= self.resolution else excess / (abs(self.objective) or excess)

    @property
    def has_posterior(self) -> bool:
        return False

    def chances(self) -> list[tuple[float, float]]:
        """If there is a posterior: each constraint's doubt, and the chance that the data and the others gave it."""
        return []

    def headline(self) -> str:
        given, kept = len(self.found.constraints), len(self.found.constraints) - len(self.found.broken)
        obeyed = f"; {kept:,} of {counted(given, 'constraint')} kept" if given else ""
        return f"{self.TITLE} of {counted(len(self.found.order), 'item')}: {self.fit()}{obeyed}"

    def lead(self, intervals: Intervals | None = None, *, is_report: bool = False) -> dict[str, str]:
        """What a reader wants to know first, by heading. A report already holds the `tables`."""
        step = ("" if is_report or intervals else self.advertisement()) or self._next_step(intervals)
        return {"Found": self.headline(), "How sure": self.how_sure(intervals), "Next": step}

    def how_sure(self, intervals: Intervals | None) -> str:
        sure = ". ".join(filter(None, (self.assurance(intervals), intervals and intervals.headline)))
        return sure or "Not measured yet"

    def advertisement(self) -> str:
        """How to ask for the `tables`."""
        return ""

    def lead_of(self, key: str, table: pd.DataFrame) -> dict[str, str]:
        """The same for a table that takes the place of the order."""
        return {"Found": self.headline()}

    def picture_of(self, key: str, table: pd.DataFrame) -> Picture | None:
        """Such a table's own picture, if it has one."""
        return None

    def _next_step(self, intervals: Intervals | None) -> str:
        if intervals is not None and intervals.questions:
            return "Find out whether {} comes before {}. That answer would teach most".format(*intervals.questions[0])
        if intervals is None and (self.found.constraints or not self.has_posterior):
            return "--stability, or stability(), gives each item's range of places, and the pairs most worth settling"
        return "Add what you know, as in --before A B or constrain('A before B'), and see what moves"

    def table(self, intervals: Intervals | None = None) -> pd.DataFrame:
        found = self.found
        table = pd.DataFrame(
            {"position": np.arange(1, len(found.order) + 1), "item": found.position.index[found.indices]}
        )
        for name, values in self.columns().items():
            table[name] = values.to_numpy()[found.indices]
        for name, values in self._marks().items():
            table[name] = values
        return table if intervals is None else table.assign(**intervals.table[["low", "high"]].to_dict("list"))

    def _marks(self) -> dict[str, Any]:
        """Columns that only some results have, from first item to last."""
        if len(self.found.groups) == 1:
            return {}
        number = {label: k for k, group in enumerate(self.found.groups, start=1) for label in group}
        return {"group": [number[label] for label in self.found.order]}

    def for_people(self, table: pd.DataFrame) -> pd.DataFrame:
        """That table as a report or a notebook shows it."""
        return table

    def others(self) -> pd.DataFrame | None:
        """The columns that came with the data and were not ordered by, from first item to last."""
        return None

    def with_others(self, table: pd.DataFrame, at: int | None = None) -> pd.DataFrame:
        """A table with a row for each item in order, and those columns at its end or at a place."""
        if (others := self.others()) is None:
            return table
        others = others.rename(columns={name: f"{name} (given)" for name in others if name in table})
        at = table.shape[1] if at is None else at
        return pd.concat([table.iloc[:, :at], others.set_axis(table.index), table.iloc[:, at:]], axis=1)

    def stored(self, intervals: Intervals | None = None) -> dict[str, Any]:
        found, ends = self.found, {}
        if intervals is not None:
            ends["stability"] = {"repeats": intervals.repeats, **intervals.table[["low", "high"]].to_dict("list")}
        if self.kept.stored is not None:
            return copy.deepcopy(self.kept.stored) | ends
        return {
            "format_version": FORMAT_VERSION,
            "library_version": __version__,
            "options": {name: plain(value) for name, value in self.kept.options.items()},
            "seed": plain(self.kept.options["seed"]),
            "summary": found.summary,
            "order": plain(found.order),
            **self.details(),
            **plain_columns(self.table()[list(self.columns())]),
            "groups": plain(found.groups),
            "constraints": [str(constraint) for constraint in found.constraints],
            "broken": [str(constraint) for constraint in found.broken],
            "notes": [str(note) for note in found.notes],
            "warnings": [str(note) for note in found.notes if isinstance(note, Caution)],
            **({} if (others := self.others()) is None else {"other_columns": plain_columns(others)}),
            **ends,
        }

    def report(self, intervals: Intervals | None = None) -> Report:
        found, pictures = self.found, self.pictures()
        if intervals is not None:
            ends = Picture(lambda figure: draw_intervals(intervals.table, figure.subplots()))
            pictures["How far each position can be trusted"] = ends
        if sum(not isinstance(constraint, Dated) for constraint in found.constraints) > 2:
            pictures["What was known"] = Picture(
                lambda figure: draw_hasse(found.constraints, found.order, set(found.broken), figure.subplots()),
                min(9.0, 2 + len(found.constraints) / 5),
            )
        table = self.with_others(self.for_people(self.table(intervals)))
        legend = self.legend() + " Low and high are the ends of the 95% interval of the position." * bool(intervals)
        return Report(
            title=self.TITLE,
            summary=found.summary,
            lead=self.lead(intervals, is_report=True),
            notes=found.notes,
            pictures=pictures,
            constraints=found.constraints,
            broken=found.broken,
            order=found.order,
            tables=self.tables() | {"The order": Table(table, legend)},
            columns=getattr(found, "column_order", None) or [],
            options=self.kept.options,
            questions=intervals.questions if intervals else [],
        )
