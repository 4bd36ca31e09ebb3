"""Readings that too little speaks for to use them unasked. They are only offered, once they have been tried."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations, groupby, pairwise, permutations
from typing import Any

import numpy as np

from ranking.io.layouts.ballots import are_rankings
from ranking.io.layouts.contests import EVENT, contest_readings
from ranking.io.layouts.matches import SIDES, VERDICTS, sides_in
from ranking.io.layouts.sides import Pair, partners, side_candidates, winner_first
from ranking.io.layouts.verdicts import is_called_result
from seriation.io.formats.numbers import is_text, number_in
from seriation.io.layouts.readings import Way
from seriation.io.layouts.records import Records

_NO_TASK = re.compile(r"|.*(average|total|overall|rank|param|size).*|avg.*|mean.*|sum|id|year")
_LOWER_IS_BETTER = re.compile(r"err|loss|time|rmse|mae|wer$|perplex|ppl")


def guesses(records: Records, told: dict[str, int]) -> Iterator[Way]:
    given = sides_in(told)
    pairs = {given: 10.0} if given else {} if told.keys() & {"event", "item"} else side_candidates(records)
    ends = [profile.names for profile in records.profiles[:2]]
    # A list of edges may have many loops.
    if not told and len(ends) == 2 and len(ends[0] & ends[1]) > max(2, 0.8 * len(ends[0] | ends[1])):
        pairs = {(0, 1): max(pairs.values(), default=0) + 1} | pairs
    for sides in sorted(pairs, key=lambda pair: -pairs[pair])[:3]:
        named = {role: records.called(k) for role, k in told.items() if not role.startswith("_")}
        both = named if given else named | dict(zip("ab", map(records.called, sides), strict=True))
        if others := partners(records, sides):
            four = sorted((*sides, *others))
            decided = winner_first(records, (four[0], four[2]))
            teams = [list(map(records.called, team)) for team in (four[:2], four[2:])]
            teams = teams[::-1] if decided == (four[2], four[0]) else teams
            yield Way(
                20 + pairs[sides], "teams", {"columns": dict(zip(SIDES[2 if decided else 1], teams, strict=True))}
            )
        for points, roles, codes in _verdicts(records, sides, told) if not winner_first(records, sides) else ():
            columns = {role: name for role, name in both.items() if "winner" not in roles or role in ("count", "date")}
            yield Way(
                pairs[sides] + points,
                frozenset(sides),
                {"columns": columns | roles} | ({"codes": codes} if codes else {}),
            )
    if not given and len(records.columns) > 2:
        # A race may be known only by its day and its number together.
        groups = [k for k, p in enumerate(records.profiles) if p.distinctness <= 0.5 and (p.is_wordy or p.is_whole)]
        joined = records
        for pair in combinations(groups[:5], 2):
            joined, _ = joined.with_joined({"event": list(pair)})
        yield from (reading.way(joined) for reading in contest_readings(joined, told, is_generous=True))
    if told.keys() <= {"item"}:
        yield from _blocks(records)


def _verdicts(records: Records, sides: Pair, told: dict[str, int]) -> Iterator[tuple[float, dict[str, Any], dict]]:
    """Points, roles and codes for each way in which the other columns could say who won."""
    names, profiles = [records.called(side) for side in sides], records.profiles
    in_order = {"winner": names[0], "loser": names[1]}
    free = [k for k in range(min(60, len(profiles))) if k not in sides and k not in told.values()]
    if is_open := told.keys().isdisjoint(VERDICTS):
        yield from ((2.5, in_order, {}), (0, {"winner": names[1], "loser": names[0]}, {}))
    for k in free if is_open else [k for role, k in told.items() if role == "outcome"]:
        profile, name = profiles[k], records.called(k)
        near = 3 * is_called_result(records, k) + (k == max(sides) + 1) / 2 - (k < min(sides))
        texts = profile.cells[profile.is_filled].tolist()
        # The commonest first, since a draw is rarer than a win, and the first side tends to win.
        symbols = sorted(dict.fromkeys(texts), key=texts.count, reverse=True) if len(profile.names) < 6 else []
        if (2 * len(texts) < len(records) and len(free) > 1) or not len(profile.names) > 1:
            continue
        if profile.is_numeric and (set(profile.numbers) <= {0, 1, 2} or abs(profile.numbers).max() <= 1):
            yield 3 + near - 2 * (len(profile.names) > 3), {"outcome": name}, {}
            if set(profile.numbers) == {0, 1}:
                yield 2.9 + near, {"outcome": name}, {s: "second" if number_in(s) else "first" for s in sorted(symbols)}
            if is_open:
                yield 1 + near, {"margin": name}, {}
        elif profile.is_numeric and is_open:
            is_signed = profile.numbers.min() < 0
            yield (
                (3 + near, {"margin": name}, {})
                if is_signed
                else (1 + 2 * (len(free) == 1), in_order | {"count": name}, {})
            )
        if 1 < len(symbols) < 4 and (near > 2 or all(map(is_text, symbols))):
            for turn, meanings in enumerate(permutations(("first", "second", "draw")[: len(symbols)])):
                yield (
                    1.5 + near - turn / 9 - (meanings[-1] != "draw") * (len(symbols) - 2),
                    {"outcome": name},
                    dict(zip(symbols, meanings, strict=True)),
                )
    numeric = [k for k in free if profiles[k].is_numeric and profiles[k].is_filled.mean() > 0.5 and is_open]
    for pair in pairwise(numeric):
        first, second = (np.quantile(profiles[k].numbers, (0.2, 0.5, 0.8)) for k in pair)
        # The two sides' scores are spread alike.
        if (unlike := abs(first - second).sum() / (abs(first).sum() + abs(second).sum() + 3)) < 0.4:
            scores = list(map(records.called, pair if sides[0] < sides[1] else pair[::-1]))
            points = 3 + 2 * profiles[pair[0]].is_whole - 6 * unlike - abs(pair[0] - max(sides)) / 10
            yield points, dict(zip(("score_a", "score_b"), scores, strict=True)), {}
            yield points - 1.5, {"count": scores}, {}


def _blocks(records: Records) -> Iterator[Way]:
    """A table of scores by task, either way up, and ranks that stand among other answers."""
    profiles, keys = records.profiles, records.keys
    numeric = [k for k, profile in enumerate(profiles) if profile.is_numeric and not profile.numbers_rows]
    for _, run in groupby(enumerate(numeric), key=lambda pair: pair[1] - pair[0]):
        block = [k for _, k in run]
        if len(block) > 2 and are_rankings(np.column_stack([profiles[k].values for k in block])):
            yield Way(14, "ranks", {"layout": "ranks", "features": records.spanned(block)})
    tasks = [k for k in numeric if not (records.has_header and _NO_TASK.fullmatch(keys[k]))]
    if len(tasks) < 2:
        return
    label = next((k for k, p in enumerate(profiles) if p.is_wordy and p.distinctness == 1), None)
    usual = np.median([abs(profiles[k].numbers).max() for k in tasks])
    alike = [k for k in tasks if usual / 10 <= abs(profiles[k].numbers).max() <= 10 * usual]
    is_lower = any(map(_LOWER_IS_BETTER.search, keys))
    for penalty, block in enumerate((alike, tasks)):
        for role, axis in ((role, axis) for role in ("score", "place") for axis in ("item", "event")):
            if len(block) > max(1 + (label is None), len(keys) / 4) and (label is not None or axis == "event"):
                is_usual = (axis == "event") == (label is None or bool(EVENT.fullmatch(keys[label])))
                points = 8 * len(block) / len(keys) + 2 * is_usual + (is_lower == (role == "place")) - 1.5 * penalty
                named = {} if label is None else {axis: records.called(label)}
                yield Way(points - 4 * (label is None), "tasks", {"columns": named | {role: records.spanned(block)}})
