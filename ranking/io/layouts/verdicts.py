"""Which columns of a table of matches say who won: an outcome, two scores, flags or a margin."""

from __future__ import annotations

import contextlib
import re

import numpy as np

from constraints.rules import Floats
from ranking.io.layouts.outcomes import UNPLAYED, outcomes_of
from seriation.errors import InputError, counted, listing, listing_at
from seriation.io.formats.numbers import is_number, is_text
from seriation.io.layouts.records import Records, key

STATED_RESULTS = ("result", "ftr", "outcome", "res")
OUTCOMES = (*STATED_RESULTS, "ftscore", "score", "ft")
_SCORES = [("fthg", "ftag"), ("hg", "ag"), ("gf", "ga")]
_WON = ("won", "win", "wonby", "victor", "better", "best", "chosen", "choice", "preferred", "preference", "vote")
_LOST = ("lost", "beaten", "defeated", "eliminated", "worse", "worst", "rejected")
_SCORE_WORD = re.compile(r"scores?|goals?|points|pts|runs")

Verdicts = tuple[Floats, str]
"""The outcome for the first side in each row, and how it was read."""


def told_pair(roles: dict[str, int], first: str, second: str) -> tuple[int, int] | None:
    if (first in roles) != (second in roles):
        raise InputError(f"The roles {first} and {second} go together. Give a column for each.")
    return (roles[first], roles[second]) if first in roles else None


def side_marks(records: Records, sides: tuple[int, int]) -> list[tuple[str, str]]:
    """The ways in which other headings may tell the two sides apart, as in winner_home or wins_a."""
    first, second = (key(records.headings[side]) for side in sides)
    return [(first, second), ("a", "b"), ("1", "2")]


def verdicts(records: Records, roles: dict[str, int], sides: tuple[int, int], count: int | None) -> Verdicts:
    """What the user named; else a named winner, a stated result, scores or a margin, in that order of trust."""
    if scores := told_pair(roles, "score_a", "score_b"):
        return _by_scores(records, scores)
    if "margin" in roles:
        return _by_margin(records, roles["margin"])
    if (outcome := roles.get("outcome", records.find(["winner"]))) is not None:
        return outcomes_of(records, outcome, sides, is_told="outcome" in roles)
    if (loser := records.find(["loser"])) is not None:
        return _by_loser(records, loser, sides)
    if flags := records.find_pair((f"winner{a}", f"winner{b}") for a, b in side_marks(records, sides)):
        return _one_hot(records, flags), f"winners flagged in {listing_at(records.headings, flags)}"
    outcome = records.find(STATED_RESULTS)
    if outcome is None and (outcome := records.find(OUTCOMES)) is not None:
        outcome = outcome if is_text(records.columns[outcome][0]) else None
    scores = score_columns(records, sides)
    if scores and not (outcome is not None and is_text(records.columns[scores[0]][0])):
        return _checked(records, _by_scores(records, scores), outcome, sides)
    if outcome is not None:
        return outcomes_of(records, outcome, sides)
    if (margin := records.find(["margin"])) is not None:
        return _by_margin(records, margin)
    return _by_shape(records, sides, count)


def draws_among_wins(records: Records, sides: tuple[int, int]) -> Floats:
    """For rows that name a winner and a loser: 1, or 0 where another column says that it was a draw."""
    if (flag := records.find(("draw", "drawn", "tie", "isdraw"))) is not None:
        return 1.0 - (np.nan_to_num(records.numbers(flag)) != 0)
    if (outcome := records.find(STATED_RESULTS)) is not None:
        return np.array(
            [key(cell) not in ("draw", "drawn", "tie", "tied", "d") for cell in records.cells(outcome)], float
        )
    if scores := records.find_pair((f"winner{word}", f"loser{word}") for word in ("score", "goals")):
        return 1.0 - (records.numbers(scores[0], UNPLAYED) == records.numbers(scores[1], UNPLAYED))
    return np.ones(len(records))


def _by_loser(records: Records, column: int, sides: tuple[int, int]) -> Verdicts:
    return -outcomes_of(records, column, sides)[0], f"losers named in {records.headings[column]}"


def _by_margin(records: Records, column: int) -> Verdicts:
    return np.sign(records.numbers(column, UNPLAYED)), f"the first side's margins from {records.headings[column]}"


def _by_scores(records: Records, scores: tuple[int, int]) -> Verdicts:
    first, second = (records.numbers(column, UNPLAYED | {"p"}) for column in scores)
    if (is_half := np.isnan(first) != np.isnan(second)).any():
        raise InputError(f"Only one side has a score in {records.place(int(is_half.argmax()))}. Give both, or none.")
    return np.sign(first - second), f"scores from {records.headings[scores[0]]} and {records.headings[scores[1]]}"


