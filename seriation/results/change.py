"""How two results differ."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from seriation.errors import counted
from seriation.results.presentation import Presentation


@dataclass(frozen=True, eq=False, repr=False)
class Change:
    """How one result differs from another of the same data.

    ``moved`` has a row for each item whose position changed, largest move first, with the columns ``before``,
    ``after`` and ``shift``. ``cost`` is the rise in the objective that ``measure`` names.
    """

    moved: pd.DataFrame
    cost: float
    measure: str

    def _headline(self) -> str:
        return f"{counted(len(self.moved), 'item')} moved; {self.measure} changed by {self.cost:+,.6g}"

    def __repr__(self) -> str:
        return self._headline() + (f"\n{self.moved.head(10)}" if len(self.moved) else "")

    def _repr_html_(self) -> str:
        return f"<p>{self._headline()}</p>{self.moved.head(10).to_html()}"


def moves(before: pd.Series, after: pd.Series) -> pd.DataFrame:
    table = pd.DataFrame({"before": before, "after": after, "shift": after - before})
    return table[table["shift"] != 0].sort_values("shift", key=abs, ascending=False, kind="stable")


def change_between(earlier: Presentation, later: Presentation) -> Change:
    if later.loss[0] != earlier.loss[0]:
        name, cost = "two_sum", later.objective - earlier.objective
    else:
        name, cost = later.loss[0], later.loss[1] - earlier.loss[1]
    after = later.found.position
    return Change(moves(earlier.found.position.reindex(after.index), after), cost, name)
