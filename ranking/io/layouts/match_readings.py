"""The readings that a table with a row for each match allows."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ranking.io.layouts.matches import SIDES, VERDICTS, sides_in, verdicts_of
from ranking.io.layouts.setting import setting_roles
from ranking.io.layouts.sides import Pair, home_first, is_opponent, side_candidates, tags, winner_first
from ranking.io.layouts.verdicts import AGREEING, Candidate, agreement, verdict_candidates
from seriation.errors import InputError
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records

_COUNTS = ("count", "weight", "n", "times", "wins", "frequency", "freq")
_PLAIN_COUNTS = ("count", "weight", "n", "frequency", "freq")
_MOST_SIDES = 8


def match_readings(records: Records, told: dict[str, int]) -> Iterator[Reading]:
    """A reading for each two columns that could be the sides, with each way of telling who won."""
    for first, second in (*SIDES[:2], VERDICTS[:2]):
        if (first in told) != (second in told):
            raise InputError(f"The roles {first} and {second} go together. Give a column for each.")
    if "winner" in told and sides_in(told) != (told["winner"], told.get("loser")):
        told = {"outcome" if role == "winner" else role: k for role, k in told.items()}
    if given := sides_in(told):
        candidates = {given: 10.0}
        if "score_a" in told and records.keys[told["score_a"]] == records.keys[told["score_b"]] != "":
            told = told | _each_after_its_side(records, told, given)
    else:
        candidates = {pair: p for pair, p in side_candidates(records).items() if set(pair).isdisjoint(told.values())}
    for sides in sorted(candidates, key=lambda pair: -candidates[pair])[:_MOST_SIDES]:
        if not given and not told.keys() & VERDICTS and (decided := winner_first(records, sides)):
            yield _with_rest(records, candidates[sides] + 8, {"winner": decided[0], "loser": decided[1]} | told)
            continue
        if not given and (home := home_first(records, sides)):
            named, pair = {"home": home[0], "away": home[1]}, home
        else:
            is_turned = is_opponent(records, sides[0]) or tags(records, sides) == ("b", "a")
            pair = sides[::-1] if is_turned and not given else sides
            named = {} if given else {"a": pair[0], "b": pair[1]}
        if told.keys() & {*VERDICTS, "_flag_a", "_wins_a"}:
            yield _with_rest(records, candidates[sides], named | told)
            continue
        found = [c for c in verdict_candidates(records, pair) if set(c.roles.values()).isdisjoint(told.values())]
        for candidate in found[:4] or _by_position(records, pair, told):
            roles = named | told | candidate.roles
            yield _with_rest(records, candidates[sides] + candidate.points, roles, candidate.guess)


def _each_after_its_side(records: Records, told: dict[str, int], sides: Pair) -> dict[str, int]:
    """Two scores that were named by one heading."""
    if records.hints.columns.get("score_a") != records.hints.columns.get("score_b"):
        return {}
    scores = sorted((told["score_a"], told["score_b"]), reverse=sides[0] > sides[1])
    return {"score_a": scores[0], "score_b": scores[1]}


def _by_position(records: Records, sides: Pair, told: dict[str, int]) -> list[Candidate]:
    """With nothing else in the file, the first name won, unless the headings are those of a list of fixtures."""
    count = told.get("count", records.find(_PLAIN_COUNTS))
    if {*sides, count} - {None} != set(range(len(records.columns))):
        return []
    if count is None and re.search("home|team|white", records.keys[sides[0]]):
        return []
    guess = f"In each row of {records.name}, the first name was read as the winner."
    return [Candidate(1, {}, None, guess * records.has_header)]


def _with_rest(records: Records, points: float, roles: dict[str, int], guess: str = "") -> Reading:
    count = records.find(_COUNTS if "winner" in roles else _PLAIN_COUNTS)
    if "count" not in roles and count is not None and count not in roles.values() and _may_count(records, count):
        roles = roles | {"count": count}
    return Reading(points, "rows", roles | setting_roles(records, roles), guess=guess)


def _may_count(records: Records, column: int) -> bool:
    """A fighter has a weight too, but the weights of rows are not all large and alike."""
    profile = records.profiles[column]
    if records.keys[column] != "weight":
        return True
    return profile.is_numeric and (profile.numbers.min() < 30 or profile.numbers.max() > 3 * profile.numbers.min())


def give_same_games(records: Records, first: Reading, second: Reading) -> bool:
    """As when one names the sides and the other numbers them, or a stated result repeats the score."""
    own_sides, other_sides = sides_in(first.roles), sides_in(second.roles)
    if own_sides is None or other_sides is None:
        return False
    try:
        own = verdicts_of(records, first.roles, own_sides).outcome
        other = verdicts_of(records, second.roles, other_sides).outcome
    except InputError:
        return False
    for pair, outcome in ((other_sides, other), (other_sides[::-1], -other)):
        profiles = [(records.profiles[j], records.profiles[k]) for j, k in zip(own_sides, pair, strict=True)]
        are_alike = all(p.pairs_with(q) <= 1.1 * min(len(p.texts), len(q.texts)) for p, q in profiles)
        if are_alike and (agreement(own, outcome) >= AGREEING or agreement(outcome, own) >= AGREEING):
            return True
    return False
