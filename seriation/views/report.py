"""One self-contained HTML page about a result."""

from __future__ import annotations

import base64
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import pandas as pd

from constraints import Constraint
from seriation.core.notes import Caution
from seriation.version import __version__
from seriation.views.canvas import rendered

MOST_ROWS = 5_000


class Picture(NamedTuple):
    """A function that draws on a figure, and that figure's height in inches."""

    draw: Callable[[Any], Any]
    height: float = 7


class Table(NamedTuple):
    rows: pd.DataFrame
    legend: str

    @property
    def words(self) -> list[Hashable]:
        """The columns that read from the left."""
        return [
            name for name, cells in self.rows.items() if name == "item" or any(map(_has_letter, cells.head(MOST_ROWS)))
        ]


def _has_letter(cell: Any) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


class Report(NamedTuple):
    """What the page says. ``columns`` are the data's, in order."""

    title: str
    summary: str
    lead: dict[str, str]
    notes: list[str]
    pictures: dict[str, Picture]
    constraints: list[Constraint]
    broken: list[Constraint]
    order: list[Hashable]
    tables: dict[str, Table]
    columns: list[Hashable]
    options: dict[str, Any]
    questions: list[tuple[Hashable, Hashable]]

    def html(self) -> str:
        import jinja2

        environment = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__, "."), autoescape=True, trim_blocks=True
        )
        return environment.get_template("report.html").render(
            report=self,
            warnings=[note for note in self.notes if isinstance(note, Caution)],
            most_rows=MOST_ROWS,
            broken=set(self.broken),
            images={
                caption: base64.b64encode(rendered(draw, ".png", (11, height))).decode()
                for caption, (draw, height) in self.pictures.items()
            },
            version=__version__,
        )
