"""The data of a ranking, and how they are shown."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints, Rules, order_of
from ranking.methods import METHODS
from ranking.model.pairs import Pairs
from ranking.results.leaderboard import LEVEL, leaderboard_of
from ranking.results.predicting import predicted
from ranking.results.reasons import reasons
from ranking.routes.task import Task
from ranking.views.history import draw_histories
from ranking.views.leaderboard import draw_leaderboard, height_for
from ranking.views.records import draw_records
from seriation.core.notes import Notes, Unheard
from seriation.errors import InputError, counted
from seriation.io.matrix import label_index
from seriation.results.findings import Findings, Kept, with_data
from seriation.results.loading import label_of
from seriation.results.presentation import Intervals, Presentation
from seriation.results.stored import plain, plain_columns
from seriation.views.arranged import numbers_of
from seriation.views.cells import Cells
from seriation.views.report import MOST_ROWS, Picture, Table

if TYPE_CHECKING:
    from ranking.strengths.rating import Rating

_RATINGS = (
    "A lead of 400 points means odds of ten to one. Low and high are the ends of a 95% interval, and best and worst "
    "those of the rank. The items of a tier cannot be told from its leader."
)
_EFFECTS = "What one unit of each adds to the log odds of the side named first, with a 95% interval."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RankingFindings(Findings):
    score: pd.Series
    strength: pd.Series
    upsets: float
    ties: list[list[Hashable]]


@dataclass(frozen=True, eq=False, kw_only=True)
class RankingKept(Kept):
    task: Task | None


class RankingPresentation(Presentation):
    """``pairs``, ``labels``, ``positions`` and ``strength`` are in the numbering that the methods use."""

    TITLE = "Ranking"
    found: RankingFindings
    kept: RankingKept

    @property
    def task(self) -> Task:
        return with_data(self.kept.task)

    @property
    def pairs(self) -> Pairs:
        return self.task.data._pairs

    @property
    def labels(self) -> Sequence[Hashable]:
        return self.task.data._sorted.labels

    @property
    def positions(self) -> Ints:
        return self.found.position.to_numpy()[order_of(self.task.data._number)]

    @property
    def strength(self) -> Floats:
        return self.found.strength.to_numpy()[order_of(self.task.data._number)]

    @property
    def objective(self) -> float:
        return float(self.found.upsets)

    @property
    def loss(self) -> tuple[str, float]:
        return "upsets", self.objective

    def fit(self) -> str:
        upsets = counted(round(self.found.upsets, 3), "upset")
        if self.kept.task is None:
            return upsets
        decisive = round(self.pairs.decisive, 3)
        return f"{upsets} in {counted(decisive, 'decisive comparison')}"

    def assurance(self, intervals: Intervals | None) -> str:
        decisive = 0 if self.kept.task is None else self.pairs.decisive
        if not decisive:
            return ""
        return f"The item placed higher won {1 - self.found.upsets / decisive:.0%} of the decisive comparisons"

    def advertisement(self) -> str:
        words = "--leaderboard, or leaderboard(), gives ratings with intervals, and says which can be told apart"
        return words if self.has_leaderboard else ""

    def lead_of(self, key: str, table: pd.DataFrame) -> dict[str, str]:
        if key != "leaderboard":
            return super().lead_of(key, table)
        leader, rivals = table["item"].iloc[0], int(((table["tier"] == 1) & (table.get("group", 1) == 1)).sum()) - 1
        tiers = counted(int(table["tier"].max()), "tier")
        return {
            "Found": f"Leaderboard of {counted(len(table), 'item')}, in {tiers}: {leader} has the highest rating",
            "How sure": f"{counted(rivals, 'other')} in tier 1 cannot be told from it"
            if rivals
            else "It is alone in tier 1",
            "Columns": _RATINGS.removesuffix("."),
        }

    def picture_of(self, key: str, table: pd.DataFrame) -> Picture | None:
        return _ratings(table.set_index("item")) if key == "leaderboard" else None

    def legend(self) -> str:
        return (
            "An upset is a win by the item placed lower. The strength is the method's own estimate for each item. "
            "Where the order departs from it, a note says why. Items with one tie number could change places."
        )

    def columns(self) -> dict[str, pd.Series]:
        return {"score": self.found.score, "strength": self.found.strength}

    @property
    def _never_compared(self) -> list[Hashable]:
        return [group[0] for group in self.found.groups if len(group) == 1]

    def _marks(self) -> dict[str, Any]:
        marks, order = super()._marks(), self.found.order
        if self.found.ties:
            number = {label: k for k, tie in enumerate(self.found.ties, start=1) for label in tie}
            marks["tie"] = pd.array([number.get(label) for label in order], dtype="Int64")
        if idle := set(self._never_compared):
            marks["note"] = ["never compared" * (label in idle) for label in order]
        return marks

    def for_people(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table.drop(columns="score")
        if self.kept.task is not None and (why := self._reasons()):
            marks = table.pop("note") if "note" in table else [""] * len(table)
            phrases = (why.get(item, "") for item in order_of(self.positions).tolist())
            table["note"] = ["; ".join(filter(None, both)) for both in zip(marks, phrases, strict=True)]
        return table.assign(tie=table["tie"].astype("string").fillna("")) if self.found.ties else table

    def _reasons(self) -> dict[int, str]:
        options, method = self.task.options, METHODS[self.task.options.method]
        otherwise = (
            "ranked again among the leaders"
            if options.top and not method.rates
            else method.departure * (not options.covariates)
        )
        if self.found.constraints:
            otherwise = f"{otherwise}, given the constraints" if otherwise else "makes room for the constraints"
        rules = Rules.compile(self.found.constraints, self.labels)
        return reasons(self.pairs, self.labels, self.strength, self.positions, rules, otherwise)

    def details(self) -> dict[str, Any]:
        found, checksum = self.found, self.task.data._checksum(self.positions)
        doubts = {"ties": plain(found.ties), "never_compared": plain(self._never_compared)}
        return {
            "upsets": found.upsets,
            "lower_bound": found.lower_bound,
            "gap": self.gap,
            **doubts,
            "checksum": checksum,
            **({"effects": plain_columns(self.effects.reset_index())} if len(self.effects) else {}),
        }

    def predictions(self, fixtures: Any, notes: Notes) -> pd.DataFrame:
        return predicted(self.task, self.strength, fixtures, notes)

    @property
    def has_leaderboard(self) -> bool:
        is_stored = self.kept.stored is not None and "leaderboard" in self.kept.stored
        return is_stored if self.kept.task is None else METHODS[self.task.options.method].logistic is not None

    def leaderboard(self, level: float, notes: Notes) -> pd.DataFrame:
        if self.kept.task is None and self.has_leaderboard and level == LEVEL:
            table = self._stored_table("leaderboard", "item")
            return table.astype({"last_seen": "datetime64[s]"}) if "last_seen" in table else table
        rules = Rules.compile(self.found.constraints, self.labels)
        table = leaderboard_of(self.task, rules, self.positions, level, notes)
        notes.add(*(note for note in self.task.notes if "cluster" in note))
        return table

    @cached_property
    def effects(self) -> pd.DataFrame:
        if self.kept.stored is not None and "effects" in self.kept.stored:
            return self._stored_table("effects", "covariate")
        names, table = [], np.zeros((0, 3))
        if self.kept.task is not None and (names := [covariate.name for covariate in self.task.options.covariates]):
            fit = self.task.regression
            margin = fit.errors.reach(LEVEL) * fit.errors.deviation[-len(names) :]
            table = np.c_[fit.effects, fit.effects - margin, fit.effects + margin]
        return pd.DataFrame(table, label_index(names, "covariate"), ["effect", "low", "high"])

    def _stored_table(self, key: str, index: str) -> pd.DataFrame:
        columns = dict((self.kept.stored or {})[key])
        return pd.DataFrame(columns, label_index([label_of(label) for label in columns.pop(index)], index))

    def tables(self) -> dict[str, Table]:
        tables = {}
        if self._reported_leaderboard is not None:
            ratings = dict.fromkeys(("rating", "low", "high"), int)
            table = self._reported_leaderboard.round(dict.fromkeys(ratings, 0)).astype(ratings).reset_index()
            table.insert(0, "rank", table.index + 1)
            tables["The leaderboard"] = Table(
                table.astype({"last_seen": str}) if "last_seen" in table else table, _RATINGS
            )
        if len(self.effects):
            tables["What else sways a game"] = Table(self.effects.round(3).reset_index(), _EFFECTS)
        return tables

    @cached_property
    def _reported_leaderboard(self) -> pd.DataFrame | None:
        return (
            self.leaderboard(LEVEL, Unheard()) if self.has_leaderboard and len(self.found.order) <= MOST_ROWS else None
        )

    def cells(self) -> Cells:
        pairs, order = self.pairs, order_of(self.positions)
        wins, net = pairs.both_ways(pairs.a_wins, pairs.b_wins), pairs.both_ways(pairs.net, -pairs.net)
        legend = "Blue where the row beat the column, and orange where it lost"
        return Cells(wins, net, order, order, None, legend, pairs.both_ways(pairs.meetings, pairs.meetings))

    def records(self, ax: Any) -> Any:
        return draw_records(self.pairs, order_of(self.positions), self.found.order, self.fit(), ax)

    @property
    def _dated_model(self) -> Rating | None:
        model = self.task.rating
        return model if model and np.ptp(model.games.day) else None

    def history(self, items: Iterable[Hashable] | None, ax: Any) -> Any:
        if self._dated_model is None:
            raise InputError("Strength over time needs method='rating', on results of more than one date.")
        numbers = numbers_of(self.found.order[:5] if items is None else items, self.labels, "item")
        labels = [self.labels[k] for k in numbers]
        return draw_histories(labels, self._dated_model.histories(numbers), ax)

    def pictures(self) -> dict[str, Picture]:
        pictures = {}
        if (table := self._reported_leaderboard) is not None:
            pictures["The ratings"] = _ratings(table)
        if self.kept.task is not None:
            if self._dated_model:
                pictures["The leaders over time"] = Picture(lambda figure: self.history(None, figure.subplots()), 5)
            pictures["Who beat whom"] = Picture(lambda figure: self.records(figure.subplots()))
        return pictures


def _ratings(table: pd.DataFrame) -> Picture:
    return Picture(lambda figure: draw_leaderboard(table, LEVEL, None, figure.subplots()), height_for(len(table)))
