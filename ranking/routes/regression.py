"""Fitting the regression behind a leaderboard, and checking whether the games hold something that it leaves out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from constraints.rules import Floats
from ranking.io.games import Games
from ranking.model.covariates import FIRST
from ranking.model.design import Design
from ranking.model.pairs import Pairs
from ranking.routes.options import Options
from ranking.strengths.classical import Logistic
from ranking.strengths.regression import Regression
from seriation.core.notes import Notes
from seriation.core.run import Run
from seriation.errors import InputError, listing
from seriation.io.layouts.records import Records
from seriation.model.similarity import members_by_label

_CLEARLY = 3.3
"""Chance puts an effect so many errors from zero one time in a thousand."""
_LEAST_EFFECT = 0.1
"""In log odds. With less, the first side wins under 52.5% between equals, which hardly moves a rating."""
_FEWEST_GAMES, _MOST_CHECKED = 30, 2_000_000
_FEW_CLUSTERS, _MOST_VALUES, _GAMES_PER_VALUE, _MOST_COLUMNS = 30, 2_000, 10, 20
_MUCH_WIDER = 1.3
_DECISIVE = 5.0


def regression_of(design: Design, pairs: Pairs, logistic: Callable[[Pairs, Run], Logistic], run: Run) -> Regression:
    """Under the prior that a method's own `logistic` fit takes, so that without covariates the two agree."""
    start, prior = np.zeros(pairs.n), np.ones(pairs.n)
    with run.quietly():
        for items in members_by_label(pairs.components):
            if len(items) > 1:
                start[items], _, prior[items] = logistic(pairs.among(items), run)
    return Regression.fit(design, prior, pairs.components, start, run)


def _named_columns(records: Records, options: Options) -> set[int]:
    headings = [heading for covariate in options.covariates for heading in covariate.headings]
    return {records.column(heading) for heading in (*headings, options.cluster) if heading is not None}


def reading_notes(games: Games, options: Options) -> list[str]:
    """The reader could not know that the options would use some of the columns that it left."""
    if games.provenance is None or not (named := _named_columns(records := games.provenance.records, options)):
        return list(games.notes)
    return [note for note in games.notes if not note.startswith(records.unused_opening)] + records.unused_notes(named)


def require_separable(design: Design, pairs: Pairs, options: Options) -> None:
    """Each covariate must say something that the sides' names and the earlier covariates do not."""
    names = [covariate.name for covariate in options.covariates]
    for k, values in enumerate(design.covariates.T):
        if not values.any():
            raise InputError(f"The covariate {names[k]!r} never favours either side. Leave it out.")
        if _is_redundant(replace(design, covariates=design.covariates[:, :k]), pairs, values):
            others = f" and from {listing(names[:k])}" if k else ""
            raise InputError(
                f"The covariate {names[k]!r} follows from who played{others}, so its effect cannot be told from "
                "theirs. Leave it out."
            )


def _is_redundant(design: Design, pairs: Pairs, values: Floats) -> bool:
    """Whether least squares reproduces the values. At even odds, the regression's curvature is a quarter of XᵀX."""
    prior = 1e-10 * np.r_[design.per_item(design.count) + 1, design.count @ design.covariates**2]
    even = Regression(design, prior, pairs.components, np.zeros(len(prior)))
    rest = values - design.log_odds(even.solve(design.totals(design.count * values / 4)))
    return bool(design.count @ rest**2 < 1e-8 * design.count @ values**2)


def note_effects(fit: Regression, options: Options, notes: Notes) -> None:
    n, reach = fit.design.n, fit.errors.reach(0.95)
    parts = zip(options.covariates, fit.effects, reach * fit.errors.deviation[n:], strict=True)
    if effects := [f"{covariate.name} {effect:+.2g} ± {margin:.2g}" for covariate, effect, margin in parts]:
        notes.add(f"The order is by strength at equal covariates, whose effects in log odds are: {'; '.join(effects)}.")
    for covariate, sway in zip(options.covariates, np.abs(fit.design.covariates * fit.effects).T, strict=True):
        if np.median(sway) > _DECISIVE:
            notes.warn(f"The covariate {covariate.name!r} all but decides each game. Is it a part of the result?")
    if options.cluster is not None and (count := fit.errors.freedom + 1) < _FEW_CLUSTERS:
        say = notes.warn if count < _FEW_CLUSTERS / 3 else notes.add
        say(f"{options.cluster!r} makes only {count:.0f} clusters, so the intervals' widths are rough.")


