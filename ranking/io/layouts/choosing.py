"""From rows of results to games, by whichever layout the cells bear out best."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ranking.core.choices import ROLES
from ranking.io.games import Games
from ranking.io.layouts.ballots import ballot_games, ballot_readings, rank_games, rank_readings
from ranking.io.layouts.contests import contest_games, contest_readings, give_same_contests
from ranking.io.layouts.match_readings import give_same_games, match_readings
from ranking.io.layouts.matches import match_games, refuse_bare_number, sides_in
from ranking.io.layouts.sides import side_candidates
from seriation.core.notes import Unheard
from seriation.errors import InputError, listing
from seriation.io.hints import as_flags
from seriation.io.layouts.lookalikes import note_lookalikes
from seriation.io.layouts.readings import Reading, choose
from seriation.io.layouts.records import Records

_LAYOUTS = (
    ("rows", match_readings),
    ("rows", contest_readings),
    ("ballots", ballot_readings),
    ("ranks", rank_readings),
)
_BEYOND_DOUBT = 14
"""No other layout earns the points of well-named sides with a plain verdict, so none need be tried."""


def games_from_records(records: Records, columns: Mapping[str, Any]) -> Games:
    if not len(records):
        raise InputError(f"There are no comparisons in {records.name}: it is empty below its header. Add some.")
    records = records.without_totals()
    told = records.chosen(columns, ROLES)
    sample = replace(records.sample, used=set(), notes=Unheard())
    readings: list[Reading] = []
    for layout, propose in _LAYOUTS:
        is_settled = any(reading.points >= _BEYOND_DOUBT for reading in readings) and not told.keys() & {
            "event",
            "item",
        }
        is_possible = layout == "rows" or told.keys() <= {"count", "item"}
        if records.hints.layout in ("auto", layout) and is_possible and not is_settled:
            readings += propose(sample, told)
    if not readings:
        raise _refusal(sample, told)
    reading = choose(readings, records, lambda a, b: give_same_games(sample, a, b) or give_same_contests(sample, a, b))
    if reading.layout != "rows":
        games = (ballot_games if reading.layout == "ballots" else rank_games)(records, reading)
    elif sides_in(reading.roles):
        games = match_games(records, reading.roles, told)
    else:
        games = contest_games(records, reading.roles)
    records.close(reading.roles, reading.block, reading.layout)
    records.note_unused()
    note_lookalikes(games.labels, records.notes, counters=True)
    return replace(games, notes=(*records.notes, *games.notes), account=records.account)


def _refusal(records: Records, told: dict[str, int]) -> InputError:
    candidates = side_candidates(records)
    sides = sides_in(told) or max(candidates, key=lambda pair: candidates[pair], default=None)
    where = f"the columns {listing(records.headings, 25)} of {records.name}"
    in_python = "(in Python, as keywords of Comparisons.from_frame)"
    if sides is None or records.hints.layout in ("ballots", "ranks"):
        return InputError(
            f"Cannot tell which of {where} name the two sides. Give their roles, as in --columns winner=W,loser=L or "
            f"home=H,away=A,score_a=HG,score_b=AG or event=Race,item=Driver,place=Pos {in_python}. For a ranking in "
            "each row, pass --layout ballots or ranks, with its columns as --features."
        )
    refuse_bare_number(records, sides)
    first, second = map(records.called, sides)
    both = {"a": first, "b": second}
    offers = [{"winner": first, "loser": second}, both | {"outcome": "?"}, both | {"score_a": "?", "score_b": "?"}]
    return InputError(
        f"Cannot tell who won from {where}. Give their roles {in_python}, with a column for each ?:\n  "
        + "\n  ".join(as_flags({"columns": roles}) for roles in offers)
    )
