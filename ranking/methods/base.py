"""What a ranking method is, and what it is given."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints
from ranking.model.pairs import Pairs, positions_by
from ranking.spectral.serialrank import SerialRank
from ranking.strengths.classical import Logistic
from seriation.core.run import Run
from seriation.model.similarity import members_by_label
from seriation.rounding import Rounder


class Ranked(NamedTuple):
    """``bound`` is a number of upsets that no order keeping the hard rules is below."""

    positions: Ints
    strength: Floats
    bound: float = 0.0


class Piece(NamedTuple):
    """Items that comparisons or constraints connect. ``where`` opens the notes that are true only of them.

    ``rated`` has their strengths, if the method `rates`.
    """

    pairs: Pairs
    rounder: Rounder
    serialrank: SerialRank
    start: Ints | None = None
    where: str = ""
    rated: Floats | None = None


class Method(NamedTuple):
    """``before_top`` names the method that ranks everyone, if this one is only to rank the leaders again.

    A method that ``rates`` fits the single games, and not their sums. The strengths are log-odds if it has a
    ``logistic`` fit. ``departure`` says why it may put a weaker item first, and is blank if it only sorts.
    """

    rank: Callable[[Piece], Ranked]
    uses_similarity: bool = False
    is_optimal: bool = False
    before_top: str | None = None
    rates: bool = False
    logistic: Callable[[Pairs, Run], Logistic] | None = None
    departure: str = ""


def by_group(
    pairs: Pairs, rounder: Rounder, estimate: Callable[[Ints, Pairs, Rounder], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """Estimate each connected group alone. Nothing says which is stronger, so their places interleave."""
    place, strength = np.full(pairs.n, 0.5), np.zeros(pairs.n)
    for items in members_by_label(pairs.components):
        if len(items) > 1:
            part = pairs.among(items)
            place[items], strength[items] = estimate(items, part, rounder.within(items, part.upsets))
    return place, strength


def places_of(strength: Floats) -> Floats:
    """Each item's place in (0, 1), strongest first."""
    return (positions_by(strength) - 0.5) / len(strength)


def by_strength(piece: Piece, strengths: Callable[[Pairs, Run], Floats]) -> Ranked:
    """Sort each group by strength, and repair that order to keep the rules."""

    def estimate(_: Ints, group: Pairs, rounder: Rounder) -> tuple[Floats, Floats]:
        strength = strengths(group, rounder.run)
        return places_of(strength), strength

    place, strength = by_group(piece.pairs, piece.rounder, estimate)
    return Ranked(piece.rounder.round(place).positions, strength)