def is_worth_checking(games: Games, options: Options) -> bool:
    is_sized = games.count.sum() >= _FEWEST_GAMES and len(games.count) <= _MOST_CHECKED
    return is_sized and (_may_favour_first(games) or bool(_possible_clusters(games, options)))


def _may_favour_first(games: Games) -> bool:
    """Where one place nearly always wins, the winner was simply listed there."""
    if games.provenance is None or not games.provenance.has_sides or games.ground is not None or games.seat is None:
        return False
    return bool(abs(games.seat @ (decided := games.count * games.margin)) < 0.96 * decided.sum())


def warn_of_first_side(fit: Regression, games: Games, pairs: Pairs, options: Options, run: Run) -> None:
    if FIRST in options.covariates or not _may_favour_first(games):
        return
    assert games.seat is not None
    # A sum of surprises near zero shows no effect, unless strengths have taken it up, which takes lopsided seats.
    seats = fit.design.totals(games.count * games.seat)[: pairs.n] ** 2 @ (
        1 / (fit.design.per_item(games.count) + 1e-9)
    )
    pull = abs(games.seat @ (games.count * fit.surprise)) / np.sqrt(games.count @ fit.surprise**2 + 1e-9)
    if (pull < 2 and seats < 0.1 * games.count.sum()) or _is_redundant(fit.design, pairs, games.seat):
        return
    wider = Regression.fit(fit.design.with_covariate(games.seat), fit.prior[: pairs.n], fit.groups, fit.point, run)
    if abs(effect := wider.effects[-1]) > max(_CLEARLY * wider.errors.deviation[-1], _LEAST_EFFECT):
        method = "" if options.takes_covariates else ", with method='auto'"
        run.notes.warn(
            f"The side named first wins {'more' if effect > 0 else 'less'} often than its strength explains: "
            f"{1 / (1 + np.exp(-effect)):.0%} of the time between equals. To allow for that, pass "
            f'covariates=["first"] (--covariates first){method}.'
        )


def _possible_clusters(games: Games, options: Options) -> list[int]:
    """The columns of few values that nothing uses."""
    if (
        games.provenance is None
        or games.event is not None
        or options.cluster is not None
        or not options.takes_covariates
    ):
        return []
    records = games.provenance.records
    taken = _named_columns(records, options)
    most = min(_MOST_VALUES, len(records) / _GAMES_PER_VALUE)
    return [
        k
        for k in records.unused()[:_MOST_COLUMNS]
        if k not in taken and 2 < len(records.sample.profiles[k].texts) <= most
    ]


def note_clusters(fit: Regression, games: Games, options: Options, notes: Notes) -> None:
    """Name a column by whose groups a typical item's surprises scatter far more than its single games do.

    Finer columns, such as an answer's length, often just tell the groups of a coarser one apart, so that one is named.
    """
    if games.provenance is None:
        return
    design, records = fit.design, games.provenance.records
    alone = design.per_item(design.count * fit.surprise**2)
    for k in sorted(_possible_clusters(games, options), key=lambda k: len(records.profiles[k].texts)):
        slopes = design.totals_by(records.profiles[k].codes[games.provenance.row], design.count * fit.surprise)
        scatter = (slopes * slopes).sum(axis=0)[: design.n]
        if alone.any() and (widening := np.sqrt(np.median(scatter[alone > 0] / alone[alone > 0]))) > _MUCH_WIDER:
            name = records.headings[k]
            notes.add(
                f"Games with the same {name!r} tend to go the same way. If other values of it could as well have been "
                f"drawn, pass cluster={name!r} (--cluster {name}), for intervals about {widening:.1f} times as wide."
            )
            return
