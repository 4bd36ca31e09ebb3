"""The data of an ordering, and how they are shown."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from constraints import Dated
from constraints.dated import as_number
from constraints.labels import ItemIndex
from constraints.rules import Floats, Ints
from seriation.core.notes import Notes
from seriation.errors import InputError, counted, listing
from seriation.io.matrix import label_index
from seriation.model.problem import Problem
from seriation.posterior.inference import Posterior
from seriation.results.chronology import LEVEL, Chronology
from seriation.results.findings import Findings, Kept, with_data
from seriation.results.presentation import DATES, Intervals, Presentation
from seriation.results.stored import plain
from seriation.routes.task import Task
from seriation.views.arranged import Arranged, Choice, chosen_rows
from seriation.views.bars import MOST_FEATURES, draw_ford
from seriation.views.cells import Cells
from seriation.views.matrices import draw_matrix
from seriation.views.report import Picture
from seriation.views.timeline import draw_timeline

_TELLING_GAP = 0.05
_ASSURED_ITEMS = 1_000
"""Of more, a few words on how sure the order is would take about as long as the order did."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OrderingFindings(Findings):
    model: str
    coordinate: pd.Series
    two_sum: float
    column_order: list[Hashable] | None
    linkage: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderingKept(Kept):
    """``minimised`` is a loss to report beside 2-SUM. ``dates`` were stored, and ``phase`` stored or asked for."""

    task: Task | None
    columns_in_order: Ints
    minimised: tuple[str, float] | None = None
    posterior: Posterior | None = None
    dates: pd.DataFrame | None = None
    phase: pd.Series | None = None


