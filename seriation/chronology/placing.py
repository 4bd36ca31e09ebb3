"""Where new rows would stand: a weighted mean over the nearest of the rows that are already in order."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from constraints.rules import Floats
from seriation.chronology.dating import Estimates
from seriation.posterior.likeness import Likeness

_ANALOGUES, _NEIGHBOURHOOD = 1.5, 10.0
"""Weights fall by a factor e over so many ranks of distance: for the estimate, and for how far such estimates miss."""


def predicted(likeness: Likeness, values: Floats, deviation: Floats, points: Any, level: float) -> Estimates:
    """From the items' `values`, each known to its `deviation`, to those of new points.

    A new row is as uncertain as the rows near it, and misses by as much as they would if they were new.
    """
    known, distances = values[likeness.landmarks], likeness.distances(points)
    value = _weights(distances, _ANALOGUES) @ known
    misses = _weights(likeness.distances_to_others, _ANALOGUES) @ known - known
    variance = misses**2 + deviation[likeness.landmarks] ** 2
    variance = (_weights(distances, _NEIGHBOURHOOD) @ variance + variance.mean()) / 2
    # A row like none that was seen could be from any time.
    variance = np.where(likeness.is_strange(points), np.maximum(variance, values.var()), variance)
    margin = scipy.special.ndtri((1 + level) / 2) * np.sqrt(variance)
    return Estimates(value, value - margin, value + margin, np.sqrt(variance))


def _weights(distances: Floats, reach: float) -> Floats:
    from scipy.stats import rankdata

    return scipy.special.softmax(-rankdata(distances.round(12), axis=1) / reach, axis=1)
