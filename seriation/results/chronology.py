"""An ordering's dates, phases, ranges and new rows, by label and in the user's units."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from constraints import Constraint, Dated
from constraints.labels import ItemIndex
from constraints.rules import Ints, Rules, order_of, positions_of
from seriation.chronology.dating import Estimates, dates_of
from seriation.chronology.phases import phases_of
from seriation.chronology.placing import predicted
from seriation.chronology.ranges import ranges_of
from seriation.core.notes import Notes
from seriation.core.run import Run
from seriation.errors import InputError, counted, listing, listing_at, require_level, require_whole
from seriation.io.coercion import as_matrix
from seriation.io.matrix import Matrix, label_index, where
from seriation.model.points import points_of
from seriation.model.problem import Problem
from seriation.model.profiles import holds_amounts, shares_of
from seriation.posterior.inference import Posterior
from seriation.posterior.likeness import Likeness
from seriation.posterior.remarks import TOO_FEW_DATES, beyond_note
from seriation.posterior.timescale import Timescale
from seriation.results.presentation import DATES
from seriation.routes.task import Task

LEVEL = 0.9
NO_MODEL = (
    'Dates come from the model of loss="auto" on a line, which is the default for a table. Name no other loss or '
    'method, and no ring or tree. For a matrix or a named measure, pass loss="auto" (--loss auto).'
)
_PLACE_DRAWS = 200


@dataclass(frozen=True, eq=False)
class Chronology:
    """``fitted`` is the posterior that the order came from, if that has been found already."""

    task: Task
    constraints: list[Constraint]
    position: pd.Series
    fitted: Posterior | None

    @property
    def _positions(self) -> Ints:
        return self.position.to_numpy()

    def _run(self) -> Run:
        return Run(self.task.options.seed)

    @cached_property
    def posterior(self) -> Posterior | None:
        with self._run() as run:
            return self.fitted or self.task.route.posterior(Rules.compile(self.constraints, self.position.index), run)

    @cached_property
    def timescale(self) -> Timescale | None:
        is_possible = self.task.columns is not None or any(isinstance(c, Dated) for c in self.constraints)
        return self.posterior.timescale if is_possible and self.posterior else None

    @cached_property
    def _drawn_positions(self) -> Ints:
        assert self.posterior is not None
        with self._run() as run:
            draws = self.posterior.draws(_PLACE_DRAWS, run.rng(6), self.posterior.way_of(self._positions))
        return 1 + draws.argsort(axis=1).argsort(axis=1)

    def displacements(self) -> Ints:
        """How many places each item stands from its own, in each of some draws from the posterior."""
        return np.abs(self._drawn_positions - self._positions)

    def _estimates(self, level: float) -> Estimates:
        if self.posterior is None or self.timescale is None:
            raise InputError(NO_MODEL if self.posterior is None else TOO_FEW_DATES)
        with self._run() as run:
            return dates_of(self.posterior, self._positions, level, run.rng(19))

    @cached_property
    def _usual_estimates(self) -> Estimates:
        return self._estimates(LEVEL)

    def _date_columns(self, found: Estimates) -> dict[str, Any]:
        assert self.timescale is not None
        return dict(zip(DATES, map(self.timescale.in_given_units, found[:3]), strict=True))

    def dates(self, level: float, notes: Notes) -> pd.DataFrame:
        require_level(level, LEVEL)
        found = self._usual_estimates if level == LEVEL else self._estimates(level)
        if self.posterior and len(beyond := self.posterior.beyond(self._positions)):
            notes.add(beyond_note(self.position.index[beyond].tolist()))
        return pd.DataFrame(self._date_columns(found), self.position.index)

    def phases(self, count: int | None, notes: Notes) -> pd.Series:
        problem, order = self.task.problem, order_of(self._positions)
        if count is not None:
            require_whole("k", count, 1)
            if count > problem.n:
                raise InputError(f"{counted(problem.n, 'item')} cannot be cut into {count:,} phases.")
        with self._run():
            starts, is_sharp = phases_of(_profiles(problem)[order], count)
        if gradual := [f"{k} to {k + 1}" for k, is_sudden in enumerate(is_sharp, start=1) if not is_sudden]:
            which = " between all the phases" if len(gradual) == len(is_sharp) else f" from phase {listing(gradual)}"
            notes.warn(f"The change{which} is gradual, so a cut there is a convenience, and no break in the data.")
        if count is None and len(starts) == 1:
            notes.add("No cut explains more than chance would, so all the items form one phase.")
        return pd.Series(np.searchsorted(starts, self._positions), self.position.index, name="phase")

    def ranges(self) -> pd.DataFrame:
        data, order = self._table("Ranges are those of a table's features"), order_of(self._positions)
        places = ranges_of(sparse.csr_array(data.values)[order])
        table = pd.DataFrame(places.T, label_index(data.column_labels, "feature"), ["first", "peak", "last"])
        if self.timescale is None:
            return table.where(table > 0)
        dates = self.timescale.in_given_units(self._usual_estimates.value[order])
        return table.apply(lambda column: pd.Series(dates[column - 1], column.index)).where(table > 0)

    def place(self, rows: Any, notes: Notes) -> pd.DataFrame:
        problem, positions = self.task.problem, self._positions
        if self.task.options.is_ring:
            raise InputError("New rows can be placed on a line, but not on a ring.")
        labels, table = _matched(rows, self._table("New rows are compared by a table's features"), notes)
        with self._run():
            posterior, spread = self.posterior, np.zeros(problem.n)
            if posterior is not None:
                spread = self._drawn_positions.std(axis=0)
            has_rows = posterior is not None and self.task.options.uses_table
            likeness = posterior.likeness if posterior and has_rows else Likeness(points_of(problem, True), positions)
            assert likeness.of_new is not None
            points = likeness.of_new(table)
            if len(strange := np.flatnonzero(likeness.is_strange(points))):
                notes.warn(
                    f"Unlike any row that was ordered, so their places mean little: {listing_at(labels, strange)}."
                )
            if self.timescale is not None:
                # A hard date that is clearly wrong holds for its own item, but must not be passed on.
                assert posterior is not None
                value, wrong = self._usual_estimates.value.copy(), posterior.misdated
                value[wrong] = posterior.mean[wrong]
                positions = positions_of(np.lexsort((positions, value)))
            places = np.array(predicted(likeness, positions, spread, points, LEVEL)[:3]).round()
            dates = {}
            if self.timescale is not None:
                known = self._usual_estimates
                found = predicted(likeness, value, known.deviation, points, LEVEL)
                # Its place must agree with its date, as those of the other items do.
                first, last = (
                    1 + np.searchsorted(np.sort(known.value), found.value, side) for side in ("left", "right")
                )
                places[0], dates = np.clip(places[0], first, last), self._date_columns(found)
                if posterior and len(beyond := np.flatnonzero(posterior.is_beyond(self._positions, places[0]))):
                    notes.add(beyond_note([labels[k] for k in beyond]))
        place, low, high = np.clip(places, 1, problem.n + 1).astype(np.int64)
        ends = {"position": place, "low": np.minimum(low, place), "high": np.maximum(high, place)}
        return pd.DataFrame(ends | dates, label_index(labels, "item"))

    def _table(self, why: str) -> Matrix:
        if (kind := self.task.problem.kind) != "table":
            raise InputError(f"{why}, and these data are a {kind}.")
        return self.task.problem.data


def _profiles(problem: Problem) -> Any:
    """Phases are told by their common types, so amounts get no lift for rarity here."""
    if problem.kind == "table" and holds_amounts(table := sparse.csr_array(problem.data.values)):
        return shares_of(table).sqrt()
    return points_of(problem, problem.kind == "table").rows


def _matched(rows: Any, data: Matrix, notes: Notes) -> tuple[list[Hashable], sparse.csr_array]:
    """The labels of new rows, and their values under the columns of the data."""
    rows = rows.to_frame().T if isinstance(rows, pd.Series) else rows
    new = as_matrix(np.atleast_2d(rows) if isinstance(rows, np.ndarray) else rows).with_blanks_as_zero()
    notes.add(*new.notes)
    width, are_amounts = data.values.shape[1], holds_amounts(sparse.csr_array(data.values))
    if cell := where(new.values, lambda values: ~np.isfinite(values) | (are_amounts & (values < 0))):
        what = "an unknown value" if np.isnan(new.values[cell]) else f"{new.values[cell]:g}"
        raise InputError(f"Cannot place a row with {what} in it, as in {new.cell(*cell)}. Correct it.")
    if new.columns is None and new.values.shape[1] != width:
        raise InputError(f"The new rows have {new.values.shape[1]} unnamed columns, but the data have {width}.")
    index = ItemIndex(data.column_labels)
    numbers = list(range(width)) if new.columns is None else [index.find(label) for label in new.columns]
    pairs = np.array([(k, number) for k, number in enumerate(numbers) if number is not None]).reshape(-1, 2)
    if not len(pairs):
        raise InputError(f"The new rows share no column with the data. {index.hint(new.column_labels[0])}")
    others = [] if data.others is None else list(data.others)
    if unknown := [
        c for c, number in zip(new.column_labels, numbers, strict=True) if number is None and c not in others
    ]:
        lost = 1 - new.values[:, pairs[:, 0]].sum() / (new.values.sum() or 1)
        share = f" They hold {lost:.0%} of the new rows' total." * are_amounts
        notes.warn(
            f"Not among the features that were ordered by, so left out: {listing(unknown)}.{share} "
            f"{index.hint(unknown[0])}"
        )
    if len(absent := np.setdiff1d(np.arange(width), pairs[:, 1])):
        names = listing_at(data.column_labels, absent)
        if not are_amounts:
            raise InputError(f"The new rows lack the measurements {names}. Give every one.")
        notes.add(f"Not among the columns of the new rows, so counted as none: {names}.")
    moving = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(numbers), width))
    return list(new.row_labels), sparse.csr_array(sparse.csr_array(new.values) @ moving)
