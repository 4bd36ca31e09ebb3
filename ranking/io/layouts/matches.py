"""The games of a table with a row for each match, once its columns have their roles."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from constraints.rules import Floats
from ranking.io.games import Games
from ranking.io.layouts.mirrors import mirrored_tallies, second_listings
from ranking.io.layouts.outcomes import CALLED_OFF, Verdicts
from ranking.io.layouts.scores import are_called_scores, by_scores, is_partial, score_candidates
from ranking.io.layouts.setting import calendar_of, grounds_of
from ranking.io.layouts.sides import Pair, tags
from ranking.io.layouts.verdicts import AGREEING, agreement, read_verdicts, verdict_candidates
from ranking.io.provenance import Provenance
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.layouts.records import Records, key
from seriation.io.offers import Undecided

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


def match_games(records: Records, sample: Records, roles: dict[str, int], told: dict[str, int]) -> Games:
    sides = sides_in(roles)
    assert sides is not None
    if "_wins_a" in roles:
        return _tallies(records, roles, sides)
    if "winner" in roles and len(records.columns) == 3 and len(roles) == 2 and not told:
        _refuse_bare_number(records, sides)
    verdicts = verdicts_of(records, roles, sides, not told.keys().isdisjoint(("outcome", "winner")))
    if "winner" not in roles and verdicts.basis != "scores":
        verdicts = _with_scores(records, sample, roles, sides, verdicts)
    # A fixture whose sides are not yet known, or a banner across the table, names no item.
    if (is_none := ~np.isfinite(verdicts.outcome)).any():
        first, second = (records.profiles[side].cells for side in sides)
        if (is_none := is_none & ((first == second) | (first == "") | (second == ""))).any() and not is_none.all():
            first = records.place(int(is_none.argmax()))
            records.notes.add(
                f"Skipped {counted(is_none.sum(), 'row')} with neither two sides nor a result, from {first}."
            )
            return match_games(records.rows(~is_none), sample, roles, told)
    outcome = _without_odd_rows(records, roles, verdicts.outcome)
    ground, calendar = grounds_of(records, roles, sides), calendar_of(records, roles)
    labels, (a, b) = records.encode(*sides)
    counts = records.amounts(roles.get("count"))
    how = verdicts.how + (f", counts from {records.headings[roles['count']]}" if "count" in roles else "")
    rows: Any = slice(None)
    # With the grounds or the colours exchanged, it is another game.
    if "winner" not in roles and "home" not in roles and "white" not in tags(records, sides):
        is_repeat = second_listings(records, roles.get("date"), labels, a, b, verdicts._replace(outcome=outcome))
        rows = rows if is_repeat is None else ~is_repeat
    records.used.update(roles.values())
    if "count" not in roles:
        _warn_of_counts(records)
    return Games.of(
        labels,
        a[rows],
        b[rows],
        outcome[rows],
        counts[rows],
        lead=None if verdicts.lead is None else verdicts.lead[rows],
        ground=None if ground is None else ground[rows],
        calendar=calendar and calendar.of(rows),
        provenance=Provenance(records, np.arange(len(a))[rows], "winner" not in roles and bool(roles.keys() & _STATED)),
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


def _with_scores(records: Records, sample: Records, roles: dict[str, int], sides: Pair, verdicts: Verdicts) -> Verdicts:
    """Scores that agree with a stated result fill its gaps and give margins."""
    scored = next((c for c in verdict_candidates(sample, sides) if c.verdicts and c.verdicts.lead is not None), None)
    if scored is None or (scored.guess and len(records) > 7):
        return verdicts
    scores, stated = read_verdicts(records, scored.roles, sides), verdicts.outcome
    if not agreement(stated, scores.outcome) >= AGREEING:
        return verdicts
    records.used.update(scored.roles.values())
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


def _without_odd_rows(records: Records, roles: dict[str, int], outcome: Floats) -> Floats:
    """A few odd rows are skipped. Many show that the reading is wrong."""
    columns = [k for role, k in roles.items() if role in VERDICTS or role.startswith("_flag")]

    def cited(row: Any) -> str:
        return f"{listing(repr(records.profiles[k].cells[row][:40]) for k in columns)} in {records.place(int(row))}"

    is_odd = np.isinf(outcome)
    if is_odd.mean() > _MOST_ODD:
        what = "Only one side has a score, or it is no number:" if "score_a" in roles else "Unknown outcome"
        symbols = listing(
            map(repr, dict.fromkeys(c[:30] for k in columns for c in records.profiles[k].cells[is_odd])), 20
        )
        raise InputError(
            f"{what} {cited(is_odd.argmax())}, and {counted(is_odd.sum(), 'row')} in all hold {symbols}. Write the "
            "winner's name, a score, H, D or A, left, right or tie, or the first side's share: 1, 0.5 or 0. Or say "
            "what your symbols mean with `codes`, as in --codes V=win,E=draw,D=loss, or choose other `columns`."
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


def _refuse_bare_number(records: Records, sides: Pair) -> None:
    others = [k for k in range(len(records.columns)) if k not in sides]
    if len(others) == 1 and records.sample.profiles[others[0]].is_numeric:
        name = records.headings[others[0]]
        if not re.fullmatch(r"|.*id|year|season|round|week|day|date|time|unnamed0|draw|judge|session", key(name)):
            question = f"The number in column {name!r} of {records.name} could be a count, a margin or an outcome."
            raise Undecided(question, [{"columns": {"count": records.called(others[0])}}, {"ignore": [name]}])
