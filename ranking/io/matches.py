"""Tables with a row for each match or each entrant: finding which column plays which role."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from constraints.rules import Floats
from ranking.io.outcomes import UNPLAYED, outcomes_of
from ranking.results import Results, from_contests
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.numbers import is_number, is_text
from seriation.io.records import Records, key, note_lookalikes

ROLES = ("winner", "loser", "count", "a", "b", "score_a", "score_b", "outcome", "margin", "event", "item", "place")

_WINNERS = [(f"winner{s}", f"loser{s}") for s in ("", "name", "team", "id")] + [
    ("better", "worse"),
    ("chosen", "rejected"),
]
_SIDES = [
    *((f"home{s}", f"{away}{s}") for s in ("", "team", "name") for away in ("away", "visitor", "visiting")),
    *(("left", "right"), ("white", "black")),
    *((stem + a, stem + b) for stem in ("model", "team", "player", "item", "name") for a, b in ("ab", "12", "xy")),
    *(("team", "opponent"), ("player", "opponent"), ("first", "second"), ("a", "b"), ("x", "y")),
]
_SCORES = [("fthg", "ftag"), ("hg", "ag"), ("goalsfor", "goalsagainst"), ("gf", "ga")]
_SCORE_WORD = re.compile(r"scores?|goals?|points|pts|runs")
_OUTCOMES = ("result", "ftr", "outcome", "res", "score", "ft")
_COUNTS = ("count", "weight", "n", "times", "wins", "frequency", "freq")
_EVENTS = ("event", "contest", "race", "competition", "tournament", "round", "voter", "judge")
_ENTRANTS = ("item", "name", "player", "team", "driver", "athlete", "competitor", "coder", "model")
_PLACES = ("place", "rank", "position", "finish")


def has_known_headings(headings: Iterable[Any]) -> bool:
    keys = set(map(key, headings))
    # Single letters are as likely to be the items themselves.
    pairs = [pair for pair in _WINNERS + _SIDES if len(pair[0]) > 1]
    has_role = not keys.isdisjoint(("winner", *_OUTCOMES, *_PLACES, "scorea", "margin", "count"))
    return has_role or any(map(keys.issuperset, pairs))


def results_from_records(records: Records, columns: Mapping[str, Any]) -> Results:
    if not len(records):
        raise InputError(f"There are no comparisons in {records.name}: it is empty below its header. Add some.")
    records = records.without_totals()
    roles = records.chosen(columns, ROLES)
    contest = [
        roles.get(role, records.find(names))
        for role, names in (("event", _EVENTS), ("item", _ENTRANTS), ("place", _PLACES))
    ]
    is_told_sides = roles.keys() & {"winner", "loser", "a", "b"}
    if None not in contest and not is_told_sides and ("place" in roles or not records.find_pair(_WINNERS + _SIDES)):
        results = _contests(records, *(column for column in contest if column is not None))
    else:
        results = _matches(records, roles)
    note_lookalikes(results.labels, records.notes)
    return replace(results, notes=(*records.notes, *results.notes))


def _contests(records: Records, event: int, item: int, place: int) -> Results:
    (events, (event_of,)), (labels, (item_of,)) = records.encode(event), records.encode(item)
    places = records.numbers(place, UNPLAYED | {"dnf", "dns", "dsq", "dq"})
    if not (placed := ~np.isnan(places)).all():
        records.notes.add(f"Skipped {counted((~placed).sum(), 'entry', 'entries')} with no place.")
    origin = f"from the {records.headings[place]} of each entrant in {counted(len(events), 'event')}"
    return from_contests(labels, event_of[placed], item_of[placed], places[placed], origin=origin)


def _told_pair(roles: dict[str, int], first: str, second: str) -> tuple[int, int] | None:
    if (first in roles) != (second in roles):
        raise InputError(f"The roles {first} and {second} go together. Give a column for each.")
    return (roles[first], roles[second]) if first in roles else None


def _matches(records: Records, roles: dict[str, int]) -> Results:
    if "winner" in roles and "loser" not in roles:
        roles = {"outcome": roles["winner"]} | {role: k for role, k in roles.items() if role != "winner"}
    sides = _told_pair(roles, "a", "b")
    decided = _told_pair(roles, "winner", "loser") or (None if sides else records.find_pair(_WINNERS))
    sides = decided or sides or records.find_pair(_SIDES) or _columns_of_names(records)
    names = [records.headings[side] for side in sides]
    count = roles.get("count", records.find(_COUNTS if decided else _COUNTS[:1]))
    labels, (a, b) = records.encode(*sides)
    if decided:
        draws = records.find(("draw", "drawn", "tie", "isdraw"))
        outcome = np.ones(len(a)) if draws is None else 1.0 - (np.nan_to_num(records.numbers(draws)) != 0)
        if len(records.columns) == 3 and count is None and draws is None and not roles:
            _refuse_bare_number(records, sides)
        how = f"{names[0]} beat {names[1]}"
    elif not roles.keys() - {"a", "b"} and (
        tallies := records.find_pair([("win1", "win2"), ("wins1", "wins2"), ("winsa", "winsb")])
    ):
        counts = np.concatenate([records.amounts(column) for column in tallies])
        return Results.of(labels, np.r_[a, b], np.r_[b, a], 1, counts, origin="from each side's number of wins")
    else:
        outcome, how = _outcomes(records, roles, sides, count)
    how += "" if count is None else f", counts from {records.headings[count]}"
    noun = "match" if re.search("home|team", key(names[0])) else "comparison"
    return Results.of(labels, a, b, outcome, records.amounts(count), noun=noun, origin=how)


def _is_name(cell: str) -> bool:
    return is_text(cell) and any(map(str.isalpha, cell))


def _columns_of_names(records: Records) -> tuple[int, int]:
    """With no telling headings: the two columns of text that share their values, or else the only two."""
    if len(records.columns) == 2 and records.find(("winner", "loser", *_COUNTS, *_OUTCOMES, *_PLACES)) is None:
        return 0, 1
    samples = {
        k: set(map(str, cells[:500])) for k, cells in enumerate(records.columns) if key(records.headings[k]) != "winner"
    }
    texts = {k: sample for k, sample in samples.items() if 2 * sum(map(_is_name, sample)) > len(sample)}
    sharing = [(a, b) for a, b in combinations(texts, 2) if texts[a] & texts[b]]
    if len(sharing) == 1 or len(texts) == 2:
        return (sharing or list(combinations(texts, 2)))[0]
    raise InputError(
        f"Cannot tell which of the columns {listing(records.headings, 25)} of {records.name} name the two sides. "
        "Give their roles, as in --columns winner=W,loser=L or a=Home,b=Away,score_a=HG,score_b=AG "
        "(in Python, as keywords of Comparisons.from_frame)."
    )


def _outcomes(records: Records, roles: dict[str, int], sides: tuple[int, int], count: int | None) -> tuple[Floats, str]:
    """The outcome for the first side in each row, from whichever columns tell it."""
    if "margin" in roles or (not roles and records.find(["margin"]) is not None):
        margin = roles.get("margin", records.find(["margin"]) or 0)
        return np.sign(records.numbers(margin, UNPLAYED)), f"margins from {records.headings[margin]}"
    scores = _told_pair(roles, "score_a", "score_b")
    outcome = roles.get("outcome", None if scores else records.find(["winner"]))
    if outcome is None and not scores:
        suffixes = [tuple(key(records.headings[side]) for side in sides), ("a", "b"), ("1", "2")]
        if flags := records.find_pair((f"winner{a}", f"winner{b}") for a, b in suffixes):
            return _one_hot(records, flags), f"winners flagged in {listing_at(records.headings, flags)}"
        scores = records.find_pair(_SCORES) or _score_columns(records, sides)
        outcome = None if scores else records.find(_OUTCOMES[:4])
    others = [k for k in range(len(records.columns)) if k not in (*sides, count)]
    if outcome is None and not scores and len(others) in (1, 2):
        are_numbers = [is_number(records.columns[k][0]) for k in others]
        if are_numbers == [True, True] and str(records.headings[others[0]]).isdecimal():
            scores = others[0], others[1]
        elif are_numbers == [False]:
            outcome = others[0]
    outcome = (
        outcome
        if outcome is not None or scores
        else next((k for k in others if key(records.headings[k]) in _OUTCOMES and is_text(records.columns[k][0])), None)
    )
    if outcome is not None:
        return outcomes_of(records, outcome, sides)
    if scores:
        first, second = (records.numbers(column, UNPLAYED) for column in scores)
        if (is_half := np.isnan(first) != np.isnan(second)).any():
            raise InputError(
                f"Only one side has a score in {records.place(int(is_half.argmax()))}. Give both, or none."
            )
        return np.sign(first - second), f"scores from {records.headings[scores[0]]} and {records.headings[scores[1]]}"
    if not others and (count is not None or not re.search("home|team|white", key(records.headings[sides[0]]))):
        records.notes.add(f"In each row of {records.name}, the first name was read as the winner.")
        return np.ones(len(records)), "the first name beat the second"
    _refuse_bare_number(records, sides)
    raise InputError(
        f"Cannot tell who won from the columns {listing(records.headings, 25)} of {records.name}. Give their roles, "
        "as in --columns outcome=Result or score_a=HG,score_b=AG (in Python, as keywords of Comparisons.from_frame)."
    )


def _refuse_bare_number(records: Records, sides: tuple[int, int]) -> None:
    others = [k for k in range(len(records.columns)) if k not in sides]
    if len(others) == 1 and is_number(records.columns[others[0]][0]):
        name = records.headings[others[0]]
        if not re.fullmatch(r"|id|.*id|year|season|round|week|day|date|time|unnamed0", key(name)):
            raise InputError(
                f"The number in column {name!r} of {records.name} could be a count of wins, a margin or an outcome. "
                f"Say which with --columns count={name}, margin={name} or outcome={name} "
                "(in Python, as a keyword of Comparisons.from_frame)."
            )


def _score_columns(records: Records, sides: tuple[int, int]) -> tuple[int, int] | None:
    """Two columns called score, goals or points, each matched to its side by the rest of its heading."""
    found = [
        (k, _SCORE_WORD.sub("", key(heading)))
        for k, heading in enumerate(records.headings)
        if _SCORE_WORD.search(key(heading)) and k not in sides
    ]
    if len(found) != 2:
        return None
    (first, rest), (second, other_rest) = found
    own, other = (key(records.headings[side]) for side in sides)

    def fits(side: str, mark: str) -> bool:
        return bool(mark) and (side.endswith(mark) or side.startswith(mark))

    straight, crossed = fits(own, rest) + fits(other, other_rest), fits(own, other_rest) + fits(other, rest)
    return (first, second) if straight > crossed or (straight == crossed and sides[0] < sides[1]) else (second, first)


def _one_hot(records: Records, flags: tuple[int, int]) -> Floats:
    first, second = (records.numbers(column, UNPLAYED) for column in flags)
    tie = records.find(("winnertie", "tie", "winnerdraw", "draw"))
    total = first + second + (1 - np.minimum(first + second, 1) if tie is None else records.numbers(tie, UNPLAYED))
    is_wrong = ~np.isclose(total, 1, atol=0.02) & ~(np.isnan(first) & np.isnan(second)) | (first < 0) | (second < 0)
    if is_wrong.any():
        raise InputError(
            f"The winner flags in {records.place(int(is_wrong.argmax()))} do not add up to 1. Set exactly one."
        )
    return np.clip(first - second, -1, 1)
