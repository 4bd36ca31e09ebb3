"""Tables with a row for each entrant of each event, as of races or benchmarks, or with a column for each event."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from constraints.rules import Floats, Ints
from ranking.io.games import Games, from_contests
from ranking.io.layouts.outcomes import UNPLAYED
from ranking.io.layouts.setting import calendar_of, holds_dates, setting_roles
from ranking.io.provenance import Provenance
from seriation.errors import InputError, counted, listing
from seriation.io.formats.numbers import number_in
from seriation.io.formats.spellings import note_lookalikes
from seriation.io.layouts.profile import Profile
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records, key

EVENT = re.compile(
    r"(event|contest|race|competition|tournament|round|voter|judge|task|benchmark|dataset|game|match)(id|no|name)?"
)
_ENTRANT = re.compile(r"(item|name|player|driver|athlete|competitor|coder|model|team|rider|runner|horse)(id|name)?")
_PLACE = re.compile(r"(finish(ing)?|final)?(place|rank|position|pos|finish|platz)(order|text)?")
_SCORE = re.compile(r"(team|final|total)?(score|points|pts|goals|runs)")
_TIME = re.compile(r"(finish|final|total|race)?(time|seconds)")
_RESULT = re.compile(r"result|outcome|wl|(is)?(won|win|winner)")
_WORDS = {"w": 1, "win": 1, "won": 1, "d": 0.5, "t": 0.5, "draw": 0.5, "tie": 0.5, "l": 0, "loss": 0, "lost": 0}
_UNFINISHED = ("dnf", "ret", "retired", "dsq", "dq", "disqualified", "nc", "wd", "cut", "mc", "otl", "r")
_ABSENT = ("dns", "dnq", "dnp", "dnpq", "scr")
_ROUNDS, _STANDINGS = ("year", "season", "round", "heat"), ("place", "score", "outcome")
_WIDEST = 40


def _places(records: Records, column: int) -> Floats:
    """Infinite for an entrant who did not finish, NaN for one who did not start, and −1 where a cell is odd."""

    def place(text: str) -> float:
        text = records.codes.get(text.lower(), text).lower()
        if text in UNPLAYED or key(text) in _ABSENT:
            return np.nan
        if re.fullmatch(r"\d{1,9}(:\d\d){1,2}(\.\d+)?", text):  # A time, in seconds.
            return sum(float(part) * 60**k for k, part in enumerate(reversed(text.split(":"))))
        value = number_in(re.sub(r"^[t=]?(\d+)(st|nd|rd|th|=|\.)?$", r"\1", text))
        return np.inf if key(text) in _UNFINISHED else -1.0 if np.isnan(value) else value

    return records.profiles[column].each(place).astype(float)


def _standing(records: Records, role: str, column: int) -> Floats:
    """The lowest is the best."""
    if role == "outcome":
        return -records.profiles[column].each(lambda text: _WORDS.get(text.lower(), number_in(text))).astype(float)
    return _places(records, column) if role == "place" else -records.numbers(column, UNPLAYED)


def _events(records: Records, event: int, taken: tuple[int, ...]) -> Ints:
    """The same event in another year or round is another contest."""
    codes = records.profiles[event].codes
    for k, name in enumerate(records.keys):
        if name in _ROUNDS and k not in (event, *taken):
            codes = pd.factorize(codes * len(records.profiles[k].texts) + records.profiles[k].codes)[0]
    return codes


def has_places(records: Records) -> bool:
    return any(map(_PLACE.fullmatch, records.keys))


def contest_readings(records: Records, told: dict[str, int], *, is_generous: bool = False) -> Iterator[Reading]:
    """An entrant stands once in an event. If `is_generous`, any number may rank the entrants."""
    if told.keys() & {"a", "b", "home", "winner", "loser", "score_a", "margin"} or len(records.columns) < 3:
        return
    labels = [k for k, p in enumerate(records.profiles[:_WIDEST]) if (p.is_wordy or p.is_whole) and "" not in p.texts]
    dates = [k for k in labels if holds_dates(records, k)]
    events = [told["event"]] if "event" in told else [k for k in labels if records.profiles[k].repeats]
    named = [k for k in labels if records.profiles[k].is_wordy or _ENTRANT.fullmatch(records.keys[k])]
    items = [told["item"]] if "item" in told else [k for k in named if k not in (*dates, *records.parts)]
    if is_generous and "item" not in told:
        items = [k for k in items or labels if records.profiles[k].distinctness < 0.8]
    events += [] if "event" in told else [k for k in records.parts if k not in (*events, *told.values())]
    profiles, keys = records.profiles, records.keys
    for event in events:
        parts, event_of = records.parts.get(event, [event]), Profile(_events(records, event, ()))
        is_called = any(EVENT.fullmatch(keys[k]) or k in dates for k in parts)
        entrants = {}
        for item in set(items) - set(parts):
            hints = is_called + bool(_ENTRANT.fullmatch(keys[item]))
            is_once = event_of.pairs_with(profiles[item]) >= 0.98 * len(records)
            if is_once or (not is_generous and (hints == 2 or "item" in told)):
                points = 1.5 * hints + 2 * (1 - profiles[item].distinctness) + profiles[item].is_wordy
                # Home and away, or W and L, stand once in every game too.
                points -= 3 * (len(profiles[item].names) <= 3 and len(event_of.texts) > 10) + len(parts) - 1
                entrants[item] = points + 1.1 * (parts[0] < item) - 3 * (not is_once)
        for role, column, points, guess in _standings(records, event, told, is_generous) if entrants else ():
            for item in (item for item in sorted(entrants) if column not in (item, *parts)):
                roles = told | {"event": event, "item": item, role: column}
                support = [] if role == "outcome" or is_generous else list(concordances(records, roles))
                is_won = any(kind == "winner" and share > 0.95 for kind, _, share in support)
                # Times rise with the place, and points fall. Neither follows the lane or the order of starting.
                measures = (
                    share
                    for kind, k, share in support
                    if kind != "place" and profiles[k].numbers.max(initial=0) != profiles[column].numbers.max(initial=0)
                )
                bonus = 3 * is_won + 1.5 * (role == "place" and max(measures, default=0) > 0.95)
                roles |= {} if is_generous else setting_roles(records, roles)
                yield Reading(points + entrants[item] + bonus, "rows", roles, guess=guess * (not is_won))


def _standings(
    records: Records, event: int, told: dict[str, int], is_generous: bool
) -> Iterator[tuple[str, int, float, str]]:
    """The role, column, points and any guess of each column that could rank the entrants."""
    if given := [role for role in _STANDINGS if role in told]:
        if given != ["outcome"] or "event" in told:
            yield given[0], told[given[0]], 10.0, ""
        return
    sizes = np.bincount(event_of := _events(records, event, ()))
    for k, profile in enumerate(records.profiles[:_WIDEST] if sizes.mean() >= 1.5 else ()):
        name, heading = records.keys[k], f"{records.headings[k]!r} of {records.name}"
        is_result = {text.lower() for text in profile.names} <= {*_WORDS, "0", "1", "0.5", "true", "false"}
        is_game = (sizes == 2).mean() > 0.95 or "event" in told
        if k == event or Profile(event_of).determines(profile):
            continue
        if (_SCORE.fullmatch(name) or _RESULT.fullmatch(name)) and is_game and (is_result or profile.is_numeric):
            yield ("outcome", k, 3.0, "") if _RESULT.fullmatch(name) and is_result else ("score", k, 4.5, "")
        elif (_SCORE.fullmatch(name) or name == "result") and profile.is_numeric and not is_result:
            if is_generous or EVENT.fullmatch(records.keys[event]):
                yield "score", k, 0.5, f"The highest {heading} was read as the best."
        elif _PLACE.fullmatch(name) or (profile.is_whole and sizes.mean() >= 3 and len(sizes) > 1):
            placed = np.isfinite(places := _places(records, k)) & (places >= 0)
            by_event, is_called = pd.Series(places[placed]).groupby(event_of[placed]), bool(_PLACE.fullmatch(name))
            is_ranking = (by_event.min() == 1).mean() > 0.9 and (
                by_event.nunique() > 0.8 * by_event.size()
            ).mean() > 0.9
            is_ranking &= (by_event.max() <= 1.2 * sizes[by_event.max().index]).mean() > 0.9
            if 2 * placed.sum() >= len(places) and (is_called or is_ranking):
                guess = f"The column {heading} was read as places, with 1 the best." * (not is_called)
                yield "place", k, 3.0 * is_called + 2 * is_ranking, guess
        if is_generous and (profile.is_numeric or is_result or _TIME.fullmatch(name)) and not profile.numbers_rows:
            is_fixed = any(
                other.repeats and other.is_wordy and other.determines(profile) for other in records.profiles[:9]
            )
            points = is_game + 2 * bool(_RESULT.fullmatch(name)) + k / len(records.keys) - 1 - 2 * is_fixed
            yield "outcome" if is_result else "score", k, points, ""
            yield "place", k, points + (2 if _TIME.fullmatch(name) else -1), ""


def concordances(records: Records, roles: dict[str, int]) -> Iterator[tuple[str, int, float]]:
    """For each other column, what its heading claims to tell, and the share of the pairs that it orders alike."""
    role = next(role for role in _STANDINGS if role in roles)
    own = _places(records, roles[role]) if role == "place" else -records.profiles[roles[role]].values
    order = np.argsort(event_of := _events(records, roles["event"], (roles["item"], roles[role])), kind="stable")
    a, b = (np.concatenate(ends) for ends in zip(*((order[:-gap], order[gap:]) for gap in (1, 2, 3, 7)), strict=True))
    a, b = (end[event_of[a] == event_of[b]] for end in (a, b))
    for k, (name, profile) in enumerate(zip(records.keys[:_WIDEST], records.profiles, strict=False)):
        kind, values = "", profile.values
        if k in roles.values() or not len(a):
            continue
        if _RESULT.fullmatch(name) and name not in ("result", "outcome"):
            is_named = profile.cells == records.profiles[roles["item"]].cells
            kind, values = "winner", -1.0 * is_named if is_named.any() else _standing(records, "outcome", k)
        elif _PLACE.fullmatch(name) or (role == "place" and _TIME.fullmatch(name)):
            kind, values = (
                "time" if _TIME.fullmatch(name) else "place",
                np.where((v := _places(records, k)) < 0, np.nan, v),
            )
        elif role == "place" and _SCORE.fullmatch(name):
            kind = "score"
        with np.errstate(invalid="ignore"):
            steps = np.nan_to_num(np.sign(values[a] - values[b]) * np.sign(own[a] - own[b]))
        # The numbers of the rows follow whatever the file is sorted by, and a few pairs agree by chance.
        if np.count_nonzero(steps) > (5 if kind else 30) and (kind or (abs(np.diff(values)) != 1).mean() > 0.5):
            share = float((steps[steps != 0] > 0).mean())
            # In golf the lowest score wins.
            yield kind, k, share if kind in ("winner", "place", "time") else max(share, 1 - share)


def give_same_contests(records: Records, first: Reading, second: Reading) -> bool:
    """As when one names the events and the other dates them."""
    if "event" not in first.roles or first.roles.keys() - {"date"} != second.roles.keys() - {"date"}:
        return False
    pairs = [
        [records.profiles[r.roles[role]] for r in (first, second)] for role in first.roles.keys() - {"date", "event"}
    ]
    pairs.append([Profile(_events(records, r.roles["event"], ())) for r in (first, second)])
    return all(own.determines(other) and other.determines(own) for own, other in pairs)


def contest_games(records: Records, roles: dict[str, int]) -> Games:
    role = next(role for role in _STANDINGS if role in roles)
    column, item = roles[role], roles["item"]
    labels, (item_of,) = records.encode(item)
    note_lookalikes(records.encode(roles["event"])[0], records.notes)
    event_of = _events(records, roles["event"], (item, column))
    records.used.update(k for k, name in enumerate(records.keys) if name in _ROUNDS)
    places = _checked_places(records, column) if role == "place" else _standing(records, role, column)
    if not (placed := ~np.isnan(places)).all():
        records.notes.add(f"Skipped {counted((~placed).sum(), 'entry', 'entries')} with no {role}.")
    is_dated = "date" not in roles and holds_dates(records.sample, roles["event"])
    calendar = calendar_of(records, {"date": roles["event"]} if is_dated else roles)
    events = counted(event_of.max() + 1, "event")
    return from_contests(
        labels,
        event_of[placed],
        item_of[placed],
        places[placed],
        calendar=calendar and calendar.of(placed),
        provenance=Provenance(records, np.flatnonzero(placed)),
        are_scores=role == "score",
        origin=f"from the {records.headings[column]} of each {records.headings[item]} in {events}",
    )


def task_games(records: Records, given: dict[str, list[int]]) -> Games:
    """Several columns of scores or places. With an `item` in each row, each column is a contest, and else each row."""
    role = "score" if "score" in given else "place"
    block = given.pop(role)
    if given.keys() - {"item"} and given.keys() - {"event"}:
        raise InputError(f"With several columns as the {role}, give only an item, or only an event, beside them.")
    records, roles = records.with_joined(given)
    values = np.column_stack([records.numbers(k, UNPLAYED) for k in block]) * (-1 if role == "score" else 1)
    row, column = np.nonzero(~np.isnan(values))
    if blanks := values.size - len(row):
        records.notes.add(f"Skipped {counted(blanks, 'entry', 'entries')} with no {role}.")
    if "item" in roles:
        labels, event, item = records.labels(roles["item"]), column, row
    else:
        labels, event, item = [records.headings[k] for k in block], row, column
    if len(set(labels)) < len(labels):
        raise InputError(f"Two of the ranked items in {records.name} have one name. Rename one.")
    records.close(roles, block, role)
    records.note_unused()
    best, contests = (
        "highest" if role == "score" else "lowest",
        counted(len(set(event)), "column" if "item" in roles else "row"),
    )
    origin = f"the {best} number wins in each of {contests}"
    return from_contests(labels, event, item, values[row, column], provenance=Provenance(records, row), origin=origin)


def _checked_places(records: Records, column: int) -> Floats:
    places = _places(records, column)
    cells = records.profiles[column].cells
    if (is_odd := (places == -1) & np.isnan(records.profiles[column].values)).any():
        cited = (
            f"{listing(map(repr, dict.fromkeys(cells[is_odd])), 30)}, first in {records.place(int(is_odd.argmax()))}"
        )
        if is_odd.mean() > 0.2:
            raise InputError(f"These are not places: {cited}. Say what they mean with `codes`, as in --codes out=DNF.")
        records.notes.warn(f"These are not places, and were read as not finishing: {cited}.")
        places[is_odd] = np.inf
    for row in np.flatnonzero(np.isinf(places)):
        # An entrant who is not classified may be said elsewhere in the row not to have started.
        if any(str(cells[row]).lower() in _ABSENT for cells in records.columns):
            places[row] = np.nan
    if last := np.isinf(places).sum():
        records.notes.add(f"{counted(last, 'entry', 'entries')} that did not finish came last, level with each other.")
    return places
