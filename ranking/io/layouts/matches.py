"""The games of a table with a row for each match, once its columns have their roles."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from constraints.rules import Floats
from ranking.io.games import Games
from ranking.io.layouts.mirrors import mirrored_tallies, second_listings, warn_of_repeated_games
from ranking.io.layouts.outcomes import CALLED_OFF, Verdicts
from ranking.io.layouts.scores import are_called_scores, by_scores, is_partial, score_candidates
from ranking.io.layouts.setting import calendar_of, grounds_of
from ranking.io.layouts.sides import Pair
from ranking.io.layouts.verdicts import Candidate, agreement, read_verdicts, verdict_candidates
from ranking.io.provenance import Provenance
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.layouts.records import Records, key

SIDES = (("home", "away"), ("a", "b"), ("winner", "loser"))
VERDICTS = ("score_a", "score_b", "margin", "outcome", "loser")
_MAY_COUNT = re.compile(r".*(count|votes|battles|games|matches|comparisons|times|wins)|size|total|num|freq.*")
_STATED = {*VERDICTS, "_flag_a"}
_MOST_ODD = 0.2


def sides_in(roles: dict[str, int]) -> Pair | None:
    return next(((roles[first], roles[second]) for first, second in SIDES if {first, second} <= roles.keys()), None)


def verdicts_of(records: Records, roles: dict[str, int], sides: Pair, is_told: bool = False) -> Verdicts:
    if "winner" in roles:
        return _of_winners(records, roles, sides)
    if roles.keys() & _STATED:
        return read_verdicts(records, roles, sides, is_told=is_told)
    return Verdicts(np.ones(len(records)), "the first name beat the second", "names")


def match_games(records: Records, roles: dict[str, int], told: dict[str, int]) -> Games:
    sides = sides_in(roles)
    assert sides is not None
    if "_wins_a" in roles:
        return _tallies(records, roles, sides)
    if "winner" in roles and len(records.columns) == 3 and len(roles) == 2 and not told:
        refuse_bare_number(records, sides)
    verdicts = verdicts_of(records, roles, sides, not told.keys().isdisjoint(("outcome", "winner")))
    if "winner" not in roles:
        verdicts = _with_scores(records, roles, sides, verdicts)
    outcome = _without_odd_rows(records, roles, verdicts.outcome)
    ground, calendar = grounds_of(records, roles, sides), calendar_of(records, roles)
    # A fixture whose sides are not yet known has no result either.
    is_placeholder = np.isnan(outcome)
    if is_placeholder.any():
        is_placeholder &= records.is_blank(sides[0]) | records.is_blank(sides[1])
    if is_placeholder.any():
        records.notes.add(f"Skipped {counted(is_placeholder.sum(), 'row')} with neither two sides nor a result.")
        return match_games(records.rows(~is_placeholder), roles, told)
    labels, (a, b) = records.encode(*sides)
    counts = records.amounts(roles.get("count"))
    how = verdicts.how + (f", counts from {records.headings[roles['count']]}" if "count" in roles else "")
    rows: Any = slice(None)
    if "winner" not in roles and "home" not in roles:
        is_repeat = second_listings(records, roles.get("date"), labels, a, b, verdicts._replace(outcome=outcome))
        rows = rows if is_repeat is None else ~is_repeat
    if isinstance(rows, slice):
        warn_of_repeated_games(records, a, b, outcome)
    records.used.update(roles.values())
    if "count" not in roles:
        _warn_of_counts(records)
    _warn_of_few_shared_names(records, a, b, labels)
    return Games.of(
        labels,
        a[rows],
        b[rows],
        outcome[rows],
        counts[rows],
        lead=None if verdicts.lead is None else verdicts.lead[rows],
        ground=None if ground is None else ground[rows],
        calendar=calendar and calendar.of(rows),
        provenance=Provenance(
            records, np.arange(len(a))[rows], "winner" not in roles and len(roles.keys() & _STATED) > 0
        ),
        noun="match" if "home" in roles or re.search("home|team", records.keys[sides[0]]) else "comparison",
        origin=how,
    )


def _of_winners(records: Records, roles: dict[str, int], sides: Pair) -> Verdicts:
    """1, or 0 where another column says that it was a draw."""
    outcome, lead = np.ones(len(records)), None
    for pair in score_candidates(records.sample, sides):
        if not are_called_scores(records, pair) or is_partial(records, pair[0]):
            continue
        if (scored := by_scores(records, pair)).lead is not None and (scored.outcome < 0).mean() <= 0.01:
            records.used.update(pair)
            outcome, lead = 1.0 - (scored.outcome == 0), np.abs(scored.lead)
            break
    if (flag := records.find(("draw", "drawn", "tie", "isdraw"))) is not None:
        outcome = 1.0 - (np.nan_to_num(records.numbers(flag)) != 0)
    elif (stated := records.find(("result", "ftr", "outcome", "res"))) is not None:
        records.used.add(stated)
        meanings = dict.fromkeys(("draw", "drawn", "tie", "tied", "d"), 0.0) | dict.fromkeys(CALLED_OFF - {"p"}, np.nan)
        outcome = records.profiles[stated].each(lambda text: meanings.get(key(text), 1.0))
    return Verdicts(outcome, f"{records.headings[sides[0]]} beat {records.headings[sides[1]]}", "names", lead)


def _with_scores(records: Records, roles: dict[str, int], sides: Pair, verdicts: Verdicts) -> Verdicts:
    """Scores that agree with a stated result fill its gaps and give margins. Those that do not are pointed out."""
    sample = records.sample
    scored = [
        c
        for c in verdict_candidates(sample, sides)
        if c.verdicts and c.verdicts.lead is not None and not c.roles.items() <= roles.items()
    ]
    if verdicts.basis == "scores":
        _warn_of_later_scores(records, scored, verdicts)
        return verdicts
    if not scored:
        return verdicts
    scores = read_verdicts(records, scored[0].roles, sides)
    stated, names = verdicts.outcome, listing_at(records.headings, scored[0].roles.values())
    with np.errstate(invalid="ignore"):
        differs = np.isfinite(stated + scores.outcome) & (np.sign(stated) != scores.outcome) & (scores.outcome != 0)
    is_winner_first = len(records) > 20 and not (scores.outcome < 0).any()
    if differs.any() and scored[0].points > 4 and not is_winner_first:
        records.notes.warn(
            f"The scores in {names} disagree with the {verdicts.how} in {counted(differs.sum(), 'row')}, first in "
            f"{records.place(int(differs.argmax()))}. The latter were used."
        )
    if not agreement(stated, scores.outcome) >= 0.97 or (scored[0].guess and len(records) > 7):
        return verdicts
    records.used.update(scored[0].roles.values())
    is_gap = ~np.isfinite(stated) & np.isfinite(scores.outcome)
    if (column := roles.get("outcome")) is not None and is_gap.any():
        is_gap &= ~records.profiles[column].each(lambda text: key(text) in CALLED_OFF)
    outcome = np.where(is_gap, scores.outcome, stated)
    # A flag for a win is 0 in a draw too. Had a shoot-out settled those games, each side would have won some.
    is_level = (scores.outcome == 0) & np.isfinite(stated)
    is_flag = column is not None and records.profiles[column].is_whole and not (stated == 0).any()
    if is_flag and is_level.sum() > 4 and (stated[is_level] == -1).all():
        outcome[is_level] = 0
    how = scores.how if np.array_equal(outcome, scores.outcome, equal_nan=True) else verdicts.how
    return Verdicts(outcome, how, verdicts.basis, scores.lead)


def _warn_of_later_scores(records: Records, others: list[Candidate], verdicts: Verdicts) -> None:
    """Such as those after extra time: given in a few rows only, and changing some results."""
    if records.sample is not records:
        return
    for other in others:
        assert other.verdicts is not None
        is_given = np.isfinite(other.verdicts.outcome)
        if is_given.mean() < 0.3 and (other.verdicts.outcome != verdicts.outcome)[is_given].any():
            names = listing_at(records.headings, other.roles.values())
            records.notes.warn(f"Some rows of {records.name} have another score in {names}, which was not used.")
            return


def _without_odd_rows(records: Records, roles: dict[str, int], outcome: Floats) -> Floats:
    """A few odd rows are skipped. Many show that the reading is wrong."""
    columns = [k for role, k in roles.items() if role in VERDICTS or role.startswith("_flag")]

    def cited(row: Any) -> str:
        return f"{listing(repr(records.profiles[k].cells[row][:40]) for k in columns)} in {records.place(int(row))}"

    is_odd = np.isinf(outcome)
    if is_odd.mean() > _MOST_ODD:
        what = "Only one side has a score, or it is no number:" if "score_a" in roles else "Unknown outcome"
        raise InputError(
            f"{what} {cited(is_odd.argmax())}, and {counted(is_odd.sum(), 'row')} in all. Write the winner's name, a "
            "score, H, D or A, left, right or tie, or the first side's share: 1, 0.5 or 0. Or say what your symbols "
            "mean with `codes`, as in --codes V=win,E=draw,D=loss, or choose other `columns`."
        )
    if is_odd.any():
        records.notes.warn(
            f"Skipped {counted(is_odd.sum(), 'row')} whose result could not be read: "
            f"{listing(map(cited, np.flatnonzero(is_odd)[:6]))}. To use such rows, give `codes` (--codes)."
        )
    outcome = np.where(is_odd, np.nan, outcome)
    if len(skipped := np.flatnonzero(np.isnan(outcome) & ~is_odd)):
        lines = f"{'line' if records.is_file else 'row'}{'s' * (len(skipped) > 1)}"
        records.notes.add(
            f"Skipped {counted(len(skipped), 'fixture')} with no result: {lines} "
            f"{listing([records.lines[row] for row in skipped], 8)} of {records.name}."
        )
    return outcome


def _tallies(records: Records, roles: dict[str, int], sides: Pair) -> Games:
    tallies = [k for role, k in roles.items() if role.startswith(("_wins", "_draws"))]
    labels, (a, b) = records.encode(*sides)
    counts = np.concatenate([records.amounts(column, blank=0) for column in tallies])
    if idle := (~counts.reshape(len(tallies), -1).any(axis=0)).sum():
        records.notes.add(f"No win or draw is counted in {counted(idle, 'row')} of {records.name}.")
    is_repeat = None if "home" in roles else mirrored_tallies(a, b, counts.reshape(len(tallies), -1))
    rows = np.arange(len(a))
    if is_repeat is not None:
        records.notes.add(f"{records.name} lists every pair from both sides, and each was counted once.")
        rows, counts = rows[~is_repeat], counts[np.tile(~is_repeat, len(tallies))]
    outcome, rows = np.repeat([1, -1, *[0] * (len(tallies) - 2)], len(rows)), np.tile(rows, len(tallies))
    origin = f"wins, losses{' and draws' * (len(tallies) > 2)} from {listing_at(records.headings, tallies)}"
    return Games.of(labels, a[rows], b[rows], outcome, counts, origin=origin, provenance=Provenance(records, rows))


def _warn_of_counts(records: Records) -> None:
    for k in records.unused():
        if _MAY_COUNT.fullmatch(records.keys[k]) and records.sample.profiles[k].is_numeric:
            name = records.headings[k]
            records.notes.warn(
                f"Each row of {records.name} was counted once. If {name!r} says how often it happened, pass "
                f"--columns count={name} (in Python, as a keyword of Comparisons.from_frame)."
            )
            return


def _warn_of_few_shared_names(records: Records, a: Any, b: Any, labels: Any) -> None:
    stands = [np.bincount(side, minlength=len(labels)) > 0 for side in (a, b)]
    if len(a) > 20 and min(side.sum() for side in stands) > 3 and (stands[0] & stands[1]).mean() < 0.02:
        records.notes.warn(
            f"Hardly a name in {records.name} stands on both sides: compare {labels[a[0]]!r} and {labels[b[0]]!r}. "
            "If each side spells them differently, merge them with `aliases` (--aliases)."
        )


def refuse_bare_number(records: Records, sides: Pair) -> None:
    others = [k for k in range(len(records.columns)) if k not in sides]
    if len(others) == 1 and records.sample.profiles[others[0]].is_numeric:
        name = records.headings[others[0]]
        if not re.fullmatch(r"|.*id|year|season|round|week|day|date|time|unnamed0|draw|judge|session", key(name)):
            raise InputError(
                f"The number in column {name!r} of {records.name} could be a count of wins, a margin or an outcome. "
                f"Say which with --columns count={name}, margin={name} or outcome={name} "
                "(in Python, as a keyword of Comparisons.from_frame)."
            )
