"""The row of a table that each game came from, so that columns which no reading used can be asked for later."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from constraints.rules import Ints
from seriation.io.layouts.records import Records


@dataclass(frozen=True, eq=False)
class Provenance:
    """Game g is from ``row[g]`` of the ``records``. ``has_sides`` unless the result says who is named first."""

    records: Records
    row: Ints
    has_sides: bool = False

    def of(self, games: Any) -> Provenance:
        return replace(self, row=self.row[games])
