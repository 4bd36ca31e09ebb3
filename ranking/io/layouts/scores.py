"""Two columns with a number for each side: finding them, and matching each to its side."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from constraints.rules import Floats
from ranking.io.layouts.outcomes import CALLED_OFF, UNPLAYED, Verdicts
from ranking.io.layouts.sides import Pair, marks
from seriation.io.formats.numbers import number_in
from seriation.io.layouts.records import Records, key, words

_SCORE_WORD = re.compile(r"score|goal|points|(?<!m)pts|runs|tore|gol|placar|punkt|^(ft)?[ha]g$|^[gp][fa]?$|^r$")
_IN_PART = re.compile(
    r"ht|hthg|htag|half|halftime|et|aet|extra|ot|pen|pens|penalty|penalties|so|shootout|xg|expected|agg|aggregate"
    r"|avg|pred|predicted|proj|season"
)
_NO_SCORE = re.compile(r"id|rank|ranking|seed|age|elo|rating|odds|ml|position|pos|wins|losses|year|round|week|season")
_CONVENTIONS = (("a", "b"), ("1", "2"), ("f", "a"), ("for", "against"), ("", "opp"), ("", "opponent"), ("", "against"))
_AGAINST = re.compile(r"allowed|conceded|against")
_BRACKETS = re.compile(r"^\(\d+\)\s*(?=\d)|(?<=\d)\s*\(\d+\)$")
_WIDEST = 60


def is_partial(records: Records, column: int) -> bool:
    """Whether the heading speaks of a part of the match, such as half time, or of a forecast."""
    return any(map(_IN_PART.fullmatch, words(records.headings[column])))


def are_called_scores(records: Records, pair: Pair) -> bool:
    return all(_SCORE_WORD.search(records.keys[k]) for k in pair)


def matched_by_heading(records: Records, pair: Pair, sides: Pair) -> Pair | None:
    """The two columns in the order of the sides, if what tells their headings apart tells the sides apart too."""
    if not records.has_header:
        return None
    side_marks = marks(*(records.keys[k] for k in sides))

    def fits(mark: str, side: int) -> bool:
        known = side_marks[side]
        is_extended = known.isalpha() and mark.startswith(known)
        return bool(mark) and (records.keys[sides[side]].startswith(mark) or known.startswith(mark) or is_extended)

    ways = [(way, marks(*(records.keys[k] for k in way))) for way in (pair, pair[::-1])]
    for way, (first, second) in ways:
        # H and A mark home and away, whatever the other side is called.
        if fits(first, 0) and (fits(second, 1) or (first[0], second[:1]) in (("h", "a"), ("h", "v"))):
            return way
    return next((way for way, own in ways if own in _CONVENTIONS), None)


def score_candidates(records: Records, sides: Pair) -> dict[Pair, float]:
    """Points for each two columns that could be the sides' scores, in the order of the sides."""
    profiles = records.profiles[:_WIDEST]
    numeric = [
        k
        for k, profile in enumerate(profiles)
        if k not in sides
        and (profile.is_whole or (profile.is_numeric and _SCORE_WORD.search(records.keys[k])))
        and not any(map(_NO_SCORE.fullmatch, words(records.headings[k])))
        and not _numbers_a_side(records, k, sides)
    ]
    called = [k for k in numeric if _SCORE_WORD.search(records.keys[k])]
    found = {}
    for pair in combinations(numeric, 2):
        in_order = pair if sides[0] < sides[1] else pair[::-1]
        matched, is_called = matched_by_heading(records, pair, sides), are_called_scores(records, pair)
        follows = tuple(side + 1 for side in sides) == in_order or (pair[0] - 1, pair[1] + 1) == tuple(sorted(sides))
        is_beside = follows or (pair[1] == pair[0] + 1 and (len(numeric) == 2 or pair[0] == max(sides) + 1))
        first, second = (profiles[k].numbers.mean() + 1 for k in pair)
        is_alike = 1 / 3 < first / second < 3 if second else False
        if not (matched or (is_called and (len(called) == 2 or follows)) or (is_beside and is_alike)):
            continue
        filled = min(profiles[k].is_filled.mean() for k in pair)
        points = 1 + 3 * is_called + 1.5 * bool(matched) + is_beside / 2 + filled
        if not matched and [bool(_AGAINST.search(records.keys[k])) for k in in_order] == [True, False]:
            in_order = in_order[::-1]
        found[matched or in_order] = points - 4 * any(is_partial(records, k) for k in pair)
    return {pair: points - 2 * _has_better(records, pair, found) for pair, points in found.items()}


def _has_better(records: Records, pair: Pair, others: Iterable[Pair]) -> bool:
    """Whether another pair is headed as this one is, less a word such as Q1, and holds the whole of these scores."""

    def is_part(part: int, whole: int) -> bool:
        is_qualified = set(words(records.headings[whole])) < set(words(records.headings[part]))
        return is_qualified and not (records.profiles[part].values > records.profiles[whole].values).any()

    return any(
        other != pair and all(own == k or is_part(own, k) for own, k in zip(pair, other, strict=True))
        for other in others
    )


def _numbers_a_side(records: Records, column: int, sides: Pair) -> bool:
    profile, named = records.profiles[column], [records.profiles[side] for side in sides]
    is_fixed = any(side.distinctness < 0.5 and side.determines(profile) for side in named)
    return len(records) > 30 and len(profile.names) > 3 and is_fixed


def by_scores(records: Records, pair: Pair) -> Verdicts:
    first, second = (_scores(records, column) for column in pair)
    with np.errstate(invalid="ignore"):
        lead = first - second
    is_odd = (np.isnan(first) != np.isnan(second)) | np.isinf(first) | np.isinf(second)
    how = f"scores from {records.headings[pair[0]]} and {records.headings[pair[1]]}"
    return Verdicts(np.where(is_odd, np.inf, np.sign(lead)), how, "scores", np.where(is_odd, np.nan, lead))


def _scores(records: Records, column: int) -> Floats:
    """Infinite where a cell is odd."""
    profile = records.profiles[column]
    if records.codes or records.hints.decimal:
        return records.numbers(column, UNPLAYED | CALLED_OFF)
    values = profile.values
    if not np.isnan(values).any():
        return values
    # A shoot-out is given in brackets, beside the score of the match.
    values = np.where(np.isnan(values), profile.each(lambda text: number_in(_BRACKETS.sub("", text))), values)
    is_absent = profile.each(lambda text: text.lower() in UNPLAYED or key(text) in CALLED_OFF)
    return np.where(np.isnan(values) & ~is_absent, np.inf, values)
