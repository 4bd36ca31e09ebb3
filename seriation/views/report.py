"""One self-contained HTML page about a result."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jinja2

from seriation import plots
from seriation.version import __version__
from seriation.views.canvas import rendered

if TYPE_CHECKING:
    from seriation.results.base import Result
    from seriation.results.intervals import Stability

_MOST_ROWS = 5_000


def _picture(draw: Callable[[Any], Any], height: float = 7) -> str:
    return base64.b64encode(rendered(draw, ".png", (11, height))).decode()


def render(result: Result, stability: Stability | None = None) -> str:
    pictures = {caption: _picture(draw) for caption, draw in result._pictures().items()}
    if stability is not None:
        pictures["How far each position can be trusted"] = _picture(lambda figure: stability.plot(figure.subplots()))
    if len(result.constraints) > 2:
        height = min(7.0, 2 + len(result.constraints) / 5)
        pictures["What was known"] = _picture(lambda figure: plots.hasse(result, figure.subplots()), height)
    table = result._table_with(stability)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("seriation.views", "."), autoescape=True, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        result=result,
        title=type(result).__name__,
        fit=result._fit(),
        headings=table.columns,
        rows=table.head(_MOST_ROWS).itertuples(index=False),
        most_rows=_MOST_ROWS,
        broken=set(result.broken),
        intervals=stability and stability._headline(),
        questions=stability.suggest(5) if stability else [],
        pictures=pictures,
        version=__version__,
    )
