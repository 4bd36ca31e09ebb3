"""A reading against the columns that it does not use. Only those that claim to tell the result are heard."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ranking.io.layouts.contests import concordances
from ranking.io.layouts.matches import VERDICTS, sides_in, verdicts_of
from ranking.io.layouts.mirrors import repeated_game
from ranking.io.layouts.outcomes import Verdicts
from ranking.io.layouts.sides import Pair, partners, winner_first
from ranking.io.layouts.verdicts import AGREEING, Candidate, agreement, read_verdicts, verdict_candidates
from seriation.errors import InputError, counted, listing_at
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records

_CHECKED = 6
_MOSTLY, _FEW = 0.8, 0.03


class Objection(NamedTuple):
    """One that ``is_grave`` concerns more than a few rows. The reading loses the ``points``."""

    text: str
    is_grave: bool = True
    points: float = 0


def checked(sample: Records, readings: list[Reading]) -> list[Reading]:
    """The readings, the best few of which have lost points for what speaks against them."""
    best = sorted(readings, key=lambda reading: -reading.points)
    losses = [(objection(sample, sample, r, best) or Objection("")).points for r in best[:_CHECKED] * (len(best) > 1)]
    return [replace(r, points=r.points - loss) for r, loss in zip(best, losses, strict=False)] + best[len(losses) :]


def objection(records: Records, sample: Records, reading: Reading, rivals: list[Reading]) -> Objection | None:
    roles = reading.roles
    if (sides := sides_in(roles)) is None:
        return _against_contests(sample, roles) if "event" in roles else None
    own = [sample.profiles[side] for side in sides]
    for other in (r.roles for r in rivals if r.roles.keys() >= {"event", "item", "place"} and not r.guess):
        if other["item"] not in sides and all(map(sample.profiles[other["event"]].determines, own)):
            named = listing_at(records.headings, (other[role] for role in ("event", "item", "place")))
            return Objection(
                f"Each row of {records.name} was read as a match, but {named} describe contests.", points=8
            )
    if against := _against_sides(records, sample, roles, sides):
        return against
    try:
        return None if "_wins_a" in roles else _against_matches(records, sample, roles, sides)
    except InputError:
        return None  # Carrying it out will say what is wrong.


def _against_sides(records: Records, sample: Records, roles: dict[str, int], sides: Pair) -> Objection | None:
    if others := partners(sample, sides):
        return Objection(
            f"{listing_at(records.headings, others)} of {records.name} name further players, who were left out. "
            "To rank teams, give each side all its columns, as in --columns a=A1+A2,b=B1+B2."
        )
    a, b = (records.profiles[side].names for side in sides)
    if len(records) > 20 and min(len(a), len(b)) > 3 and len(a & b) < 0.02 * min(len(a), len(b)):
        return Objection(
            f"Hardly a name in {records.name} stands on both sides: compare {min(a)!r} and {min(b)!r}. "
            "If each side spells them differently, merge them with `aliases` (--aliases)."
        )
    first, second = (sample.profiles[side] for side in sides)
    # A banner across the table has one word in every column, and a pair that counts for nothing never met.
    is_self = (first.cells == second.cells) & np.any([p.cells != first.cells for p in sample.profiles[:9]], axis=0)
    if (count := roles.get("count", roles.get("_wins_a"))) is not None:
        is_self &= sample.profiles[count].values > 0
    for role in roles.keys() & VERDICTS:
        is_self &= sample.profiles[roles[role]].is_filled
    # Two columns that have nothing to do with each other coincide by chance. Loops that were meant are commoner.
    if _FEW < (share := (is_self & first.is_filled).mean()) < 4 / len(a | b | {""}):
        named = listing_at(records.headings, sides)
        return Objection(f"{named} of {records.name} are the same in {share:.0%} of the rows. Are they the sides?")
    return None


def _against_matches(records: Records, sample: Records, roles: dict[str, int], sides: Pair) -> Objection | None:
    own = verdicts_of(sample, roles, sides, is_told=True)
    repeated = repeated_game(sample, sides, own.outcome)
    for witness in _witnesses(sample, roles, sides, own):
        theirs = read_verdicts(records, witness.roles, sides)
        ours = verdicts_of(records, roles, sides, is_told=True).outcome
        # A level score may be settled by a shoot-out, and a flag for a win has no way to mark a draw.
        with np.errstate(invalid="ignore"):
            is_told = (
                np.isfinite(ours + theirs.outcome) & (theirs.outcome != 0) & ((ours != 0) | (theirs.basis == "scores"))
            )
        if (differs := is_told & (np.sign(ours) != np.sign(theirs.outcome))).any():
            text = (
                f"The {theirs.how} disagree with the reading ({own.how}) in {counted(differs.sum(), 'row')}, first in "
                f"{records.place(int(differs.argmax()))}, and were not used."
            )
            # A result that is the same in every row of a game, while another varies, is that of a series.
            return Objection(text, bool(differs.mean() > 0.1), 4 * (repeated is not None and differs.mean() > 0.05))
    if repeated is not None:
        return Objection(
            f"Each {records.headings[repeated]} of {records.name} has several rows with the same sides and result, and "
            "every row was counted. If they are one game, keep one row of each, as with `where` (--where).",
            is_grave=False,
        )
    if own.basis == "names" and (own.outcome == 1).all() and len(sample) > 5 and not winner_first(sample, sides):
        pairs = Counter(zip(*(sample.profiles[side].cells for side in sides), strict=True))
        if sum(min(times, pairs[b, a]) for (a, b), times in pairs.items()) >= 0.99 * len(sample):
            return Objection(
                f"Every win in {records.name} is matched by a win of the other side, so the rows may only say who met."
            )
    return None


def _witnesses(sample: Records, roles: dict[str, int], sides: Pair, own: Verdicts) -> list[Candidate]:
    """The best stated result and the best score, but in place of either any of its kind that bears the reading out."""
    found = [c for c in verdict_candidates(sample, sides) if c.verdicts]
    rank = next((c.points for c in found if c.roles.items() <= roles.items()), -np.inf)
    kinds: dict[bool, list[tuple[bool, Candidate]]] = {}
    for c in (c for c in found if c.verdicts and set(c.roles.values()).isdisjoint(roles.values())):
        assert c.verdicts is not None
        outcome, is_score, columns = c.verdicts.outcome, c.verdicts.basis == "scores", tuple(c.roles.values())
        is_later = is_score and np.isfinite(outcome).mean() < 0.3  # As after extra time.
        # A score that is always written with the higher number first does not say whose that is.
        is_heard = (c.is_witness or is_later) and (len(columns) > 1 or not is_score or {-1, 1} <= set(outcome))
        if winner_first(sample, sides):
            is_heard &= len(columns) > 1 and winner_first(sample, (columns[0], columns[1])) is not None
            # Points of which the loser often has more are a rating.
            is_heard &= not 1 - _MOSTLY < agreement(own.outcome, outcome) < _MOSTLY
        elif is_score == (own.basis == "scores"):
            is_heard &= c.points > rank or is_later
        if is_heard:
            kinds.setdefault(is_score, []).append((not agreement(own.outcome, outcome) >= AGREEING, c))
    return [min(kind, key=lambda pair: pair[0])[1] for kind in kinds.values()]


def _against_contests(sample: Records, roles: dict[str, int]) -> Objection | None:
    try:
        heard = [(kind, k, share) for kind, k, share in concordances(sample, roles) if kind]
    except InputError:
        return None
    winners = [witness for witness in heard if witness[0] == "winner"]
    if not heard or max(share for *_, share in winners or heard) >= _MOSTLY:
        return None
    standing = sample.headings[next(roles[role] for role in ("place", "score", "outcome") if role in roles)]
    return Objection(
        f"The entrants of {sample.name} were ranked by {standing!r}, which does not agree with "
        f"{listing_at(sample.headings, (k for _, k, share in heard if share < _MOSTLY))}. Check the roles (--columns).",
        points=5 * bool(winners),
    )
