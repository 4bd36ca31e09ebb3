"""Tables with a whole ranking in each row: ballots, which list names in order, and tables of ranks."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from constraints.rules import Floats
from ranking.io.games import Games, from_contests
from ranking.io.layouts.outcomes import UNPLAYED
from ranking.io.provenance import Provenance
from seriation.errors import InputError, counted, listing
from seriation.io.layouts.profile import Profile
from seriation.io.layouts.readings import Reading
from seriation.io.layouts.records import Records, key

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_NO_VOTE = ("undervote", "overvote", "skipped", "blank", "none", "noranking", "exhausted", "uwi", "writein")
_PLACE_IN_WORDS = re.compile(rf"(?i)(\d\d?(st|nd|rd|th)|{'|'.join(_ORDINALS)})( (choice|place|preference))?")
_A_PLACE = re.compile(rf"(choice|pref|preference|place|position)\d+|(\d+(st|nd|rd|th)|{'|'.join(_ORDINALS)})[a-z]*")
_VOTERS = ("count", "votes", "voters", "ballots", "n", "weight")


def _ordinal(name: str) -> int | None:
    if numbers := re.findall(r"\d{1,6}", name):
        return int(numbers[-1])
    return next((k for k, word in enumerate(_ORDINALS, start=1) if word in name), None)


def _spells_places(profile: Profile) -> bool:
    """As a form does, with "1st choice" or "Second" under each item."""
    return profile.is_wordy and all(map(_PLACE_IN_WORDS.fullmatch, profile.names))


def _places(profile: Profile) -> Floats:
    if not _spells_places(profile):
        return profile.values
    return np.asarray(profile.each(lambda text: _ordinal(text.lower()) or np.nan), dtype=float)


def _with_count(records: Records, told: dict[str, int], block: list[int]) -> dict[str, int]:
    count = records.find(_VOTERS)
    return ({} if count is None or count in block else {"count": count}) | told


def ballot_readings(records: Records, told: dict[str, int]) -> Iterator[Reading]:
    """Three or more columns that draw on the same names, and seldom repeat one within a row."""
    profiles, is_told = records.profiles, records.hints.layout == "ballots"
    wordy = [k for k, profile in enumerate(profiles[:200]) if profile.is_wordy and not _spells_places(profile)]
    # Under Choice 1, Choice 2 and so on, numbers stand for the candidates.
    wordy += [k for k, profile in enumerate(profiles[:200]) if profile.is_whole and _A_PLACE.fullmatch(records.keys[k])]
    groups = {tuple(j for j in wordy if profiles[j].overlap(profiles[k]) >= 0.5) for k in wordy[:20]}
    # Few voters reach the last places, so those columns may share no name with the first.
    groups.add(tuple(k for k in wordy if _A_PLACE.fullmatch(records.keys[k])))
    block = list(min(groups, key=lambda group: (-len(group), group)))
    if records.hints.features is not None:
        block = records.span(records.hints.features)
    ordinals = [_ordinal(records.keys[k]) for k in block]
    is_numbered = records.has_header and None not in ordinals and len(set(ordinals)) == len(block)
    if is_numbered and records.hints.features is None:
        block = [k for _, k in sorted(zip(ordinals, block, strict=True))]
    if len(block) < 3 - is_told:
        return
    rows = np.column_stack([profiles[k].cells[:300] for k in block]).tolist()
    names = [[cell for cell in row if _is_vote(cell)] for row in rows]
    are_lists = is_numbered or np.mean([len(set(row)) == len(row) for row in names]) > 0.9
    if is_told or (are_lists and sum(map(len, names)) > len(names)):
        guess = f"Each row of {records.name} was read as a ballot, best first." * (not is_told and not is_numbered)
        if not is_told and all(profiles[k].is_whole for k in block):
            guess = f"The numbers in {records.name} were read as naming candidates. For places, pass --layout ranks."
            yield Reading(13, "ballots", _with_count(records, told, block), tuple(block), guess)
            return
        yield Reading(8 + 3 * is_numbered, "ballots", _with_count(records, told, block), tuple(block), guess)


def _is_vote(cell: str) -> bool:
    return cell.lower() not in UNPLAYED and key(cell) not in _NO_VOTE


def ballot_games(records: Records, reading: Reading) -> Games:
    """A ballot compares only the names that it lists."""
    cells = np.column_stack([records.profiles[k].cells for k in reading.block])
    codes, names = pd.factorize(cells.ravel())
    is_name = np.array([_is_vote(name) for name in names])
    if words := [name for name in names[~is_name] if key(name) in _NO_VOTE]:
        records.notes.add(f"These were read as no vote: {listing(words)}.")
    event, place = np.divmod(np.flatnonzero(is_name[codes]), cells.shape[1])
    item = (np.cumsum(is_name) - 1)[codes[is_name[codes]]]
    first = np.unique(event * len(names) + item, return_index=True)[1]
    if repeats := len(item) - len(first):
        records.notes.warn(f"A ballot named someone again {counted(repeats, 'time')}. The best place was kept.")
    voters = records.amounts(reading.roles.get("count"))
    origin = f"from {counted(voters.sum(), 'ballot')}, each comparing the names that it lists"
    return from_contests(
        names[is_name].tolist(),
        event[first],
        item[first],
        place[first],
        voters,
        provenance=Provenance(records, event[first]),
        origin=origin,
    )


def are_rankings(values: Floats) -> bool:
    """Whether nearly every row holds places from 1, with few ties."""
    rows = np.sort(np.where(values > 0, values, np.nan)[:500], axis=1)
    rows = rows[~np.isnan(rows[:, 1])] if rows.shape[1] > 1 else rows[:0]
    sizes = (~np.isnan(rows)).sum(axis=1)
    with np.errstate(invalid="ignore"):
        # Ties share the first of their places, or the mean of them.
        is_in_place = (rows == np.arange(1, rows.shape[1] + 1)).sum(axis=1) >= 0.7 * sizes
    is_ranking = is_in_place & (np.nan_to_num(rows).max(axis=1, initial=0) <= sizes)
    return len(rows) > 1 and is_ranking.mean() >= 0.8 and sizes.mean() >= 2.5


def rank_readings(records: Records, told: dict[str, int]) -> Iterator[Reading]:
    """A block of numbers in which each row, or else each column, is a ranking."""
    profiles, is_told = records.profiles, records.hints.layout == "ranks"
    if records.hints.features is not None:
        block = records.span(records.hints.features)
    else:
        block = [k for k, p in enumerate(profiles) if (p.is_numeric or _spells_places(p)) and k not in told.values()]
        block = [k for k in block if records.keys[k] not in _VOTERS and (k or not profiles[0].numbers_rows)]
    if len(block) < 2 or not (records.has_header or is_told):
        return
    across = [k for k in block if profiles[k].numbers.max(initial=0) <= len(block)]
    names = next((k for k, p in enumerate(profiles) if k not in block and p.distinctness == 1), None)
    is_upright = len(across) > 1 and are_rankings(np.column_stack([_places(profiles[k]) for k in across]))
    is_sideways = names is not None and are_rankings(np.array([_places(profiles[k]) for k in block]))
    if "item" in told or (names is not None and (records.hints.transpose or (is_sideways and not is_upright))):
        if is_told or is_sideways:
            yield Reading(12, "ranks", {"item": told.get("item", names or 0)}, tuple(block))
    elif is_told or is_upright:
        block = block if is_told and (records.hints.features is not None or not is_upright) else across
        is_square = names is not None and profiles[names].names == {str(records.headings[k]) for k in block}
        is_square |= len(block) == len(records) and not any(profiles[k].values[n] > 0 for n, k in enumerate(block))
        guess = (
            f"Each row of {records.name} was read as ranks, with 1 the best. For counts of wins, pass --layout matrix."
        )
        is_unnamed = not all(records.keys[k] for k in block)
        yield Reading(
            12,
            "ranks",
            _with_count(records, told, block),
            tuple(block),
            guess * (is_square and not is_told),
            is_unnamed and not is_told,
        )


def rank_games(records: Records, reading: Reading) -> Games:
    """1 is the best. A blank or a 0 is not compared."""
    profiles = records.profiles
    ranks = np.column_stack(
        [
            _places(profiles[k]) if _spells_places(profiles[k]) else records.numbers(k, UNPLAYED | {"x"})
            for k in reading.block
        ]
    )
    if "item" in reading.roles:
        labels, ranks, voters = records.labels(reading.roles["item"]), ranks.T, None
    else:
        labels = [records.headings[k] if records.keys[k] else f"column {k + 1}" for k in reading.block]
        voters = records.amounts(reading.roles.get("count"))
    if len(set(labels)) < len(labels):
        raise InputError(f"Two of the ranked items in {records.name} have one name. Rename one.")
    event, item = np.nonzero(ranks > 0)
    origin = f"from {counted(len(ranks), 'ranking')}, with 1 the best"
    return from_contests(
        labels,
        event,
        item,
        ranks[event, item],
        voters,
        provenance=Provenance(records, item if voters is None else event),
        origin=origin,
    )
