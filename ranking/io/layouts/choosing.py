"""From rows of results to games: propose readings, check them against the other columns, and carry out the best."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from ranking.core.choices import ROLES
from ranking.io.games import Games
from ranking.io.layouts.ballots import ballot_games, ballot_readings, rank_games, rank_readings
from ranking.io.layouts.checks import checked, objection
from ranking.io.layouts.contests import contest_games, contest_readings, give_same_contests, has_places, task_games
from ranking.io.layouts.guesses import guesses
from ranking.io.layouts.match_readings import give_same_games, match_readings
from ranking.io.layouts.matches import match_games, sides_in
from ranking.io.layouts.sides import side_candidates
from seriation.core.notes import Unheard
from seriation.errors import InputError
from seriation.io.formats.spellings import note_lookalikes
from seriation.io.layouts.readings import Reading, choose, likeliest_first
from seriation.io.layouts.records import Records
from seriation.io.offers import Options, Undecided

_BEYOND_DOUBT = 14
"""Only a column of places could speak against well-named sides with a plain verdict."""
_BY_SIDE = {"count": ("_wins_a", "_wins_b", "_draws", "_draws_"), "outcome": ("_flag_a", "_flag_b")}
"""Several columns in these roles are one for each side."""


def games_from_records(records: Records, columns: Mapping[str, Any]) -> Games:
    if not len(records):
        raise InputError(f"There are no comparisons in {records.name}: it is empty below its header. Add some.")
    records = records.without_totals()
    given = records.chosen(columns, ROLES)
    if len(given.get("score", given.get("place", ()))) > 1:
        games = task_games(records, given)
    else:
        for role in [role for role in _BY_SIDE if 1 < len(given.get(role, ())) <= len(_BY_SIDE[role])]:
            given |= {name: [k] for name, k in zip(_BY_SIDE[role], given.pop(role), strict=False)}
        games = _games(*records.with_joined(given))
    note_lookalikes(games.labels, records.notes, counters=True)
    return replace(games, notes=(*records.notes, *games.notes), account=records.account)


def _games(records: Records, told: dict[str, int]) -> Games:
    sample = replace(records.sample, used=set(), notes=Unheard())
    readings = checked(sample, _readings(sample, told))

    def ways() -> Iterator[Options]:
        yield from likeliest_first(chain((r.way(sample) for r in readings), guesses(sample, told)))

    try:
        if not readings:
            what = "who won in" if sides_in(told) or side_candidates(sample) else "which columns name the two sides in"
            raise InputError(f"Cannot tell {what} {records.name}. Give the columns their roles (--columns).")
        reading = choose(
            readings, records, lambda a, b: give_same_games(sample, a, b) or give_same_contests(sample, a, b)
        )
        if reading.layout != "rows":
            games = (ballot_games if reading.layout == "ballots" else rank_games)(records, reading)
        else:
            games = (
                match_games(records, sample, reading.roles, told)
                if sides_in(reading.roles)
                else contest_games(records, reading.roles)
            )
    except InputError as error:
        raise Undecided(str(error), chain(getattr(error, "ways", ()), ways())) from None
    if against := objection(records, sample, reading, readings):
        records.notes.warn(against.text)
        records.account.is_contradicted = against.is_grave
    records.close(reading.roles, reading.block, reading.layout)
    records.note_unused()
    return games


def _readings(records: Records, told: dict[str, int]) -> list[Reading]:
    layout = records.hints.layout
    found = list(match_readings(records, told)) if layout in ("auto", "rows") else []
    is_settled = any(r.points >= _BEYOND_DOUBT for r in found) and told.keys().isdisjoint(("event", "item"))
    if layout in ("auto", "rows") and (not is_settled or has_places(records)):
        found += contest_readings(records, told)
    for name, propose in (("ballots", ballot_readings), ("ranks", rank_readings)):
        if layout in ("auto", name) and told.keys() <= {"count", "item"} and not is_settled:
            found += propose(records, told)
    return found