class OrderingPresentation(Presentation):
    TITLE = "Ordering"
    found: OrderingFindings
    kept: OrderingKept

    @property
    def problem(self) -> Problem:
        return with_data(self.kept.task).problem

    @cached_property
    def chronology(self) -> Chronology:
        return Chronology(with_data(self.kept.task), self.found.constraints, self.found.position, self.kept.posterior)

    @cached_property
    def arranged(self) -> Arranged:
        problem, columns = self.problem, self.kept.columns_in_order
        return Arranged(problem.data, problem.kind, self.found.indices, columns, problem.measure == "brainerd-robinson")

    def view(self, phases: Any = None) -> Arranged:
        """The same with its dates, and with any phases."""
        dates = None if self.dates is None else self.dates["date"].to_numpy()
        return self.arranged._replace(dates=dates, phases=self._phases(phases))

    def _phases(self, given: Any) -> Any:
        """By the items' numbers: from a Series by label, or cut into so many, or else those that were kept."""
        if given is None or given is False:
            return None if given is False or self.kept.phase is None else self.kept.phase.to_numpy()
        if not isinstance(given, pd.Series):
            return self.chronology.phases(None if given is True else given, Notes()).to_numpy()
        if (phases := given.reindex(self.found.position.index)).isna().any():
            raise InputError(f"No phase is given for {listing(phases.index[phases.isna()])}. Give one for each item.")
        return phases.to_numpy()

    @cached_property
    def dates(self) -> pd.DataFrame | None:
        if self.kept.stored is not None or self.chronology.timescale is None:
            return self.kept.dates
        return self.chronology.dates(LEVEL, Notes())

    @property
    def objective(self) -> float:
        return self.found.two_sum

    @property
    def resolution(self) -> float:
        # A constant in every similarity adds the same to every order, and must not hide what they differ by.
        constant = 0.0 if self.kept.task is None else self.problem.in_given_units(0.0)
        return 5e-10 * abs(self.found.two_sum - constant) + 2e-14 * abs(constant)

    @property
    def loss(self) -> tuple[str, float]:
        return self.kept.minimised or ("two_sum", self.found.two_sum)

    @property
    def has_posterior(self) -> bool:
        return self.kept.task is not None and self.kept.task.route.has_posterior

    def chances(self) -> list[tuple[float, float]]:
        posterior = self.chronology.posterior if self.found.constraints and self.has_posterior else None
        return [] if posterior is None else list(zip(posterior.doubt.tolist(), posterior.chance.tolist(), strict=True))

    @property
    def minimises_two_sum(self) -> bool:
        options = self.kept.options
        is_line = self.kept.minimised is None or self.kept.minimised[0] == "two_sum"
        return is_line and options.get("loss", "squared") == "squared" and options["method"] != "ca"

    @property
    def aim(self) -> str | None:
        is_named = self.kept.minimised is not None and self.kept.options["loss"] != "auto"
        name = self.loss[0].replace("two_sum", "2-SUM").replace("_", " ")
        return name if is_named or self.minimises_two_sum else None

    def fit(self) -> str:
        order, phase, minimised = self.found.order, self.kept.phase, self.kept.minimised
        parts = [f"from {order[0]} to {order[-1]}"]
        if self.dates is not None:
            parts.append("dated {} to {}".format(*self.for_people(self.table())["date"].iloc[[0, -1]]))
        if phase is not None:
            parts.append(f"in {counted(phase.max(), 'phase')}")
        if self.aim is not None:
            parts.append(self._fit_of_line() if minimised is None else f"{self.aim} {_figure(minimised[1], np.round)}")
        return ", ".join(parts)

    def assurance(self, intervals: Intervals | None) -> str:
        parts, n = [], len(self.found.order)
        if self.dates is not None:
            width = (self.dates["latest"] - self.dates["earliest"]).abs().median()
            span = counted(width.days, "day") if isinstance(width, pd.Timedelta) else f"{float(f'{width:.2g}'):,.10g}"
            unit = "" if isinstance(width, pd.Timedelta) else " in the units of your dates"
            parts.append(
                f"Each date has a {LEVEL:.0%} chance of lying between earliest and latest, typically {span} apart{unit}"
            )
        elif n <= _ASSURED_ITEMS and self.has_posterior:
            half, most = np.ceil(np.quantile(self.chronology.displacements(), [0.5, 0.9]).clip(1))
            given = "" if self.found.constraints else ", if the data follow the order that you want"
            parts.append(
                f"Half of the items should lie within {counted(int(half), 'place')} of their true place, and nine in "
                f"ten within {most:,.0f}{given}"
            )
        if len(chances := self.chances()) > 2 and max(chances)[0] < 0.5:
            parts.append("None of the constraints looks wrong")
        if intervals and self.has_posterior and (intervals.table["high"] - intervals.table["low"]).mean() > 0.6 * n:
            parts.append("Intervals allow that the data may follow something else, and narrow as you add known pairs")
        return ". ".join(parts)

    def lead_of(self, key: str, table: pd.DataFrame) -> dict[str, str]:
        legend = f"Each new row would take that position, with a {LEVEL:.0%} chance of one from low to high"
        return super().lead_of(key, table) | {"Columns": legend}

    def _fit_of_line(self) -> str:
        bound = "proven optimal" if self.gap == 0 else f"no order is below {_figure(self.found.lower_bound, np.floor)}"
        # A quick bound far below the order says more about the bound than about the order.
        is_telling = self.kept.is_certified or self.gap <= _TELLING_GAP
        bound = bound if is_telling else "--certify, or certify(), proves how near the least that is"
        return f"2-SUM {_figure(self.found.two_sum, np.round)} ({bound})"

    def legend(self) -> str:
        if self.dates is not None:
            return f"Each date is an estimate, with a {LEVEL:.0%} chance of lying between earliest and latest."
        return "The items, from first to last."

    def columns(self) -> dict[str, pd.Series]:
        dates = {} if self.dates is None else {name: self.dates[name] for name in DATES}
        return (
            {"coordinate": self.found.coordinate}
            | dates
            | ({} if self.kept.phase is None else {"phase": self.kept.phase})
        )

    def for_people(self, table: pd.DataFrame) -> pd.DataFrame:
        """The coordinate would be taken for a date. Dates show no more digits than mean something."""
        table = table.drop(columns="coordinate")
        if self.dates is None:
            return table
        spread = table["date"].max() - table["date"].min()
        if isinstance(spread, pd.Timedelta):
            form = "%Y-%m-%d" if spread.days > 20 else "%Y-%m-%d %H:%M"
            return table.assign(**{name: table[name].dt.strftime(form) for name in DATES})
        decimals = max(0, 2 - int(np.floor(np.log10(spread or 1))))
        return table.assign(**{name: table[name].map(f"{{:.{decimals}f}}".format) for name in DATES})

    def details(self) -> dict[str, Any]:
        found = self.found
        return {
            "model": found.model,
            "two_sum": found.two_sum,
            "lower_bound": found.lower_bound,
            "gap": self.gap,
            "column_order": plain(found.column_order),
            **dict([self.loss]),
            **({} if found.linkage is None else {"linkage": found.linkage.tolist()}),
            **({"doubt": [round(doubt, 6) for doubt, _ in chances]} if (chances := self.chances()) else {}),
        }

    def others(self) -> pd.DataFrame | None:
        if self.kept.task is None:
            others = (self.kept.stored or {}).get("other_columns")
            return pd.DataFrame(others) if others else None
        data, found = self.problem.data, self.found
        if data.others is None:
            return None
        rows = found.indices if data.rows is None else data.others.index.get_indexer(label_index(found.order))
        return data.others.iloc[rows].apply(_as_numbers_if_plain)

    def reordered(self) -> pd.DataFrame:
        """The data that were ordered, in order."""
        return self.problem.data.to_frame().iloc[self.found.indices, self.arranged.columns]

    def cells(self) -> Cells:
        return Cells.of(self.arranged)

    def timeline(self, ax: Any, items: Choice = None, phases: Any = None) -> Any:
        if self.dates is None:
            self.chronology.dates(LEVEL, Notes())  # It says why there are none.
            raise InputError("This result was stored without dates. Solve it again.")
        table, by_number = self.table(), self._phases(phases)
        table = table.drop(columns="phase", errors="ignore")
        table = table if by_number is None else table.assign(phase=by_number[self.found.indices])
        table = table.iloc[chosen_rows(np.arange(len(table)), self.found.order, items)]
        index, given = ItemIndex(table["item"].tolist()), [c for c in self.found.constraints if isinstance(c, Dated)]
        stated = [(k, as_number(c.low), as_number(c.high)) for c in given if (k := index.find(c.item)) is not None]
        return draw_timeline(table, np.array(stated, dtype=float).reshape(-1, 3), ax)

    def pictures(self) -> dict[str, Picture]:
        pictures = (
            {}
            if self.dates is None
            else {"When each item dates from": Picture(lambda f: self.timeline(f.subplots()), 9)}
        )
        if self.kept.task is not None:
            view = self.view()
            pictures["The data in order"] = Picture(lambda figure: draw_matrix(view, figure.subplots()), 9)
            if view.as_shares:
                common = view.part(None, MOST_FEATURES)
                pictures["Each feature's share of each item"] = Picture(lambda f: draw_ford(common, f.subplots()), 9)
        return pictures


def _figure(value: float, rounded: Callable[[float], float]) -> str:
    decimals = max(0, 4 - int(np.floor(np.log10(abs(value) or 1))))
    return f"{rounded(value * 10.0**decimals) / 10.0**decimals:,.15g}"


def _as_numbers_if_plain(cells: pd.Series) -> pd.Series:
    """So that a spreadsheet gets a depth as a number, and a code such as 007 as text."""
    is_plain = (
        cells.dtype.kind not in "biufMm" and cells.astype(str).str.fullmatch(r"-?(0|[1-9]\d{0,13})(\.\d*[1-9])?|").all()
    )
    return pd.to_numeric(cells.where(cells != "")) if is_plain else cells
