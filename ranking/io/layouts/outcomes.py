"""A column that says how each match ended, as outcomes for the first side."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from constraints.rules import Floats
from ranking.io.layouts.sides import HOME, Pair, home_first, is_opponent, marks, tags
from seriation.io.formats.numbers import BLANKS, UNKNOWN, is_number, number_in
from seriation.io.layouts.records import Records, key
from seriation.io.offers import Undecided

UNPLAYED = frozenset({*BLANKS, *UNKNOWN, "*", "tbd", "v", "vs", "-:-"})
"""No result yet."""
CALLED_OFF = frozenset(
    {"postponed", "ppd", "p", "pp", "cancelled", "canceled", "canc", "abandoned", "void", "nc", "nocontest", "noresult"}
)
"""As keys."""
_DRAWS = ("tie", "tied", "draw", "drawn", "d", "t", "x", "tiebothbad", "bothbad", "equal", "1212", "½½", "0505", "dd")
_FIRST = ("left", "modela", "a", "first", "white", "win", "won", "w", "wl", "true")
_SECOND = ("right", "modelb", "b", "second", "black", "loss", "lost", "l", "lw", "false")
_REMARK = r"\s*[^\W\d]*[^\d(]*(?:\(.*\))?[^\d]*"
_SCORE = re.compile(rf"(?:([wldt])\W*|\(\d+\)\s*)?(\d{{1,3}})\s*[-–—:x]\s*(\d{{1,3}})(?![\d:/–-]){_REMARK}")
_SETS = re.compile(r"(?:\d\d?[-–:]\d\d?(?:\([\d-]+\))?(?:[,; ]+|$)){2,7}")
_REPORT = re.compile(r"(?i)(.{1,80}?) (?:won|wins?|beat)\b")
_MANNER = re.compile(
    r"(?<=^[wl])[ (-]+[a-z]{2,3}\)?$|(?<=^[bw])\+.*|[ _](is[ _])?((much|slightly)[ _])?(better|wins?)$"
)
"""How it was won or lost, as in W (OT), B+2.5 or A is much better."""
_CLOCK = re.compile(r"[012]?\d:[0-5]\d\D*")


class Verdicts(NamedTuple):
    """``outcome`` is 1 where the first side won, 0 for a draw, −1, NaN for no result, and infinite where a cell is odd.

    ``basis`` is "names", "words", "numbers" or "scores". ``lead`` is the first side's score less the second's.
    """

    outcome: Floats
    how: str
    basis: str
    lead: Floats | None = None


def outcomes_of(records: Records, column: int, sides: Pair, *, is_told: bool = False) -> Verdicts:
    profile, heading = records.profiles[column], records.headings[column]
    texts = [records.codes.get(text.lower(), text).lower() for text in profile.texts]
    plain = np.array([_undecided(text) for text in texts], dtype=float)
    # V stands in for a score to come. Among other letters it is a victory, and then D is a defeat and no draw.
    if "v" in texts and all(len(text) < 2 for text in texts if text not in UNPLAYED):
        plain[[text == "v" for text in texts]] = np.inf
    named = np.full(len(records), np.nan)
    if not records.sample.profiles[column].names.isdisjoint(_names_of(records.sample, sides)):
        named = np.select([_are_equal(records, column, side) for side in sides], [1.0, -1.0], np.nan)
    elif any(map(_REPORT.match, texts[:20])):
        winners = profile.each(lambda text: report[1] if (report := _REPORT.match(text)) else "")
        named = np.select([winners == records.profiles[side].cells for side in sides], [1.0, -1.0], np.nan)
    is_named, is_decisive = ~np.isnan(named), np.isinf(plain)[profile.codes]
    by_names = Verdicts(np.where(is_named, named, plain[profile.codes]), f"winners named in {heading}", "names")
    # Teams may be called A, D or 1, so names decide at once only if they explain every decisive row.
    if is_named.any() and is_named[is_decisive].all():
        return by_names

    meaning, lead, how = plain.copy(), np.full(len(texts), np.nan), ""
    vocabulary = _vocabulary(records, sides, texts)
    numeric = [k for k, text in enumerate(texts) if is_number(text) and key(text) not in vocabulary]
    reading_order = 1 if is_opponent(records, sides[1]) else np.sign(sides[1] - sides[0])
    # Chess writes its outcomes like scores, with White's first wherever that column stands.
    is_chess = set(texts) <= {"1-0", "0-1", "1/2-1/2", "½-½", *UNPLAYED}
    if is_chess and "white" in (called := tags(records, sides)):
        reading_order = 1 if called[0] == "white" else -1
    are_times = len(records) > 3 and all(_CLOCK.fullmatch(text) for text in texts if text not in UNPLAYED)
    for k, text in enumerate(texts):
        if not are_times and (score := _SCORE.fullmatch(text)):
            lead[k] = (float(score[2]) - float(score[3])) * reading_order
            lead[k] = abs(lead[k]) * {"w": 1, "l": -1}.get(score[1], 0) if score[1] else lead[k]
            meaning[k] = np.sign(lead[k])
        elif sets := _lead_in_sets(text):
            lead[k] = sets * reading_order
            meaning[k] = np.sign(lead[k])
        elif np.isinf(plain[k]) and k not in numeric:
            meaning[k] = vocabulary.get(key(text), vocabulary.get(_plain(text), np.inf))
    if numeric and 2 * len(numeric) >= np.isinf(plain).sum():
        values = np.array([number_in(texts[k]) for k in numeric])
        meaning[numeric], how = _numeric_outcomes(values, records, column, sides, is_told)
    outcome = meaning[profile.codes]
    if is_named[is_decisive].sum() > np.isfinite(outcome[is_decisive]).sum():
        return by_names
    are_scores = np.isfinite(lead).any() and not is_chess
    basis = "scores" if np.isfinite(lead).any() else "numbers" if how and "x" not in texts else "words"
    outcome = np.where(np.isinf(outcome) & is_named, named, outcome)
    return Verdicts(outcome, f"outcomes from {heading}{how}", basis, lead[profile.codes] if are_scores else None)


def _plain(text: str) -> str:
    return key(_MANNER.sub("", text))


def _undecided(text: str) -> float:
    """NaN for no result, 0 for a draw, and infinite for anything else."""
    word = key(text.removeprefix("match "))
    return np.nan if text in UNPLAYED or word in CALLED_OFF else 0 if word in _DRAWS else np.inf


def _lead_in_sets(text: str) -> int:
    """In a score such as 6-4 3-6 7-6(5). Smaller numbers would be goals, at full time and at half time."""
    if not _SETS.fullmatch(text):
        return 0
    sets = [(int(own), int(other)) for own, other in re.findall(r"(\d+)[-–:](\d+)", re.sub(r"\(.*?\)", "", text))]
    return sum(1 if own > other else -1 for own, other in sets) if min(map(max, sets)) >= 6 else 0


def parts_of_scores(records: Records, column: int) -> Floats:
    """The two numbers of each score such as 2-1, or NaN."""

    def parts(text: str) -> tuple[float, float]:
        score = _SCORE.fullmatch(text.lower())
        return (float(score[2]), float(score[3])) if score else (np.nan, np.nan)

    return np.asarray(records.profiles[column].each(parts))


def _are_equal(records: Records, column: int, side: int) -> Any:
    if records.is_file or records.columns[column].dtype == records.columns[side].dtype:
        return records.columns[column] == records.columns[side]
    return records.profiles[column].cells == records.profiles[side].cells


def _names_of(records: Records, sides: Pair) -> set[str]:
    return records.profiles[sides[0]].names | records.profiles[sides[1]].names


def _vocabulary(records: Records, sides: Pair, texts: list[str]) -> dict[str, float]:
    known = dict.fromkeys(_FIRST, 1.0) | dict.fromkeys(_SECOND, -1.0)
    keys = [records.keys[side] for side in sides]
    # H is the home side, wherever it stands.
    home = -1.0 if home_first(records, sides) == sides[::-1] else 1.0
    known |= dict.fromkeys(("h", "home", "homewin", "hometeam"), home)
    known |= dict.fromkeys(("away", "awaywin", "awayteam", "visitor"), -home)
    if "b" not in texts and ("h" in texts or "d" in texts or any(map(HOME.search, keys))):
        known["a"] = -home
    if records.has_header:
        for side, sign in zip(keys, (1.0, -1.0), strict=True):
            known |= dict.fromkeys((side, *(f"{side}{end}" for end in ("win", "wins", "won"))), sign)
        # Red and Blue name the sides R_fighter and B_fighter.
        for mark, sign in zip(marks(*keys), (1.0, -1.0), strict=True):
            known |= {text: sign for text in ("red", "blue") if mark and text.startswith(mark)}
    # Words such as B or white go by the headings, not by the order of the columns. Codes that the user gave do not.
    called = dict(zip(tags(records, sides), (1.0, -1.0), strict=True))
    if all(map(str.isalpha, called)) and not records.codes:
        initials = {tag[0]: sign for tag, sign in called.items()}
        decisive = {_plain(text) for text in texts if np.isinf(_undecided(text))}
        known |= called | (initials if decisive == initials.keys() else {})
    return known


def _numeric_outcomes(values: Floats, records: Records, column: int, sides: Pair, is_told: bool) -> tuple[Floats, str]:
    side, heading = records.headings[sides[0]], records.headings[column]
    if not is_told and key(heading) != "winner" and {0, 2} <= set(values):
        raise Undecided(
            f"The numbers in column {heading!r} of {records.name} could be margins, or say which side won.",
            [{"columns": {role: records.called(column)}} for role in ("outcome", "margin")],
        )
    if (values == 2).any():
        is_draw = np.isin(values, (0, 1.5))
        one = tags(records, sides) == ("2", "1")
        sign, side = (-1.0 if one else 1.0), records.headings[sides[one]]
        return np.select([values == 1, values == 2, is_draw], [sign, -sign, 0.0], np.inf), f" (1 is {side})"
    if (values < 0).any():
        return np.where(np.abs(values) <= 1, values, np.inf), f" (1 is a win for {side}, -1 a loss)"
    if key(heading) == "winner" and set(values) <= {0.0, 1.0}:
        raise Undecided(
            f"Cannot tell whether 1 in the column {heading!r} of {records.name} means the first side or the second.",
            [{"codes": {"0": "first", "1": "second"}}, {"codes": {"1": "first", "0": "second"}}],
        )
    return np.where(values <= 1, 2 * values - 1, np.inf), f" (1 is a win for {side}, 0 a loss)"
