"""Where new rows would stand: kernel regression on the rows that are already in order."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtri, softmax

from constraints.rules import Floats
from seriation.chronology.dating import Estimates
from seriation.posterior.likeness import Likeness

_NEAREST, _LOCAL_SHARE = 10, 0.5


def predicted(likeness: Likeness, values: Floats, deviation: Floats, points: Any, level: float) -> Estimates:
    """From the items' `values`, each known to its `deviation`, to those of new points.

    A new row is as uncertain as the rows near it, and misses by as much as they would if they were new.
    """
    known = values[likeness.landmarks] - values.mean()
    value = values.mean() + likeness.interpolated(known, points)
    variance = likeness.left_out_errors(known) ** 2 + deviation[likeness.landmarks] ** 2
    distances = likeness.distances(points)
    near = softmax(-distances.argsort(axis=1).argsort(axis=1) / _NEAREST, axis=1)
    variance = _LOCAL_SHARE * near @ variance + (1 - _LOCAL_SHARE) * variance.mean()
    # A row like none that was seen could be from any time.
    variance = np.where(likeness.is_strange(points), np.maximum(variance, values.var()), variance)
    margin = ndtri((1 + level) / 2) * np.sqrt(variance)
    return Estimates(value, value - margin, value + margin, np.sqrt(variance))
