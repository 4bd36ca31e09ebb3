"""Tables with a row for each match or each entrant: finding which column plays which role."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ranking.io.games import Games, from_contests
from ranking.io.layouts.outcomes import UNPLAYED
from ranking.io.layouts.verdicts import (
    OUTCOMES,
    STATED_RESULTS,
    draws_among_wins,
    refuse_bare_number,
    score_columns,
    side_marks,
    told_pair,
    verdicts,
)
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.formats.numbers import is_number, is_text
from seriation.io.layouts.records import Records, key, note_lookalikes

ROLES = ("winner", "loser", "count", "a", "b", "score_a", "score_b", "outcome", "margin", "event", "item", "place")

_WINNERS = [(f"winner{s}", f"loser{s}") for s in ("", "name", "team", "id")] + [
    ("winners", "losers"),
    ("won", "lost"),
    ("better", "worse"),
    ("chosen", "rejected"),
]
_SIDES = [
    *((f"home{s}", f"{away}{s}") for s in ("", "team", "name") for away in ("away", "visitor", "visiting")),
    *(("left", "right"), ("white", "black")),
    *((stem + a, stem + b) for stem in ("model", "team", "player", "item", "name") for a, b in ("ab", "12", "xy")),
    *(("team", "opponent"), ("player", "opponent"), ("first", "second"), ("a", "b"), ("x", "y")),
]
_COUNTS = ("count", "weight", "n", "times", "wins", "frequency", "freq")
_MAY_COUNT = re.compile(r".*(count|votes|battles|games|matches|comparisons|times|wins)|size|total|num|freq.*")
_DRAWS = re.compile(r"(n|num)?(ties?|tied|draws?|drawn)(bothbad)?|bothbad")
_EVENTS = ("event", "contest", "race", "competition", "tournament", "round", "voter", "judge", "task", "benchmark")
_ENTRANTS = ("item", "name", "player", "driver", "athlete", "competitor", "coder", "model", "team")
_PLACES = ("place", "rank", "position", "finish")


def has_known_headings(headings: Iterable[Any]) -> bool:
    keys = set(map(key, headings))
    # Single letters are as likely to be the items themselves.
    pairs = [pair for pair in _WINNERS + _SIDES if len(pair[0]) > 1]
    has_role = not keys.isdisjoint(("winner", *OUTCOMES, *_PLACES, "scorea", "margin", "count"))
    return has_role or any(map(keys.issuperset, pairs))


def results_from_records(records: Records, columns: Mapping[str, Any]) -> Games:
    if not len(records):
        raise InputError(f"There are no comparisons in {records.name}: it is empty below its header. Add some.")
    records = records.without_totals()
    roles = records.chosen(columns, ROLES)
    contest = [
        roles.get(role, records.find(names))
        for role, names in (("event", _EVENTS), ("item", _ENTRANTS), ("place", _PLACES))
    ]
    is_told_sides = roles.keys() & {"winner", "loser", "a", "b"}
    has_sides = records.find_pair(_WINNERS + _SIDES)
    if None not in contest and not is_told_sides and ("place" in roles or not has_sides):
        results = _contests(records, *(column for column in contest if column is not None))
    elif None not in contest[1:] and len(records.columns) == 3 and not roles and not has_sides:
        _, item, place = (None if k is None else records.headings[k] for k in contest)
        event = next(heading for heading in records.headings if heading not in (item, place))
        raise InputError(
            f"If each {event!r} in {records.name} is a contest, say so with --columns event={event},item={item},"
            f"place={place} (in Python, as keywords of Comparisons.from_frame). If not, name the two sides."
        )
    else:
        results = _matches(records, roles)
    records.note_unused()
    note_lookalikes(results.labels, records.notes)
    return replace(results, notes=(*records.notes, *results.notes))


def _contests(records: Records, event: int, item: int, place: int) -> Games:
    labels, (item_of,) = records.encode(item)
    # The same event in another year or round is another contest.
    parts = {event} | {k for name in ("year", "season", "round", "heat") if (k := records.find([name])) is not None}
    keys = np.column_stack([records.encode(k)[1][0] for k in sorted(parts - {item, place})])
    events, event_of = np.unique(keys, axis=0, return_inverse=True)
    event_of = event_of.ravel()
    if records.columns[place].dtype == object:
        plain = [
            re.sub(r"(?i)^[T=]?(\d+)(st|nd|rd|th|=)?$", r"\1", c) if isinstance(c, str) else c
            for c in records.columns[place]
        ]
        records = replace(
            records, columns=[np.array(plain, object) if k == place else c for k, c in enumerate(records.columns)]
        )
    places = records.numbers(place, UNPLAYED | {"dnf", "dns", "dsq", "dq", "ret"})
    if not (placed := ~np.isnan(places)).all():
        records.notes.add(f"Skipped {counted((~placed).sum(), 'entry', 'entries')} with no place.")
    origin = f"from the {records.headings[place]} of each {records.headings[item]} in {counted(len(events), 'event')}"
    return from_contests(labels, event_of[placed], item_of[placed], places[placed], origin=origin)


def _matches(records: Records, roles: dict[str, int]) -> Games:
    if "winner" in roles and "loser" not in roles:
        roles = {"outcome": roles["winner"]} | {role: k for role, k in roles.items() if role != "winner"}
    sides = told_pair(roles, "a", "b")
    decided = told_pair(roles, "winner", "loser") or (None if sides else records.find_pair(_WINNERS))
    sides = decided or sides or records.find_pair(_SIDES) or _columns_of_names(records)
    names = [records.headings[side] for side in sides]
    count = roles.get("count", records.find(_COUNTS if decided else _COUNTS[:3]))
    labels, (a, b) = records.encode(*sides)
    if decided:
        outcome = draws_among_wins(records, sides)
        if (
            len(records.columns) == 3
            and count is None
            and outcome.all()
            and not roles
            and records.find(["draw"]) is None
        ):
            refuse_bare_number(records, sides)
        how = f"{names[0]} beat {names[1]}"
    elif not roles.keys() - {"a", "b"} and (tallies := _tallies(records, sides)):
        counts = np.concatenate([records.amounts(column, blank=0) for column in tallies])
        if idle := (~counts.reshape(len(tallies), -1).any(axis=0)).sum():
            records.notes.add(f"No win or draw is counted in {counted(idle, 'row')} of {records.name}.")
        outcome = np.repeat([1, -1, *[0] * (len(tallies) - 2)], len(a))
        origin = f"wins, losses{' and draws' * (len(tallies) > 2)} from {listing_at(records.headings, tallies)}"
        return Games.of(labels, np.tile(a, len(tallies)), np.tile(b, len(tallies)), outcome, counts, origin=origin)
    else:
        outcome, how = verdicts(records, roles, sides, count)
    if count is None:
        _warn_of_counts(records)
    else:
        how += f", counts from {records.headings[count]}"
    noun = "match" if re.search("home|team", key(names[0])) else "comparison"
    return Games.of(labels, a, b, outcome, records.amounts(count), noun=noun, origin=how)


def _tallies(records: Records, sides: tuple[int, int]) -> list[int]:
    """The columns that count each side's wins, and then any that count draws."""
    forms = [(form.format(a), form.format(b)) for a, b in side_marks(records, sides) for form in ("wins{}", "{}wins")]
    wins = records.find_pair([*forms, ("win1", "win2"), ("wins", "losses")])
    # Beside a verdict on each row, these would be the sides' records so far.
    if wins is None or records.find(("winner", "loser", *STATED_RESULTS)) is not None or score_columns(records, sides):
        return []
    return [*wins, *(k for k, heading in enumerate(records.headings) if _DRAWS.fullmatch(key(heading)))]


