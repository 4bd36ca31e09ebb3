"""`load`: from a stored ranking, and perhaps its data, to a result."""

from __future__ import annotations

import math
import os
import re
from typing import Any

from constraints.rules import order_of
from ranking.model.comparisons import as_comparisons
from ranking.results.presentation import RankingKept
from ranking.results.ranking import Ranking
from ranking.routes.options import Options
from ranking.routes.task import Task
from seriation.core.run import Run
from seriation.results.loading import StoredResult


def load(path: str | os.PathLike[str], data: Any = None) -> Ranking:
    """Open a ranking that was stored as JSON, by any release.

    Given its `data` too, with the rows in any order, it can be drawn, constrained further and used to predict.
    Data with other items or results are refused.

    >>> import json, pathlib, tempfile, ranking
    >>> wins = [("ash", "elm"), ("elm", "oak")]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "table.json")).write_text(json.dumps(ranking.rank(wins).to_dict()))
    ...     ranking.load(path, wins).constrain("oak first").order
    ['oak', 'ash', 'elm']
    """
    stored, data = StoredResult(path, "upsets"), None if data is None else as_comparisons(data)
    with stored.checked() as content, Run() as run:
        options, fields = content["options"], stored.fields(data and data.items)
        if data is not None:
            positions = fields["position"].to_numpy()[order_of(data._number)]
            if _counts(data.summary) != _counts(content["summary"]):
                raise stored.mismatch(f"they hold {data.summary}, and not {content['summary']}")
            own = {"upsets": data._pairs.upsets(positions), "checksum": data._checksum(positions)}
            if not all(math.isclose(value, content.get(key, value), rel_tol=1e-10) for key, value in own.items()):
                raise stored.mismatch("some of the results differ")
        with run.quietly():
            task = None if data is None else Task.of(data, Options.of(**options), run)
        return Ranking(
            **fields,
            score=stored.series("score", fields["position"]),
            strength=stored.series("strength", fields["position"]),
            upsets=content["upsets"] + 0,
            lower_bound=float(content.get("lower_bound", 0)),
            ties=stored.sets("ties"),
            stages=[],
            summary=str(content["summary"]),
            _kept=RankingKept(options=options, stored=content, task=task),
        )


def _counts(summary: str) -> list[str]:
    """Of the comparisons, the items and the draws. The rest of a summary depends on the form of the data."""
    return re.findall(r"\d[\d,.]*\d|\d", summary.partition(";")[0])
