"""Which two columns name the sides of each match, and what their headings say of them."""

from __future__ import annotations

import re
from itertools import combinations

from seriation.io.layouts.records import Records, words

Pair = tuple[int, int]

_WON = re.compile(r"win+(er|ing)|won$|better|chosen|preferred|victor(?!y)|^dominant|vencedor|ganador|sieger|gagnant")
_LOST = re.compile(
    r"los+(er|ing)|lost$|worse|rejected|(not|un|non)(chosen|preferred)|defeated|^subordinate|perdedor|verlierer|perdant"
)
HOME = re.compile(r"home|host|heim|mandante|local|casa|domicile|thuis|hemma")
_AWAY = re.compile(r"away|visit|road|guest|gast")
_ENTRANT = re.compile(r"team|^tm$|player|model|item|name|club|fighter|candidate|opp")
_OPPOSITES = ("left right", "white black", "red blue", "first second", "a b", "x y", "1 2", "w l", "h a", "r b")
_ROLES = frozenset({"winner", "loser", "count", "weight", "wins", "result", "score", "place", "rank", "position"})
_WIDEST = 60


def _shared(first: str, second: str) -> int:
    return next(
        (k for k, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), min(len(first), len(second))
    )


def marks(first: str, second: str) -> tuple[str, str]:
    """What tells two headings apart: home and away, in homegoals and awaygoals."""
    start = _shared(first, second)
    end = _shared(first[start:][::-1], second[start:][::-1])
    return first[start : len(first) - end], second[start : len(second) - end]


def tags(records: Records, sides: Pair) -> tuple[str, str]:
    """The opposite words that head the sides, such as b and a in model_b and model_a. Blank if there are none."""
    own, other = (set(words(records.headings[k])) for k in sides)
    first, second = " ".join(own - other), " ".join(other - own)
    is_opposed = f"{first} {second}" in _OPPOSITES[:7] or f"{second} {first}" in _OPPOSITES[:7]
    return (first, second) if is_opposed and records.has_header else ("", "")


def winner_first(records: Records, sides: Pair) -> Pair | None:
    """The sides as winner and loser, if their headings say so."""
    for first, second in (sides, sides[::-1]):
        own, other = records.keys[first], records.keys[second]
        is_marked = marks(own, other) == ("w", "l") and len(own) > 1
        if is_marked or (_WON.search(own) and not _LOST.search(own) and _LOST.search(other)):
            return first, second
    return None


def home_first(records: Records, sides: Pair) -> Pair | None:
    for first, second in (sides, sides[::-1]):
        own, other = records.keys[first], records.keys[second]
        if HOME.search(own) and not HOME.search(other) and "opp" not in other:
            return first, second
    return None


def is_opponent(records: Records, column: int) -> bool:
    """A team's own log speaks from its side, wherever the opponent's column stands."""
    return records.keys[column].startswith("opp")


def are_called_sides(records: Records, sides: Pair) -> bool:
    """Whether the headings, with nothing in them but what names a side, are a pair."""
    keys = [records.keys[k] for k in sides]
    if not records.has_header:
        return False
    is_opposed = any(" ".join(way) in _OPPOSITES for own in (keys, marks(*keys)) for way in (own, own[::-1]))
    is_opposed |= bool(winner_first(records, sides) or (home_first(records, sides) and any(map(_AWAY.search, keys))))
    if all(map(_ENTRANT.search, keys)):
        are_ids = all(name.endswith("id") for name in keys) and not {"oppid", "opponentid"}.isdisjoint(keys)
        return is_opposed or are_ids or not {"opp", "opponent"}.isdisjoint(keys)
    return is_opposed and all(len(words(records.headings[k])) == 1 or _ENTRANT.search(records.keys[k]) for k in sides)


def side_candidates(records: Records) -> dict[Pair, float]:
    """Points for each two columns that draw on the same names and differ within a row, or are called sides."""
    profiles = records.profiles[:_WIDEST]
    named = [k for k, p in enumerate(profiles) if (p.is_wordy or p.is_whole) and 2 * p.is_filled.sum() >= len(records)]
    named = named if len(profiles) > 2 else list(range(len(profiles)))
    wordy = [k for k in named if profiles[k].is_wordy and any(c.isalpha() for c in "".join(profiles[k].texts[:50]))]
    wordy = [k for k in wordy if records.keys[k] not in ("winner", "loser", "result") or len(wordy) == 2]
    found = {}
    for pair in combinations(named, 2):
        first, second = (profiles[k] for k in pair)
        is_called = are_called_sides(records, pair)
        are_names = set(pair) <= set(wordy)
        overlap = first.overlap(second)
        flanks = are_names and pair[1] == pair[0] + 2 and re.search(r"^\d+\W+\d+$", profiles[pair[0] + 1].cells[0])
        is_only = pair == tuple(wordy) or (len(profiles) == 2 and _ROLES.isdisjoint(records.keys))
        are_ids = first.is_whole and second.is_whole and overlap >= 0.5
        if not (is_called or is_only or flanks or are_ids or (are_names and overlap >= 0.2)):
            continue
        if (same := (first.cells == second.cells).mean()) > (0.5 if is_called or is_only else 0.1):
            continue
        is_marked = all(marks(*(records.keys[k] for k in pair)))
        is_marked &= bool(winner_first(records, pair) or home_first(records, pair))
        found[pair] = 3 * is_called + is_marked + 2 * are_names + 2 * overlap + bool(flanks)
        found[pair] -= 3 * (not are_names and not is_called)
        # Nobody meets himself, whereas any two columns with the same few values often coincide.
        if not is_called and overlap >= 0.5 and (by_chance := 1 / len(first.names | second.names)) * len(records) >= 2:
            found[pair] += 3 * (not same and not are_names) - 3 * (same > by_chance / 3)
    # Beside two columns of names, the numbers in WRank and LRank describe the sides and do not name them.
    if any(profiles[pair[0]].is_wordy and points >= 3.5 for pair, points in found.items()):
        found = {pair: points - 2 * profiles[pair[0]].is_whole for pair, points in found.items()}
    if found:
        found[min(found, key=lambda pair: (not set(pair) <= set(wordy), pair))] += 1
    best = sorted(found, key=lambda pair: -found[pair])[:8]
    for pair in best:
        found[pair] -= 2 * any(_qualifies(records, pair, other) for other in best)
    return found


def partners(records: Records, sides: Pair) -> list[int]:
    """Two further columns that draw on the names of the sides, and never repeat either, as in doubles."""
    own = [records.profiles[side] for side in sides]
    found = [
        k
        for k, profile in enumerate(records.profiles[:_WIDEST])
        if profile.is_wordy and own[0].is_wordy and max(map(profile.overlap, own)) >= 0.3 and len(profile.names) > 1
        if all((profile.cells == side.cells).mean() < 0.01 for side in own)
    ]
    return found if len(found) == 2 else []


def _qualifies(records: Records, pair: Pair, other: Pair) -> bool:
    """As home_club_manager_name does home_club_name: it is headed with a word more, and names something else."""
    return all(
        set(words(records.headings[j])) > set(words(records.headings[k])) and "name" in records.keys[k]
        for j, k in zip(pair, other, strict=True)
    )