def _checked(records: Records, scored: Verdicts, outcome: int | None, sides: tuple[int, int]) -> Verdicts:
    """Columns called goals or points may be something else. A stated result overrules them."""
    with contextlib.suppress(InputError):
        if outcome is not None:
            stated, how = outcomes_of(records, outcome, sides)
            if (differs := np.abs(stated - scored[0]) > 0).any():
                records.notes.warn(
                    f"The {scored[1]} disagree with {records.headings[outcome]} in {counted(differs.sum(), 'row')}, "
                    f"first in {records.place(int(differs.argmax()))}. The latter was used."
                )
                return np.where(np.isnan(stated), scored[0], stated), how
    return scored


def _by_shape(records: Records, sides: tuple[int, int], count: int | None) -> Verdicts:
    """With no telling heading: one more column of words, two more of numbers and no header, or nothing more."""
    others = [k for k in range(len(records.columns)) if k not in (*sides, count)]
    are_numbers = [is_number(records.columns[k][0]) for k in others]
    if are_numbers == [True, True] and str(records.headings[others[0]]).isdecimal():
        return _by_scores(records, (others[0], others[1]))
    if are_numbers == [False]:
        heading = records.headings[others[0]]
        if key(heading) in _LOST:
            return _by_loser(records, others[0], sides)
        found = outcomes_of(records, others[0], sides)
        if key(heading) not in _WON and not str(heading).isdecimal():
            records.notes.warn(
                f"The column {heading!r} of {records.name} was read as saying who won. "
                "Call it 'winner' if it does, and 'loser' if it says who lost."
            )
        return found
    if not others and (count is not None or not re.search("home|team|white", key(records.headings[sides[0]]))):
        has_header = not str(records.headings[0]).isdecimal()
        (records.notes.warn if has_header else records.notes.add)(
            f"In each row of {records.name}, the first name was read as the winner."
        )
        return np.ones(len(records)), "the first name beat the second"
    refuse_bare_number(records, sides)
    raise InputError(
        f"Cannot tell who won from the columns {listing(records.headings, 25)} of {records.name}. Give their roles, "
        "as in --columns outcome=Result or score_a=HG,score_b=AG (in Python, as keywords of Comparisons.from_frame)."
    )


def refuse_bare_number(records: Records, sides: tuple[int, int]) -> None:
    others = [k for k in range(len(records.columns)) if k not in sides]
    if len(others) == 1 and is_number(records.columns[others[0]][0]):
        name = records.headings[others[0]]
        if not re.fullmatch(r"|id|.*id|year|season|round|week|day|date|time|unnamed0", key(name)):
            raise InputError(
                f"The number in column {name!r} of {records.name} could be a count of wins, a margin or an outcome. "
                f"Say which with --columns count={name}, margin={name} or outcome={name} "
                "(in Python, as a keyword of Comparisons.from_frame)."
            )


def score_columns(records: Records, sides: tuple[int, int]) -> tuple[int, int] | None:
    """Two columns called score, goals or points, each matched to its side by the rest of its heading."""
    if named := records.find_pair(_SCORES):
        return named
    found = [
        (k, _SCORE_WORD.sub("", key(heading)))
        for k, heading in enumerate(records.headings)
        if _SCORE_WORD.search(key(heading)) and k not in sides
    ]
    if len(found) != 2:
        return None
    (first, rest), (second, other_rest) = found
    own, other = (key(records.headings[side]) for side in sides)

    def fits(side: str, mark: str) -> bool:
        return bool(mark) and (side.endswith(mark) or side.startswith(mark))

    if "against" in (rest, other_rest):
        return (second, first) if rest == "against" else (first, second)
    straight, crossed = fits(own, rest) + fits(other, other_rest), fits(own, other_rest) + fits(other, rest)
    return (first, second) if straight > crossed or (straight == crossed and sides[0] < sides[1]) else (second, first)


def _one_hot(records: Records, flags: tuple[int, int]) -> Floats:
    first, second = (records.numbers(column, UNPLAYED) for column in flags)
    tie = records.find(("winnertie", "tie", "winnerdraw", "draw"))
    total = first + second + (1 - np.minimum(first + second, 1) if tie is None else records.numbers(tie, UNPLAYED))
    is_wrong = ~np.isclose(total, 1, atol=0.02) & ~(np.isnan(first) & np.isnan(second)) | (first < 0) | (second < 0)
    if is_wrong.any():
        raise InputError(
            f"The winner flags in {records.place(int(is_wrong.argmax()))} do not add up to 1. Set exactly one."
        )
    return np.clip(first - second, -1, 1)
