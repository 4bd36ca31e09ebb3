"""The result of `rank`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from constraints import Constraint
from constraints.rules import Ints, Rules
from ranking.results.leaderboard import LEVEL
from ranking.results.predicting import CHANCES
from ranking.results.presentation import RankingFindings, RankingKept, RankingPresentation
from ranking.routes.bootstrap import bootstrap
from ranking.routes.task import Task
from seriation.core.notes import Notes, noted
from seriation.core.run import Run
from seriation.results.base import Result
from seriation.results.findings import with_data
from seriation.results.labelling import labelled_fields
from seriation.results.sampling import Sampling


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(RankingFindings, Result):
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

    _kept: RankingKept

    @cached_property
    def _presentation(self) -> RankingPresentation:
        return RankingPresentation(self, self._kept)

    def leaderboard(self, level: float = LEVEL) -> pd.DataFrame:
        """A table to publish, by item and best first, for the methods "auto", "bradley-terry" and "rating".

        A ``rating`` is 1000 + 400·s/ln 10, for the centred strengths s in log odds. They are the likeliest that keep
        the constraints, so items that the data would put the wrong way round get equal ratings. ``low`` and ``high``
        are the ends of its interval, from the sandwich covariance, or for "rating" from the posterior. An item
        ranks between ``best`` and ``worst``: below all that are clearly better, and above all that are clearly worse.
        A new ``tier`` starts at the first item that is clearly worse than the last tier's leader. ``wins``, ``draws``
        and ``losses`` follow, then ``last_seen`` if there are dates, and ``group`` if some items never met, even
        through others. All notes are in ``attrs["notes"]``.

        >>> import ranking, seriation
        >>> table = ranking.rank(seriation.datasets.load("premier-league")).leaderboard()
        >>> table.index[0], table["wins"].tolist()[:3]
        ('Man United', [28, 23, 22])
        """
        table = self._presentation.leaderboard(level, notes := Notes())
        return noted(table, notes)

    @property
    def effects(self) -> pd.DataFrame:
        """For each covariate, its ``effect`` on the first side's log odds, and the ``low`` and ``high`` ends at 95%."""
        return self._presentation.effects.copy()

    def predict(self, fixtures: Any) -> pd.DataFrame:
        """The first side's chances of a ``win``, a ``draw`` and a ``loss``, row for row.

        `fixtures` are pairs, or a DataFrame or file of ``home`` and ``away`` (or ``a`` and ``b``, neither at home) and
        perhaps ``date`` and ``neutral``. The method must be "rating", "auto" or "bradley-terry", and only the first
        uses dates and grounds. With p for the chance of winning a decisive game, the odds of a draw are ν√(p(1 − p)),
        for a fitted ν (Davidson, 1970). Chances follow ``strength``, so constraints do not change them. Covariates
        count where `fixtures` has their columns, and "first" always does. An item
        that is not in the data gets the prior, with a warning. All notes are in ``attrs["notes"]``.

        >>> import ranking, seriation
        >>> result = ranking.rank(seriation.datasets.load("premier-league"), method="rating")
        >>> result.predict(pd.DataFrame({"home": ["Arsenal"], "away": ["Wigan"]})).round(1)
           win  draw  loss
        0  0.7   0.2   0.1
        """
        table = self._presentation.predictions(fixtures, notes := Notes()).iloc[:, -len(CHANCES) :]
        return noted(table, notes)

    def plot(self, ax: Any = None) -> Any:
        """Draw who beat whom, in this order, as `plots.comparisons` does, and return the axes."""
        return self._presentation.records(ax)

    def _solved(self, constraints: list[Constraint], notes: Sequence[str], start: Ints | None, run: Run) -> Ranking:
        task = with_data(self._kept.task)
        run.notes.add(*task.notes, *notes)
        return solved(task, constraints, start, run)

    def _sampling(self, repeats: int) -> Sampling:
        return Sampling(
            bootstrap(with_data(self._kept.task), Rules.compile(self.constraints, self.position.index), repeats)
        )


def presentation_of(result: Ranking) -> RankingPresentation:
    return result._presentation


def solved(task: Task, constraints: list[Constraint], start: Ints | None, run: Run) -> Ranking:
    labels, pairs, number = task.data._games.labels, task.data._pairs, task.data._number
    rules = Rules.compile(constraints, labels)
    positions, strength, bound, stages, ties = task.solve(rules, start, run)
    common = labelled_fields(labels, positions[number], pairs.components[number], rules, run.notes)
    index, upsets = common["position"].index, pairs.upsets(positions)
    return Ranking(
        **common,
        stages=stages,
        summary=task.data.summary,
        score=pd.Series(np.sort(strength)[-positions][number], index=index, name="score"),
        strength=pd.Series(strength[number], index=index, name="strength"),
        upsets=math.floor(upsets) if upsets.is_integer() else upsets,
        ties=ties,
        # Whichever way a pair stands, one side's wins are upsets.
        lower_bound=min(upsets, max(bound, float(np.minimum(pairs.a_wins, pairs.b_wins).sum()))),
        _kept=RankingKept(options=task.options.keywords(), task=task),
    )
