"""The result of `rank`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from ranking.model.comparisons import Comparisons
from ranking.views.records import draw_records
from seriation.errors import counted
from seriation.results.base import Result
from seriation.views.report import Picture


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(Result):
    """Items from best to worst.

    ``order`` lists the labels, and ``position`` maps each to its place (from 1). ``strength`` holds the
    method's own values, before constraints and refinement; ``score`` holds the same values dealt out again in
    the final order, so that it never disagrees with it. ``upsets`` counts the comparisons won by the
    lower-placed item, and no order that keeps the hard constraints has fewer than ``lower_bound``.
    ``groups`` are the sets of items that are connected by comparisons: neither places nor
    scores say anything across them. ``broken`` lists the soft constraints that gave way.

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

    _MEASURE: ClassVar[str] = "upsets"
    _LEGEND: ClassVar[str] = (
        "The strength is the method's own estimate for each item. The score is the same numbers, dealt out in the "
        "final order."
    )

    @property
    def _comparisons(self) -> Comparisons:
        return self._task.data

    def plot(self, ax: Any = None) -> Any:
        """Draw who beat whom, in this order and with the upsets marked, and return the axes."""
        return draw_records(self._comparisons._pairs, self.indices, self.order, self._fit(), ax)

    def _pictures(self) -> dict[str, Picture]:
        return {"Who beat whom": Picture(lambda figure: self.plot(figure.subplots()))}

    @property
    def _objective(self) -> float:
        return float(self.upsets)

    def _columns(self) -> dict[str, pd.Series]:
        return {"score": self.score, "strength": self.strength}

    def _details(self) -> dict[str, Any]:
        return {"upsets": self.upsets, "lower_bound": self.lower_bound, "gap": self.gap}

    def _fit(self) -> str:
        pairs = self._comparisons._pairs
        decisive = round(float(pairs.a_wins.sum() + pairs.b_wins.sum()), 3)
        return f"{counted(round(self.upsets, 3), 'upset')} in {counted(decisive, 'decisive comparison')}"
