"""One moment of the work on the page, and how the page is told of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from constraints import Constraint
from seriation.core.notes import Caution
from seriation.errors import listing
from seriation.model.similarity import spread

OFF = "# off: "
_MOST_LINES = 300
_MOST_EXTRAS = 6


class Line(NamedTuple):
    constraint: Constraint
    is_on: bool = True


class Origin(NamedTuple):
    """A file, the flags that it is read and solved with, and what came of reading it: each column's role and cells."""

    path: Any
    flags: str
    columns: tuple[tuple[str, str, list[str]], ...] = ()
    summary: str = ""


@dataclass(frozen=True, eq=False)
class Scene:
    """``result`` is the last good one, which after an ``error`` does not follow the ``lines``.

    It ``is_fresh`` if it was solved with no earlier order to start from.
    """

    origin: Origin | None = None
    result: Any = None
    lines: tuple[Line, ...] = ()
    change: Any = None
    stability: Any = None
    remark: str = ""
    error: str = ""
    conflict: list[Constraint] = field(default_factory=list)
    is_fresh: bool = False

    @property
    def constraints(self) -> list[Constraint]:
        return [line.constraint for line in self.lines if line.is_on]

    def constraint_text(self) -> str:
        return "".join(f"{'' if is_on else OFF}{constraint}\n" for constraint, is_on in self.lines) or "# None yet.\n"

    @cached_property
    def cells(self) -> Any:
        return self.result._cells()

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
            "headline": result._headline(),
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
        own = self.result._for_people(self.result.to_frame())
        table = self.result._with_others(own.drop(columns=["position", "item", "coordinate"], errors="ignore"), 0)

        def text(value: Any) -> str:
            return "" if pd.isna(value) else f"{value:.6g}" if isinstance(value, float) else str(value)

        if "strength" in table:
            table["strength"] = table["strength"].map("{:.2f}".format)
        return [{"name": str(name), "values": list(map(text, cells))} for name, cells in table.items()][:_MOST_EXTRAS]

    def _moves(self) -> dict[str, Any]:
        if self.change is None:
            return {"change": self.remark}
        moved, (name, value), n = self.change.moved, self.result._loss, len(self.result.order)
        is_turned = n > 2 and self.cells.met is None and (moved["shift"] ** 2.0).sum() > 2 * spread(n)
        if is_turned:
            after = self.result.position
            moved = pd.DataFrame({"before": n + 1 - moved["before"].reindex(after.index).fillna(after), "after": after})
            moved = moved.astype(int)
            moved["shift"] = moved["after"] - moved["before"]
            moved = moved[moved["shift"] != 0].sort_values("shift", key=abs, ascending=False, kind="stable")
        shifts = [0] * n
        for after, shift in zip(moved["after"].tolist(), moved["shift"].tolist(), strict=True):
            shifts[after - 1] = shift
        earlier, cost = value - self.change.cost, self.change.cost
        what = name.replace("two_sum", "2-SUM").replace("_", " ")
        fit = f"{what} {'rose' if cost > 0 else 'fell'} by {abs(cost):,.5g}" if abs(cost) > 1e-9 * abs(value) else ""
        fit += f" ({abs(cost / earlier):.1%})" if fit and earlier else ""
        farthest = listing((f"{label} ({row.before} → {row.after})" for label, row in moved[:3].iterrows()), 3)
        who = f"{len(moved):,} moved, most of all {farthest}" if len(moved) else "Nothing moved"
        who = f"The whole order turned round, since the data have no direction. Then: {who}" if is_turned else who
        return {"shifts": shifts, "change": f"{who}. {f'Cost in fit: {fit}' if fit else 'The fit is unchanged'}."}

    def _doubts(self) -> dict[str, Any]:
        if self.stability is None:
            return {}
        place, table = {label: k for k, label in enumerate(self.result.order)}, self.stability.to_frame()
        return {
            "intervals": table[["low", "high"]].to_numpy().tolist(),
            "doubt": self.stability._headline(),
            "questions": [[place[a], place[b]] for a, b in self.stability.suggest(5)],
        }
