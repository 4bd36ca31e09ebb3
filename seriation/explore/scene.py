"""One moment of the work on the page, and how the page is told of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from constraints import Constraint
from seriation.core.notes import Caution
from seriation.errors import InputError, listing
from seriation.model.similarity import spread
from seriation.results.base import Result, presentation_of
from seriation.results.change import Change, moves
from seriation.results.presentation import Intervals, Presentation
from seriation.views.cells import Cells

OFF = "# off: "
_MOST_LINES = 300
_MOST_EXTRAS = 6
_SURPRISES = ((0.25, "No surprise"), (0.05, "A little surprising"), (0.01, "Surprising"), (0.0, "Very surprising"))


class Line(NamedTuple):
    constraint: Constraint
    is_on: bool = True


class Origin(NamedTuple):
    """A file, the flags that it is read and solved with, and what came of reading it: each column's role and cells.

    ``offers`` are flags that would read a file that was refused, with what they give, and ``sheets`` the name of each
    sheet with the flags that choose it.
    """

    path: Any
    flags: str
    columns: tuple[tuple[str, str, list[str]], ...] = ()
    summary: str = ""
    offers: tuple[tuple[str, str], ...] = ()
    sheets: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """``result`` is the last good one, which after an ``error`` does not follow the ``lines``.

    ``added`` are the constraints that made the ``change``. It ``is_fresh`` if it was solved with no earlier order
    to start from.
    """

    origin: Origin | None = None
    result: Result | None = None
    lines: tuple[Line, ...] = ()
    change: Change | None = None
    added: tuple[Constraint, ...] = ()
    intervals: Intervals | None = None
    remark: str = ""
    error: str = ""
    conflict: list[Constraint] = field(default_factory=list)
    is_fresh: bool = False

    @property
    def constraints(self) -> list[Constraint]:
        return [line.constraint for line in self.lines if line.is_on]

    def constraint_text(self) -> str:
        return "".join(f"{'' if is_on else OFF}{constraint}\n" for constraint, is_on in self.lines) or "# None yet.\n"

    @property
    def solved(self) -> Result:
        if self.result is None:
            raise InputError("There is no order yet. Open a file first.")
        return self.result

    @property
    def shown(self) -> Presentation:
        return presentation_of(self.solved)

    @cached_property
    def cells(self) -> Cells:
        return self.shown.cells()

    @cached_property
    def described(self) -> dict[str, Any]:
        """Lists of the items' values run from first to last. ``items`` has their numbers, which never change."""
        shown = {"error": self.error, "lines": self._lines(), "lineCount": len(self.lines)}
        if (result := self.result) is None:
            return shown
        cells = self.cells
        labels = [str(label) for label in result.order]
        columns = None if cells.column_labels is None else [str(cells.column_labels[j]) for j in cells.columns]
        shown |= {
            "items": result.indices.tolist(),
            "labels": labels,
            "columns": columns,
            "legend": cells.legend,
            "isSigned": cells.met is not None,
            "headline": self.shown.headline(),
            "assurance": self.shown.how_sure(self.intervals),
            "summary": result.summary,
            "notes": [note for note in result.notes if not isinstance(note, Caution)],
            "warnings": [note for note in result.notes if isinstance(note, Caution)],
            "extras": self._extras(),
        }
        return shown | self._moves() | self._doubts()

    def _lines(self) -> list[dict[str, Any]]:
        """The latest first. Of very many, those in conflict are never left out."""
        at_fault, broken = set(map(id, self.conflict)), set(self.result.broken if self.result else ())
        return [
            {"number": k, "text": str(c), "isOn": is_on, "isSoft": c.weight is not None}
            | {"conflicts": is_on and id(c) in at_fault, "gaveWay": is_on and c in broken}
            for k, (c, is_on) in reversed(list(enumerate(self.lines)))
            if k >= len(self.lines) - _MOST_LINES or id(c) in at_fault
        ]

    def _extras(self) -> list[dict[str, Any]]:
        own = self.shown.for_people(self.shown.table()).drop(columns=["position", "item"])
        table = self.shown.with_others(own, None if "latest" in own else 0)

        def text(value: Any) -> str:
            return "" if pd.isna(value) else f"{value:.6g}" if isinstance(value, float) else str(value)

        if "strength" in table:
            table["strength"] = table["strength"].map("{:.2f}".format)
        return [{"name": str(name), "values": list(map(text, cells))} for name, cells in table.items()][:_MOST_EXTRAS]

    def _moves(self) -> dict[str, Any]:
        if self.change is None:
            return {"change": self.remark}
        moved, after, n = self.change.moved, self.solved.position, len(self.solved.order)
        if is_turned := n > 2 and self.cells.met is None and (moved["shift"] ** 2.0).sum() > 2 * spread(n):
            moved = moves((n + 1 - moved["before"].reindex(after.index).fillna(after)).astype(int), after)
        shifts = [0] * n
        for place, shift in zip(moved["after"].tolist(), moved["shift"].tolist(), strict=True):
            shifts[place - 1] = shift
        farthest = listing((f"{label} ({row.before} → {row.after})" for label, row in moved[:3].iterrows()), 3)
        who = f"{len(moved):,} moved, most of all {farthest}" if len(moved) else "Nothing moved"
        who = f"The whole order turned round, since the data have no direction. Then: {who}" if is_turned else who
        price = self._surprise() if self.shown.has_posterior else self._cost(self.change.cost)
        return {"shifts": shifts, "change": " ".join(filter(None, (f"{who}.", price, self.remark)))}

    def _cost(self, cost: float) -> str:
        aim, (_, value) = self.shown.aim, self.shown.loss
        if abs(cost) <= 1e-9 * abs(value):
            return "The fit is unchanged."
        if aim is None:
            return ""
        share = f" ({abs(cost / (value - cost)):.1%})" if value != cost else ""
        return f"Cost in fit: {aim} {'rose' if cost > 0 else 'fell'} by {abs(cost):,.5g}{share}."

    def _surprise(self) -> str:
        """How likely the least likely new constraint was, before it was known."""
        added = set(self.added)
        chances = [
            chance for c, (_, chance) in zip(self.solved.constraints, self.shown.chances(), strict=True) if c in added
        ]
        if not chances:
            return ""
        chance = min(chances)
        verdict = next(words for least, words in _SURPRISES if chance >= least)
        figure = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
        return f"{verdict}: the data and the other constraints gave it a chance of {figure}."

    def _doubts(self) -> dict[str, Any]:
        if self.intervals is None:
            return {}
        place = {label: k for k, label in enumerate(self.solved.order)}
        return {
            "intervals": self.intervals.table[["low", "high"]].to_numpy().tolist(),
            "questions": [[place[a], place[b]] for a, b in self.intervals.questions],
        }
