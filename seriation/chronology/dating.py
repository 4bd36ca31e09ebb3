"""Dates and their intervals, from the posterior, made to agree with the order and the hard ranges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from constraints.arcs import Arcs
from constraints.rules import Floats, Ints, order_of
from seriation.posterior.inference import Posterior

# Real errors have heavier tails than the model's. Without this, 90% intervals cover about 87% of held-out dates.
_WIDENING = 1.1


class Estimates(NamedTuple):
    """A value for each item, the ends of its interval, and its standard deviation."""

    value: Floats
    low: Floats
    high: Floats
    deviation: Floats


def dates_of(posterior: Posterior, positions: Ints, level: float, rng: np.random.Generator) -> Estimates:
    """In units that rise with the order."""
    from scipy.optimize import isotonic_regression

    assert posterior.timescale is not None
    draws, mean, (least, most) = posterior.draws(posterior.enough_draws, rng), posterior.mean, _limits(posterior)
    ends = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    low, high = np.clip(mean + _WIDENING * (ends - mean), least, most)
    # A hard range that the finds contradict is all that is known of its item. An open one gets the usual width.
    width = _WIDENING * (ends[1] - ends[0])
    whole = np.where(np.isinf([least, most]), [low - width, high + width], [least, most])
    low, high = np.where(low == high, whole, [low, high])

    order, hard = order_of(positions), posterior.rules.dates.binding
    deviation = np.minimum(draws.std(axis=0), most - least)
    weights = 1 / (deviation**2 + (1e-6 * posterior.timescale.unit) ** 2)
    date = isotonic_regression(np.clip(mean, least, most)[order], weights=weights[order]).x
    floor, ceiling = np.full(len(order), -np.inf), np.full(len(order), np.inf)
    np.maximum.at(floor, positions[hard.item] - 1, hard.low)
    np.minimum.at(ceiling, positions[hard.item] - 1, hard.high)
    date = np.clip(date, np.maximum.accumulate(floor), np.minimum.accumulate(ceiling[::-1])[::-1])[positions - 1]
    return Estimates(date, np.minimum(low, date), np.maximum(high, date), deviation)


def _limits(posterior: Posterior) -> tuple[Floats, Floats]:
    """Each item's own limits, narrowed by the hard dates of all that must come before or after it."""
    rules, n = posterior.rules.hard, posterior.n
    arcs, hard = Arcs.of(rules.select(rules.is_stated)), rules.dates.binding
    least, most = np.full(arcs.nodes, -np.inf), np.full(arcs.nodes, np.inf)
    np.maximum.at(least, hard.item, hard.low)
    np.minimum.at(most, hard.item, hard.high)
    # Pins and windows also put items before others: one that is first stands before them all.
    first, last = np.ones(arcs.nodes, dtype=np.int64), np.full(arcs.nodes, n)
    np.maximum.at(first, arcs.head[arcs.tail == n], arcs.length[arcs.tail == n])
    np.minimum.at(last, arcs.tail[arcs.head == n], -arcs.length[arcs.head == n])
    floor, ceiling = np.full(n + 1, -np.inf), np.full(n + 1, np.inf)
    np.maximum.at(floor, last[:n], least[:n])
    np.minimum.at(ceiling, first[:n], most[:n])
    least[:n] = np.maximum(least[:n], np.maximum.accumulate(floor)[first[:n]])
    most[:n] = np.minimum(most[:n], np.minimum.accumulate(ceiling[::-1])[::-1][last[:n]])
    assert arcs.depth is not None
    forward = np.c_[arcs.tail, arcs.head][arcs.is_forward]
    forward = forward[order_of(arcs.depth[forward[:, 0]])].tolist()
    for tail, head in forward:
        least[head] = max(least[head], least[tail])
    for tail, head in reversed(forward):
        most[tail] = min(most[tail], most[head])
    own_least, own_most = np.clip(posterior.limits, least[:n], most[:n])
    return own_least, own_most
