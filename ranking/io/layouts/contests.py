"""Tables with a row for each entrant of each event: races, benchmarks, or each team's line of a game."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from ranking.io.games import Games, from_contests
from ranking.io.layouts.outcomes import UNPLAYED
from ranking.io.layouts.setting import calendar_of, setting_roles
from ranking.io.provenance import Provenance
from seriation.errors import InputError, counted, listing
from seriation.io.formats.numbers import number_in
from seriation.io.layouts.profile import Profile
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records, key

_EVENT = re.compile(
    r"(event|contest|race|competition|tournament|round|voter|judge|task|benchmark|dataset|game|match)(id|no|name)?"
)
_ENTRANT = re.compile(r"(item|name|player|driver|athlete|competitor|coder|model|team|rider|runner|horse)(id|name)?")
_PLACE = re.compile(r"(finish(ing)?|final)?(place|rank|position|pos|finish|platz)(order|text)?")
_SCORE = re.compile(r"(team|final)?(score|points|pts|goals|runs)")
_RESULT = re.compile(r"result|outcome|wl|won|win")
_WORDS = {"w": 1, "win": 1, "won": 1, "d": 0.5, "t": 0.5, "draw": 0.5, "tie": 0.5, "l": 0, "loss": 0, "lost": 0}
_UNFINISHED = ("dnf", "ret", "retired", "dsq", "dq", "disqualified", "nc", "wd", "cut", "mc", "otl", "r")
_ABSENT = ("dns", "dnq", "dnp", "dnpq", "scr")
_WIDEST = 40


def _places(records: Records, column: int) -> Floats:
    """Infinite for an entrant who did not finish, NaN for one who did not start, and −1 where a cell is odd."""

    def place(text: str) -> float:
        text = records.codes.get(text.lower(), text).lower()
        if text in UNPLAYED or key(text) in _ABSENT:
            return np.nan
        value = number_in(re.sub(r"^[t=]?(\d+)(st|nd|rd|th|=|\.)?$", r"\1", text))
        return np.inf if key(text) in _UNFINISHED else -1.0 if np.isnan(value) else value

    return records.profiles[column].each(place).astype(float)


def _events(records: Records, event: int, taken: tuple[int, ...]) -> Ints:
    """The same event in another year or round is another contest."""
    codes = records.profiles[event].codes
    for k, name in enumerate(records.keys):
        if name in ("year", "season", "round", "heat") and k not in (event, *taken):
            codes = pd.factorize(codes * len(records.profiles[k].texts) + records.profiles[k].codes)[0]
    return codes


def contest_readings(records: Records, told: dict[str, int]) -> Iterator[Reading]:
    """An entrant stands once in an event. Places start from 1 in each; two rows with scores are one game."""
    if told.keys() & {"a", "b", "home", "winner", "loser", "score_a", "margin"} or len(records.columns) < 3:
        return
    profiles, keys = records.profiles[:_WIDEST], records.keys
    labels = [k for k, p in enumerate(profiles) if (p.is_wordy or p.is_whole) and "" not in p.texts]
    events = [told["event"]] if "event" in told else [k for k in labels if profiles[k].repeats]
    items = (
        [told["item"]] if "item" in told else [k for k in labels if profiles[k].is_wordy or _ENTRANT.fullmatch(keys[k])]
    )
    for event in events:
        for role, column, points, guess in _standings(records, event, told):
            event_of = Profile(_events(records, event, (column,)))
            for item in items:
                if len({event, item, column}) < 3:
                    continue
                is_once = event_of.pairs_with(
                    profiles[item] if item < _WIDEST else records.profiles[item]
                ) >= 0.98 * len(records)
                hints = bool(_EVENT.fullmatch(keys[event])) + bool(_ENTRANT.fullmatch(keys[item]))
                if is_once or hints == 2 or "item" in told:
                    recurs = 1 - records.profiles[item].distinctness
                    roles = told | {"event": event, "item": item, role: column}
                    total = points + 1.5 * hints + 2 * recurs + records.profiles[item].is_wordy + 1.1 * (event < item)
                    # Home and away, or W and L, stand once in every game too.
                    total -= 3 * (len(records.profiles[item].names) <= 3 and len(event_of.texts) > 10)
                    yield Reading(total, "rows", roles | setting_roles(records, roles), guess=guess)


def _standings(records: Records, event: int, told: dict[str, int]) -> Iterator[tuple[str, int, float, str]]:
    if given := [role for role in ("place", "score", "outcome") if role in told]:
        if given != ["outcome"] or "event" in told:
            yield given[0], told[given[0]], 10.0, ""
        return
    for k, profile in enumerate(records.profiles[:_WIDEST]):
        name, event_of = records.keys[k], _events(records, event, (k,))
        sizes = np.bincount(event_of)
        if k == event or sizes.mean() < 1.5:
            continue
        if _SCORE.fullmatch(name) or _RESULT.fullmatch(name):
            is_result = {text.lower() for text in profile.names} <= {*_WORDS, "0", "1", "0.5", "true", "false"}
            if ((sizes == 2).mean() > 0.95 or "event" in told) and (is_result or profile.is_numeric):
                yield ("outcome", k, 3.0, "") if _RESULT.fullmatch(name) and is_result else ("score", k, 4.5, "")
                continue
            if profile.is_numeric and not is_result and _EVENT.fullmatch(records.keys[event]):
                yield "score", k, 0.5, f"The highest {records.headings[k]!r} of {records.name} was read as the best."
                continue
        is_called = bool(_PLACE.fullmatch(name))
        if not is_called and not (profile.is_whole and sizes.mean() >= 3 and len(sizes) > 1):
            continue
        places = _places(records, k)
        placed = np.isfinite(places) & (places >= 0)
        if 2 * placed.sum() < len(places):
            continue
        by_event = pd.Series(places[placed]).groupby(event_of[placed])
        is_ranking = (by_event.min() == 1).mean() > 0.9 and (by_event.nunique() > 0.8 * by_event.size()).mean() > 0.9
        is_ranking &= (by_event.max() <= 1.2 * sizes[by_event.max().index]).mean() > 0.9
        if is_called or is_ranking:
            guess = f"The column {records.headings[k]!r} of {records.name} was read as places, with 1 the best."
            points = 3.0 * is_called + 2 * is_ranking + 1.5 * _follows_a_measure(records, places, event_of)
            yield "place", k, points, guess * (not is_called)


def _follows_a_measure(records: Records, places: Floats, event_of: Ints) -> bool:
    """Times rise with the place, and points fall. Neither follows the lane or the order of starting."""
    order = np.lexsort((places, event_of))
    is_next = (np.diff(event_of[order]) == 0) & np.isfinite(places[order][1:])
    for profile in records.profiles[:_WIDEST]:
        steps = np.diff(profile.values[order])[is_next]
        steps = steps[np.isfinite(steps) & (steps != 0)]
        # Steps of 1 are those of the places themselves, or of the numbers of the rows.
        if len(steps) > 15 and abs(np.sign(steps).mean()) > 0.9 and (np.abs(steps) != 1).mean() > 0.3:
            return True
    return False


def give_same_contests(records: Records, first: Reading, second: Reading) -> bool:
    """As when one names the events and the other dates them."""
    if "event" not in first.roles or first.roles.keys() - {"date"} != second.roles.keys() - {"date"}:
        return False
    pairs = [[records.profiles[r.roles[role]] for r in (first, second)] for role in first.roles.keys() - {"date"}]
    return all(own.determines(other) and other.determines(own) for own, other in pairs)


def contest_games(records: Records, roles: dict[str, int]) -> Games:
    role = next(role for role in ("place", "score", "outcome") if role in roles)
    column, item = roles[role], roles["item"]
    labels, (item_of,) = records.encode(item)
    records.encode(roles["event"])
    event_of = _events(records, roles["event"], (item, column))
    records.used.update(k for k, name in enumerate(records.keys) if name in ("year", "season", "round", "heat"))
    if role == "place":
        places = _checked_places(records, column)
    elif role == "score":
        places = -records.numbers(column, UNPLAYED)
    else:
        places = -records.profiles[column].each(lambda text: _WORDS.get(text.lower(), number_in(text))).astype(float)
    if not (placed := ~np.isnan(places)).all():
        records.notes.add(f"Skipped {counted((~placed).sum(), 'entry', 'entries')} with no {role}.")
    calendar = calendar_of(records, roles | ({"date": roles["event"]} if _is_dated(records, roles) else {}))
    events = counted(event_of.max() + 1, "event")
    origin = f"from the {records.headings[column]} of each {records.headings[item]} in {events}"
    return from_contests(
        labels,
        event_of[placed],
        item_of[placed],
        places[placed],
        calendar=calendar and calendar.of(placed),
        provenance=Provenance(records, np.flatnonzero(placed)),
        are_scores=role == "score",
        origin=origin,
    )


def _is_dated(records: Records, roles: dict[str, int]) -> bool:
    """Whether the events are named by their dates."""
    return "date" not in roles and setting_roles(records.sample, {}).get("date") == roles["event"]


def _checked_places(records: Records, column: int) -> Floats:
    places = _places(records, column)
    cells = records.profiles[column].cells
    if (is_odd := (places == -1) & np.isnan(records.profiles[column].values)).any():
        cited = f"{listing(map(repr, dict.fromkeys(cells[is_odd])))}, first in {records.place(int(is_odd.argmax()))}"
        if is_odd.mean() > 0.2:
            raise InputError(f"These are not places: {cited}. Say what they mean with `codes`, as in --codes out=DNF.")
        records.notes.warn(f"These are not places, and were read as not finishing: {cited}.")
        places[is_odd] = np.inf
    for row in np.flatnonzero(np.isinf(places)):
        # An entrant who is not classified may be said elsewhere in the row not to have started.
        if any(str(cells[row]).lower() in _ABSENT for cells in records.columns):
            places[row] = np.nan
    if (is_last := np.isinf(places)).any():
        records.notes.add(
            f"{counted(is_last.sum(), 'entry', 'entries')} that did not finish came last, level with each other."
        )
    return places
