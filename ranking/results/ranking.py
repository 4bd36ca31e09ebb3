"""The result of `rank`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from constraints.labels import ItemIndex
from constraints.rules import Floats, Ints, Rules, order_of
from ranking.methods import METHODS
from ranking.model.comparisons import Comparisons
from ranking.results.predicting import CHANCES, predicted
from ranking.results.reasons import reasons
from ranking.views.history import draw_histories
from ranking.views.records import draw_records
from seriation.core.notes import Notes
from seriation.errors import InputError, counted
from seriation.results.base import Result
from seriation.results.stored import plain
from seriation.views.cells import Cells
from seriation.views.report import Picture


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(Result):
    """Items from best to worst.

    ``order`` lists the labels, and ``position`` maps each to its place (from 1). ``strength`` holds the
    method's own values, before constraints and refinement; ``score`` holds the same values dealt out again in
    the final order, so that it never disagrees with it. ``upsets`` counts the comparisons won by the
    lower-placed item, and no order that keeps the hard constraints has fewer than ``lower_bound``.
    ``groups`` are the sets of items that are connected by comparisons: neither places nor
    scores say anything across them. ``ties`` are the sets that the results cannot separate, which stand in the order
    of their labels or as the search left them. ``broken`` lists the soft constraints that gave way.

    >>> import ranking
    >>> result = ranking.rank([("ash", "elm"), ("elm", "oak"), ("ash", "oak")])
    >>> result.order, result.upsets
    (['ash', 'elm', 'oak'], 0)
    >>> result.constrain("oak before elm").upsets
    1
    """

    score: pd.Series
    strength: pd.Series
    upsets: float
    ties: list[list[Hashable]]

    _LEGEND: ClassVar[str] = (
        "The strength is the method's own estimate for each item. Where the order departs from it, a note says why. "
        "Items with the same tie number could stand in each other's places."
    )

    @property
    def _comparisons(self) -> Comparisons:
        return self._data

    @property
    def _sorted_positions(self) -> Ints:
        """In the numbering that the methods use."""
        return self.position.to_numpy()[order_of(self._comparisons._number)]

    @property
    def _sorted_strength(self) -> Floats:
        return self.strength.to_numpy()[order_of(self._comparisons._number)]

    def predict(self, fixtures: Any) -> pd.DataFrame:
        """The first side's chances of a ``win``, a ``draw`` and a ``loss``, row for row.

        `fixtures` are pairs, or a DataFrame or file of ``home`` and ``away`` (or ``a`` and ``b``, neither at home) and
        perhaps ``date`` and ``neutral``. The method must be "rating", "auto" or "bradley-terry", and only the first
        uses dates and grounds. With p for the chance of winning a decisive game, the odds of a draw are ν√(p(1 − p)),
        for a fitted ν (Davidson, 1970). Chances follow ``strength``, so constraints do not change them. An item
        that is not in the data gets the prior, with a warning. All notes are in ``attrs["notes"]``.

        >>> import ranking, seriation
        >>> result = ranking.rank(seriation.datasets.load("premier-league"), method="rating")
        >>> result.predict(pd.DataFrame({"home": ["Arsenal"], "away": ["Wigan"]})).round(1)
           win  draw  loss
        0  0.7   0.2   0.1
        """
        table = self._predicted(fixtures, notes := Notes()).iloc[:, -len(CHANCES) :]
        table.attrs["notes"] = [str(note) for note in notes]
        return table

    def _predicted(self, fixtures: Any, notes: Notes) -> pd.DataFrame:
        return predicted(self._task, self._sorted_strength, fixtures, notes)

    def to_frame(self) -> pd.DataFrame:
        """One row for each item, best first.

        Where there are any, ``group`` and ``tie`` number the sets, and a ``note`` marks the items never compared.
        """
        table = super().to_frame()
        if self.ties:
            number = {label: k for k, tie in enumerate(self.ties, start=1) for label in tie}
            table["tie"] = pd.array([number.get(label) for label in self.order], dtype="Int64")
        if idle := set(self._never_compared):
            table["note"] = ["never compared" * (label in idle) for label in self.order]
        return table

    @property
    def _never_compared(self) -> list[Hashable]:
        return [group[0] for group in self.groups if len(group) == 1]

    def _for_people(self, table: pd.DataFrame) -> pd.DataFrame:
        if self._task.data is None:
            return table.drop(columns="score").astype({"tie": "string"} if self.ties else {}).fillna("")
        data, options = self._comparisons, self.options
        labels, method = data._sorted.labels, METHODS[options["method"]]
        otherwise = "ranked again among the leaders" if options["top"] and not method.rates else method.departure
        if self.constraints:
            otherwise = f"{otherwise}, given the constraints" if otherwise else "makes room for the constraints"
        rules = Rules.compile(self.constraints, labels)
        why = reasons(data._pairs, labels, self._sorted_strength, self._sorted_positions, rules, otherwise)
        table = table.drop(columns="score")
        if why:
            marks = table.pop("note") if "note" in table else [""] * len(table)
            phrases = (why.get(item, "") for item in data._number[self.indices].tolist())
            table["note"] = ["; ".join(filter(None, both)) for both in zip(marks, phrases, strict=True)]
        return table.assign(tie=table["tie"].astype("string").fillna("")) if self.ties else table

    def plot(self, ax: Any = None) -> Any:
        """Draw who beat whom, in this order and with the upsets marked, and return the axes."""
        return draw_records(self._comparisons._pairs, order_of(self._sorted_positions), self.order, self._fit(), ax)

    @property
    def _dated_model(self) -> Any:
        model = self._task.evidence and self._task.evidence.model
        return model if model and np.ptp(model.games.day) else None

    def _draw_history(self, items: Iterable[Hashable] | None, ax: Any) -> Any:
        if self._dated_model is None:
            raise InputError("Strength over time needs method='rating', on results of more than one date.")
        labels: list[Hashable] = [items] if isinstance(items, str) else list(self.order[:5] if items is None else items)
        index = ItemIndex(self._comparisons._sorted.labels)
        for label in labels:
            if index.find(label) is None:
                raise InputError(f"Unknown item {label!r}. {index.hint(label)}")
        return draw_histories(labels, self._dated_model.histories(map(index.find, labels)), ax)

    def _cells(self) -> Cells:
        pairs, order = self._comparisons._pairs, order_of(self._sorted_positions)
        wins, net = pairs.both_ways(pairs.a_wins, pairs.b_wins), pairs.both_ways(pairs.net, -pairs.net)
        legend = "Blue where the row beat the column, and orange where it lost"
        return Cells(wins, net, order, order, None, legend, pairs.both_ways(pairs.meetings, pairs.meetings))

    def _pictures(self) -> dict[str, Picture]:
        pictures = {"Who beat whom": Picture(lambda figure: self.plot(figure.subplots()))}
        history = Picture(lambda figure: self._draw_history(None, figure.subplots()), 5)
        return {"The leaders over time": history} | pictures if self._dated_model else pictures

    @property
    def _objective(self) -> float:
        return float(self.upsets)

    @property
    def _loss(self) -> tuple[str, float]:
        return "upsets", self._objective

    def _columns(self) -> dict[str, pd.Series]:
        return {"score": self.score, "strength": self.strength}

    def _details(self) -> dict[str, Any]:
        checksum = self._comparisons._checksum(self._sorted_positions)
        doubts = {"ties": plain(self.ties), "never_compared": plain(self._never_compared)}
        return {"upsets": self.upsets, "lower_bound": self.lower_bound, "gap": self.gap, **doubts, "checksum": checksum}

    def _fit(self) -> str:
        if self._task.data is None:
            return counted(round(self.upsets, 3), "upset")
        pairs = self._comparisons._pairs
        decisive = round(float(pairs.a_wins.sum() + pairs.b_wins.sum()), 3)
        return f"{counted(round(self.upsets, 3), 'upset')} in {counted(decisive, 'decisive comparison')}"