def _warn_of_counts(records: Records) -> None:
    for k in records.unused():
        if _MAY_COUNT.fullmatch(key(name := records.headings[k])) and is_number(records.columns[k][0]):
            records.notes.warn(
                f"Each row of {records.name} was counted once. If {name!r} says how often it happened, pass "
                f"--columns count={name} (in Python, as a keyword of Comparisons.from_frame)."
            )
            return


def _is_name(cell: str) -> bool:
    return is_text(cell) and any(map(str.isalpha, cell))


def _columns_of_names(records: Records) -> tuple[int, int]:
    """With no telling headings: the two columns of text that share their values, or else the only two."""
    if len(records.columns) == 2 and records.find(("winner", "loser", *_COUNTS, *OUTCOMES, *_PLACES)) is None:
        return 0, 1
    samples = {
        k: set(map(str, cells[:500]))
        for k, cells in enumerate(records.columns)
        if key(records.headings[k]) not in ("winner", "loser")
    }
    texts = {k: sample for k, sample in samples.items() if 2 * sum(map(_is_name, sample)) > len(sample)}
    sharing = [(a, b) for a, b in combinations(texts, 2) if texts[a] & texts[b]]
    if len(sharing) == 1 or len(texts) == 2:
        a, b = (sharing or list(combinations(texts, 2)))[0]
        return (b, a) if re.match("home|host", key(records.headings[b])) else (a, b)
    raise InputError(
        f"Cannot tell which of the columns {listing(records.headings, 25)} of {records.name} name the two sides. "
        "Give their roles, as in --columns winner=W,loser=L or a=Home,b=Away,score_a=HG,score_b=AG "
        "(in Python, as keywords of Comparisons.from_frame)."
    )
