"""How two results differ."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from seriation.errors import counted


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
