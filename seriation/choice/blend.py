"""From the candidates' orders and the verdict on them to one place for each item."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from constraints.rules import Floats, Ints
from seriation.choice.judge import Verdict
from seriation.core.notes import Notes
from seriation.errors import counted

# The plain model stays unless the best predicts better by more standard errors than this.
_CLEARLY = 1.0
_LEAST_WEIGHT = 0.02
_RIVAL_SHORTFALL, _AGREEMENT = 2.0, 0.7
_LEAST_EXPLAINED = 0.02


class Blend(NamedTuple):
    """A place from 1 to n for each item, and the weight of each model that had a part in it."""

    place: Floats
    weights: dict[str, float]


def blend(names: list[str], orders: list[Ints], verdict: Verdict, notes: Notes) -> Blend:
    """The first order is the plain model's."""
    best, centre = int(verdict.shortfall.argmin()), (len(orders[0]) + 1) / 2
    centred = np.array(orders) - centre
    agreement = centred @ centred[best] / (centred[best] @ centred[best])
    rival = int(np.where(verdict.shortfall < _RIVAL_SHORTFALL, np.abs(agreement), 1).argmin())
    if verdict.explained < _LEAST_EXPLAINED:
        notes.warn("No order predicts these data much better than none does, so this one may mean little.")
    elif abs(agreement[rival]) < _AGREEMENT and verdict.shortfall[rival] < _RIVAL_SHORTFALL:
        notes.warn(
            f"Quite different orders predict the data about equally well: those of {names[best]} and of "
            f"{names[rival]} have a rank correlation of only {abs(agreement[rival]):.2f}. The data may follow more "
            "than one line, or return on themselves. Constraints can settle which is meant."
        )
    if verdict.shortfall[0] <= _CLEARLY:
        return Blend(orders[0].astype(float), {names[0]: 1.0})
    # The mean of two unrelated orders is neither, so only those that tell the best one's story take part.
    weights = np.where((verdict.weights > _LEAST_WEIGHT) & (np.abs(agreement) >= _AGREEMENT), verdict.weights, 0)
    weights /= weights.sum()
    shares: dict[str, float] = defaultdict(float)
    for k in np.flatnonzero(weights):
        shares[names[k]] += float(weights[k])
    return Blend(centre + (np.sign(agreement) * weights) @ centred, dict(shares))


def described(weights: dict[str, float]) -> str:
    leading = sorted(weights.items(), key=lambda entry: -entry[1])
    if len(leading) > 3:
        leading[2:] = [(counted(len(leading) - 2, "other model"), sum(weight for _, weight in leading[2:]))]
    *most, last = (f"{name} ({weight:.0%})" for name, weight in leading)
    return f"a blend of {', '.join(most)} and {last}" if most else leading[0][0]
