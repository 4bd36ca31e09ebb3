"""Which columns of a table of matches could say who won, and how far the cells bear each out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from constraints.rules import Floats
from ranking.io.layouts.outcomes import UNPLAYED, Verdicts, outcomes_of, parts_of_scores
from ranking.io.layouts.scores import are_called_scores, by_scores, is_partial, matched_by_heading, score_candidates
from ranking.io.layouts.sides import Pair
from seriation.errors import InputError, listing_at
from seriation.io.layouts.calendar import looks_like_date
from seriation.io.layouts.records import Records, words

_RESULT = re.compile(r"(ft|fulltime|final|match|game)?(result|outcome|res|score)?(ft)?|ftr|resultado?|ergebnis|wl")
_WON = re.compile(
    r"(match|game)?(winner|winningteam)(name|team|id)?|won|win|wonby|victor|better|best|chosen|choice|preferred"
    r"|preference|vote|vencedor|ganador|sieger|gagnant"
)
_CHOICE = re.compile(r".*winn.*|victor|better|best|chosen|choice|prefer.*|vote")
_LOST = re.compile(r"loser|losingteam|lost|beaten|defeated|eliminated|worse|worst|rejected")
_DRAWS = re.compile(r"(n|num)?(ties?|tied|draws?|drawn)(bothbad)?|bothbad")
_PICKED = re.compile(r"w[io]n|pick|select|cho[is]|prefer|better")
_WIDEST = 60
AGREEING = 0.97


class Candidate(NamedTuple):
    """Without ``verdicts``, it is a column that ought to tell and cannot be read. ``guess`` says what is assumed.

    It ``is_witness`` if its heading claims that it tells the result, as a pair of lengths or ratings does not.
    """

    points: float
    roles: dict[str, int]
    verdicts: Verdicts | None
    guess: str = ""
    is_witness: bool = False


def read_verdicts(records: Records, roles: dict[str, int], sides: Pair, *, is_told: bool = False) -> Verdicts:
    if "score_a" in roles:
        return by_scores(records, (roles["score_a"], roles["score_b"]))
    if "margin" in roles:
        lead = records.numbers(roles["margin"], UNPLAYED)
        return Verdicts(
            np.sign(lead), f"the first side's margins from {records.headings[roles['margin']]}", "scores", lead
        )
    if "outcome" in roles:
        return outcomes_of(records, roles["outcome"], sides, is_told=is_told)
    if "loser" in roles:
        outcome = outcomes_of(records, roles["loser"], sides).outcome
        how = f"losers named in {records.headings[roles['loser']]}"
        return Verdicts(np.where(np.isinf(outcome), np.inf, -outcome), how, "names")
    flags = roles["_flag_a"], roles["_flag_b"]
    return Verdicts(_one_hot(records, flags), f"winners flagged in {listing_at(records.headings, flags)}", "words")


def agreement(first: Floats, second: Floats) -> float:
    """Among the rows that the `second` calls decisive and the first has a result for. NaN if there are none."""
    rows = np.isfinite(first) & np.isfinite(second) & (second != 0)
    return float((np.sign(first[rows]) == np.sign(second[rows])).mean()) if rows.any() else np.nan


def verdict_candidates(records: Records, sides: Pair) -> list[Candidate]:
    """The best first. A stated result and a score that agree bear each other out."""
    if sides not in records.found:
        records.found[sides] = _candidates(records, sides)
    return list(records.found[sides])


def _candidates(records: Records, sides: Pair) -> list[Candidate]:
    found = [*_stated(records, sides), *_flagged(records, sides)]
    taken = {k for candidate in found for role, k in candidate.roles.items() if role.startswith("_")}
    found += [candidate for candidate in _scored(records, sides) if taken.isdisjoint(candidate.roles.values())]

    def weighed(candidate: Candidate) -> Candidate:
        for other in found:
            pair = sorted(filter(None, (candidate.verdicts, other.verdicts)), key=lambda v: v.basis == "scores")
            if [v.basis == "scores" for v in pair] == [False, True] and agreement(
                *(v.outcome for v in pair)
            ) >= AGREEING:
                claims = any(
                    _CHOICE.fullmatch(records.keys[k]) for k in (*other.roles.values(), *candidate.roles.values())
                )
                # A few rows agree by chance.
                points = candidate.points + (2 if len(records) > 7 else 0.5)
                return Candidate(points, candidate.roles, candidate.verdicts, "", candidate.is_witness or claims)
        return candidate

    return sorted((c for c in map(weighed, found) if c.points > 0), key=lambda candidate: -candidate.points)


def is_called_result(records: Records, column: int) -> bool:
    name = records.keys[column]
    return bool(name and (_RESULT.fullmatch(name) or _WON.fullmatch(name) or _LOST.fullmatch(name)))


def _stated(records: Records, sides: Pair) -> Iterator[Candidate]:
    for k, name in enumerate(records.keys[:_WIDEST]):
        profile = records.profiles[k]
        if k in sides or not profile.is_filled.any():
            continue
        if name == "margin" and profile.is_numeric:
            is_signed = profile.numbers.min() < 0
            yield Candidate(1 + 3 * is_signed, {"margin": k}, read_verdicts(records, {"margin": k}, sides))
            continue
        is_called = is_called_result(records, k)
        is_sole = len(records.columns) == 3 and profile.is_wordy and not looks_like_date(profile.texts[0], False)
        roles = {"loser" if _LOST.fullmatch(name) else "outcome": k}
        # Only shares of a win come in just these three sizes.
        are_shares = profile.is_numeric and set(profile.numbers) == {0, 0.5, 1}
        if name.endswith("score") and profile.is_numeric and not are_shares:
            continue
        try:
            verdicts = read_verdicts(records, roles, sides)
        except InputError:
            verdicts = None
        decided = 0 if verdicts is None else np.isfinite(verdicts.outcome).sum()
        if verdicts is None or decided <= 2 * np.isinf(verdicts.outcome).sum():
            if is_called or is_sole:
                yield Candidate(1.5, roles, None)
            continue
        is_varied = len(np.unique(verdicts.outcome[np.isfinite(verdicts.outcome)])) > 1
        is_number = verdicts.basis == "numbers" and not are_shares and not name.endswith("winner")
        if not (is_called or is_sole or verdicts.basis == "scores") and (is_number or not is_varied):
            continue
        # Under W-L, 12-7 is a team's record so far.
        is_record = name == "wl" and verdicts.lead is not None and all(text[0].isdigit() for text in profile.names)
        if is_record and not is_sole:
            continue
        points = (7 if is_called else 4 if verdicts.basis == "scores" else 2) + 3 * decided / len(records) - 2
        points += (name == "winner") + (name.startswith("ft") and verdicts.basis == "scores")
        points -= 4 * is_partial(records, k)
        is_guess = records.has_header and not is_called and verdicts.basis != "scores"
        guess = f"The column {records.headings[k]!r} of {records.name} was read as saying who won." * is_guess
        if _CHOICE.fullmatch(name) and profile.names == {"0", "1"} and not records.codes:
            guess = (
                f"A 1 in {records.headings[k]!r} of {records.name} was read as a win for {records.headings[sides[0]]}. "
                "If it numbers the sides from 0, pass --codes 0=first,1=second."
            )
        if verdicts.lead is not None and len(records) > 20:
            # A score that is always written with the winner's first does not say which side that was.
            points -= 2 * (not is_varied)
            points -= 2 * (not is_called and _is_part_of_another(records, k))
        # Any column may hold TRUE and FALSE.
        points -= 2 * (not is_called and not is_sole and profile.is_numeric and verdicts.basis == "words")
        yield Candidate(points, roles, verdicts, guess, is_called)


def _is_part_of_another(records: Records, column: int) -> bool:
    """A score at half time never exceeds that at the end, and is a fair share of it, as sets are not of points."""
    part = parts_of_scores(records, column)
    for k, profile in enumerate(records.profiles[:_WIDEST]):
        if k != column and profile.is_wordy:
            whole = parts_of_scores(records, k)
            given = ~np.isnan(part + whole)
            is_share = 1 < whole[given].sum() / (part[given].sum() + 1) < 4
            if given.mean() > 0.5 and (part <= whole)[given].all() and is_share:
                return True
    return False


def _scored(records: Records, sides: Pair) -> Iterator[Candidate]:
    for pair, points in score_candidates(records, sides).items():
        is_called, roles = are_called_scores(records, pair), {"score_a": pair[0], "score_b": pair[1]}
        guess = f"The columns {listing_at(records.headings, pair)} of {records.name} were read as the scores."
        guess *= records.has_header and not is_called
        yield Candidate(points, roles, by_scores(records, pair), guess, is_called and points > 4)


def _marked_pair(records: Records, sides: Pair, stem: str) -> Pair | None:
    columns = [k for k, name in enumerate(records.keys) if re.search(stem, name) and records.profiles[k].is_numeric]
    pairs = ((first, second) for first in columns for second in columns if first < second)
    return next(filter(None, (matched_by_heading(records, pair, sides) for pair in pairs)), None)


def _flagged(records: Records, sides: Pair) -> Iterator[Candidate]:
    if flags := _marked_pair(records, sides, "^winner|winner$|win$|won$"):
        roles = {"_flag_a": flags[0], "_flag_b": flags[1]}
        yield Candidate(8, roles, read_verdicts(records, roles, sides), is_witness=True)
    elif wins := records.find_pair([("wins", "losses")]) or _marked_pair(records, sides, r"wins|^win\d"):
        # Beside a verdict on each row, these would be the sides' records so far.
        draws = [k for k, name in enumerate(records.keys) if _DRAWS.fullmatch(name)]
        roles = {"_wins_a": wins[0], "_wins_b": wins[1]} | {f"_draws{'_' * n}": k for n, k in enumerate(draws)}
        yield Candidate(4.4, roles, None)
    else:
        # A flag whose heading names one side, and says that it won.
        own, other = (set(words(records.headings[side])) for side in sides)
        for role, mark, side in zip(("outcome", "loser"), (own - other, other - own), sides, strict=True):
            for k, name in enumerate(records.keys[:_WIDEST]):
                is_named = mark & set(words(records.headings[k])) or name[:-3] in ("".join(mark), records.keys[side])
                if is_named and _PICKED.search(name) and k not in sides and set(records.profiles[k].numbers) == {0, 1}:
                    guess = f"A 0 in {records.headings[k]!r} of {records.name} was read as a win for the other side."
                    yield Candidate(3, {role: k}, read_verdicts(records, {role: k}, sides), guess, "toss" not in name)


def _one_hot(records: Records, flags: Pair) -> Floats:
    first, second = (records.numbers(column, UNPLAYED) for column in flags)
    tie = records.find(("winnertie", "tie", "winnerdraw", "draw"))
    total = first + second + (1 - np.minimum(first + second, 1) if tie is None else records.numbers(tie, UNPLAYED))
    is_wrong = ~np.isclose(total, 1, atol=0.02) & ~(np.isnan(first) & np.isnan(second)) | (first < 0) | (second < 0)
    return np.where(is_wrong, np.inf, np.clip(first - second, -1, 1))
